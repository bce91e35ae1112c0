/* Reviews of a run that has not converged. Where it makes no progress, it either stands still, or
 * the way since the last review may be a ray. */
#ifndef PEAS_PROGRESS_H
#define PEAS_PROGRESS_H

#include "solve/termination/certificate.h"

typedef struct {
    double due;                /* the iteration of the next review */
    double error, value, norm; /* at the last one */
    bool falling;              /* the value, before that */
    bool kept;                 /* `rays` holds the iterate and the multipliers of that time */
    int standstills;
    peas_rays rays;
} peas_progress;

/* The iterations from one review to the next. */
static inline double peas_review_interval(const peas_solver *solver) {
    return 4 + solver->now.k / 16;
}

void peas_begin_reviews(peas_progress *self, const peas_solver *solver);

/* Takes a review, and returns whether the error has failed to halve or the iterate has doubled. */
bool peas_is_stuck(peas_progress *self, const peas_solver *solver, double error);

/* For a run that is stuck. Ends it if it has found a ray or has long stood still, as it also does
 * while it is `swamped` by the rounding of its multipliers. */
void peas_diagnose(peas_progress *self, peas_solver *solver, bool swamped);

#endif
