/* The one iteration loop. A method is a state and a step; the loop does everything else. */
#ifndef PEAS_SOLVER_H
#define PEAS_SOLVER_H

#include <float.h>

#include "problem/problem.h"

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

/* Why a problem has no solution. */
typedef enum { PEAS_NO_REASON, PEAS_INFEASIBLE, PEAS_UNBOUNDED } peas_reason;

/* One row of the trace, in the user's units. */
typedef struct {
    double k, value;
    double step, tau; /* the step that led here, and the sum of the steps */
    double velocity;  /* ‖yₖ − yₖ₋₁‖ */
    double grad_norm; /* of a subgradient at yₖ; +∞ while none is known */
    double seconds, prox_value, gap, decompositions, prox_calls;
    double primal_residual, dual_residual;
    const char *method;
} peas_record;

typedef struct peas_solver peas_solver;

/* A method is a struct that starts with this one, and holds its settings and its state. */
typedef struct peas_method peas_method;
struct peas_method {
    const char *name;
    /* Readies the state for a run from `y`, whose record is `now`. */
    peas_code (*start)(peas_method *self, peas_solver *solver);
    /* Writes the new iterate to `next` and calls peas_advance, then sets now.value and
     * now.grad_norm, and counts its prox calls in now.prox_calls. */
    peas_code (*step)(peas_method *self, peas_solver *solver);
    /* Gives back memory until the next `start`. May be NULL. */
    void (*rest)(peas_method *self, peas_solver *solver);
    /* Gives the terms their pairs after a step that has left them out. May be NULL. */
    peas_code (*complete)(peas_method *self, peas_solver *solver);
};

static inline void peas_rest(peas_method *method, peas_solver *solver) {
    if (method->rest)
        method->rest(method, solver);
}

/* So is a stopping test. */
typedef struct peas_test peas_test;
struct peas_test {
    /* Completes the record of an iterate, the start included, and sets `residual`. */
    void (*measure)(peas_test *self, peas_solver *solver);
    /* Sets the status if the run has converged, has stalled or has shown that it cannot
     * converge. */
    void (*judge)(peas_test *self, peas_solver *solver);
    /* Chooses the answer of a run that has ended. May be NULL. */
    void (*conclude)(peas_test *self, peas_solver *solver);
};

/* Leaves room for τ, and for the weights that multiply a step. */
#define PEAS_LONGEST_STEP 1e280

typedef struct {
    peas_method *method;
    peas_test *test;
    double first_velocity; /* ‖y₀ − y₋₁‖ */
    bool average;
    bool convex; /* only then can a ray prove anything */
    bool traced;
    bool by_gap; /* only the value matters, so a multiplier may be a subgradient up to a gap */
    double tol, max_iter;
    double began; /* on peas_clock */

    /* The host's callbacks; each may be NULL. */
    double (*gap)(peas_solver *solver);   /* replaces convergence by gap ≤ tol; NaN: unknown */
    bool (*observe)(peas_solver *solver); /* true stops the run */
} peas_settings;

struct peas_solver {
    peas_context *context;
    peas_problem *problem;
    peas_operator *f; /* the sum of all terms */
    peas_settings settings;
    size_t size;
    double *previous, *y, *next; /* yₖ₋₁ and yₖ; `next` is free between steps */
    double *average;             /* xₖ, or NULL */
    peas_record now;
    double norm;      /* ‖yₖ‖ */
    double offset;    /* from yₖ to the point that now.grad_norm belongs to */
    double residual;  /* how far yₖ is from optimal, on the test's own scale */
    double slackness; /* the gap up to which the multipliers are subgradients */
    bool drifts;      /* yₖ is known to move only among the minimisers */
    double accuracy;  /* of a sum: the least tol at which yₖ would pass */
    bool
        estimated; /* the method has filled in the record cheaply, and the test is not to measure */
    bool at_rest;  /* yₖ has moved by rounding only, and is not known to be optimal */

    peas_record *trace;
    size_t length, capacity;
    peas_status status;
    const char *message;
    peas_reason reason;
    double *certificate; /* a direction of x, or a block of multipliers for each term */
};

/* Runs until a status is set. The caller has zeroed the solver and set `problem`, `f` and
 * `settings`, and has surveyed the problem. It may run again. A problem without terms needs no `f`:
 * its method and its test then know the function themselves. */
void peas_solve(peas_solver *solver, const double *start);

/* One step of a method, under its name. */
static inline peas_code peas_step(peas_method *method, peas_solver *solver) {
    solver->now.method = method->name;
    return method->step(method, solver);
}

/* A start outside the domain of f has no gradient. The prox of f then takes its place. */
void peas_enter_domain(peas_solver *solver, peas_operator *f, double step);

/* Makes `next` the iterate, reached with `step`, and sets now.velocity. */
peas_code peas_advance(peas_solver *solver, double step);

/* The point that the value columns belong to. */
static inline const double *peas_answer(const peas_solver *solver) {
    return solver->average ? solver->average : solver->y;
}

/* A workspace of the iterate's size, allocated on first use. */
static inline double *peas_vector(const peas_solver *solver, double **slot) {
    return peas_workspace(solver->context, slot, solver->size);
}

static inline void peas_finish(peas_solver *solver, peas_status status, const char *message) {
    solver->status = status;
    solver->message = message;
}

/* Whether a distance is no more than the rounding error of a point of this norm. */
static inline bool peas_is_rounding(double distance, double norm) {
    return distance <= 32 * DBL_EPSILON * norm;
}

/* The paper's tests, for one term: on the subgradient, or `by_change` on the relative change. */
typedef struct {
    bool by_change;
    bool adaptive; /* the method lengthens a step that is too short */
    bool scripted; /* the function calls Lua */
} peas_paper_settings;
peas_test *peas_paper_test(peas_context *context, peas_paper_settings settings);

/* The optimality conditions, for any problem. */
peas_test *peas_optimality_test(peas_context *context);

#endif
