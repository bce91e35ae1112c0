/* The stopping test of every method on a sum. */
#include "solve/termination/best.h"
#include "solve/termination/polish.h"
#include "solve/termination/residuals.h"

/* The residuals may change the value by tol, or by this multiple of it within that accuracy. */
#define VALUE_SLACK 100
#define VALUE_ACCURACY 1e-8
/* An iterate that still moves by this share of its size has not arrived. */
#define ARRIVED 1e-3

typedef struct {
    peas_test base;
    peas_residuals residuals;
    peas_best best;
    peas_polish polish;
    peas_progress progress;
} optimality;

static double error_of(const peas_residuals *residuals, const peas_solver *solver) {
    double worst = peas_max(solver->now.primal_residual, solver->now.dual_residual);
    double excess =
        residuals->excess > VALUE_ACCURACY ? residuals->excess : residuals->excess / VALUE_SLACK;
    return isnan(worst + excess) || !isfinite(peas_points_value(solver->problem))
               ? INFINITY
               : peas_max(worst, excess);
}

static double accuracy_of(const peas_residuals *residuals, const peas_solver *solver) {
    double motion = residuals->motion;
    return peas_max(error_of(residuals, solver), motion <= ARRIVED ? 0 : motion * motion);
}

static void measure(peas_test *self, peas_solver *solver) {
    optimality *test = (optimality *)self;
    if (solver->now.k == 0) {
        test->residuals = (peas_residuals){0};
        test->best.accuracy = INFINITY;
        test->polish = (peas_polish){.least = INFINITY};
        peas_begin_reviews(&test->progress, solver);
    }
    if (solver->estimated)
        return;
    peas_measure_residuals(&test->residuals, solver);
    solver->accuracy = accuracy_of(&test->residuals, solver);
    if (!solver->settings.gap && !solver->average && solver->now.k > 0)
        peas_consider(&test->best, solver);
}

static bool holds(optimality *test, peas_solver *solver, double tol) {
    peas_problem *problem = solver->problem;
    if (solver->settings.gap || !(solver->accuracy <= tol))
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
    if (solver->estimated && !solver->settings.gap)
        return;
    if (holds(test, solver, peas_max(solver->settings.tol, 4 * DBL_EPSILON))) {
        if (!peas_polishes(&test->polish, solver, residuals->violation))
            converge(solver, solver->slackness > 0
                                 ? "the residuals and the duality gap are below tol"
                                 : "the optimality conditions hold to tol");
    } else if (solver->now.k >= test->progress.due &&
               peas_is_stuck(&test->progress, solver, error_of(residuals, solver))) {
        if (holds(test, solver, PEAS_ROUNDING))
            converge(solver, "the optimality conditions hold up to rounding");
        else
            peas_diagnose(&test->progress, solver,
                          residuals->rounding > 1 && residuals->violation < ARRIVED);
    }
}

static void conclude(peas_test *self, peas_solver *solver) {
    if (solver->status != PEAS_CONVERGED && solver->reason == PEAS_NO_REASON)
        peas_restore(&((optimality *)self)->best, solver);
}

peas_test *peas_optimality_test(peas_context *context) {
    optimality *test = peas_object(context, sizeof *test);
    test->base = (peas_test){measure, judge, conclude};
    return &test->base;
}
