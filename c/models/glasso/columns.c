#include "models/glasso/columns.h"

#include <math.h>

#include "matrix/machine/parallel.h"
#include "matrix/vector.h"

static peas_compressed with_room(peas_context *context, int n, size_t count) {
    return (peas_compressed){n, n, peas_integers(context, (size_t)n + 1),
                             context->allocate(context, count, sizeof(int)),
                             peas_doubles(context, count)};
}

static void append(peas_compressed *x, int row, int col, double value) {
    int at = x->starts[row + 1]++;
    x->indices[at] = col;
    x->values[at] = value;
}

peas_columns peas_columns_new(peas_context *context, int n) {
    size_t size = peas_index(n, 0, n);
    peas_columns self = {n, peas_doubles(context, n), peas_integers(context, n),
                         context->allocate(context, size, sizeof(int)),
                         peas_doubles(context, size)};
    peas_fill(n, 1, self.diagonal);
    return self;
}

void peas_columns_set(peas_columns *self, const peas_compressed *x) {
    for (int j = 0; j < self->n; j++) {
        PEAS_EACH_ENTRY(at, x, j) {
            if (x->indices[at] == j)
                self->diagonal[j] = x->values[at];
        }
        PEAS_EACH_ENTRY(at, x, j) {
            if (x->indices[at] == j)
                continue;
            size_t place = peas_index(self->n, j, self->counts[j]++);
            self->rows[place] = x->indices[at];
            self->betas[place] = -x->values[at] / self->diagonal[j];
        }
    }
}

/* Entry (row, col) as its column has it. `cursor` counts the entries before it there, and may lag.
 */
static double estimate(const peas_columns *self, int row, int col, int *cursor) {
    for (; *cursor < self->counts[col]; ++*cursor) {
        size_t place = peas_index(self->n, col, *cursor);
        if (self->rows[place] >= row)
            return self->rows[place] == row ? -self->betas[place] * self->diagonal[col] : 0;
    }
    return 0;
}

peas_compressed peas_columns_point(peas_context *context, const peas_columns *self) {
    int n = self->n, *cursors = peas_integers(context, n);
    size_t most = n;
    for (int j = 0; j < n; j++)
        most += self->counts[j];
    peas_compressed x = with_room(context, n, most);
    for (int j = 0; j < n; j++) {
        x.starts[j + 1] = x.starts[j];
        for (int k = 0, last = -1; k <= self->counts[j]; k++) {
            int i = k < self->counts[j] ? self->rows[peas_index(n, j, k)] : n;
            if (last < j && j < i)
                append(&x, j, j, self->diagonal[j]);
            if ((last = i) == n)
                break;
            double own = -self->betas[peas_index(n, j, k)] * self->diagonal[j];
            double other = estimate(self, j, i, cursors + i);
            if (own * other > 0)
                append(&x, j, i, (own + other) / 2);
        }
    }
    context->release(context, cursors);
    return x;
}

peas_compressed peas_sparsify(peas_context *context, int n, const double *x, int stride) {
    size_t most = n;
    for (int j = 0; j < n; j++)
        most += (size_t)peas_count_above(n, x + peas_index(stride, 0, j), 0);
    peas_compressed out = with_room(context, n, most);
    for (int j = 0; j < n; j++) {
        const double *column = x + peas_index(stride, 0, j);
        out.starts[j + 1] = out.starts[j];
        for (int i = 0; i < n; i++)
            if (fabs(column[i]) > 0 || i == j)
                append(&out, j, i, column[i]);
    }
    return out;
}

typedef struct {
    const peas_compressed *x;
    double multiple, *out;
} expansion;

static void expand_part(void *job, peas_part part) {
    const expansion *self = job;
    const peas_compressed *x = self->x;
    for (size_t j = peas_part_first(part, x->rows); j < peas_part_end(part, x->rows); j++) {
        double *column = self->out + j * x->rows;
        peas_fill(x->rows, 0, column);
        PEAS_EACH_ENTRY(at, x, j) {
            column[x->indices[at]] = self->multiple * x->values[at];
        }
    }
}

void peas_expand(const peas_compressed *x, double multiple, double *out) {
    peas_parallel(peas_parts((double)x->rows * x->rows), expand_part,
                  &(expansion){x, multiple, out});
}
