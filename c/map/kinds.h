/* The kinds of map. Each lives in its context, and refers to its data and parts without a copy. */
#ifndef PEAS_MAP_KINDS_H
#define PEAS_MAP_KINDS_H

#include <math.h>

#include "map/map.h"
#include "matrix/matrix.h"
#include "matrix/sparse.h"

/* What stands for the entry a in a view. Every view of a product is the product of the views. */
static inline double peas_viewed(peas_view view, double a) {
    return view == PEAS_PLAIN      ? a
           : view == PEAS_PATTERN  ? (double)(a != 0)
           : view == PEAS_ABSOLUTE ? fabs(a)
                                   : a * a;
}

/* The entries of the B in `nonzeros`. */
static inline size_t peas_input_count(const peas_map *a, bool adjoint, const peas_triplets *b) {
    return b ? b->count : adjoint ? a->outputs : a->inputs;
}

static inline peas_triplet peas_input(const peas_triplets *b, size_t k) {
    return b ? b->entries[k] : (peas_triplet){(int)k, (int)k, 1};
}

/* A zeroed struct of `size` bytes that starts with this map. */
void *peas_map_new(peas_map base, size_t size);

/* A dense factor. It starts with its plain view, and gets the others when a product first needs
 * them. Products that share it share these too. */
typedef struct {
    int rows, cols;
    double *views[PEAS_VIEWS];
} peas_dense;

/* X (rows × cols) ↦ factor L X R. NULL stands for an identity. */
peas_map *peas_product_map(peas_context *context, double factor, peas_dense *left, int rows,
                           int cols, peas_dense *right);

/* factor (I ⊗ S ⊗ I), with identities of the orders `outer` and `inner`. With X of m × n, S X has
 * outer = n, and X Sᵀ has inner = m. */
peas_map *peas_sparse_map(peas_context *context, double factor, size_t outer, const peas_sparse *s,
                          size_t inner);

/* x ↦ part(x[offset], x[offset + 1], …), for an x of `inputs` entries. */
peas_map *peas_slice_map(peas_map *part, size_t offset, size_t inputs);

/* The sum of any number of maps of one shape. */
peas_map *peas_sum_map(peas_context *context, size_t inputs, size_t outputs, size_t count,
                       peas_map **parts);

/* A step of a composition, which adds map(array `from`) to the array `to`. Intermediate arrays are
 * numbered from 1. As `from`, 0 is the input, and as `to` it is the output. */
typedef struct {
    peas_map *map;
    size_t from, to;
} peas_link;

/* A composition whose intermediate results may be shared, so that its cost is that of its links.
 * Array k has sizes[k] entries for 1 ≤ k ≤ arrays, and no link writes to one that has been read. */
peas_map *peas_composition(peas_context *context, size_t inputs, size_t outputs, size_t count,
                           const peas_link *links, size_t arrays, const size_t *sizes);

#endif
