/* The Newton system of the interior-point method, with the proximal weights ρ and δ:
 *
 *   ρ Δv − Gᵀ Δy = a,   G Δv − Δs + δ Δy = b,   Δs + W Δy = q.
 *
 * Without Δs it is quasi-definite in Δv and −Δy. A cone with a dense W is condensed out of it, and
 * leaves a Schur complement on the unknowns that its rows touch. If its rows are just its own
 * unknowns and fewer other rows touch those, they go too, and the complement is on those rows. */
#ifndef PEAS_KKT_H
#define PEAS_KKT_H

#include "linsys/quasidefinite/factor.h"
#include "problem/conic.h"

/* An iterate or a direction. The three arrays follow each other in memory. */
typedef struct {
    double *v, *s, *y;
} peas_triple;

peas_triple peas_triple_new(const peas_conic *conic);

typedef struct peas_kkt peas_kkt;

/* NULL if it does not fit into memory. `work` is that of an iteration. */
peas_kkt *peas_kkt_new(const peas_conic *conic, double *work);

/* With the W that the cones have now. */
bool peas_kkt_factorize(peas_kkt *self, double rho, double delta);

/* With the cones' q, or without one with q = 0. The first two equations are refined until they miss
 * by no more than `slack` in any entry, as long as that helps. Returns by what factors they exceed
 * it. Without `slack`, nothing is refined. */
peas_sides peas_kkt_solve(peas_kkt *self, const double *a, const double *b, const double *q,
                          const peas_sides *slack, peas_triple out);

#endif
