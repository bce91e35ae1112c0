#include <math.h>

#include "linsys/quasidefinite/suitesparse.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* A semidefinite matrix has a factor once its diagonal is raised by a few roundings. */
#define FIRST_SHIFT 1e-15

/* The triangle of q at a unit diagonal, with unknown i at places[i]. */
static peas_compressed triangle(peas_context *context, const peas_sparse *q, const double *sizes,
                                const int *places) {
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    for (int i = 0; i < q->rows; i++)
        peas_append(&list, i, i, 1);
    for (const peas_triplet *e = q->entries; e < q->entries + q->count; e++)
        if (places[e->row] > places[e->col] && e->value != 0)
            peas_append(&list, places[e->row], places[e->col],
                        e->value / sizes[e->row] / sizes[e->col]);
    peas_compressed lower = peas_compress(&list, q->rows, q->rows);
    return peas_transposed(context, &lower);
}

static bool is_definite(peas_cholmod *cholmod, const peas_compressed *a, double shift) {
    for (int j = 0; j < a->rows; j++)
        a->values[a->starts[j]] = 1 + shift;
    if (!peas_all_finite(a->starts[a->rows], a->values) || !peas_cholmod_factorize(cholmod))
        return false;
    peas_compressed l = peas_cholmod_factor(cholmod);
    for (int j = 0; j < l.rows; j++)
        if (!(l.values[l.starts[j]] > 0))
            return false;
    return true;
}

/* A row of the factor that is no more than the shift can cause belongs to the null space. */
peas_code peas_sparse_root(peas_context *context, const peas_sparse *q, double tolerance,
                           peas_sparse *root) {
    int n = q->rows, *order = peas_integers(context, n), *places = peas_integers(context, n);
    double *sizes = peas_doubles(context, n), nonzeros, multiplications, shift = FIRST_SHIFT;
    for (int i = 0; i < n; i++) {
        const peas_triplet *diagonal = peas_sparse_find(q, i, i);
        sizes[i] = diagonal ? sqrt(diagonal->value) : 0;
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
    for (; !is_definite(cholmod, &a, shift); shift *= 10) {
        context->poll(context);
        if (shift > tolerance)
            return PEAS_NOT_POSITIVE;
    }
    peas_compressed l = peas_cholmod_factor(cholmod);
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    int rank = 0;
    for (int j = 0; j < n; j++) {
        const double *row = l.values + l.starts[j];
        size_t others = peas_row_length(&l, j) - 1;
        if (sizes[order[j]] == 0 ||
            *row * (1 + peas_dot(others, row + 1, row + 1)) <= shift + FIRST_SHIFT * 4 * n)
            continue;
        for (size_t k = 0; k <= others; k++) {
            int col = order[l.indices[l.starts[j] + k]];
            peas_append(&list, rank, col, sqrt(*row) * (k ? row[k] : 1) * sizes[col]);
        }
        rank++;
    }
    peas_merge_repeats(&list);
    *root = (peas_sparse){rank > 0 ? rank : 1, n, list.count, list.entries};
    return peas_all_finite(n, sizes) ? PEAS_OK : PEAS_NOT_POSITIVE;
}
