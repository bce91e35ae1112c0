#include "matrix/spectrum.h"

#include <lapacke.h>
#include <string.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

void peas_spectrum_init(peas_spectrum *self, peas_context *context, int rows, int cols) {
    *self = (peas_spectrum){
        .context = context, .rows = rows, .cols = cols, .count = rows < cols ? rows : cols};
}

static size_t work_length(const peas_spectrum *self) {
    size_t k = self->count;
    return 4 * k * k + 80 * k + 64 * ((size_t)self->rows + self->cols);
}

static peas_code begin(peas_spectrum *self, const double *x, bool symmetric) {
    size_t size = (size_t)self->rows * self->cols, k = self->count;
    if (work_length(self) > INT_MAX)
        return PEAS_TOO_LARGE;
    if (!peas_all_finite(size, x))
        return PEAS_NOT_FINITE;
    peas_workspace(self->context, &self->values, k);
    peas_workspace(self->context, &self->left, self->rows * k);
    peas_workspace(self->context, &self->work, size + work_length(self));
    if (!self->integers)
        self->integers = self->context->allocate(self->context, 8 * k, sizeof(int));
    self->x = x;
    self->symmetric = symmetric;
    self->skew = 0;
    self->context->decompositions++;
    return PEAS_OK;
}

peas_code peas_spectrum_eigen(peas_spectrum *self, const double *x) {
    int n = self->count;
    PEAS_TRY(begin(self, x, true));
    peas_symmetrize(n, x, self->left);
    self->skew = peas_distance((size_t)n * n, x, self->left);
    int info = LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, self->left, n, self->values,
                                   self->work, (int)work_length(self), self->integers, 8 * n);
    return info == 0 ? PEAS_OK : PEAS_LAPACK_FAILED;
}

peas_code peas_spectrum_singular(peas_spectrum *self, const double *x) {
    int m = self->rows, n = self->cols, k = self->count;
    size_t size = (size_t)m * n;
    if (m == n && peas_is_symmetric(n, x))
        return peas_spectrum_eigen(self, x);
    PEAS_TRY(begin(self, x, false));
    peas_workspace(self->context, &self->right, (size_t)k * n);
    peas_copy(size, x, self->work);
    int info = LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, 'S', m, n, self->work, m, self->values,
                                   self->left, m, self->right, k, self->work + size,
                                   (int)work_length(self), self->integers);
    return info == 0 ? PEAS_OK : PEAS_LAPACK_FAILED;
}

peas_code peas_spectrum_rebuild(peas_spectrum *self, const double *values, double skew_share,
                                double *out) {
    int m = self->rows, n = self->cols, k = self->count;
    if (!peas_all_finite(k, values))
        return PEAS_NOT_FINITE;
    if (memcmp(values, self->values, k * sizeof(double)) == 0) {
        peas_copy((size_t)m * n, self->x, out);
        if (self->skew == 0 || skew_share == 1)
            return PEAS_OK;
        peas_symmetrize(n, out, out);
    } else {
        for (int j = 0; j < k; j++)
            peas_scale(m, values[j], self->left + peas_index(m, 0, j),
                       self->work + peas_index(m, 0, j));
        peas_fill((size_t)m * n, 0, out);
        peas_product(false, self->symmetric, m, n, k, 1, self->work,
                     self->symmetric ? self->left : self->right, 1, out);
        if (self->symmetric)
            peas_mirror(n, out);
    }
    if (self->skew != 0 && skew_share != 0)
        for (int j = 0; j < n; j++)
            for (int i = 0; i < n; i++)
                out[peas_index(n, i, j)] += skew_share * (self->x[peas_index(n, i, j)] / 2 -
                                                          self->x[peas_index(n, j, i)] / 2);
    return PEAS_OK;
}
