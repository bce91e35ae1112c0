/* Householder's reduction of a self-adjoint matrix: A = Q T Qᴴ with T real and tridiagonal. */
#ifndef PEAS_TRIDIAGONAL_H
#define PEAS_TRIDIAGONAL_H

#include "matrix/complex/field.h"

typedef struct {
    int n, stride, parts;
    double *a; /* A's lower triangle, then Q's reflectors; holds at least capacity² entries */
    double *diagonal, *subdiagonal;
    double *taus, *triangles, *work;
    bool blocked; /* whether `triangles` belongs to these reflectors */
} peas_tridiagonal;

/* A workspace for matrices of up to `capacity` rows. */
void peas_tridiagonal_init(peas_tridiagonal *self, peas_context *context, int capacity, int parts);

/* Lays `a` out for n rows. The caller then writes A's lower triangle, with ‖A‖ in [1e-50, 1e140].
 */
void peas_tridiagonal_begin(peas_tridiagonal *self, int n);
peas_code peas_tridiagonal_reduce(peas_tridiagonal *self);

/* vectors (n × count) = Q vectors, which are real before and of A's field after. */
void peas_tridiagonal_apply(peas_tridiagonal *self, int count, double *vectors);

#endif
