/* ADMM's step in x. Given the terms' pairs and the step t, it minimises
 *   Σ ‖Aᵢ x − (zᵢ − t uᵢ)‖²/(2t)
 * over the terms that are split off, plus the terms that it takes in itself. If every variable has
 * two terms or more and there is no map, it takes in the leads, by their prox. Otherwise it solves
 * a linear system, which does not depend on t, and takes in the equalities. */
#ifndef PEAS_CONSENSUS_H
#define PEAS_CONSENSUS_H

#include "problem/problem.h"

typedef struct {
    peas_problem *problem;
    peas_system system;
    peas_group first, last; /* the terms that are split off */
    double *x;              /* the last solution of the linear system */
} peas_consensus;

void peas_consensus_init(peas_consensus *self, peas_problem *problem);
peas_code peas_consensus_start(peas_consensus *self, const double *x);

/* Writes the answer to x, and factor (A x − z) to `image`, which has a block for each term up to
 * `last`. */
peas_code peas_consensus_step(peas_consensus *self, double t, double factor, double *x,
                              double *image);

#endif
