/* A matrix taken apart into vectors and a spectrum, and put together with another spectrum. */
#ifndef PEAS_SPECTRUM_H
#define PEAS_SPECTRUM_H

#include "matrix/context.h"

/* The workspaces come from the context on first use and serve every later decomposition. */
typedef struct {
    peas_context *context;
    int rows, cols, count; /* count = min(rows, cols) */
    const double *x;       /* the matrix; the caller leaves it unchanged until the last rebuild */
    bool symmetric;        /* whether the values are the eigenvalues of x's symmetric part */
    double skew;           /* then ‖x − xᵀ‖/2, else 0 */
    double *values;
    double *left, *right, *work;
    int *integers;
} peas_spectrum;

void peas_spectrum_init(peas_spectrum *self, peas_context *context, int rows, int cols);

/* The eigenvalues of the symmetric part of a square x. */
peas_code peas_spectrum_eigen(peas_spectrum *self, const double *x);
/* The singular values of x, or its eigenvalues if it is exactly symmetric. */
peas_code peas_spectrum_singular(peas_spectrum *self, const double *x);

/* out = the matrix with the same vectors and these values, plus `skew_share` of x's skew part. */
peas_code peas_spectrum_rebuild(peas_spectrum *self, const double *values, double skew_share,
                                double *out);

#endif
