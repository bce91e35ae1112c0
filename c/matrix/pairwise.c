#include "matrix/pairwise.h"

#include <float.h>
#include <math.h>

#include "matrix/machine/parallel.h"
#include "matrix/product.h"
#include "matrix/ranks.h"
#include "matrix/vector.h"

/* Ctrl-C and the deadline get their turn after about so many entries. */
enum { BATCH = 1 << 20 };
/* The work of an entry in a rank or a pair, roughly. */
#define ENTRY_WORK 10

typedef struct {
    double unit; /* a power of two that brings it near 1, so that no square leaves the doubles */
    double origin, mean; /* its first entry in that unit, and its mean from there */
    bool complete;
} column;

typedef struct table table;
struct table {
    peas_context *context;
    peas_association measure;
    int rows, cols;
    const double *given;
    double *ranks, *out;
    column *columns;
    int parts;
    double *rooms; /* one for each part */
    double read;   /* entries since the last turn */
    int partner;   /* the column that the others are paired with */
    void (*visit)(const table *self, int j, double *room);
    int first, end; /* the columns of a batch */
};

static const double *values(const table *self, int j) {
    return (self->ranks ? self->ranks : self->given) + peas_index(self->rows, 0, j);
}

static size_t room_size(const table *self) {
    return self->ranks ? PEAS_RANK_ROOM(self->rows) : 0;
}

static double cosine(double product, double square_x, double square_y) {
    if (!(square_x > 0 && square_y > 0))
        return NAN;
    return fmax(-1, fmin(1, product / (sqrt(square_x) * sqrt(square_y))));
}

/* Two passes, measured from the first shared row, so that a constant column has exactly no spread.
 */
static double moment(int rows, const double *x, double unit_x, const double *y, double unit_y,
                     bool normalised) {
    int first = 0;
    while (first < rows && isunordered(x[first], y[first]))
        first++;
    if (first == rows)
        return NAN;
    double origin_x = unit_x * x[first], origin_y = unit_y * y[first];
    double count = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0, yy = 0;
    for (int i = first; i < rows; i++)
        if (!isunordered(x[i], y[i])) {
            count++;
            mean_x += unit_x * x[i] - origin_x;
            mean_y += unit_y * y[i] - origin_y;
        }
    mean_x /= count;
    mean_y /= count;
    for (int i = first; i < rows; i++)
        if (!isunordered(x[i], y[i])) {
            double dx = unit_x * x[i] - origin_x - mean_x, dy = unit_y * y[i] - origin_y - mean_y;
            xx += dx * dx;
            xy += dx * dy;
            yy += dy * dy;
        }
    return normalised ? cosine(xy, xx, yy) : xy / count;
}

static peas_code take_turn(table *self, double entries) {
    if ((self->read += entries) < BATCH)
        return PEAS_OK;
    self->read = 0;
    self->context->poll(self->context);
    return peas_is_late(self->context) ? PEAS_OUT_OF_TIME : PEAS_OK;
}

static void visit_part(void *job, peas_part part) {
    const table *self = job;
    double *room = self->rooms + part.index * room_size(self);
    for (int j = self->first + part.index; j < self->end; j += part.count)
        self->visit(self, j, room);
}

/* Visits the columns from `first` on. */
static peas_code each_column(table *self, int first, void (*visit)(const table *, int, double *)) {
    int batch = self->parts * (1 + BATCH / self->rows);
    self->visit = visit;
    for (self->first = first; self->first < self->cols; self->first = self->end) {
        self->end = self->cols - self->first < batch ? self->cols : self->first + batch;
        double entries = (double)self->rows * (self->end - self->first);
        peas_parallel((int)fmin(self->parts, peas_parts(ENTRY_WORK * entries)), visit_part, self);
        PEAS_TRY(take_turn(self, entries));
    }
    return PEAS_OK;
}

