#include "matrix/compressed.h"

#include <string.h>

#include "matrix/vector.h"

bool peas_make_room(peas_triplets *list, size_t more) {
    size_t needed = list->count + more;
    list->full |= needed > list->most;
    if (list->full || needed <= list->capacity)
        return !list->full;
    size_t capacity = needed + list->capacity + 16;
    list->capacity = capacity < list->most ? capacity : list->most;
    peas_triplet *old = list->entries;
    list->entries = list->context->allocate(list->context, list->capacity, sizeof *old);
    if (list->count > 0)
        memcpy(list->entries, old, list->count * sizeof *old);
    list->context->release(list->context, old);
    return true;
}

void peas_merge_repeats(peas_triplets *list) {
    peas_sparse a = {1, 1, list->count, list->entries};
    for (size_t k = 0; k < a.count; k++) {
        a.rows = a.entries[k].row < a.rows ? a.rows : a.entries[k].row + 1;
        a.cols = a.entries[k].col < a.cols ? a.cols : a.entries[k].col + 1;
    }
    peas_sparse_sort(list->context, &a);
    list->count = a.count;
}

/* The caller counts the entries of row i in starts[i + 2], and sums those up. It then puts each
 * entry at starts[i + 1]++, which leaves the starts right. */
static peas_compressed uncounted(peas_context *context, int rows, int cols, size_t count) {
    return (peas_compressed){rows, cols, peas_integers(context, (size_t)rows + 2),
                             context->allocate(context, count, sizeof(int)),
                             peas_doubles(context, count)};
}

static void sum_counts(peas_compressed *a) {
    for (int i = 0; i < a->rows; i++)
        a->starts[i + 2] += a->starts[i + 1];
}

static void put(peas_compressed *a, int row, int col, double value) {
    int at = a->starts[row + 1]++;
    a->indices[at] = col;
    a->values[at] = value;
}

peas_compressed peas_compress(const peas_triplets *list, int rows, int cols) {
    peas_compressed a = uncounted(list->context, rows, cols, list->count);
    for (size_t k = 0; k < list->count; k++)
        a.starts[list->entries[k].row + 2]++;
    sum_counts(&a);
    for (size_t k = 0; k < list->count; k++)
        put(&a, list->entries[k].row, list->entries[k].col, list->entries[k].value);
    return a;
}

peas_compressed peas_transposed(peas_context *context, const peas_compressed *a) {
    peas_compressed t = uncounted(context, a->cols, a->rows, (size_t)a->starts[a->rows]);
    for (int at = 0; at < a->starts[a->rows]; at++)
        t.starts[a->indices[at] + 2]++;
    sum_counts(&t);
    for (int i = 0; i < a->rows; i++) {
        PEAS_EACH_ENTRY(at, a, i) {
            put(&t, a->indices[at], i, a->values[at]);
        }
    }
    return t;
}

void peas_sort_rows(peas_context *context, peas_compressed *a) {
    bool sorted = true;
    for (int i = 0; i < a->rows; i++)
        for (int at = a->starts[i] + 1; at < a->starts[i + 1]; at++)
            sorted &= a->indices[at - 1] < a->indices[at];
    if (sorted)
        return;
    peas_compressed turned = peas_transposed(context, a);
    peas_release_compressed(context, a);
    *a = peas_transposed(context, &turned);
    peas_release_compressed(context, &turned);
}

void peas_release_compressed(peas_context *context, peas_compressed *a) {
    context->release(context, a->values);
    context->release(context, a->indices);
    context->release(context, a->starts);
    *a = (peas_compressed){0};
}

/* Whether the row is a long stretch without gaps, which needs no indices. */
static inline bool is_stretch(const peas_compressed *a, int row) {
    int length = peas_row_length(a, row);
    return length >= 16 &&
           a->indices[a->starts[row + 1] - 1] - a->indices[a->starts[row]] == length - 1;
}

void peas_compressed_apply(const peas_compressed *a, double alpha, const double *x, double *out) {
    for (int i = 0; i < a->rows; i++) {
        double sum = 0;
        if (is_stretch(a, i)) {
            sum = peas_dot(peas_row_length(a, i), a->values + a->starts[i],
                           x + a->indices[a->starts[i]]);
        } else {
            PEAS_EACH_ENTRY(at, a, i) {
                sum += a->values[at] * x[a->indices[at]];
            }
        }
        out[i] += alpha * sum;
    }
}

void peas_compressed_adjoint(const peas_compressed *a, double alpha, const double *y, double *out) {
    for (int i = 0; i < a->rows; i++) {
        double factor = alpha * y[i];
        if (is_stretch(a, i)) {
            double *stretch = out + a->indices[a->starts[i]];
            peas_combine(peas_row_length(a, i), 1, stretch, factor, a->values + a->starts[i],
                         stretch);
        } else {
            PEAS_EACH_ENTRY(at, a, i) {
                out[a->indices[at]] += a->values[at] * factor;
            }
        }
    }
}
