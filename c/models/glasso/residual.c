/* E = X W − I is similar to a symmetric matrix, so δ² = trace E² is the sum of the squares of its
 * eigenvalues λ. For δ < 1, log(1 + λ) ≥ λ − λ²/(2 − 2δ). */
#include "models/glasso/residual.h"

#include <math.h>

#include "matrix/machine/parallel.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Beyond this δ, the bound would more than double the gap. */
#define LARGEST_DELTA 0.5

enum { PANEL = 16 };

typedef struct {
    const peas_compressed *x;
    const double *w;
    double *rooms;            /* 2 PANEL n for each part */
    double *traces, *squares; /* by panel, so that their sums do not depend on the parts */
} product;

/* The terms Eᵢⱼ Eⱼᵢ for the columns j of a panel, and the rows i from its first on. */
PEAS_VECTORIZED static void add_panel(const product *self, int panel, double *restrict rows_of_w,
                                      double *restrict turned) {
    const peas_compressed *x = self->x;
    int n = x->rows, first = panel * PANEL, width = n - first < PANEL ? n - first : PANEL;
    double trace = 0, squares = 0;
    for (int i = 0; i < n; i++)
        for (int c = 0; c < PANEL; c++)
            rows_of_w[peas_index(PANEL, c, i)] =
                c < width ? self->w[peas_index(n, i, first + c)] : 0;
    for (int c = 0; c < width; c++) {
        double *out = turned + peas_index(n, 0, c);
        peas_fill(n - first, 0, out + first);
        PEAS_EACH_ENTRY(at, x, first + c) {
            const double *column = self->w + peas_index(n, 0, x->indices[at]),
                         weight = x->values[at];
            for (int i = first; i < n; i++)
                out[i] += weight * column[i];
        }
        trace += out[first + c] -= 1;
    }
    for (int i = first; i < n; i++) {
        double row[PANEL] = {0}, sum = 0;
        PEAS_EACH_ENTRY(at, x, i) {
            const double *source = rows_of_w + peas_index(PANEL, 0, x->indices[at]);
#pragma GCC unroll 1
            for (int c = 0; c < PANEL; c++)
                row[c] += x->values[at] * source[c];
        }
        if (i - first < width)
            row[i - first] -= 1;
        for (int c = 0; c < width; c++)
            sum += row[c] * turned[peas_index(n, i, c)];
        squares += i - first < width ? sum : 2 * sum;
    }
    self->traces[panel] = trace;
    self->squares[panel] = squares;
}

static void add_part(void *job, peas_part part) {
    const product *self = job;
    size_t room = peas_index(PANEL, 0, self->x->rows);
    double *own = self->rooms + 2 * room * part.index;
    for (int panel = part.index; panel * PANEL < self->x->rows; panel += part.count)
        add_panel(self, panel, own, own + room);
}

double peas_logdet_of_product(peas_context *context, const peas_compressed *x, const double *w) {
    int parts = peas_parts(peas_residual_work(x));
    size_t panels = (x->rows + PANEL - 1) / PANEL;
    double *block = peas_doubles(context, 2 * panels + peas_index(2 * PANEL * parts, 0, x->rows));
    product job = {x, w, block + 2 * panels, block, block + panels};
    peas_parallel(parts, add_part, &job);
    double trace = peas_sum(panels, job.traces), delta = sqrt(fabs(peas_sum(panels, job.squares)));
    context->release(context, block);
    return delta < LARGEST_DELTA ? trace - delta * delta / (2 - 2 * delta) : -INFINITY;
}
