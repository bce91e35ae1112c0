/* Whole factorisations. Inputs are left unchanged, and none that holds NaN or Inf reaches LAPACK
 * (dgesdd can hang on Inf): the answer is then PEAS_NOT_FINITE. */
#ifndef PEAS_FACTOR_H
#define PEAS_FACTOR_H

#include "matrix/context.h"

/* The code for LAPACK's `info`, whose positive values mean something else in each routine. */
static inline peas_code peas_lapack_code(int info, peas_code if_positive) {
    return info == 0 ? PEAS_OK : info > 0 ? if_positive : PEAS_LAPACK_FAILED;
}

/* x = V diag(values) Vᵀ for a symmetric x, values ascending. `vectors` may be NULL. */
peas_code peas_eigh(peas_context *context, int n, const double *x, double *values, double *vectors);

/* x = U diag(values) Vᵀ, values descending. With k = min(rows, cols), U is rows × k and V is
 * cols × k; both may be NULL together. */
peas_code peas_svd(peas_context *context, int rows, int cols, const double *x, double *u,
                   double *values, double *v);

/* x = L Lᵀ with L lower triangular, for a symmetric x, which may be `lower` itself. */
peas_code peas_cholesky(int n, const double *x, double *lower);

/* Replaces the lower triangle of x by that L, and reads and writes nothing above it. */
peas_code peas_factor_logdet(int n, double *x, double *logdet);

/* Replaces L by all of (L Lᵀ)⁻¹. */
peas_code peas_cholesky_inverse(int n, double *lower);

/* x = (L Lᵀ)⁻¹ x */
void peas_cholesky_solve(int n, const double *lower, double *x);

/* Replaces the lower triangle of x by L, where x = L diag(I, −I) Lᵀ and the first I has the order
 * `leading`. Each of the two blocks first has its diagonal raised by the share `shift`. */
peas_code peas_signed_cholesky(int n, int leading, double shift, double *x);
/* Solves with that factor, in place. */
void peas_signed_solve(int n, int leading, const double *lower, double *x);

/* Solves a out = b, with a n × n and b n × count. */
peas_code peas_linear_solve(peas_context *context, int n, int count, const double *a,
                            const double *b, double *out);

#endif
