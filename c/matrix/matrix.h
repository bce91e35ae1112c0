/* Dense matrices, stored by columns: entry (i, j) is data[i + j * rows], counted from 0. */
#ifndef PEAS_MATRIX_H
#define PEAS_MATRIX_H

#include <limits.h>
#include <stdint.h>

#include "matrix/context.h"

/* BLAS counts in 32 bits. */
#define PEAS_MAX_ENTRIES INT_MAX

typedef struct {
    int rows, cols; /* at least 1 */
    bool symmetric; /* the symmetric type: both triangles are stored, and equal bit for bit */
    double *data;
} peas_matrix;

static inline size_t peas_entries(const peas_matrix *x) {
    return (size_t)x->rows * (size_t)x->cols;
}

static inline size_t peas_index(int rows, int i, int j) {
    return (size_t)i + (size_t)j * (size_t)rows;
}

/* Asks for huge pages for a large new block, and returns it. Filling small pages for the first
 * time can cost more than the arithmetic that follows. */
void *peas_prepare_pages(void *block, size_t bytes);

/* out (cols × rows) = xᵀ; out is not x. */
void peas_transpose(int rows, int cols, const double *x, double *out);
/* out = (x + xᵀ)/2; out may be x. */
void peas_symmetrize(int n, const double *x, double *out);
/* Copies the lower triangle onto the upper. */
void peas_mirror(int n, double *x);
bool peas_is_symmetric(int n, const double *x);
/* out += share (x − xᵀ)/2; out is not x. */
void peas_add_skew(int n, double share, const double *x, double *out);
/* out = x diag(factors); out may be x. */
void peas_scale_columns(int rows, int cols, const double *factors, const double *x, double *out);

/* c (m × n) = alpha op(a) op(b) + beta c, where op transposes on request and op(a) is m × k. */
void peas_product(bool transpose_a, bool transpose_b, int m, int n, int k, double alpha,
                  const double *a, const double *b, double beta, double *c);

/* Uniform on [0, 1) and standard normal. The numbers depend on the seed alone. */
void peas_uniform(size_t n, uint64_t seed, double *out);
void peas_normal(size_t n, uint64_t seed, double *out);

#endif
