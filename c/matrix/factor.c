#include "matrix/factor.h"

#include <cblas.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>

#include "matrix/matrix.h"
#include "matrix/spectral/eigen.h"
#include "matrix/vector.h"

static peas_code checked_copy(size_t n, const double *x, double *out) {
    peas_copy(n, x, out);
    return peas_all_finite(n, out) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_eigh(peas_context *context, int n, const double *x, double *values,
                    double *vectors) {
    peas_eigen eigen = {.context = context, .capacity = n};
    double skew;
    context->decompositions++;
    PEAS_TRY(peas_eigen_symmetric(&eigen, n, x, &skew));
    peas_copy(n, eigen.values, values);
    if (vectors)
        peas_eigen_vectors(&eigen, 0, n, vectors);
    return PEAS_OK;
}

/* Through the Gram matrix, which is as accurate as any route when all singular values are within a
 * small factor of each other. That is common for a matrix with one long side. */
static bool svd_by_gram(peas_context *context, int rows, int cols, const double *x, double *u,
                        double *values, double *v) {
    bool wide = rows < cols;
    int k = wide ? rows : cols, length = wide ? cols : rows;
    peas_eigen eigen = {.context = context, .capacity = k};
    if (length / 2 < k || peas_eigen_gram(&eigen, k, length, wide, x) != PEAS_OK ||
        eigen.values[0] < peas_max(eigen.values[k - 1] / 64, 1e-200))
        return false;
    for (int j = 0; j < k; j++)
        values[j] = sqrt(eigen.values[k - 1 - j]);
    if (!u)
        return true;
    double *vectors = peas_doubles(context, (size_t)k * k), *small = wide ? u : v;
    peas_eigen_vectors(&eigen, 0, k, vectors);
    for (int j = 0; j < k; j++)
        peas_copy(k, vectors + peas_index(k, 0, k - 1 - j), small + peas_index(k, 0, j));
    for (int j = 0; j < k; j++)
        peas_scale(k, 1 / values[j], small + peas_index(k, 0, j), vectors + peas_index(k, 0, j));
    peas_product(wide, false, length, k, k, 1, x, vectors, 0, wide ? v : u);
    return true;
}

/* LAPACK's divide and conquer or, where that does not converge, its QR iteration. Both are faster
 * on the tall one of x and xᵀ. */
static peas_code svd_by_lapack(peas_context *context, int rows, int cols, const double *x,
                               double *u, double *values, double *v, int length) {
    bool wide = rows < cols;
    int k = wide ? rows : cols, m = wide ? cols : rows, info = 1;
    double *a = peas_doubles(context, (size_t)m * k), *work = peas_doubles(context, length);
    double *left = wide ? v : u, *right = wide ? u : v;
    int *integers = context->allocate(context, 8 * (size_t)k, sizeof(int));
    char job = u ? 'S' : 'N';
    for (int attempt = 0; attempt < 2 && info != 0; attempt++) {
        if (wide)
            peas_transpose(rows, cols, x, a);
        else
            peas_copy((size_t)m * k, x, a);
        info = attempt == 0 ? LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, m, k, a, m, values, left,
                                                  m, right, k, work, length, integers)
                            : LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, job, job, m, k, a, m, values,
                                                  left, m, right, k, work, length);
    }
    if (info != 0)
        return PEAS_LAPACK_FAILED;
    if (u) {
        peas_copy((size_t)k * k, right, a);
        peas_transpose(k, k, a, right);
    }
    return peas_all_finite(k, values) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_svd(peas_context *context, int rows, int cols, const double *x, double *u,
                   double *values, double *v) {
    size_t k = rows < cols ? rows : cols, m = rows < cols ? cols : rows;
    size_t length = (u ? 4 * k * k : 0) + 80 * k + 64 * (m < 2 * k ? m + k : 2 * k) + m;
    if (length > INT_MAX)
        return PEAS_TOO_LARGE;
    context->decompositions++;
    if (svd_by_gram(context, rows, cols, x, u, values, v))
        return PEAS_OK;
    if (!peas_all_finite(m * k, x))
        return PEAS_NOT_FINITE;
    return svd_by_lapack(context, rows, cols, x, u, values, v, (int)length);
}

peas_code peas_cholesky(int n, const double *x, double *lower) {
    PEAS_TRY(checked_copy((size_t)n * n, x, lower));
    int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, lower, n);
    PEAS_TRY(peas_lapack_code(info, PEAS_NOT_POSITIVE));
    for (int j = 1; j < n; j++)
        peas_fill(j, 0, lower + peas_index(n, 0, j));
    return PEAS_OK;
}

