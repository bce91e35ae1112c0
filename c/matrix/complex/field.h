/* Operations for code that serves both fields. Matrices are real or interleaved, and `parts` is the
 * number of doubles in an entry. Sizes and strides count entries, and a transpose is an adjoint. */
#ifndef PEAS_FIELD_H
#define PEAS_FIELD_H

#include "matrix/complex/complex.h"
#include "matrix/product.h"

/* Of the matrices that an array of this field is worked on as. */
static inline int peas_working_parts(peas_field field) {
    return field == PEAS_REAL ? 1 : 2;
}

/* The doubles that the array itself has for each entry. */
static inline int peas_stored_parts(peas_field field) {
    return field == PEAS_INTERLEAVED ? 2 : 1;
}

/* peas_product, peas_block_product, peas_block_square, peas_mirror and peas_is_symmetric. */
void peas_product_in(int parts, bool adjoint_a, bool adjoint_b, int m, int n, int k, double alpha,
                     const double *a, const double *b, double beta, double *c);
void peas_block_product_in(int parts, int m, int n, int k, double alpha, peas_block a, peas_block b,
                           double beta, double *c, int stride);
void peas_block_square_in(int parts, int n, int k, double alpha, peas_block a, double beta,
                          double *c, int stride);
void peas_mirror_in(int parts, int n, double *x);
bool peas_is_self_adjoint(int parts, int n, const double *x);

/* Multiplies each of `count` entries by its real weight. */
void peas_weigh(int parts, size_t count, const double *weights, double *x);

/* out = the self-adjoint part of the matrix that the array x stands for; and the array for the
 * self-adjoint part of a matrix. Unless the field is folded, out may be x. */
void peas_load_self_adjoint(peas_field field, int n, const double *x, double *out);
void peas_store_self_adjoint(peas_field field, int n, const double *x, double *out);
/* peas_add_skew on the arrays of a field. A folded matrix has no such part. */
void peas_add_skew_in(peas_field field, int n, double share, const double *x, double *out);

#endif
