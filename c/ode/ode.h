/* CVODE's BDF method, one step at a time, on a state that consists of parts. */
#ifndef PEAS_ODE_H
#define PEAS_ODE_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    PEAS_ODE_OK,
    PEAS_ODE_UNDEFINED, /* the rates do not exist here; a shorter step may avoid the place */
    PEAS_ODE_ABORTED,   /* by the rates */
    PEAS_ODE_INACCURATE,
    PEAS_ODE_NO_CONVERGENCE,
    PEAS_ODE_NO_MEMORY,
    PEAS_ODE_FAILED,
} peas_ode_code;

/* Lengths are Euclidean norms over a part, so that they do not depend on its basis. */
typedef struct {
    size_t size;
    double tolerance; /* of the local error */
    double increment; /* of difference quotients */
} peas_ode_part;

typedef struct {
    /* Returns OK, UNDEFINED or ABORTED. It must return: CVODE cannot be unwound. */
    peas_ode_code (*rates)(void *owner, double time, const double *state, double *rates);
    void *owner;
    const peas_ode_part *parts; /* the owner may change their lengths between steps */
    int count;
    size_t size;
    bool dense;  /* Newton's systems are solved by LU, or else by GMRES without a matrix */
    double stop; /* no step goes beyond this time; may be +∞ */
} peas_ode_problem;

typedef struct peas_ode peas_ode;

/* Starts at time 0, in a block of peas_ode_bytes. Returns NULL if memory runs out. The block and
 * the problem must last until peas_ode_free, which frees what SUNDIALS has allocated beside. */
size_t peas_ode_bytes(const peas_ode_problem *problem);
peas_ode *peas_ode_new(void *block, const peas_ode_problem *problem, const double *start);
void peas_ode_free(peas_ode *ode);

/* Takes a step, and gives the time that it reached. `horizon` > 0 bounds the first one. */
peas_ode_code peas_ode_step(peas_ode *ode, double horizon, double *time);

/* The state after the last step, and at a time within it (NULL outside). Valid until a next call.
 */
const double *peas_ode_state(peas_ode *ode);
const double *peas_ode_interpolate(peas_ode *ode, double time);

/* How often GMRES has fallen short of its tolerance. */
long peas_ode_shortfalls(peas_ode *ode);

#endif
