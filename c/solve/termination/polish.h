/* Where tol is so small that it would take little more, a run goes on until its constraints are met
 * so closely that a function's value counts x as inside, or the violation stops falling. */
#ifndef PEAS_POLISH_H
#define PEAS_POLISH_H

#include "solve/termination/progress.h"

typedef struct {
    double least; /* the violation when it last halved; at first +∞ */
    int idle;     /* the iterates that passed since then */
} peas_polish;

/* Whether to go on from an iterate that has passed the test. */
static inline bool peas_polishes(peas_polish *self, const peas_solver *solver, double violation) {
    const double nearly_inside = 1e-9, inside = PEAS_ROUNDING / 10;
    self->idle = violation < self->least / 2 ? 0 : self->idle + 1;
    self->least = self->idle == 0 ? violation : self->least;
    return solver->slackness == 0 && solver->settings.tol <= nearly_inside && violation > inside &&
           self->idle < peas_review_interval(solver) && solver->now.k < solver->settings.max_iter;
}

#endif
