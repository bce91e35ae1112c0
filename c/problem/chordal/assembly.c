/* A completion is made in the upper triangle of a matrix x, whose rows are the places. */
#include "problem/chordal/assembly.h"

#include <float.h>
#include <math.h>

#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/product.h"
#include "matrix/vector.h"

/* The multiple of I begins at this share of the largest entry, and grows by this factor. */
#define FIRST_SHIFT 1e-15
#define SHIFT_GROWTH 4

static size_t upper(int n, int p, int q) {
    return p < q ? peas_index(n, p, q) : peas_index(n, q, p);
}

void peas_add_cliques(const peas_clique_tree *tree, const double *copies, double *out) {
    int n = tree->order;
    peas_fill(peas_packed_size(n), 0, out);
    PEAS_EACH_CLIQUE(clique, tree) {
        for (int b = 0; b < clique->order; b++)
            for (int a = b; a < clique->order; a++)
                out[peas_packed_pair(n, tree->rows[clique->members[a]],
                                     tree->rows[clique->members[b]])] += *copies++;
    }
}

/* Writes the entries that the clique owns. */
static void scatter(int n, const peas_tree_clique *clique, const double *copies, double shift,
                    double *x) {
    for (int a = clique->shared; a < clique->order; a++)
        for (int b = 0; b <= a; b++) {
            double entry = copies[clique->first + peas_packed_index(clique->order, a, b)];
            x[peas_index(n, clique->members[b], clique->members[a])] =
                a == b ? entry + shift : M_SQRT1_2 * entry;
        }
}

/* Cholesky's factor of x + shift I on some rising places. */
static bool factorize(int n, const double *x, double shift, int count, const int *places,
                      double *factor) {
    for (int a = 0; a < count; a++)
        for (int b = 0; b <= a; b++)
            factor[peas_index(count, a, b)] =
                x[peas_index(n, places[b], places[a])] + (a == b ? shift : 0);
    return peas_signed_cholesky(count, count, 0, factor) == PEAS_OK;
}

static double find_shift(const peas_clique_tree *tree, const double *copies, double *x,
                         double *factor) {
    double shift = peas_max(FIRST_SHIFT * peas_largest(tree->copies, copies), DBL_MIN);
    PEAS_EACH_CLIQUE(clique, tree) {
        scatter(tree->order, clique, copies, 0, x);
        while (shift < INFINITY &&
               !factorize(tree->order, x, shift, clique->order, clique->members, factor))
            shift *= SHIFT_GROWTH;
    }
    return shift;
}

/* With the shared places S, the clique's own N and all the earlier ones E,
 * x(E, N) = x(E, S) x(S, S)⁻¹ x(S, N). */
static void extend(int n, const peas_tree_clique *clique, double *x, double *work) {
    int shared = clique->shared, own = clique->order - shared, first = clique->members[shared];
    double *factor = work, *weights = factor + peas_index(shared, 0, shared),
           *columns = weights + peas_index(shared, 0, own), *out = x + peas_index(n, 0, first);
    if (shared == 0 || !factorize(n, x, 0, shared, clique->members, factor)) {
        for (int a = 0; a < own; a++)
            peas_fill(first, 0, out + peas_index(n, 0, a));
        return;
    }
    for (int b = 0; b < shared; b++) {
        for (int a = 0; a < own; a++)
            weights[peas_index(shared, b, a)] = out[peas_index(n, clique->members[b], a)];
        for (int p = 0; p < first; p++)
            columns[peas_index(first, p, b)] = x[upper(n, p, clique->members[b])];
    }
    for (int a = 0; a < own; a++)
        peas_cholesky_solve(shared, factor, weights + peas_index(shared, 0, a));
    peas_block_product(first, own, shared, 1, (peas_block){columns, first, false},
                       (peas_block){weights, shared, false}, 0, out, n);
}

void peas_complete_cliques(const peas_clique_tree *tree, const double *copies, double *work,
                           double *out) {
    int n = tree->order;
    double *x = work, *rest = x + peas_index(n, 0, n), shift = find_shift(tree, copies, x, rest);
    PEAS_EACH_CLIQUE(clique, tree) {
        if (clique->shared < clique->order)
            extend(n, clique, x, rest);
        scatter(n, clique, copies, shift, x);
    }
    peas_transpose(n, n, x, rest);
    for (int j = 0; j < n; j++) {
        int q = tree->places[j];
        *out++ = x[peas_index(n, q, q)] - shift;
        for (int i = j + 1; i < n; i++)
            *out++ = M_SQRT2 * (tree->places[i] < q ? x : rest)[peas_index(n, tree->places[i], q)];
    }
}
