/* The graphical lasso as a pair of problems, for an S + α with a unit diagonal:
 *
 *   minimise −log det X + ⟨S, X⟩ + Σ α |X|,   maximise log det W + n over |W − S| ≤ α.
 *
 * Its variables, the bounds that they prove, and the stopping test on those. */
#ifndef PEAS_GLASSO_DUALITY_H
#define PEAS_GLASSO_DUALITY_H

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
    int stride;      /* of W, whose columns are padded with zeros as in models/glasso/lasso.h */
    double *columns; /* column j of W⁻¹ as it was when that column of W last changed */
    double *scratch; /* as large as W */
    int inflated;    /* how many diagonal entries exceed 1 */
    double movement; /* Σ (Xⱼⱼ ΔWᵢⱼ)² over the last sweep, which the gap follows */

    double value, lower; /* the best bounds so far, without the known part */
    bool lapack_failed;
} peas_glasso;

/* Makes W and the columns from `best`, or from the identity unless the start is `warm` and positive
 * definite, and takes the first bounds. Returns false if no W could be factorised. */
bool peas_glasso_start(peas_glasso *self, bool warm);

/* out = the symmetric X that the columns stand for. */
void peas_glasso_point(const peas_glasso *self, double *out);

/* Improves the bounds by the current variables. With `to_faces`, W is first made to agree with the
 * signs of X, as the multiplier of a prox does by itself. */
void peas_glasso_bound(peas_glasso *self, bool to_faces);

double peas_glasso_gap(const peas_glasso *self);

/* Takes the bounds when they are due, and puts the gap in the record. */
peas_test *peas_glasso_test(peas_glasso *problem);

#endif
