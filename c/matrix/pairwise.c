#include "matrix/pairwise.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A column is sorted once, so that no pair has to sort. */
typedef struct {
    const double *values;
    int *order; /* the observed rows, by ascending value */
    int *level; /* by row: the place of its value among the distinct ones, from 1; 0 if missing */
    int observed, levels;
} column;

typedef struct {
    double value;
    int row;
} cell;

static int by_value(const void *a, const void *b) {
    double x = ((const cell *)a)->value, y = ((const cell *)b)->value;
    return (x > y) - (x < y);
}

static void sort_column(int rows, column *c, cell *cells) {
    c->observed = c->levels = 0;
    for (int i = 0; i < rows; i++) {
        c->level[i] = 0;
        if (!isnan(c->values[i]))
            cells[c->observed++] = (cell){c->values[i], i};
    }
    qsort(cells, (size_t)c->observed, sizeof(cell), by_value);
    for (int k = 0; k < c->observed; k++) {
        c->levels += k == 0 || cells[k].value != cells[k - 1].value;
        c->order[k] = cells[k].row;
        c->level[cells[k].row] = c->levels;
    }
}

/* The end of the run of equal values that starts at place `first` of the order. */
static int end_of_tie(const column *c, int first) {
    int end = first + 1;
    while (end < c->observed && c->level[c->order[end]] == c->level[c->order[first]])
        end++;
    return end;
}

static double cosine(double product, double square_x, double square_y) {
    if (!(square_x > 0 && square_y > 0))
        return NAN;
    return fmax(-1, fmin(1, product / (sqrt(square_x) * sqrt(square_y))));
}

/* Two passes, measured from the first shared row, so that a constant column has exactly no spread.
 */
static double moment(int rows, const double *x, const double *y, bool normalised) {
    int first = 0;
    while (first < rows && isunordered(x[first], y[first]))
        first++;
    if (first == rows)
        return NAN;
    double count = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = first; i < rows; i++)
        if (!isunordered(x[i], y[i])) {
            count++;
            mean_x += x[i] - x[first];
            mean_y += y[i] - y[first];
        }
    mean_x /= count;
    mean_y /= count;
    for (int i = first; i < rows; i++)
        if (!isunordered(x[i], y[i])) {
            double dx = x[i] - x[first] - mean_x, dy = y[i] - y[first] - mean_y;
            xx += dx * dx;
            xy += dx * dy;
            yy += dy * dy;
        }
    return normalised ? cosine(xy, xx, yy) : xy / count;
}

/* The ranks of a on the rows where b is observed too, and NaN elsewhere. */
static void rank_shared(int rows, const column *a, const column *b, double *ranks) {
    for (int i = 0; i < rows; i++)
        ranks[i] = NAN;
    for (int first = 0, end = 0, below = 0; first < a->observed; first = end) {
        end = end_of_tie(a, first);
        int tied = 0;
        for (int k = first; k < end; k++)
            tied += b->level[a->order[k]] > 0;
        for (int k = first; k < end; k++)
            if (b->level[a->order[k]] > 0)
                ranks[a->order[k]] = below + (tied + 1.0) / 2;
        below += tied;
    }
}

/* τ_b = (concordant − discordant pairs) / √(pairs not tied in a · pairs not tied in b). The rows
 * are met in the order of a, and a Fenwick tree counts the earlier ones by their level in b. A run
 * of ties in a enters the tree only when all of it has been counted. */
static double kendall(const column *a, const column *b, int *tree, int *at_level) {
    size_t size = (size_t)b->levels + 1;
    memset(tree, 0, size * sizeof(int));
    memset(at_level, 0, size * sizeof(int));
    int64_t score = 0, untied_a = 0, untied_b = 0, earlier = 0;
    for (int first = 0, end = 0; first < a->observed; first = end) {
        end = end_of_tie(a, first);
        for (int k = first; k < end; k++) {
            int level = b->level[a->order[k]];
            if (level == 0)
                continue;
            int64_t lower = 0;
            for (int node = level - 1; node > 0; node &= node - 1)
                lower += tree[node];
            score += lower - (earlier - lower - at_level[level]);
            untied_a += earlier;
        }
        for (int k = first; k < end; k++) {
            int level = b->level[a->order[k]];
            if (level == 0)
                continue;
            untied_b += earlier++ - at_level[level]++;
            for (size_t node = (size_t)level; node < size; node += node & -node)
                tree[node]++;
        }
    }
    return cosine((double)score, (double)untied_a, (double)untied_b);
}

static column *sorted_columns(peas_context *context, const peas_matrix *x) {
    column *columns = context->allocate(context, (size_t)x->cols, sizeof(column));
    int *order = context->allocate(context, peas_entries(x), sizeof(int));
    int *level = context->allocate(context, peas_entries(x), sizeof(int));
    cell *cells = context->allocate(context, (size_t)x->rows, sizeof(cell));
    for (int j = 0; j < x->cols; j++) {
        size_t start = peas_index(x->rows, 0, j);
        columns[j] = (column){x->data + start, order + start, level + start, 0, 0};
        sort_column(x->rows, &columns[j], cells);
        context->poll(context);
    }
    return columns;
}

void peas_pairwise(peas_context *context, peas_association measure, const peas_matrix *x,
                   double *out) {
    int rows = x->rows;
    size_t room = (size_t)rows + 1;
    bool ranked = measure == PEAS_SPEARMAN || measure == PEAS_KENDALL;
    const column *columns = ranked ? sorted_columns(context, x) : NULL;
    double *ranks = measure == PEAS_SPEARMAN ? peas_doubles(context, 2 * room) : NULL;
    int *counts =
        measure == PEAS_KENDALL ? context->allocate(context, 2 * room, sizeof(int)) : NULL;
    for (int j = 0; j < x->cols; j++)
        for (int i = j; i < x->cols; i++) {
            double *entry = &out[peas_index(x->cols, i, j)];
            context->poll(context);
            if (measure == PEAS_KENDALL) {
                *entry = kendall(&columns[i], &columns[j], counts, counts + room);
            } else if (measure == PEAS_SPEARMAN) {
                rank_shared(rows, &columns[i], &columns[j], ranks);
                rank_shared(rows, &columns[j], &columns[i], ranks + room);
                *entry = moment(rows, ranks, ranks + room, true);
            } else {
                *entry = moment(rows, x->data + peas_index(rows, 0, i),
                                x->data + peas_index(rows, 0, j), measure == PEAS_PEARSON);
            }
        }
    peas_mirror(x->cols, out);
}
