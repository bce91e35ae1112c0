/* The optimality conditions at the iterate x and the
 * terms' pairs (zᵢ, uᵢ), entry by entry.
 *
 *   primal residual = max |Aᵢ x − zᵢ| / (|Aᵢ| |x| + |zᵢ| + floor)
 *   dual residual   = max |Σ Aᵢᵀ uᵢ| / (Σ |Aᵢ|ᵀ |uᵢ| + floor)
 *
 * Without the floors these are backward errors (Oettli and Prager, 1964), which no change of units
 * alters. The floors serve entries that tend to 0, and follow the smaller of the data. Small
 * relative residuals can also come of iterates that run away, so their effect on the value is
 * measured too. */
#ifndef PEAS_RESIDUALS_H
#define PEAS_RESIDUALS_H

#include "solve/solver.h"

/* Zero it at the start of a run. */
typedef struct {
    double largest_point, largest_multiplier; /* in the whole run */
    double dual_floor;
    double violation; /* the primal residual of the constraints */
    double excess;    /* the residuals' effect on the value, relative to it */
    double rounding;  /* the part of that which is the rounding of the multipliers */
    double motion;    /* the last move, relative to the size of x */
} peas_residuals;

/* Fills them in, and with them the record and the solver's `residual`. */
void peas_measure_residuals(peas_residuals *self, peas_solver *solver);

/* A multiplier is a move divided by a step. This is the dual residual that rounding hides where the
 * step is short. `errors` is a workspace with a block for each term. */
double peas_hidden_residual(const peas_residuals *self, peas_solver *solver, double *errors);

/* With constraints alone, every feasible point is optimal, with the multipliers 0. */
bool peas_has_objective(const peas_problem *problem);

#endif
