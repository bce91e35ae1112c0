/* One step of the proximal method of multipliers from (x̄, z̄, ū) minimises a smooth convex
 * function of w, which lies on the smaller side of the problem. Every term takes a prox of the same
 * step s, whose Jacobian is J, and ε is the weight of the proximal term in w.
 *
 * In the multipliers, w = s (u − ū), and the leads are eliminated:
 *   x = prox at x̄ − s Aᵀu,   z = prox at z̄ + s u,   gradient = z − A x + ε w,   Hessian = J + A J
 * Aᵀ + ε I. In the variables, w = x − x̄, and A holds all terms: z = prox at A x + s ū,   gradient
 * = s Aᵀu + ε w,   Hessian = Aᵀ(I − J) A + ε I.
 *
 * Semismooth Newton steps with a line search find the minimiser. */
#ifndef PEAS_NEWTON_H
#define PEAS_NEWTON_H

#include "solve/system.h"

typedef struct {
    peas_system system;
    double step;                  /* s; ε is the system's regularization */
    const double *centre;         /* x̄ */
    double *points, *multipliers; /* z̄ and ū, of the terms that are not eliminated */
    double *w, *gradient, *direction;
    double *x, *x_base, *x_input, *base, *input; /* the prox inputs, and what they are at w = 0 */
    bool *by_secant;                             /* for each term: it has no Jacobian */
    double *probe, *response;

    /* After a solve. */
    int steps;
    double move;         /* on the side opposite to w */
    double inputs, left; /* the norm of the prox inputs, and of what the other side keeps of them */
} peas_newton;

peas_side peas_newton_side(const peas_problem *problem);
void peas_newton_init(peas_newton *newton, peas_problem *problem);

/* Takes x̄, and the terms' pairs as z̄ and ū, and sets w = 0. Returns whether the pairs are those
 * of its own last solve. */
bool peas_newton_centre(peas_newton *newton, const double *x);

/* Starts from w. Leaves the answer in `x` and in the terms' pairs. */
peas_code peas_newton_solve(peas_newton *newton, bool *solved);

#endif
