/* Sparse matrices by compressed lines, for the solver's inner loops, and the lists of entries that
 * they are made from. */
#ifndef PEAS_COMPRESSED_H
#define PEAS_COMPRESSED_H

#include "matrix/sparse.h"

/* A list of entries in any order, which grows up to `most` of them, and then counts as full. */
typedef struct {
    peas_context *context;
    size_t most;
    peas_triplet *entries;
    size_t count, capacity;
    bool full;
} peas_triplets;

/* Returns whether there is room for so many more. */
bool peas_make_room(peas_triplets *list, size_t more);

static inline void peas_append(peas_triplets *list, size_t row, size_t col, double value) {
    if (value != 0 && (list->count < list->capacity || peas_make_room(list, 1)))
        list->entries[list->count++] = (peas_triplet){(int)row, (int)col, value};
}

/* Sorts the list as a peas_sparse is, with one entry to a place. */
void peas_merge_repeats(peas_triplets *list);

/* Row i has the entries from starts[i] to starts[i + 1] − 1. */
typedef struct {
    int rows, cols;
    int *starts, *indices;
    double *values;
} peas_compressed;

#define PEAS_EACH_ENTRY(at, a, row)                                                                \
    for (int(at) = (a)->starts[row]; (at) < (a)->starts[(row) + 1]; (at)++)

static inline int peas_row_length(const peas_compressed *a, int row) {
    return a->starts[row + 1] - a->starts[row];
}

/* Each row keeps the order of the list, repeated places included. */
peas_compressed peas_compress(const peas_triplets *list, int rows, int cols);
/* Its rows are sorted. */
peas_compressed peas_transposed(peas_context *context, const peas_compressed *a);
void peas_sort_rows(peas_context *context, peas_compressed *a);
void peas_release_compressed(peas_context *context, peas_compressed *a);

/* out += alpha a x, and out += alpha aᵀ y, for sorted rows without repeats. */
void peas_compressed_apply(const peas_compressed *a, double alpha, const double *x, double *out);
void peas_compressed_adjoint(const peas_compressed *a, double alpha, const double *y, double *out);

static inline int *peas_integers(peas_context *context, size_t count) {
    return peas_object(context, count * sizeof(int));
}

#endif
