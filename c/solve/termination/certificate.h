/* Proofs that a problem has no solution. The differences of a proximal method's iterates tend to
 * such a proof (Banjac, Goulart, Stellato and Boyd, 2019). Each is checked against the terms before
 * it is believed, so a wrong guess costs only time. */
#ifndef PEAS_CERTIFICATE_H
#define PEAS_CERTIFICATE_H

#include "solve/solver.h"

/* The caller supplies the two guesses, which are overwritten. */
typedef struct {
    double *ray, *direction; /* a block for each term; and like x */
    double *sizes;           /* a block for each term */
    double *image, *input;   /* the problem's scratch */
    bool exact;              /* a guess has nothing left of the iterates' bounded part */
} peas_rays;

/* Each returns whether its guess is a proof. If so, it has ended the run and set `certificate`. */

/* For the guess y in `ray`. The proof is Σ Aᵢᵀ yᵢ = 0 with Σ sup ⟨yᵢ, dom gᵢ⟩ < 0. */
bool peas_proves_infeasible(peas_rays *rays, peas_solver *solver);

/* For the guess d in `direction`. The proof is that Σ gᵢ(Aᵢ (x + s d)) falls without end as s
 * grows, from any feasible x. Whether there is one is left open. */
bool peas_proves_unbounded(peas_rays *rays, peas_solver *solver);

#endif
