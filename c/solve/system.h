/* The linear systems of ADMM and of Newton's method. With A the stacked maps of a group of terms
 * and positive semidefinite weights C on the columns and R on the rows, the matrix is C + Aᵀ R A +
 * regularization I   in the variables, or   R + A C Aᵀ + regularization I   in the multipliers.
 *
 * Conjugate gradients solve it, preconditioned by its diagonal. Once they have cost as much as a
 * dense Cholesky factor would, that is made and takes the diagonal's place, also for later
 * weights. */
#ifndef PEAS_SYSTEM_H
#define PEAS_SYSTEM_H

#include "problem/problem.h"

typedef enum { PEAS_COLUMNS, PEAS_ROWS } peas_side;

typedef struct peas_system peas_system;
struct peas_system {
    /* The owner sets these, and zeroes the rest. */
    peas_problem *problem;
    peas_group group;
    peas_side unknown; /* the columns are the variables, and the rows the multipliers */
    double regularization;
    bool diagonal; /* the weights on the other side are diagonal */
    void *owner;
    /* out = the weights of a side times v */
    void (*weigh)(void *owner, peas_side side, const double *v, double *out);
    /* out ≈ their diagonal. It is called once for each side in an update. */
    peas_code (*estimate)(void *owner, peas_side side, double *out);

    double *jacobi, *residual, *search, *image, *between, *weighed;
    double *factor, *dense;
    double noise;           /* the relative error of a product, if that is more than rounding */
    bool factored, current; /* there is a factor; and it is that of these weights */
    double spent;           /* the work that a new factor would have saved */
    bool behind;            /* the last solve ran out of products, so its work counts on */
};

static inline size_t peas_side_length(const peas_system *system, peas_side side) {
    return side == PEAS_ROWS ? system->problem->lengths[system->group] : system->problem->size;
}

static inline size_t peas_system_order(const peas_system *system) {
    return peas_side_length(system, system->unknown);
}

/* Call it whenever the weights have changed. */
peas_code peas_system_update(peas_system *system);

/* Replaces the right side by the solution, to a residual of this share of it where it can. */
void peas_system_solve(peas_system *system, double accuracy, double *x);

#endif
