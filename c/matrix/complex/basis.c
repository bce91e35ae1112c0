#include "matrix/complex/basis.h"

#include <lapacke.h>
#include <math.h>
#undef complex

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* The work array holds three matrices of the field, and is also LAPACK's. */
static size_t matrix_size(const peas_basis *self) {
    return peas_width(self) * peas_index(self->n, 0, self->n);
}

static peas_code find_complex(peas_basis *self, const double *x, bool with_vectors) {
    int n = self->n, complexes = n * n + 66 * n, reals = 2 * n * n + 5 * n + 1;
    double *rest = self->work + 2 * (size_t)complexes;
    if (!peas_all_finite(peas_index(n, 0, n), x))
        return PEAS_NOT_FINITE;
    peas_unfold(n, x, self->vectors);
    return LAPACKE_zheevd_work(LAPACK_COL_MAJOR, with_vectors ? 'V' : 'N', 'L', n,
                               (lapack_complex_double *)self->vectors, n, self->values,
                               (lapack_complex_double *)self->work, complexes, rest, reals,
                               (int *)(rest + reals), 5 * n + 3) == 0
               ? PEAS_OK
               : PEAS_LAPACK_FAILED;
}

peas_code peas_find_basis(peas_basis *self, const double *x, bool with_vectors) {
    size_t n = self->n;
    double skew;
    if (n > PEAS_MAX_EIGENVALUES - 100)
        return PEAS_TOO_LARGE;
    if (!self->values) {
        self->values = peas_doubles(self->context, 4 * matrix_size(self) + 145 * n + 4);
        self->vectors = self->values + n;
        self->work = self->vectors + matrix_size(self);
        self->eigen = (peas_eigen){.context = self->context, .capacity = self->n};
    }
    self->context->decompositions++;
    if (self->complex)
        return find_complex(self, x, with_vectors);
    PEAS_TRY(peas_eigen_symmetric(&self->eigen, self->n, x, &skew));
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
