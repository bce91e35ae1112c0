#include "matrix/complex/complex.h"

#include <cblas.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

void peas_complex_product(bool adjoint_a, bool adjoint_b, int m, int n, int k, double alpha,
                          const double *a, const double *b, double beta, double *c) {
    const double first[] = {alpha, 0}, second[] = {beta, 0};
    cblas_zgemm(CblasColMajor, adjoint_a ? CblasConjTrans : CblasNoTrans,
                adjoint_b ? CblasConjTrans : CblasNoTrans, m, n, k, first, a, adjoint_a ? k : m, b,
                adjoint_b ? n : k, second, c, m);
}

void peas_fold(int n, const double *z, double *out) {
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            size_t below = peas_index(n, i, j), above = peas_index(n, j, i);
            double re = z[2 * below] / 2 + z[2 * above] / 2,
                   im = z[2 * below + 1] / 2 - z[2 * above + 1] / 2;
            out[below] = re + im;
            out[above] = re - im;
        }
}

void peas_unfold(int n, const double *folded, double *out) {
    for (int j = 0; j < n; j++)
        for (int i = j; i < n; i++) {
            size_t below = peas_index(n, i, j), above = peas_index(n, j, i);
            out[2 * below] = out[2 * above] = folded[below] / 2 + folded[above] / 2;
            out[2 * below + 1] = folded[below] / 2 - folded[above] / 2;
            out[2 * above + 1] = folded[above] / 2 - folded[below] / 2;
        }
}
