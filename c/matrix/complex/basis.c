#include "matrix/complex/basis.h"

#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* The work array holds three matrices of the field. */
static size_t matrix_size(const peas_basis *self) {
    return peas_width(self) * peas_index(self->n, 0, self->n);
}

peas_code peas_find_basis(peas_basis *self, const double *x, bool with_vectors) {
    size_t n = self->n;
    double skew;
    if (n > PEAS_MAX_EIGENVALUES)
        return PEAS_TOO_LARGE;
    if (!self->values) {
        self->values = peas_doubles(self->context, 4 * matrix_size(self) + n);
        self->vectors = self->values + n;
        self->work = self->vectors + matrix_size(self);
        self->eigen = (peas_eigen){.context = self->context,
                                   .capacity = self->n,
                                   .field = self->complex ? PEAS_FOLDED : PEAS_REAL};
    }
    self->context->decompositions++;
    peas_code code = peas_eigen_symmetric(&self->eigen, self->n, x, &skew);
    self->context->lapack_failed |= code == PEAS_LAPACK_FAILED;
    PEAS_TRY(code);
    peas_copy(n, self->eigen.values, self->values);
    peas_eigen_vectors(&self->eigen, 0, with_vectors ? self->n : 0, self->vectors);
    return PEAS_OK;
}

void peas_field_product(const peas_basis *self, bool adjoint_a, bool adjoint_b, int m, int n, int k,
                        const double *a, const double *b, double *c) {
    (self->complex ? peas_complex_product : peas_product)(adjoint_a, adjoint_b, m, n, k, 1, a, b, 0,
                                                          c);
}

void peas_congruence(const peas_basis *self, bool adjoint, int cols, const double *a,
                     const double *x, double *out) {
    int from = adjoint ? self->n : cols, to = adjoint ? cols : self->n;
    double *whole = self->work, *half = whole + matrix_size(self);
    if (self->complex)
        peas_unfold(from, x, whole);
    peas_field_product(self, adjoint, false, to, from, from, a, self->complex ? whole : x, half);
    peas_field_product(self, false, !adjoint, to, to, from, half, a, whole);
    (self->complex ? peas_fold : peas_symmetrize)(to, whole, out);
}

void peas_add_logarithm(const peas_basis *self, double factor, double *out) {
    size_t n = self->n;
    double *logarithm = self->work + 2 * matrix_size(self);
    peas_fill(n * n, 0, logarithm);
    for (size_t i = 0; i < n; i++)
        logarithm[i * (n + 1)] = log(self->values[i]);
    peas_turn_back(self, logarithm, logarithm);
    peas_combine(n * n, 1, out, factor, logarithm, out);
}

double peas_log_slope(double a, double b) {
    double least = peas_min(a, b), ratio = fabs(a - b) / least;
    return ratio == 0      ? 1 / least
           : ratio < 1e300 ? log1p(ratio) / fabs(a - b)
                           : (log(a) - log(b)) / (a - b);
}
