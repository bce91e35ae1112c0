/* The interior-point method on a problem. Where its path ends before the run does, a step puts the
 * best point in the solver's place, for another method to go on from, and gives PEAS_EXHAUSTED. One
 * more step may offer that point by its gap. */
#ifndef PEAS_INTERIOR_H
#define PEAS_INTERIOR_H

#include "solve/solver.h"

/* NULL if the conic form would have more than `most` entries, if its factor would not fit into
 * memory, or if a term has none, which is then left in `refused`. `work` is that of an iteration.
 */
peas_method *peas_interior(peas_problem *problem, double most, const peas_term **refused,
                           double *work);

#endif
