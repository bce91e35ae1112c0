/* The one iteration loop. A method is a state and a step; the loop does everything else. */
#ifndef PEAS_SOLVER_H
#define PEAS_SOLVER_H

#include "prox/operator.h"

typedef enum {
    PEAS_RUNNING,
    PEAS_CONVERGED,
    PEAS_MAX_ITER,
    PEAS_MAX_SECONDS,
    PEAS_STOPPED,
    PEAS_STALLED,
    PEAS_DIVERGED,
    PEAS_FAILED,
} peas_status;

/* One row of the trace. */
typedef struct {
    double k, value;
    double step, tau; /* the step that led here, and the sum of the steps */
    double velocity;  /* ‖yₖ − yₖ₋₁‖ */
    double grad_norm; /* of a subgradient at yₖ; +∞ while none is known */
    double seconds, prox_value, gap, decompositions, prox_calls;
} peas_record;

typedef struct peas_solver peas_solver;

typedef struct {
    const char *name;
    /* Allocates the method's state. `y` is the start, and `now` its record. May be NULL. */
    peas_code (*start)(peas_solver *solver);
    /* Writes the new iterate to `next` and calls peas_advance, then sets now.value and
     * now.grad_norm, and counts its prox calls in now.prox_calls. */
    peas_code (*step)(peas_solver *solver);
} peas_method;

/* Leaves room for τ, and for the weights that multiply a step. */
#define PEAS_LONGEST_STEP 1e280

enum { PEAS_MOST_PARAMETERS = 8 };

typedef struct {
    /* The function is smooth + f, where the method takes gradients of the first and the prox of
     * the second. Either may be NULL. */
    peas_operator *smooth, *f;
    bool differentiable; /* f stands alone and has a gradient everywhere */
    bool convex, scripted;
    const peas_method *method;

    double step, p;
    bool by_gradient;      /* the feedback is the gradient, not the velocity */
    double first_velocity; /* ‖y₀ − y₋₁‖ */
    bool normalize, average, restart;
    bool adaptive; /* the method may change its step beyond its published rule */
    bool retry;    /* "peas" may try a failed inner solve again with a shorter step */
    double parameters[PEAS_MOST_PARAMETERS]; /* those that only one method has */

    bool by_change; /* stop on the relative change, not on the residual */
    double tol;
    double feasibility; /* the relative mismatch that the terms of a sum may keep */
    double max_iter, max_seconds;
    double began; /* on peas_clock */

    /* The host's callbacks; each may be NULL. */
    double (*feedback)(peas_solver *solver); /* G ≥ 0 */
    double (*gap)(peas_solver *solver); /* replaces the stopping test by gap ≤ tol; NaN: unknown */
    bool (*observe)(peas_solver *solver); /* true stops the run */
} peas_settings;

struct peas_solver {
    peas_context *context;
    peas_settings settings;
    size_t size;
    void *state;                 /* the method's */
    double *previous, *y, *next; /* yₖ₋₁ and yₖ; `next` is free between steps */
    double *probe;               /* a workspace of the stopping test */
    double *average;             /* xₖ, or NULL */
    peas_record now;

    /* For the stopping test. A method that splits the function sets the last two at each step. */
    double norm;           /* ‖yₖ‖ */
    double first_residual; /* the first finite grad_norm */
    double extent;         /* the first nonzero ‖yₖ‖ or push: a scale for a solution at 0 */
    int standstills;       /* iterations in a row that moved by rounding only */
    double force;          /* the norm of the subgradients that cancel in grad_norm */
    double mismatch;       /* between the terms' points */

    peas_record *trace;
    size_t length, capacity;
    peas_status status;
    const char *message;
};

/* Runs until a status is set. The solver is zeroed but for `context` and `settings`. */
void peas_solve(peas_solver *solver, const double *start);

/* Makes `next` the iterate, reached with `step`, and sets now.velocity. */
peas_code peas_advance(peas_solver *solver, double step);

/* The point that the value columns belong to. */
static inline const double *peas_answer(const peas_solver *solver) {
    return solver->average ? solver->average : solver->y;
}

static inline void peas_finish(peas_solver *solver, peas_status status, const char *message) {
    solver->status = status;
    solver->message = message;
}

/* In stop.c. Whether a distance is no more than the rounding error of the iterate. */
bool peas_is_rounding(const peas_solver *solver, double distance);
/* Sets the status if the run has converged or stalled. */
void peas_test_convergence(peas_solver *solver);

/* In methods.c; NULL for an unknown name. */
const peas_method *peas_method_named(const char *name);

#endif
