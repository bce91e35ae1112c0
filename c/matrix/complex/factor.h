/* The factorisations of matrix/factor.h for finite interleaved matrices, with adjoints in the place
 * of transposes. Eigenvalues and singular values are real. */
#ifndef PEAS_COMPLEX_FACTOR_H
#define PEAS_COMPLEX_FACTOR_H

#include "matrix/context.h"

peas_code peas_complex_eigh(peas_context *context, int n, const double *x, double *values,
                            double *vectors);
peas_code peas_complex_svd(peas_context *context, int rows, int cols, const double *x, double *u,
                           double *values, double *v);
peas_code peas_complex_cholesky(int n, const double *x, double *lower);
peas_code peas_complex_solve(peas_context *context, int n, int count, const double *a,
                             const double *b, double *out);

#endif
