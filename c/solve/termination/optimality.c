/* The stopping test of every method on a sum. */
#include "solve/termination/polish.h"
#include "solve/termination/residuals.h"

/* The residuals may change the value by tol, or by up to this multiple of it within that
 * accuracy. */
#define VALUE_SLACK 100
#define VALUE_ACCURACY 1e-8
/* An iterate that still moves by this share of its size has not arrived. */
#define ARRIVED 1e-3
/* Where a gap decides, the residuals of a cheap method are measured once in so many iterations. */
enum { SPARINGLY = 4 };

typedef struct {
    peas_test base;
    peas_residuals residuals;
    peas_polish polish;
    peas_progress progress;
} optimality;

static void measure(peas_test *self, peas_solver *solver) {
    optimality *test = (optimality *)self;
    if (solver->now.k == 0) {
        test->residuals = (peas_residuals){0};
        test->polish = (peas_polish){.least = INFINITY};
        peas_begin_reviews(&test->progress, solver);
    }
    solver->estimated &= solver->settings.gap && solver->status == PEAS_RUNNING &&
                         fmod(solver->now.k, SPARINGLY) != 1;
    if (!solver->estimated)
        peas_measure_residuals(&test->residuals, solver);
}

static double error_of(const optimality *test, const peas_solver *solver) {
    double worst = peas_max(solver->now.primal_residual, solver->now.dual_residual);
    double excess =
        test->residuals.excess / peas_clamp(VALUE_ACCURACY / solver->settings.tol, 1, VALUE_SLACK);
    return isnan(worst + excess) ? INFINITY : peas_max(worst, excess);
}

static bool holds(optimality *test, peas_solver *solver, double tol) {
    peas_problem *problem = solver->problem;
    bool arrived = test->residuals.motion <= peas_max(ARRIVED, sqrt(solver->settings.tol));
    if (solver->settings.gap || error_of(test, solver) > tol || !arrived ||
        !isfinite(peas_points_value(problem)))
        return false;
    double *borrowed =
        peas_workspace(solver->context, &test->progress.rays.ray, problem->lengths[PEAS_ALL_TERMS]);
    test->progress.kept = false;
    solver->at_rest =
        !(peas_hidden_residual(&test->residuals, solver, borrowed) <= peas_max(tol, PEAS_ROUNDING));
    return !solver->at_rest;
}

static void converge(peas_solver *solver, const char *message) {
    /* The rule's step is now infinite, and outweighs all before it. */
    if (solver->average)
        peas_copy(solver->size, solver->y, solver->average);
    if (!peas_has_objective(solver->problem))
        peas_fill(solver->problem->lengths[PEAS_ALL_TERMS], 0, solver->problem->multipliers);
    peas_finish(solver, PEAS_CONVERGED, message);
}

static void judge(peas_test *self, peas_solver *solver) {
    optimality *test = (optimality *)self;
    const peas_residuals *residuals = &test->residuals;
    solver->at_rest = false;
    if (holds(test, solver, peas_max(solver->settings.tol, 4 * DBL_EPSILON))) {
        if (!peas_polishes(&test->polish, solver, residuals->violation))
            converge(solver, "the optimality conditions hold to tol");
    } else if (solver->now.k >= test->progress.due &&
               peas_is_stuck(&test->progress, solver, error_of(test, solver))) {
        if (holds(test, solver, PEAS_ROUNDING))
            converge(solver, "the optimality conditions hold up to rounding");
        else
            peas_diagnose(&test->progress, solver,
                          residuals->rounding > 1 && residuals->violation < ARRIVED);
    }
}

peas_test *peas_optimality_test(peas_context *context) {
    optimality *test = peas_object(context, sizeof *test);
    test->base = (peas_test){measure, judge};
    return &test->base;
}
