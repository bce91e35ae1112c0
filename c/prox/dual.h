/* The dual of the prox of a sum f₁ + … + f_m at y with step λ.
 *
 * Each term takes 1/m of the quadratic. With t = m λ and multipliers wᵢ that add up to 0, its
 * point is pᵢ = prox of t fᵢ at y + wᵢ. The points agree where the multipliers minimise
 *   Φ(w) = Σ ⟨wᵢ, pᵢ − y⟩ − ‖pᵢ − y‖²/2 − t fᵢ(pᵢ),
 * which is convex and smooth. With w_m eliminated its gradient has the blocks pᵢ − p_m, and its
 * Hessian is diag(Jᵢ) + J_m in every block, where Jᵢ is the Jacobian of the i-th prox. */
#ifndef PEAS_DUAL_H
#define PEAS_DUAL_H

#include "prox/sum.h"

enum { PEAS_PAIRS = 6 };

struct peas_dual {
    peas_sum_operator *sum;
    size_t length; /* of w: m − 1 blocks */
    double *w, *gradient, *direction;
    double *inputs, *points; /* m blocks */
    double step;             /* t */

    /* Semismooth Newton */
    double damping;
    double *diagonal, *residual, *search, *image, *total, *last_image;

    /* Limited-memory BFGS, for terms without a Jacobian */
    bool first_order;
    double *moves[PEAS_PAIRS], *changes[PEAS_PAIRS], pairing[PEAS_PAIRS];
    int pairs; /* stored so far, in a ring */
};

/* direction ≈ −(Hessian + damping I)⁻¹ gradient, to the relative residual `accuracy`. */
peas_code peas_newton_direction(peas_dual *dual, double accuracy);

/* The quasi-Newton direction; and, after a move of `length` along it, its update. */
void peas_bfgs_direction(peas_dual *dual);
void peas_bfgs_update(peas_dual *dual, double length);

#endif
