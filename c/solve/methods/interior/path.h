/* A primal-dual path-following method on a conic program, from an infeasible start, with Mehrotra's
 * predictor and corrector. Each step is one of a proximal method of multipliers about the iterate
 * (Friedlander and Orban, 2012; Pougkakiotis and Gondzio, 2021), so the system is quasi-definite
 * whatever the rank of G, and the iterates of a problem without a solution leave along a ray. */
#ifndef PEAS_PATH_H
#define PEAS_PATH_H

#include "solve/methods/interior/kkt.h"

/* A proximal weight, and the most that it may be. */
typedef struct {
    double value, most;
} peas_regularization;

/* Set the first two members, and zero the rest. */
typedef struct {
    const peas_conic *conic;
    peas_kkt *kkt;

    peas_triple at, step;
    double *identity, *q, *spare;
    double degree;
    bool coupled, curved; /* as any of the cones */
    bool touches; /* a curved cone has no barrier of its own, so the path may end on its boundary */
    peas_sides typical; /* the sizes of v and of y that the data suggest */
    peas_regularization rho, delta;
    peas_sides slack;  /* by how much a direction may miss its equations */
    peas_sides excess; /* the factors by which the last one missed them by more */

    /* Of the iterate. */
    double *a, *b;            /* the residuals Gᵀy − c and s − G v − h */
    peas_sides misses, sizes; /* the largest entries of b and a, and of v and y */
    double value, gap;
    double effect; /* the gap, plus what the residuals can change of the value */
    double error;  /* the worst of the relative misses and a lenient relative gap */
    double merit;  /* the worse of that and the effect, relative to the value */
    double length; /* of the step that led to it */
} peas_path;

static inline size_t peas_unknowns(const peas_path *self) {
    return self->conic->g.cols;
}

static inline size_t peas_rows(const peas_path *self) {
    return self->conic->g.rows;
}

/* The length of a triple. */
static inline size_t peas_path_size(const peas_path *self) {
    return peas_unknowns(self) + 2 * peas_rows(self);
}

/* Each returns false if rounding has put an end to the path. */

bool peas_path_start(peas_path *self);
/* Takes `at` as the iterate. */
bool peas_path_measure(peas_path *self);
bool peas_path_factorize(peas_path *self);
/* With that factor. To `centre`, it aims at the point of the path that has the iterate's gap. */
bool peas_path_step(peas_path *self, bool centre);

#endif
