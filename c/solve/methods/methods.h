/* The methods and their settings. Each is defined in the file of its name. */
#ifndef PEAS_METHODS_H
#define PEAS_METHODS_H

#include "solve/solver.h"

typedef enum { PEAS_BY_VELOCITY, PEAS_BY_GRADIENT, PEAS_BY_RESIDUAL, PEAS_BY_HOST } peas_feedback;

typedef struct {
    double step; /* the factor of the rule */
    double p;    /* 1 is the proximal point algorithm */
    peas_feedback feedback;
    double (*host_feedback)(peas_solver *solver); /* G ≥ 0 */
    bool normalize;                               /* G is measured in its first value */
    bool adaptive;                                /* the step may grow beyond the rule */
    bool relative; /* `step` is in units of the problem's `admm_step` */
} peas_closed_loop_settings;

peas_method *peas_closed_loop(peas_operator *f, peas_closed_loop_settings settings);

/* The first step is the problem's `admm_step`, where the last one is left. */
typedef struct {
    bool adaptive;
    bool brief; /* few iterations are expected, for which a short history does */
} peas_admm_settings;

peas_method *peas_admm(peas_problem *problem, peas_admm_settings settings);

/* ADMM, the closed loop or the interior-point method, whichever gains most for its work. With
 * `dear_prox`, some term's prox is a long inner solve. */
peas_method *peas_auto(peas_problem *problem, bool dear_prox);
/* The last of them, and the closed loop to finish. NULL as for peas_interior. */
peas_method *peas_interior_first(peas_problem *problem, const peas_term **refused);

typedef struct {
    double step;
    bool restart;
} peas_fista_settings;

/* Takes gradients of `smooth` and the prox of f. Either may be NULL. */
peas_method *peas_fista(peas_operator *smooth, peas_operator *f, peas_fista_settings settings);

/* Those that the paper compares itself with. */

typedef struct {
    double step, rho;
    double alpha, inertia; /* the momentum is 1 − alpha/k, or `inertia` if alpha is 0 */
} peas_ripa_settings;

peas_method *peas_ripa(peas_operator *f, peas_ripa_settings settings);

typedef struct {
    double step, p, theta;
} peas_ahpe_settings;

peas_method *peas_ahpe(peas_operator *f, peas_ahpe_settings settings);

/* Nesterov's method is the case without damping. */
typedef struct {
    double step, alpha;
    double damping; /* β/√step, so that β < 2 √step survives a change of the step */
    bool adaptive;
} peas_igahd_settings;

peas_method *peas_igahd(peas_operator *f, peas_igahd_settings settings);

#endif
