/* The linear systems of ADMM and of Newton's method. With positive semidefinite weights C on the
 * columns of a map A and R on its rows, and the regularisation ε, the matrix is
 *
 *   C + Aᵀ R A + ε I   on the columns,   or   R + A C Aᵀ + ε I   on the rows.
 *
 * Conjugate gradients solve it, preconditioned by its diagonal. Once they have cost as much as a
 * dense or a sparse factor would, that is made and takes the diagonal's place, also for later
 * weights. */
#ifndef PEAS_SYSTEM_H
#define PEAS_SYSTEM_H

#include "map/map.h"

typedef enum { PEAS_COLUMNS, PEAS_ROWS } peas_side;

/* The map A. */
typedef struct peas_coupling peas_coupling;
struct peas_coupling {
    peas_context *context;
    size_t lengths[2]; /* by side */
    double work;       /* of one product */
    /* out = A v from the columns, and Aᵀ v from the rows */
    void (*cross)(peas_coupling *self, peas_side from, peas_view view, const double *v,
                  double *out);
    /* out = A. May be NULL. */
    void (*form)(peas_coupling *self, double *out);
    /* Fills an empty list with its entries, without repeats. */
    void (*nonzeros)(peas_coupling *self, peas_triplets *out);
    /* One of two arrays that are long enough for either side, and free during a call. */
    double *(*scratch)(peas_coupling *self, int which);
};

typedef struct {
    void *owner;
    bool diagonal[2]; /* by side */
    /* out = the weights of a side times v */
    void (*apply)(void *owner, peas_side side, const double *v, double *out);
    /* out ≈ their diagonal. It is called once for each side in an update. */
    peas_code (*estimate)(void *owner, peas_side side, double *out);
} peas_weights;

typedef struct peas_backend peas_backend;

/* The back ends of a system. Later systems may take them over, if they have the same map and side,
 * and weights that are diagonal on the same sides. */
typedef struct {
    peas_context *context; /* of their memory */
    peas_backend *backends[2];
    peas_backend *factor; /* the back end that holds one, or NULL */
} peas_factors;

typedef struct {
    /* The owner sets these, and zeroes the rest. */
    peas_coupling *a;
    peas_side unknown;
    peas_weights weights;
    peas_factors *factors;
    double regularization;
    double noise; /* the relative error of a product, if that is more than rounding */

    double *jacobi, *residual, *search, *image, *between, *weighed;
    bool current; /* these weights have been factorised, or that has failed */
    bool behind;  /* the last solve ran out of products, so its work counts on */
} peas_system;

static inline size_t peas_system_order(const peas_system *system) {
    return system->a->lengths[system->unknown];
}

/* Call it whenever the weights have changed. */
peas_code peas_system_update(peas_system *system);

/* Replaces the right side by the solution, to a residual of this share of it where it can. */
void peas_system_solve(peas_system *system, double accuracy, double *x);

#endif
