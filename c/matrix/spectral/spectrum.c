#include "matrix/spectral/spectrum.h"

#include <math.h>

#include "matrix/matrix.h"
#include "matrix/spectral/singular.h"
#include "matrix/vector.h"

void peas_spectrum_init_in(peas_spectrum *self, peas_context *context, peas_field field, int rows,
                           int cols) {
    size_t size = (size_t)rows * cols;
    rows /= peas_stored_parts(field);
    int count = rows < cols ? rows : cols;
    *self = (peas_spectrum){.context = context,
                            .field = field,
                            .parts = peas_working_parts(field),
                            .size = size,
                            .rows = rows,
                            .cols = cols,
                            .count = count,
                            .length = rows < cols ? cols : rows,
                            .eigen = {.context = context, .capacity = count, .field = field}};
}

static peas_code begin(peas_spectrum *self, const double *x, bool symmetric) {
    if (self->count > PEAS_MAX_EIGENVALUES)
        return PEAS_TOO_LARGE;
    self->weights = peas_workspace(self->context, &self->values, 4 * (size_t)self->count);
    self->weights += self->count;
    self->x = x;
    self->symmetric = symmetric;
    self->skew = 0;
    self->rough = self->missing_first = 0;
    self->missing_last = self->count;
    self->context->decompositions++;
    /* A fit to the times of a prox from order 10 to 1000. */
    self->context->work += 2000 + (double)self->parts * self->length * self->count *
                                      (20 + 0.08 * self->parts * self->count);
    return PEAS_OK;
}

peas_code peas_spectrum_eigen(peas_spectrum *self, const double *x) {
    PEAS_TRY(begin(self, x, true));
    PEAS_TRY(peas_eigen_symmetric(&self->eigen, self->count, x, &self->skew));
    peas_copy(self->count, self->eigen.values, self->values);
    return PEAS_OK;
}

peas_code peas_spectrum_singular(peas_spectrum *self, const double *x) {
    if (self->field == PEAS_FOLDED ||
        (self->rows == self->cols && peas_is_self_adjoint(self->parts, self->count, x)))
        return peas_spectrum_eigen(self, x);
    PEAS_TRY(begin(self, x, false));
    return peas_singular_decompose(self);
}

const double *peas_spectrum_vectors(peas_spectrum *self, int first, int last) {
    int n = self->parts * self->count;
    double *v = peas_workspace(self->context, &self->vectors, (size_t)n * self->count);
    first = first > self->missing_first ? first : self->missing_first;
    last = last < self->missing_last ? last : self->missing_last;
    if (first >= last)
        first = last = self->missing_last;
    peas_eigen_vectors(&self->eigen, self->missing_first, first,
                       v + peas_index(n, 0, self->missing_first));
    peas_eigen_vectors(&self->eigen, last, self->missing_last, v + peas_index(n, 0, last));
    self->missing_first = first;
    self->missing_last = last;
    return v;
}

peas_plateau peas_spectrum_plateau(const peas_spectrum *self, const double *values) {
    int n = self->count;
    const double *old = self->values;
    /* Subtracting from x leaves errors of x's size, which must not swamp the result. */
    bool subtract = peas_largest(n, old) / 16 <= peas_largest(n, values);
    peas_plateau best = {0, 0, 0, 0};
    for (int last = 1, level_first = 0, same_first = 0; last <= n; last++) {
        double level = values[last - 1];
        if (level != values[level_first])
            level_first = last - 1;
        if (level != old[last - 1] || !subtract)
            same_first = last;
        int length = last - level_first;
        if (length > best.last - best.first && (level == 0 || (self->symmetric && length > n / 8)))
            best = (peas_plateau){level_first, last, 0, level};
        if (last - same_first > best.last - best.first)
            best = (peas_plateau){same_first, last, 1, 0};
    }
    return best;
}

/* Adds Σ weightᵢ vᵢ vᵢᴴ over the weights of one sign to the lower triangle of out. */
static void accumulate(peas_spectrum *self, double sign, double *out) {
    int n = self->count, height = self->parts * n, width = 0;
    double *panel = self->eigen.panel;
    for (int i = 0; i < n; i++) {
        if (sign * self->weights[i] > 0)
            peas_scale(height, sqrt(sign * self->weights[i]),
                       self->vectors + peas_index(height, 0, i),
                       panel + peas_index(height, 0, width++));
        if (width == PEAS_PANEL || (width > 0 && i == n - 1)) {
            peas_block_square_in(self->parts, n, width, sign, (peas_block){panel, n, false}, 1, out,
                                 n);
            width = 0;
        }
    }
}

/* out = slope · (x + xᴴ)/2 + level · I + the correction outside the plateau. */
static void rebuild_symmetric(peas_spectrum *self, const double *values, peas_plateau plateau,
                              double *out) {
    int n = self->count;
    double *whole = self->field == PEAS_FOLDED
                        ? peas_workspace(self->context, &self->left, 2 * self->size)
                        : out;
    if (plateau.slope == 1)
        peas_load_self_adjoint(self->field, n, self->x, whole);
    else
        peas_fill((size_t)self->parts * n * n, 0, whole);
    for (int i = 0; i < n; i++) {
        whole[self->parts * peas_index(n, i, i)] += plateau.level;
        self->weights[i] = values[i] - plateau.slope * self->values[i] - plateau.level;
    }
    if (plateau.last - plateau.first < n) {
        peas_spectrum_vectors(self, plateau.first, plateau.last);
        accumulate(self, 1, whole);
        accumulate(self, -1, whole);
        peas_mirror_in(self->parts, n, whole);
    }
    if (whole != out)
        peas_fold(n, whole, out);
}

peas_code peas_spectrum_rebuild(peas_spectrum *self, const double *values, double skew_share,
                                double *out) {
    size_t size = self->size;
    if (!peas_all_finite(self->count, values))
        return PEAS_NOT_FINITE;
    peas_plateau plateau = peas_spectrum_plateau(self, values);
    bool whole = plateau.last - plateau.first == self->count;
    bool skew = self->skew != 0 && skew_share != 0;
    if (whole && peas_distance(self->count, values, self->values) == 0 &&
        (!self->symmetric || skew_share == 1 || self->field == PEAS_FOLDED)) {
        peas_copy(size, self->x, out);
        return PEAS_OK;
    }
    if (self->symmetric)
        rebuild_symmetric(self, values, plateau, out);
    else if (whole)
        peas_fill(size, 0, out);
    else
        PEAS_TRY(peas_singular_rebuild(self, values, plateau, out));
    if (skew)
        peas_add_skew_in(self->field, self->count, skew_share, self->x, out);
    bool huge = skew || peas_largest(self->count, values) > 1e300;
    return !huge || peas_all_finite(size, out) ? PEAS_OK : PEAS_NOT_FINITE;
}