static peas_code factor_block(int n, double shift, double *x, int stride) {
    for (int j = 0; j < n; j++) {
        x[peas_index(stride, j, j)] *= 1 + shift;
        if (!peas_all_finite(n - j, x + peas_index(stride, j, j)))
            return PEAS_NOT_FINITE;
    }
    int info = n > 0 ? LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, x, stride) : 0;
    return peas_lapack_code(info, PEAS_NOT_POSITIVE);
}

peas_code peas_factor_logdet(int n, double *x, double *logdet) {
    PEAS_TRY(factor_block(n, 0, x, n));
    *logdet = 0;
    for (int j = 0; j < n; j++)
        *logdet += 2 * log(x[peas_index(n, j, j)]);
    return isfinite(*logdet) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_cholesky_inverse(int n, double *lower) {
    if (LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', n, lower, n) != 0)
        return PEAS_LAPACK_FAILED;
    peas_mirror(n, lower);
    return peas_all_finite((size_t)n * n, lower) ? PEAS_OK : PEAS_NOT_FINITE;
}

void peas_cholesky_solve(int n, const double *lower, double *x) {
    peas_signed_solve(n, n, lower, x);
}

peas_code peas_signed_cholesky(int n, int leading, double shift, double *x) {
    int rest = n - leading;
    PEAS_TRY(factor_block(leading, shift, x, n));
    if (rest == 0)
        return PEAS_OK;
    double *corner = x + peas_index(n, leading, leading);
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, rest, leading, 1,
                x, n, x + leading, n);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, rest, leading, 1, x + leading, n, -1,
                corner, n);
    return factor_block(rest, shift, corner, n);
}

void peas_signed_solve(int n, int leading, const double *lower, double *x) {
    if (n == 0)
        return;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, lower, n, x, 1);
    peas_scale(n - leading, -1, x + leading, x + leading);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, lower, n, x, 1);
}

/* out = diag(factors) x */
static void scale_rows(int rows, int cols, const double *factors, const double *x, double *out) {
    for (int j = 0; j < cols; j++)
        peas_multiply(rows, factors, x + peas_index(rows, 0, j), out + peas_index(rows, 0, j));
}

static peas_code lu_code(int info) {
    return peas_lapack_code(info, PEAS_SINGULAR);
}

/* LU with partial pivoting of R a C, where the diagonal R and C balance the rows and columns by
 * powers of two. One step of refinement, on all right sides together, makes up for growth. */
peas_code peas_linear_solve(peas_context *context, int n, int count, const double *a,
                            const double *b, double *out) {
    size_t size = (size_t)n * n, wide = (size_t)n * count;
    if (!peas_all_finite(size, a) || !peas_all_finite(wide, b))
        return PEAS_NOT_FINITE;
    double *lu = peas_doubles(context, size), *residual = peas_doubles(context, wide);
    double *r = peas_doubles(context, 6 * (size_t)n), *c = r + n, *work = c + n, unused[3], rcond;
    int *pivots = context->allocate(context, 2 * (size_t)n, sizeof(int));
    PEAS_TRY(lu_code(
        LAPACKE_dgeequb_work(LAPACK_COL_MAJOR, n, n, a, n, r, c, unused, unused + 1, unused + 2)));
    scale_rows(n, n, r, a, lu);
    peas_scale_columns(n, n, c, lu, lu);
    double norm = LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, lu, n, work);
    PEAS_TRY(lu_code(LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, lu, n, pivots)));
    PEAS_TRY(lu_code(
        LAPACKE_dgecon_work(LAPACK_COL_MAJOR, '1', n, lu, n, norm, &rcond, work, pivots + n)));
    if (!(rcond >= DBL_EPSILON / 2))
        return PEAS_SINGULAR;

    peas_fill(wide, 0, out);
    for (int pass = 0; pass < 2; pass++) {
        peas_copy(wide, b, residual);
        if (pass > 0)
            peas_product(false, false, n, count, n, -1, a, out, 1, residual);
        scale_rows(n, count, r, residual, residual);
        if (!peas_all_finite(wide, residual))
            return PEAS_NOT_FINITE;
        PEAS_TRY(lu_code(
            LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, count, lu, n, pivots, residual, n)));
        scale_rows(n, count, c, residual, residual);
        peas_combine(wide, 1, out, 1, residual, out);
    }
    return peas_all_finite(wide, out) ? PEAS_OK : PEAS_NOT_FINITE;
}
