/* The graphical lasso as a pair of problems, for an S + α with a unit diagonal:
 *
 *   minimise −log det X + ⟨S, X⟩ + Σ α |X|,   maximise log det W + n over |W − S| ≤ α.
 *
 * Its variables, the bounds that they prove, and the stopping test on those. */
#ifndef PEAS_GLASSO_DUALITY_H
#define PEAS_GLASSO_DUALITY_H

#include "models/glasso/columns.h"
#include "solve/solver.h"

typedef struct {
    peas_context *context;
    int n;
    const double *s, *alpha; /* symmetric; α may be +∞ off the diagonal */
    double *best;            /* the start, and then the best X so far */

    /* The objective is this one plus that of other blocks, which lies in a known range. The gap is
     * relative to the size of the whole, clamped to the two scales. */
    double known_value, known_lower, least_scale, most_scale;

    /* W is positive definite. Its diagonal exceeds 1 until it is feasible. */
    double *w;
    int stride; /* of W, whose columns are padded with zeros as in models/glasso/lasso.h */
    peas_columns columns;
    double *scratch; /* as large as W */
    int inflated;    /* how many diagonal entries exceed 1 */
    double movement; /* Σ (Xⱼⱼ ΔWᵢⱼ)² over the last sweep, which the gap follows */

    double value, lower; /* the best bounds so far, without the known part */
    bool lapack_failed;
} peas_glasso;

static inline size_t peas_glasso_entries(const peas_glasso *self) {
    return peas_index(self->n, 0, self->n);
}

/* That of a dense Cholesky factor. */
static inline double peas_glasso_factor_work(const peas_glasso *self) {
    return (double)peas_glasso_entries(self) * (4 + self->n / 6.0 * PEAS_PRODUCT_WORK);
}

/* Whether the matrix in `scratch` is positive definite. It is left factorised. */
bool peas_glasso_factors(peas_glasso *self, double *logdet);

/* out = s + share (w − s), moved into the box. */
void peas_into_box(size_t n, const double *s, const double *alpha, double share, const double *w,
                   double *out);

/* Σ α |X| and ⟨a, X⟩ over the entries of X off the diagonal, and with `diagonal` over all. */
typedef struct {
    double penalty, product;
} peas_glasso_cost;

peas_glasso_cost peas_glasso_pair(const peas_glasso *self, const peas_compressed *x,
                                  const double *a, bool diagonal);

/* The objective at the best multiple of X, which is n/cost, and log det X. The value is +∞ unless X
 * is positive definite and the cost is positive. */
typedef struct {
    double value, multiple, logdet;
} peas_glasso_primal;

/* With `dense`, the Cholesky factor of X is left in `scratch`. */
peas_glasso_primal peas_glasso_evaluate(peas_glasso *self, const peas_compressed *x, bool dense);

/* Makes W and the columns from `best`, or from the identity unless the start is `warm` and positive
 * definite, and takes the first bounds. Returns false if no W could be factorised. */
bool peas_glasso_start(peas_glasso *self, bool warm);

/* Improves the bounds by W and a symmetric X, which it releases. With `to_faces`, W is first made
 * to agree with the signs of X, as the multiplier of a prox does by itself. */
void peas_glasso_bound(peas_glasso *self, peas_compressed x, bool to_faces);

/* The same for the X of the columns. */
static inline void peas_glasso_bound_columns(peas_glasso *self) {
    peas_glasso_bound(self, peas_columns_point(self->context, &self->columns), true);
}

double peas_glasso_gap(const peas_glasso *self);

/* Takes the bounds when they are due, and puts the gap in the record. */
peas_test *peas_glasso_test(peas_glasso *problem);

#endif
