/* A way to factorise the matrix of a system. */
#ifndef PEAS_BACKEND_H
#define PEAS_BACKEND_H

#include "linsys/system.h"

/* A back end is a struct that starts with this one. */
struct peas_backend {
    /* The work of a factorisation, given that of a product with the matrix; +∞ if there is none. */
    double (*price)(peas_backend *self, peas_system *system, double product_work);
    /* May overwrite the system's workspaces, but for the residual. Returns whether it succeeded. */
    bool (*factorize)(peas_backend *self, peas_system *system);
    /* x = the inverse times x */
    void (*solve)(peas_backend *self, peas_system *system, double *x);
    double solve_work;
    double saved; /* the work that a new factor would have saved */
};

/* NULL if it cannot take the system. */
peas_backend *peas_dense_backend(const peas_system *system);
peas_backend *peas_sparse_backend(const peas_system *system);

static inline peas_side peas_other_side(const peas_system *system) {
    return system->unknown == PEAS_ROWS ? PEAS_COLUMNS : PEAS_ROWS;
}

/* Whether the factors outlast the solve. */
static inline bool peas_lasts(const peas_system *system) {
    return system->factors->context != system->a->context;
}

/* out = the matrix times v */
void peas_system_multiply(peas_system *system, const double *v, double *out);

#endif
