/* The most accurate iterate of a run on a sum, with its pairs. */
#ifndef PEAS_BEST_H
#define PEAS_BEST_H

#include "solve/solver.h"

typedef struct {
    double accuracy; /* at first +∞ */
    peas_record record;
    double *arrays;
} peas_best;

/* Keeps the solver's iterate if it is at least as accurate. */
void peas_consider(peas_best *self, peas_solver *solver);
/* Makes that the solver's iterate again. Only the trace still knows the last one. */
void peas_restore(peas_best *self, peas_solver *solver);

#endif
