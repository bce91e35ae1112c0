/* Householder's reduction of a symmetric matrix: A = Q T Qᵀ with T tridiagonal. */
#ifndef PEAS_TRIDIAGONAL_H
#define PEAS_TRIDIAGONAL_H

#include "matrix/context.h"

typedef struct {
    int n, stride;
    double *a; /* A's lower triangle, then Q's reflectors; holds at least capacity² doubles */
    double *diagonal, *subdiagonal;
    double *taus, *triangles, *work;
    bool blocked; /* whether `triangles` belongs to these reflectors */
} peas_tridiagonal;

/* A workspace for matrices of up to `capacity` rows. */
void peas_tridiagonal_init(peas_tridiagonal *self, peas_context *context, int capacity);

/* Lays `a` out for n rows. The caller then writes A's lower triangle, with ‖A‖ in [1e-50, 1e140].
 */
void peas_tridiagonal_begin(peas_tridiagonal *self, int n);
void peas_tridiagonal_reduce(peas_tridiagonal *self);

/* vectors (n × count) = Q vectors */
void peas_tridiagonal_apply(peas_tridiagonal *self, int count, double *vectors);

#endif
