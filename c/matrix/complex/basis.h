/* The eigenbasis of a self-adjoint matrix, for code that serves both fields. Every self-adjoint
 * matrix here is whole if it is real, and folded if it is complex. Either way, a weight that is the
 * same for entries (i, j) and (j, i) acts on the array as it does on the matrix. */
#ifndef PEAS_BASIS_H
#define PEAS_BASIS_H

#include "matrix/complex/complex.h"
#include "matrix/spectral/eigen.h"

typedef struct {
    peas_context *context;
    int n;
    bool complex;
    double *values;  /* ascending */
    double *vectors; /* interleaved if complex */
    double *work;
    peas_eigen eigen;
} peas_basis;

/* The doubles of an entry. */
static inline size_t peas_width(const peas_basis *self) {
    return self->complex ? 2 : 1;
}

/* Set the first three members, and zero the rest. */
peas_code peas_find_basis(peas_basis *self, const double *x, bool with_vectors);
/* peas_product in the field of the basis. */
void peas_field_product(const peas_basis *self, bool adjoint_a, bool adjoint_b, int m, int n, int k,
                        const double *a, const double *b, double *c);
/* out = A x Aᴴ, or with `adjoint` Aᴴ x A, for an A of n × cols with cols ≤ n; out may be x. */
void peas_congruence(const peas_basis *self, bool adjoint, int cols, const double *a,
                     const double *x, double *out);

/* Into the eigenbasis, and out of it. */
static inline void peas_turn(const peas_basis *self, const double *x, double *out) {
    peas_congruence(self, true, self->n, self->vectors, x, out);
}

static inline void peas_turn_back(const peas_basis *self, const double *x, double *out) {
    peas_congruence(self, false, self->n, self->vectors, x, out);
}

/* out += factor · log x, for the x of the basis. */
void peas_add_logarithm(const peas_basis *self, double factor, double *out);
/* (log a − log b)/(a − b), accurate also for close and for tiny numbers. */
double peas_log_slope(double a, double b);

#endif
