/* Anderson acceleration (type II) of a fixed-point iteration z ← z + r(z). */
#ifndef PEAS_ANDERSON_H
#define PEAS_ANDERSON_H

#include "matrix/context.h"

enum { PEAS_ANDERSON_MEMORY = 8 };

typedef struct {
    peas_context *context;
    size_t size;
    int depth;                /* how many differences are kept */
    int seen;                 /* points since the last reset; 0 resets */
    double *plain, *residual; /* z + r and r at the last point */
    /* Differences of those in a ring, each pair in units of `norm` at its time. They only steer the
     * next point, whose residual is computed afresh, so single precision costs no accuracy. */
    float *plains, *residuals;
    double squares[PEAS_ANDERSON_MEMORY];                    /* of the norms of `plains` */
    double gram[PEAS_ANDERSON_MEMORY][PEAS_ANDERSON_MEMORY]; /* of `residuals` */
} peas_anderson;

/* The history is short for a brief run, and where it would not fit into the cache. */
peas_anderson peas_anderson_new(peas_context *context, size_t size, bool brief);
void peas_anderson_discard(peas_anderson *anderson);

/* Replaces z, whose residual is r, by the next point. Returns false if that is the plain z + r.
 * `norm` is ‖r‖, or a bound on the distance to the fixed point, and limits the extrapolation. */
bool peas_anderson_step(peas_anderson *anderson, double *z, const double *r, double norm);

#endif
