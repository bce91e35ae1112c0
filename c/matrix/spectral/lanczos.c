#include "matrix/spectral/lanczos.h"

#include <cblas.h>
#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

enum { MOST_STEPS = 40, FEWEST_STEPS = 5 };
#define ACCURACY 1e-3

/* The least eigenvalue of a tridiagonal matrix, by bisection between two bounds. */
static double least_of(int k, const double *diagonal, const double *beside, double low,
                       double high) {
    while (high - low > ACCURACY / 10 * peas_max(fabs(high), 1)) {
        double middle = low / 2 + high / 2, pivot = diagonal[0] - middle;
        for (int i = 1; i < k && pivot > 0; i++)
            pivot = diagonal[i] - middle - beside[i] * beside[i] / pivot;
        *(pivot > 0 ? &low : &high) = middle;
    }
    return low;
}

/* out = a x, from the lower triangle. OpenBLAS's dsymv wakes its threads at any size, which costs
 * more than all else on a small block. */
static void multiply(int n, const double *a, const double *x, double *out) {
    for (int j = n; j-- > 0;) {
        const double *column = a + peas_index(n, j, j);
        out[j] = peas_dot(n - j, column, x + j);
        peas_combine(n - j - 1, 1, out + j + 1, x[j], column + 1, out + j + 1);
    }
}

double peas_least_relative_eigenvalue(int n, const double *a, const double *lower, double *work) {
    double diagonal[MOST_STEPS], beside[MOST_STEPS + 1] = {0}, least = INFINITY;
    double *before = work, *v = before + n, *turned = v + n, *next = turned + n;
    peas_uniform(n, 1, v);
    for (int i = 0; i < n; i++)
        v[i] -= 0.4;
    peas_scale(n, 1 / peas_norm(n, v), v, v);
    peas_fill(n, 0, before);
    for (int k = 0, settled = 0; k < n && k < MOST_STEPS && (settled < 2 || k < FEWEST_STEPS);
         k++) {
        peas_copy(n, v, turned);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, lower, n, turned, 1);
        multiply(n, a, turned, next);
        cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, lower, n, next, 1);
        diagonal[k] = peas_dot(n, v, next);
        if (!isfinite(diagonal[k]))
            return -INFINITY;
        double high = peas_min(least, diagonal[k]), last = least;
        least = least_of(k + 1, diagonal, beside, high - beside[k], high);
        settled = last - least <= ACCURACY * peas_max(fabs(least), 1) ? settled + 1 : 0;
        peas_combine(n, 1, next, -diagonal[k], v, next);
        peas_combine(n, 1, next, -beside[k], before, next);
        beside[k + 1] = peas_norm(n, next);
        if (!(beside[k + 1] > 1e-9 && beside[k + 1] < INFINITY))
            break;
        peas_copy(n, v, before);
        peas_scale(n, 1 / beside[k + 1], next, v);
    }
    return least;
}
