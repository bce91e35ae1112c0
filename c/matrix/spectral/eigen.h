/* The self-adjoint eigenproblem in two stages: all the eigenvalues, then any of the vectors. */
#ifndef PEAS_EIGEN_H
#define PEAS_EIGEN_H

#include "matrix/spectral/secular.h"
#include "matrix/spectral/tridiagonal.h"

/* Products are formed this many columns at a time. */
enum { PEAS_PANEL = 192 };
/* The order up to which 2 n², the workspace of LAPACK's own solver, has a 32-bit count. */
enum { PEAS_MAX_EIGENVALUES = 32767 };

/* Set the first three members, and zero the rest: the workspaces come on first use. */
typedef struct {
    peas_context *context;
    int capacity;
    peas_field field; /* of the arrays given; complex vectors are interleaved */
    double *values;   /* ascending */
    double *panel;    /* n × min(n, PEAS_PANEL) entries that are free between calls */
    peas_tridiagonal reduction;
    peas_secular *secular;
    double *halves; /* the eigenvectors of the two halves of the tridiagonal matrix */
    double *whole;  /* or, if `solved_whole`, those of all of it */
    bool solved_whole;
} peas_eigen;

/* Decomposes the self-adjoint part of x (n × n), and gives the norm of the skew part. */
peas_code peas_eigen_symmetric(peas_eigen *self, int n, const double *x, double *skew);

/* Decomposes aᴴa for a `length` × n matrix a, or with `wide` a aᴴ for an n × `length` one. Gives
 * PEAS_NOT_FINITE also where the product overflows. */
peas_code peas_eigen_gram(peas_eigen *self, int n, int length, bool wide, const double *a);

/* out (n × (last − first)) = the eigenvectors first, …, last − 1. */
void peas_eigen_vectors(peas_eigen *self, int first, int last, double *out);

#endif
