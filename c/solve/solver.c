#include "solve/solver.h"

#include <string.h>

#include "prox/kinds.h"

peas_code peas_advance(peas_solver *solver, double step) {
    double velocity = peas_distance(solver->size, solver->next, solver->y);
    if (!isfinite(velocity))
        return PEAS_NOT_FINITE;
    double *spare = solver->previous;
    solver->previous = solver->y;
    solver->y = solver->next;
    solver->next = spare;
    solver->norm = peas_norm(solver->size, solver->y);
    solver->estimated = solver->drifts = false;
    solver->slackness = 0;
    solver->now.k++;
    solver->now.step = step;
    solver->now.tau += step;
    solver->now.velocity = velocity;
    return PEAS_OK;
}

void peas_enter_domain(peas_solver *solver, peas_operator *f, double step) {
    double value;
    if (solver->now.value == INFINITY &&
        peas_gradient(f, solver->y, solver->next, &value) == PEAS_OUTSIDE_DOMAIN &&
        peas_prox(f, solver->previous, step, solver->next, &value) == PEAS_OK) {
        peas_copy(solver->size, solver->next, solver->y);
        peas_copy(solver->size, solver->next, solver->previous);
    }
}

static bool is_smooth(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (!term->smooth)
            return false;
    }
    return true;
}

static peas_code begin(peas_solver *solver, const double *start) {
    const peas_settings *settings = &solver->settings;
    peas_problem *problem = solver->problem;
    solver->context = problem->context;
    solver->size = problem->size;
    problem->tol = settings->gap ? 0 : settings->tol;
    solver->status = PEAS_RUNNING;
    solver->reason = PEAS_NO_REASON;
    solver->accuracy = INFINITY;
    peas_copy(solver->size, start, peas_vector(solver, &solver->y));
    peas_copy(solver->size, start, peas_vector(solver, &solver->previous));
    peas_vector(solver, &solver->next);
    if (settings->average)
        peas_copy(solver->size, start, peas_vector(solver, &solver->average));
    solver->norm = peas_norm(solver->size, start);
    solver->now = (peas_record){.value = INFINITY,
                                .velocity = settings->first_velocity,
                                .grad_norm = INFINITY,
                                .gap = NAN,
                                .primal_residual = INFINITY,
                                .dual_residual = INFINITY,
                                .method = "start"};
    if (problem->count == 0)
        return PEAS_OK;
    peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, start, problem->points);
    if (!problem->warm)
        peas_fill(problem->lengths[PEAS_ALL_TERMS], 0, problem->multipliers);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        term->step = 0;
    }
    if (!is_smooth(problem))
        return settings->traced ? peas_value(solver->f, start, &solver->now.value) : PEAS_OK;
    peas_code code = peas_gradient(solver->f, start, solver->next, &solver->now.value);
    solver->now.grad_norm = code == PEAS_OK ? peas_norm(solver->size, solver->next) : INFINITY;
    solver->now.value = code == PEAS_OK ? solver->now.value : INFINITY;
    return code == PEAS_OUTSIDE_DOMAIN ? PEAS_OK : code;
}

/* xₖ₊₁ = (τₖ xₖ + λₖ yₖ₊₁)/τₖ₊₁ */
static peas_code iterate(peas_solver *solver) {
    double tau = solver->now.tau;
    PEAS_TRY(peas_step(solver->settings.method, solver));
    if (!solver->average || solver->status != PEAS_RUNNING)
        return PEAS_OK;
    peas_combine(solver->size, tau / solver->now.tau, solver->average,
                 solver->now.step / solver->now.tau, solver->y, solver->average);
    return peas_value(solver->f, solver->average, &solver->now.value);
}

/* Completes the record and appends it. The trace doubles when it is full. */
static void record(peas_solver *solver) {
    peas_record *now = &solver->now;
    now->prox_value =
        solver->problem->count > 0 ? peas_envelope_prox_value(solver->problem->terms->g) : NAN;
    solver->settings.test->measure(solver->settings.test, solver);
    now->seconds = peas_clock() - solver->settings.began;
    now->decompositions = (double)solver->context->decompositions;
    if (!solver->settings.traced)
        return;
    if (solver->length == solver->capacity) {
        solver->capacity = solver->capacity ? 2 * solver->capacity : 64;
        peas_record *trace =
            solver->context->allocate(solver->context, solver->capacity, sizeof *trace);
        if (solver->length > 0)
            memcpy(trace, solver->trace, solver->length * sizeof *trace);
        solver->trace = trace;
    }
    solver->trace[solver->length++] = *now;
}

static void record_again(peas_solver *solver) {
    solver->estimated = false;
    solver->length -= solver->settings.traced;
    record(solver);
}

static void fail(peas_solver *solver, peas_code code) {
    if (code == PEAS_EXHAUSTED && solver->context->lapack_failed)
        code = PEAS_LAPACK_FAILED;
    if (code == PEAS_NOT_FINITE)
        peas_finish(solver, PEAS_DIVERGED,
                    solver->problem->count > 1
                        ? "a number overflowed"
                        : "a number overflowed; the function may have no minimiser");
    else
        peas_finish(solver,
                    code == PEAS_OUT_OF_TIME ? PEAS_MAX_SECONDS
                    : code == PEAS_EXHAUSTED ? PEAS_STALLED
                                             : PEAS_FAILED,
                    peas_message(code));
}

static void review(peas_solver *solver) {
    const peas_settings *settings = &solver->settings;
    peas_record *now = &solver->now;
    if (isnan(now->value) || now->value == -INFINITY || isnan(now->grad_norm)) {
        fail(solver, PEAS_NOT_FINITE);
        return;
    }
    if (settings->gap && now->k > 0)
        now->gap = solver->trace[solver->length - 1].gap = settings->gap(solver);
    bool stopped = now->k > 0 && settings->observe && settings->observe(solver);
    if (now->gap <= settings->tol)
        peas_finish(solver, PEAS_CONVERGED, "the duality gap is below tol");
    else
        settings->test->judge(settings->test, solver);
    if (solver->status != PEAS_RUNNING)
        return;
    if (stopped)
        peas_finish(solver, PEAS_STOPPED, "on_iteration stopped the run");
    else if (now->k >= settings->max_iter)
        peas_finish(solver, PEAS_MAX_ITER, "the iteration limit was reached");
    else if (peas_is_late(solver->context))
        fail(solver, PEAS_OUT_OF_TIME);
}

void peas_solve(peas_solver *solver, const double *start) {
    peas_method *method = solver->settings.method;
    peas_code code = begin(solver, start);
    record(solver);
    if (code == PEAS_OK)
        code = method->start(method, solver);
    while (code == PEAS_OK && solver->status == PEAS_RUNNING) {
        review(solver);
        if (solver->status != PEAS_RUNNING)
            break;
        solver->context->poll(solver->context);
        double k = solver->now.k;
        code = iterate(solver);
        if (solver->now.k > k)
            record(solver);
    }
    if (code != PEAS_OK)
        fail(solver, code);
    else if (solver->estimated &&
             (!method->complete || method->complete(method, solver) == PEAS_OK))
        record_again(solver);
    if (solver->settings.test->conclude)
        solver->settings.test->conclude(solver->settings.test, solver);
}
