#include "matrix/factor.h"

#include <lapacke.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

static peas_code checked_copy(size_t n, const double *x, double *out) {
    peas_copy(n, x, out);
    return peas_all_finite(n, out) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_eigh(peas_context *context, int n, const double *x, double *values,
                    double *vectors) {
    size_t size = (size_t)n * n, length = 1 + 40 * (size_t)n + (vectors ? 2 * size : 0);
    if (length > INT_MAX)
        return PEAS_TOO_LARGE;
    double *work = peas_doubles(context, length);
    int *integers = context->allocate(context, 3 + 5 * (size_t)n, sizeof(int));
    double *a = vectors ? vectors : peas_doubles(context, size);
    PEAS_TRY(checked_copy(size, x, a));
    context->decompositions++;
    int info = LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'L', n, a, n, values,
                                   work, (int)length, integers, 3 + 5 * n);
    return info == 0 ? PEAS_OK : PEAS_LAPACK_FAILED;
}

peas_code peas_svd(peas_context *context, int rows, int cols, const double *x, double *u,
                   double *values, double *v) {
    int k = rows < cols ? rows : cols;
    size_t length = 4 * (size_t)k * k + 80 * (size_t)k + 64 * ((size_t)rows + cols);
    if (length > INT_MAX)
        return PEAS_TOO_LARGE;
    double *a = peas_doubles(context, (size_t)rows * cols), *work = peas_doubles(context, length);
    double *vt = v ? peas_doubles(context, (size_t)k * cols) : NULL;
    int *integers = context->allocate(context, 8 * (size_t)k, sizeof(int));
    PEAS_TRY(checked_copy((size_t)rows * cols, x, a));
    context->decompositions++;
    if (LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, u ? 'S' : 'N', rows, cols, a, rows, values, u, rows,
                            vt, k, work, (int)length, integers) != 0)
        return PEAS_LAPACK_FAILED;
    if (v)
        peas_transpose(k, cols, vt, v);
    return PEAS_OK;
}

peas_code peas_cholesky(int n, const double *x, double *lower) {
    PEAS_TRY(checked_copy((size_t)n * n, x, lower));
    int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, lower, n);
    if (info != 0)
        return info > 0 ? PEAS_NOT_POSITIVE : PEAS_LAPACK_FAILED;
    for (int j = 1; j < n; j++)
        peas_fill(j, 0, lower + peas_index(n, 0, j));
    return PEAS_OK;
}

peas_code peas_linear_solve(peas_context *context, int n, int count, const double *a,
                            const double *b, double *out) {
    size_t size = (size_t)n * n, wide = (size_t)n * count;
    double *matrix = peas_doubles(context, size), *factors = peas_doubles(context, size);
    double *right = peas_doubles(context, wide), *work = peas_doubles(context, 4 * (size_t)n);
    double *scales = peas_doubles(context, 2 * (size_t)n);
    double *errors = peas_doubles(context, 2 * (size_t)count), condition;
    int *integers = context->allocate(context, 2 * (size_t)n, sizeof(int));
    char equilibrated;
    PEAS_TRY(checked_copy(size, a, matrix));
    PEAS_TRY(checked_copy(wide, b, right));
    int info = LAPACKE_dgesvx_work(LAPACK_COL_MAJOR, 'E', 'N', n, count, matrix, n, factors, n,
                                   integers, &equilibrated, scales, scales + n, right, n, out, n,
                                   &condition, errors, errors + count, work, integers + n);
    return info == 0 ? PEAS_OK : info > 0 ? PEAS_SINGULAR : PEAS_LAPACK_FAILED;
}
