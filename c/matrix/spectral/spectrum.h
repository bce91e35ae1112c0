/* A matrix taken apart into vectors and a spectrum, and put together with another spectrum.
 * Vectors are computed when they are first needed. docs/kernels.md describes the routes. */
#ifndef PEAS_SPECTRUM_H
#define PEAS_SPECTRUM_H

#include "matrix/spectral/eigen.h"

/* The square of a rough singular value exceeds the true one by about this share of σ₁². */
#define PEAS_ROUGH_ERROR 1e-13

/* The singular route sees the tall one of x and xᴴ, A = U diag(values) Vᴴ, of `length` × `count`.
 * The workspaces come from the context on first use and serve every later decomposition. */
typedef struct {
    peas_context *context;
    peas_field field; /* of x and of what is rebuilt; complex vectors are interleaved */
    int parts;
    int rows, cols, count, length; /* of the matrix that x stands for */
    size_t size;                   /* of x */
    const double *x;               /* the caller leaves it unchanged until the last rebuild */
    bool symmetric; /* whether the values are the eigenvalues of x's self-adjoint part */
    double skew;    /* then ‖x − xᴴ‖/2, else 0 */
    double *values; /* ascending */
    int rough;      /* this many singular values are upper bounds, until they are refined */

    peas_eigen eigen;
    double *vectors; /* V; its columns missing_first, …, missing_last − 1 are not computed yet */
    int missing_first, missing_last;
    double *weights;      /* 3 count doubles */
    double *left;         /* length × count entries */
    const double *source; /* x/unit: x, or `rescaled` where the squares of x leave the range */
    double unit, *rescaled;
} peas_spectrum;

/* For arrays of rows × cols doubles. */
void peas_spectrum_init_in(peas_spectrum *self, peas_context *context, peas_field field, int rows,
                           int cols);

static inline void peas_spectrum_init(peas_spectrum *self, peas_context *context, int rows,
                                      int cols) {
    peas_spectrum_init_in(self, context, PEAS_REAL, rows, cols);
}

/* The eigenvalues of the self-adjoint part of a square x. */
peas_code peas_spectrum_eigen(peas_spectrum *self, const double *x);
/* The singular values of x, or its eigenvalues if it is exactly self-adjoint. */
peas_code peas_spectrum_singular(peas_spectrum *self, const double *x);
/* Makes the rough values accurate. Without `keep_vectors`, only the values may be used after. */
peas_code peas_spectrum_refine(peas_spectrum *self, bool keep_vectors);

/* out = the matrix with the same vectors and these values, plus `skew_share` of x's skew part.
 * The values that stand for rough ones must be 0, or else pass their errors on. */
peas_code peas_spectrum_rebuild(peas_spectrum *self, const double *values, double skew_share,
                                double *out);

/* V, with every column computed but those from `first` to `last` − 1, which may be missing. */
const double *peas_spectrum_vectors(peas_spectrum *self, int first, int last);
/* U, valid until the next call. Where `values` is 0, a column may be any u with σ u = A v. */
peas_code peas_spectrum_left(peas_spectrum *self, const double *values, const double **u);

/* A run of new values that need no vectors: values[i] = slope · old[i] + level for i from `first`
 * to `last` − 1. The slope is 0, or else it is 1 and the level is 0. */
typedef struct {
    int first, last;
    double slope, level;
} peas_plateau;

/* The longest plateau that is worth using and loses no accuracy. It may be empty. */
peas_plateau peas_spectrum_plateau(const peas_spectrum *self, const double *values);

#endif
