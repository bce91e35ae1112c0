/* The proximal method of multipliers (Rockafellar, 1976), as an operator. Its prox takes one
 * proximal step in x and the multipliers together, from those that the terms hold. Run by the
 * closed loop, its penalty is the paper's rule. It takes a shorter step where a longer one is too
 * hard. */
#ifndef PEAS_MULTIPLIERS_H
#define PEAS_MULTIPLIERS_H

#include "problem/problem.h"

peas_operator *peas_method_of_multipliers(peas_problem *problem);

/* The number of unknowns in its Newton systems. */
size_t peas_newton_order(const peas_problem *problem);

#endif
