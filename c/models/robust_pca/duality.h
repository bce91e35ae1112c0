/* Robust PCA, or principal component pursuit, as a pair of problems:
 *
 *   minimise ‖Z‖* + w ‖observed(M − Z)‖₁,   maximise ⟨Y, M⟩ over ‖Y‖₂ ≤ 1 and |Y| ≤ w observed.
 *
 * The bounds that a pair (Z, Y) proves. */
#ifndef PEAS_RPCA_DUALITY_H
#define PEAS_RPCA_DUALITY_H

#include "matrix/spectral/spectrum.h"

typedef struct {
    double value, lower;
    double size; /* ‖Z‖* */
    double rank;
    double unclipped; /* the lower bound for M + excess */
} peas_rpca_bounds;

typedef struct {
    size_t size;
    const double *m;
    const double *mask;   /* 1 where M is observed, and 0 elsewhere; NULL if all of it is */
    const double *excess; /* what was clipped off M, or NULL */
    double weight;
    peas_spectrum spectrum; /* of M's shape */
} peas_rpca;

/* The sizes of the entries of M. */
typedef struct {
    double largest, total;
    double gross; /* a size that only gross errors pass, and at most the largest */
} peas_rpca_sizes;

peas_rpca_sizes peas_rpca_survey(size_t n, const double *m);

/* Sets the value, the size and the rank. */
peas_code peas_rpca_value(peas_rpca *self, const double *z, peas_rpca_bounds *bounds);

/* Clips y, which is −Y, and raises the two lower bounds to those of its best feasible multiple. */
peas_code peas_rpca_lower(peas_rpca *self, double *y, peas_rpca_bounds *bounds);

/* The gap, relative to ‖Z‖* as far as rounding allows, since huge errors would swamp the value. */
double peas_rpca_gap(peas_rpca_bounds bounds, double tol);

#endif
