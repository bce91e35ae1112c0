#include "matrix/complex/field.h"

#include <cblas.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Visits the real and the imaginary part of each entry on and below the diagonal. That part is at
 * `below`, and in a Hermitian matrix it is `sign` times the one at `above`. */
#define FOR_MIRRORED_PARTS(n)                                                                      \
    for (size_t j = 0, order = (n); j < order; j++)                                                \
        for (size_t i = j; i < order; i++)                                                         \
            for (ptrdiff_t below = 2 * (i + j * order), above = 2 * (j + i * order), sign = 1;     \
                 sign >= -1; sign -= 2, below++, above++)

static enum CBLAS_TRANSPOSE form(peas_block a) {
    return a.transposed ? CblasConjTrans : CblasNoTrans;
}

void peas_product_in(int parts, bool adjoint_a, bool adjoint_b, int m, int n, int k, double alpha,
                     const double *a, const double *b, double beta, double *c) {
    (parts == 1 ? peas_product : peas_complex_product)(adjoint_a, adjoint_b, m, n, k, alpha, a, b,
                                                       beta, c);
}

void peas_block_product_in(int parts, int m, int n, int k, double alpha, peas_block a, peas_block b,
                           double beta, double *c, int stride) {
    if (parts == 1)
        peas_block_product(m, n, k, alpha, a, b, beta, c, stride);
    else
        cblas_zgemm(CblasColMajor, form(a), form(b), m, n, k, (double[]){alpha, 0}, a.data,
                    a.stride, b.data, b.stride, (double[]){beta, 0}, c, stride);
}

void peas_block_square_in(int parts, int n, int k, double alpha, peas_block a, double beta,
                          double *c, int stride) {
    if (parts == 1)
        peas_block_square(n, k, alpha, a, beta, c, stride);
    else
        cblas_zherk(CblasColMajor, CblasLower, form(a), n, k, alpha, a.data, a.stride, beta, c,
                    stride);
}

void peas_mirror_in(int parts, int n, double *x) {
    if (parts == 1)
        peas_mirror(n, x);
    FOR_MIRRORED_PARTS(parts == 1 ? 0 : n) {
        x[above] = i == j && sign < 0 ? 0 : (double)sign * x[below];
    }
}

bool peas_is_self_adjoint(int parts, int n, const double *x) {
    if (parts == 1)
        return peas_is_symmetric(n, x);
    FOR_MIRRORED_PARTS(n) {
        if (x[below] != (double)sign * x[above])
            return false;
    }
    return true;
}

void peas_weigh(int parts, size_t count, const double *weights, double *x) {
    if (parts == 1)
        peas_multiply(count, weights, x, x);
    for (size_t i = 0; parts == 2 && i < count; i++) {
        x[2 * i] *= weights[i];
        x[2 * i + 1] *= weights[i];
    }
}

static void hermitian_part(int n, const double *x, double *out) {
    FOR_MIRRORED_PARTS(n) {
        double mirrored = (double)sign * x[above];
        double mean = x[below] == mirrored ? mirrored : x[below] / 2 + mirrored / 2;
        out[above] = (double)sign * mean;
        out[below] = mean;
    }
}

void peas_load_self_adjoint(peas_field field, int n, const double *x, double *out) {
    (field == PEAS_FOLDED ? peas_unfold
     : field == PEAS_REAL ? peas_symmetrize
                          : hermitian_part)(n, x, out);
}

void peas_store_self_adjoint(peas_field field, int n, const double *x, double *out) {
    (field == PEAS_FOLDED ? peas_fold
     : field == PEAS_REAL ? peas_symmetrize
                          : hermitian_part)(n, x, out);
}

void peas_add_skew_in(peas_field field, int n, double share, const double *x, double *out) {
    if (field == PEAS_REAL)
        peas_add_skew(n, share, x, out);
    FOR_MIRRORED_PARTS(field == PEAS_INTERLEAVED ? n : 0) {
        double part = share * (x[below] / 2 - (double)sign * x[above] / 2);
        out[below] += part;
        out[above] -= i == j ? 0 : (double)sign * part;
    }
}
