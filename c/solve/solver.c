#include "solve/solver.h"

#include <string.h>

#include "prox/rules.h"

peas_code peas_advance(peas_solver *solver, double step) {
    double velocity = peas_distance(solver->size, solver->next, solver->y);
    if (!isfinite(velocity))
        return PEAS_NOT_FINITE;
    double *spare = solver->previous;
    solver->previous = solver->y;
    solver->y = solver->next;
    solver->next = spare;
    solver->norm = peas_norm(solver->size, solver->y);
    solver->now.k++;
    solver->now.step = step;
    solver->now.tau += step;
    solver->now.velocity = velocity;
    return PEAS_OK;
}

static peas_code evaluate(peas_solver *solver, const double *x) {
    double smooth = 0, rest = 0;
    if (solver->settings.smooth)
        PEAS_TRY(peas_value(solver->settings.smooth, x, &smooth));
    if (solver->settings.f)
        PEAS_TRY(peas_value(solver->settings.f, x, &rest));
    solver->now.value = smooth + rest;
    return PEAS_OK;
}

static peas_code begin(peas_solver *solver, const double *start) {
    const peas_settings *settings = &solver->settings;
    peas_operator *any = settings->f ? settings->f : settings->smooth;
    solver->size = any->size;
    peas_copy(solver->size, start, peas_buffer(any, &solver->y));
    peas_copy(solver->size, start, peas_buffer(any, &solver->previous));
    peas_buffer(any, &solver->next);
    if (settings->average)
        peas_copy(solver->size, start, peas_buffer(any, &solver->average));
    solver->norm = peas_norm(solver->size, start);
    solver->first_residual = INFINITY;
    solver->now = (peas_record){
        .value = INFINITY, .velocity = settings->first_velocity, .grad_norm = INFINITY, .gap = NAN};
    if (!settings->differentiable)
        return evaluate(solver, start);
    PEAS_TRY(peas_gradient(any, start, solver->next, &solver->now.value));
    solver->now.grad_norm = peas_norm(solver->size, solver->next);
    return PEAS_OK;
}

/* xₖ₊₁ = (τₖ xₖ + λₖ yₖ₊₁)/τₖ₊₁ */
static peas_code iterate(peas_solver *solver) {
    double tau = solver->now.tau;
    PEAS_TRY(solver->settings.method->step(solver));
    if (!solver->average || solver->status != PEAS_RUNNING)
        return PEAS_OK;
    peas_combine(solver->size, tau / solver->now.tau, solver->average,
                 solver->now.step / solver->now.tau, solver->y, solver->average);
    return evaluate(solver, solver->average);
}

/* Completes the record and appends it. The trace doubles when it is full. */
static void record(peas_solver *solver) {
    peas_record *now = &solver->now;
    now->seconds = peas_clock() - solver->settings.began;
    now->decompositions = (double)solver->context->decompositions;
    now->prox_value = solver->settings.f ? peas_envelope_prox_value(solver->settings.f) : NAN;
    if (isinf(solver->first_residual))
        solver->first_residual = now->grad_norm;
    if (solver->extent == 0)
        solver->extent = solver->norm > 0 ? solver->norm : now->step * solver->force;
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

static void fail(peas_solver *solver, peas_code code) {
    if (code == PEAS_NOT_FINITE)
        peas_finish(solver, PEAS_DIVERGED,
                    "a number overflowed; the function may have no minimiser");
    else
        peas_finish(solver, code == PEAS_OUT_OF_TIME ? PEAS_MAX_SECONDS : PEAS_FAILED,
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
    peas_test_convergence(solver);
    if (solver->status != PEAS_RUNNING)
        return;
    if (stopped)
        peas_finish(solver, PEAS_STOPPED, "on_iteration stopped the run");
    else if (now->k >= settings->max_iter)
        peas_finish(solver, PEAS_MAX_ITER, "the iteration limit was reached");
    else if (peas_clock() >= settings->began + settings->max_seconds)
        fail(solver, PEAS_OUT_OF_TIME);
}

void peas_solve(peas_solver *solver, const double *start) {
    const peas_settings *settings = &solver->settings;
    solver->context->deadline = settings->began + settings->max_seconds;
    peas_code code = begin(solver, start);
    record(solver);
    if (code == PEAS_OK && settings->method->start)
        code = settings->method->start(solver);
    while (code == PEAS_OK && solver->status == PEAS_RUNNING) {
        review(solver);
        if (solver->status != PEAS_RUNNING)
            break;
        solver->context->poll(solver->context);
        code = iterate(solver);
        if (solver->now.k >= (double)solver->length)
            record(solver);
    }
    if (code != PEAS_OK)
        fail(solver, code);
}
