#ifndef PEAS_ALM_H
#define PEAS_ALM_H

#include "models/robust_pca/duality.h"
#include "solve/solver.h"

/* What the method for robust PCA shares with its caller. */
typedef struct {
    double *z;   /* the iterate, which starts at 0 */
    double step; /* the first, and then the one at which the residual last halved */
    peas_rpca_bounds bounds;
    double measured; /* the iteration that the value belongs to */
    peas_code code;  /* of that measurement */
    bool gave_up;    /* the run ended because ADMM should take over */
} peas_alm_state;

/* For robust PCA alone, with its own stopping test. */
peas_method *peas_alm(peas_rpca *problem, peas_alm_state *state, peas_test **test);
/* Takes the bounds at the iterate. */
peas_code peas_alm_bound(peas_method *method);
/* out = −Y */
void peas_alm_multiplier(const peas_method *method, double *out);

#endif