static void survey(const table *self, int j, double *room) {
    size_t n = self->rows, at = peas_index(self->rows, 0, j);
    if (self->ranks)
        peas_rank(self->rows, self->given + at, self->ranks + at, room);
    const double *x = values(self, j);
    double largest = peas_clamp(peas_largest(n, x), DBL_MIN, DBL_MAX), total = 0;
    double unit = self->measure == PEAS_PEARSON ? ldexp(1, -ilogb(largest)) : 1;
    for (size_t i = 0; i < n; i++)
        total += unit * x[i] - unit * x[0];
    self->columns[j] = (column){unit, unit * x[0], total / (double)n, peas_all_finite(n, x)};
}

/* All pairs of complete columns at once, as the Gram matrix of one band of rows after another. */
static peas_code multiply_complete(table *self) {
    enum { LEAST_BAND = 256, BAND_ENTRIES = 1 << 16 };
    int p = self->cols, band = (int)fmin(self->rows, fmax(LEAST_BAND, (double)BAND_ENTRIES / p));
    double *centred = peas_doubles(self->context, (size_t)band * p), *out = self->out;
    for (int top = 0, height = 0; top < self->rows; top += height) {
        height = self->rows - top < band ? self->rows - top : band;
        for (int j = 0; j < p; j++) {
            const double *x = values(self, j) + top;
            column c = self->columns[j];
            for (int i = 0; i < height; i++)
                centred[peas_index(height, i, j)] = c.unit * x[i] - c.origin - c.mean;
        }
        peas_block_square(p, height, 1, (peas_block){centred, height, true}, top > 0, out, p);
        PEAS_TRY(take_turn(self, (double)height * p));
    }
    /* A column's last entry to be replaced is its square, which only the columns before it need. */
    for (int j = 0; j < p; j++)
        for (int i = p - 1; i >= j; i--) {
            double *entry = out + peas_index(p, i, j);
            *entry = self->measure == PEAS_COVARIANCE
                         ? *entry / self->rows
                         : cosine(*entry, out[peas_index(p, i, i)], out[peas_index(p, j, j)]);
        }
    return PEAS_OK;
}

static void pair(const table *self, int i, double *room) {
    int j = self->partner, n = self->rows;
    const double *x = values(self, i), *y = values(self, j);
    column a = self->columns[i], b = self->columns[j];
    double *entry = self->out + peas_index(self->cols, i, j);
    if (self->measure == PEAS_KENDALL && i == j) {
        *entry = isnan(moment(n, x, 1, x, 1, true)) ? NAN : 1;
    } else if (self->measure == PEAS_KENDALL) {
        peas_concordance pairs = peas_count_concordant(n, x, y, room);
        *entry = cosine(pairs.score, pairs.untied_x, pairs.untied_y);
    } else if (!a.complete || !b.complete) {
        if (self->measure == PEAS_SPEARMAN) {
            peas_rank_shared(n, x, y, room, room + 2 * (size_t)n);
            peas_rank_shared(n, y, x, room + n, room + 2 * (size_t)n);
            x = room;
            y = room + n;
        }
        *entry = moment(n, x, a.unit, y, b.unit, self->measure != PEAS_COVARIANCE);
    }
}

peas_code peas_pairwise(peas_context *context, peas_association measure, const peas_matrix *x,
                        double *out) {
    bool ranked = measure == PEAS_SPEARMAN || measure == PEAS_KENDALL;
    table self = {context, measure, x->rows, x->cols, x->data, .out = out};
    self.parts = (int)fmin(x->cols, peas_parts(ENTRY_WORK * (double)peas_entries(x)));
    self.ranks = ranked ? peas_doubles(context, peas_entries(x)) : NULL;
    self.rooms = peas_doubles(context, self.parts * room_size(&self));
    self.columns = context->allocate(context, x->cols, sizeof(column));
    PEAS_TRY(each_column(&self, 0, survey));
    int complete = 0;
    for (int j = 0; measure != PEAS_KENDALL && j < x->cols; j++)
        complete += self.columns[j].complete;
    if (complete > 0)
        PEAS_TRY(multiply_complete(&self));
    for (; complete < x->cols && self.partner < x->cols; self.partner++)
        PEAS_TRY(each_column(&self, self.partner, pair));
    peas_mirror(x->cols, out);
    return PEAS_OK;
}
