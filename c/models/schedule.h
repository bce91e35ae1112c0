/* When a duality gap is worth measuring. Every method has a signal that costs nothing and falls in
 * proportion to the gap. Their ratio at the last measurement predicts the gap, which is due when it
 * may have met its target, or has not been measured for long. */
#ifndef PEAS_SCHEDULE_H
#define PEAS_SCHEDULE_H

#include <stdbool.h>

typedef struct {
    double k, work, signal;
} peas_moment;

typedef struct {
    double period, patience; /* the most iterations and the most work between two measurements */
    double ratio;            /* of the gap to the signal; a guess until it has been measured */
    peas_moment last;
} peas_schedule;

/* A prediction that is NaN makes the gap due. */
static inline bool peas_gap_is_due(const peas_schedule *self, peas_moment now, double target) {
    return !(self->ratio * now.signal > target) || now.k >= self->last.k + self->period ||
           now.work > self->last.work + self->patience;
}

static inline void peas_gap_measured(peas_schedule *self, peas_moment now, double gap) {
    self->ratio = gap / now.signal;
    self->last = now;
}

#endif
