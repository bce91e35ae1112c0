#include <math.h>

#include "linsys/quasidefinite/suitesparse.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* If rounding spoils the factor of a singular matrix, its diagonal is raised by this share. */
#define FIRST_SHIFT 1e-15

/* The triangle of q at a diagonal near 1, with unknown i at places[i]. */
static peas_compressed triangle(peas_context *context, const peas_sparse *q, const double *sizes,
                                const int *places) {
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    for (int i = 0; i < q->rows; i++)
        peas_append(&list, places[i], places[i],
                    sizes[i] > 0 ? peas_sparse_find(q, i, i)->value / sizes[i] / sizes[i] : 1);
    for (const peas_triplet *e = q->entries; e < q->entries + q->count; e++)
        if (places[e->row] > places[e->col] && e->value != 0)
            peas_append(&list, places[e->row], places[e->col],
                        e->value / sizes[e->row] / sizes[e->col]);
    peas_compressed lower = peas_compress(&list, q->rows, q->rows);
    return peas_transposed(context, &lower);
}

/* Whether a row of the factor is no more than rounding and the shift can cause. */
static bool is_null(const peas_compressed *l, int j, double shift) {
    const double *row = l->values + l->starts[j];
    double size = fabs(*row) * (1 + peas_dot(peas_row_length(l, j) - 1, row + 1, row + 1));
    return size <= 2 * shift + FIRST_SHIFT * 4 * l->rows;
}

static bool is_semidefinite(peas_cholmod *cholmod) {
    if (!peas_cholmod_factorize(cholmod))
        return false;
    peas_compressed l = peas_cholmod_factor(cholmod);
    for (int j = 0; j < l.rows; j++)
        if (!(l.values[l.starts[j]] > 0 || is_null(&l, j, 0)))
            return false;
    return true;
}

peas_code peas_sparse_root(peas_context *context, const peas_sparse *q, double tolerance,
                           peas_sparse *root) {
    int n = q->rows, *order = peas_integers(context, n), *places = peas_integers(context, n);
    double *sizes = peas_doubles(context, n), nonzeros, multiplications, shift = 0;
    for (int i = 0; i < n; i++) {
        const peas_triplet *diagonal = peas_sparse_find(q, i, i);
        if (diagonal && diagonal->value < 0)
            return PEAS_NOT_POSITIVE;
        sizes[i] = diagonal && diagonal->value > 0 ? exp2(round(log2(diagonal->value) / 2)) : 0;
        places[i] = i;
    }
    peas_compressed a = triangle(context, q, sizes, places);
    if (!peas_minimum_degree(&a, order, &nonzeros, &multiplications) ||
        !context->admits(context, 60 * nonzeros))
        return PEAS_UNSUPPORTED;
    for (int k = 0; k < n; k++)
        places[order[k]] = k;
    a = triangle(context, q, sizes, places);
    peas_cholmod *cholmod = peas_cholmod_new(context, &a, false);
    if (!cholmod)
        return PEAS_UNSUPPORTED;
    if (!peas_all_finite(a.starts[n], a.values))
        return PEAS_NOT_POSITIVE;
    peas_cholmod_bound_pivots(cholmod, FIRST_SHIFT * FIRST_SHIFT);
    while (!is_semidefinite(cholmod)) {
        context->poll(context);
        if (shift > tolerance)
            return PEAS_NOT_POSITIVE;
        double before = shift;
        shift = peas_max(10 * shift, FIRST_SHIFT);
        for (int j = 0; j < n; j++)
            a.values[a.starts[j]] *= (1 + shift) / (1 + before);
    }
    peas_compressed l = peas_cholmod_factor(cholmod);
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    int rank = 0;
    for (int j = 0; j < n; j++) {
        const double *row = l.values + l.starts[j];
        size_t others = peas_row_length(&l, j) - 1;
        if (sizes[order[j]] == 0 || is_null(&l, j, shift))
            continue;
        for (size_t k = 0; k <= others; k++) {
            int col = order[l.indices[l.starts[j] + k]];
            peas_append(&list, rank, col, sqrt(*row) * (k ? row[k] : 1) * sizes[col]);
        }
        rank++;
    }
    peas_merge_repeats(&list);
    *root = (peas_sparse){rank > 0 ? rank : 1, n, list.count, list.entries};
    return PEAS_OK;
}
