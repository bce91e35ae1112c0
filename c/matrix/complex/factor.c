#include "matrix/complex/factor.h"

#include <float.h>
#include <lapacke.h>
#undef complex

#include "matrix/complex/basis.h"
#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

typedef lapack_complex_double entry;

/* With a spare column, since some of OpenBLAS's kernels for zgemv read one stride past a vector. */
static entry *new_matrix(peas_context *context, int rows, int cols) {
    return context->allocate(context, peas_index(rows, rows, cols), sizeof(entry));
}

peas_code peas_complex_eigh(peas_context *context, int n, const double *x, double *values,
                            double *vectors) {
    peas_basis basis = {.context = context, .n = n, .complex = true};
    double *folded = vectors ? vectors : peas_doubles(context, peas_index(n, 0, n));
    peas_fold(n, x, folded);
    PEAS_TRY(peas_find_basis(&basis, folded, vectors != NULL));
    peas_copy(n, basis.values, values);
    if (vectors)
        peas_copy(2 * peas_index(n, 0, n), basis.vectors, vectors);
    return peas_all_finite(n, values) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* Divide and conquer or, where that does not converge, the QR iteration. */
peas_code peas_complex_svd(peas_context *context, int rows, int cols, const double *x, double *u,
                           double *values, double *v) {
    int k = rows < cols ? rows : cols, m = rows < cols ? cols : rows, info = 1;
    double square = u ? (double)k * k : 0,
           length = square + 130.0 * k + m + 64.0 * peas_min(m, 2.0 * k);
    double reals = peas_max(5 * square, u ? 2.0 * m * k + 2 * square : 0) + 7.0 * k;
    if (peas_max(length, reals) > INT_MAX)
        return PEAS_TOO_LARGE;
    entry *a = new_matrix(context, rows, cols),
          *work = context->allocate(context, (size_t)length + m, sizeof(entry));
    entry *adjoint = u ? new_matrix(context, k, cols) : NULL;
    double *rest = peas_doubles(context, (size_t)reals);
    int *integers = context->allocate(context, 8 * (size_t)k, sizeof(int));
    char job = u ? 'S' : 'N';
    context->decompositions++;
    for (int attempt = 0; attempt < 2 && info != 0; attempt++) {
        peas_copy(2 * peas_index(rows, 0, cols), x, (double *)a);
        info = attempt == 0
                   ? LAPACKE_zgesdd_work(LAPACK_COL_MAJOR, job, rows, cols, a, rows, values,
                                         (entry *)u, rows, adjoint, k, work, (int)length, rest,
                                         integers)
                   : LAPACKE_zgesvd_work(LAPACK_COL_MAJOR, job, job, rows, cols, a, rows, values,
                                         (entry *)u, rows, adjoint, k, work, (int)length, rest);
    }
    PEAS_TRY(peas_lapack_code(info, PEAS_LAPACK_FAILED));
    for (int j = 0; u && j < k; j++)
        for (int i = 0; i < cols; i++)
            ((entry *)v)[peas_index(cols, i, j)] = conj(adjoint[peas_index(k, j, i)]);
    return peas_all_finite(k, values) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_complex_cholesky(int n, const double *x, double *lower) {
    peas_copy(2 * peas_index(n, 0, n), x, lower);
    for (int j = 1; j < n; j++)
        peas_fill(2 * (size_t)j, 0, lower + 2 * peas_index(n, 0, j));
    return peas_lapack_code(LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, (entry *)lower, n),
                            PEAS_NOT_POSITIVE);
}

/* x = diag(factors) x */
static void scale_rows(int n, int cols, const double *factors, entry *x) {
    for (size_t k = 0; k < peas_index(n, 0, cols); k++)
        x[k] *= factors[k % n];
}

/* The steps are those of peas_linear_solve. */
peas_code peas_complex_solve(peas_context *context, int n, int count, const double *a,
                             const double *b, double *out) {
    size_t wide = 2 * peas_index(n, 0, count);
    entry *lu = new_matrix(context, n, n), *residual = new_matrix(context, n, count);
    entry *work = new_matrix(context, n, 2);
    double *r = peas_doubles(context, 4 * (size_t)n), *c = r + n, *rest = c + n, unused[3], rcond;
    int *pivots = context->allocate(context, n, sizeof(int));
    peas_copy(2 * peas_index(n, 0, n), a, (double *)lu);
    PEAS_TRY(peas_lapack_code(
        LAPACKE_zgeequb_work(LAPACK_COL_MAJOR, n, n, lu, n, r, c, unused, unused + 1, unused + 2),
        PEAS_SINGULAR));
    scale_rows(n, n, r, lu);
    peas_scale_columns(2 * n, n, c, (double *)lu, (double *)lu);
    double norm = LAPACKE_zlange_work(LAPACK_COL_MAJOR, '1', n, n, lu, n, rest);
    PEAS_TRY(peas_lapack_code(LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, lu, n, pivots),
                              PEAS_SINGULAR));
    PEAS_TRY(peas_lapack_code(
        LAPACKE_zgecon_work(LAPACK_COL_MAJOR, '1', n, lu, n, norm, &rcond, work, rest),
        PEAS_SINGULAR));
    if (!(rcond >= DBL_EPSILON / 2))
        return PEAS_SINGULAR;

    peas_fill(wide, 0, out);
    for (int pass = 0; pass < 2; pass++) {
        peas_copy(wide, b, (double *)residual);
        if (pass > 0)
            peas_complex_product(false, false, n, count, n, -1, a, out, 1, (double *)residual);
        scale_rows(n, count, r, residual);
        if (!peas_all_finite(wide, (double *)residual))
            return PEAS_NOT_FINITE;
        PEAS_TRY(peas_lapack_code(
            LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'N', n, count, lu, n, pivots, residual, n),
            PEAS_SINGULAR));
        scale_rows(n, count, c, residual);
        peas_combine(wide, 1, out, 1, (double *)residual, out);
    }
    return peas_all_finite(wide, out) ? PEAS_OK : PEAS_NOT_FINITE;
}
