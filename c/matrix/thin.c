#include "matrix/thin.h"

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Columns of factors are short, so they go in pieces of one vector register, with no peeling. */
enum { LANES = 8 };
typedef double piece
    __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* Entries lead to rows in no order, so their factors are asked for this many entries ahead. */
enum { AHEAD = 12 };

static inline void fetch_ahead(const peas_sparse *places, size_t k, int depth, const double *x) {
    if (k + AHEAD >= places->count)
        return;
    const double *column = x + peas_index(depth, 0, places->entries[k + AHEAD].row);
    for (int i = 0; i <= depth && i <= 4 * LANES; i += LANES)
        __builtin_prefetch(column + i);
}

PEAS_VECTORIZED void peas_thin_residual(const peas_sparse *places, const double *values, int depth,
                                        const double *left, const double *right, double *out) {
    for (size_t k = 0; k < places->count; k++) {
        const double *x = left + peas_index(depth, 0, places->entries[k].row);
        const double *y = right + peas_index(depth, 0, places->entries[k].col);
        fetch_ahead(places, k, depth, left);
        piece sums = {0};
        double rest = 0;
        int i = 0;
        for (; i + LANES <= depth; i += LANES)
            sums += *(const piece *)(x + i) * *(const piece *)(y + i);
        for (; i < depth; i++)
            rest += x[i] * y[i];
        rest += ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                ((sums[1] + sums[5]) + (sums[3] + sums[7]));
        out[k] = values[k] - rest;
    }
}

/* out += x R. Up to GROUP entries of a column are added at once, which saves loads and stores. */
enum { GROUP = 4 };

PEAS_VECTORIZED static void gather(const peas_sparse *places, const double *values, int depth,
                                   const double *x, double *out) {
    const peas_triplet *entries = places->entries;
    for (size_t k = 0; k < places->count;) {
        double *total = out + peas_index(depth, 0, entries[k].col);
        const double *a = x + peas_index(depth, 0, entries[k].row), *v = values + k;
        int i = 0;
        if (k + GROUP > places->count || entries[k + GROUP - 1].col != entries[k].col) {
            fetch_ahead(places, k++, depth, x);
            for (double weight = *v; i + LANES <= depth; i += LANES)
                *(piece *)(total + i) += weight * *(const piece *)(a + i);
            for (; i < depth; i++)
                total[i] += *v * a[i];
            continue;
        }
        const double *b = x + peas_index(depth, 0, entries[k + 1].row);
        const double *c = x + peas_index(depth, 0, entries[k + 2].row);
        const double *d = x + peas_index(depth, 0, entries[k + 3].row);
        double va = v[0], vb = v[1], vc = v[2], vd = v[3];
        for (int member = 0; member < GROUP; member++)
            fetch_ahead(places, k++, depth, x);
        for (; i + LANES <= depth; i += LANES)
            *(piece *)(total + i) += (va * *(const piece *)(a + i) + vb * *(const piece *)(b + i)) +
                                     (vc * *(const piece *)(c + i) + vd * *(const piece *)(d + i));
        for (; i < depth; i++)
            total[i] += (va * a[i] + vb * b[i]) + (vc * c[i] + vd * d[i]);
    }
}

PEAS_VECTORIZED static void scatter(const peas_sparse *places, const double *values, int depth,
                                    const double *x, double *out) {
    for (size_t k = 0; k < places->count; k++) {
        const double *from = x + peas_index(depth, 0, places->entries[k].col), weight = values[k];
        double *total = out + peas_index(depth, 0, places->entries[k].row);
        fetch_ahead(places, k, depth, out);
        int i = 0;
        for (; i + LANES <= depth; i += LANES)
            *(piece *)(total + i) += weight * *(const piece *)(from + i);
        for (; i < depth; i++)
            total[i] += weight * from[i];
    }
}

void peas_thin_product(const peas_sparse *places, const double *values, bool transposed, int depth,
                       const double *x, double *out) {
    (transposed ? scatter : gather)(places, values, depth, x, out);
}

void peas_sparse_gram(const peas_sparse *a, double *out) {
    const peas_triplet *end = a->entries + a->count;
    peas_fill(peas_index(a->rows, 0, a->rows), 0, out);
    for (const peas_triplet *upper = a->entries; upper < end; upper++) {
        double *column = out + peas_index(a->rows, 0, upper->row), value = upper->value;
        for (const peas_triplet *lower = upper; lower < end && lower->col == upper->col; lower++)
            column[lower->row] += value * lower->value;
    }
    peas_mirror(a->rows, out);
}
