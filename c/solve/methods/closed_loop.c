/* Attouch, Boţ and Nguyen's Algorithms 1 to 4:
 *   λₖ = step Gₖ^(−(p−1)/p),   yₖ₊₁ = prox of λₖ f at yₖ. */
#include "solve/methods/methods.h"

/* The adaptive step grows by the first factor when the residual has failed to halve, and by the
 * second when it was too short to move the iterate. */
#define GROWTH 4
#define LEAP 1e8

typedef struct {
    peas_method base;
    peas_operator *f;
    peas_closed_loop_settings settings;
    double step;   /* the factor of the rule */
    double unit;   /* G is measured in this: 1, or its first value under the scale-free rule */
    double before; /* the last residual but one */
} closed_loop;

static peas_code start(peas_method *method, peas_solver *solver) {
    closed_loop *self = (closed_loop *)method;
    self->step = self->settings.step * (self->settings.relative ? solver->problem->admm_step : 1);
    self->unit = self->settings.normalize ? 0 : 1;
    self->before = INFINITY;
    return PEAS_OK;
}

/* Gₖ, or +∞ while there is none. An average that waits for a y at rest needs the long step of G =
 * 0. */
static double feedback(const closed_loop *self, peas_solver *solver) {
    peas_feedback kind = self->settings.feedback;
    if (kind == PEAS_BY_HOST)
        return self->settings.host_feedback(solver);
    if (solver->average && solver->at_rest)
        return 0;
    if (kind == PEAS_BY_VELOCITY)
        return solver->now.k == 0 && self->settings.normalize ? INFINITY : solver->now.velocity;
    return kind == PEAS_BY_GRADIENT ? solver->now.grad_norm : solver->residual;
}

static double rule(closed_loop *self, peas_solver *solver) {
    double p = self->settings.p, g = p > 1 ? feedback(self, solver) : INFINITY;
    if (isinf(g))
        return self->step;
    /* The rule's infinite step becomes one that outweighs all before it. */
    if (g == 0)
        return peas_max(self->step, solver->now.tau) / DBL_EPSILON;
    if (self->unit == 0)
        self->unit = g;
    return self->step * (pow(self->unit, (p - 1) / p) / pow(g, (p - 1) / p));
}

/* The adaptive step never shrinks. Longer steps only add to τ, so the rates stand. */
static double least_step(closed_loop *self, const peas_solver *solver) {
    double growth = solver->at_rest ? LEAP : solver->residual > self->before / 2 ? GROWTH : 1;
    self->before = solver->residual;
    return self->settings.adaptive ? growth * solver->now.step : 0;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    closed_loop *self = (closed_loop *)method;
    double lambda = peas_max(rule(self, solver), least_step(self, solver)), value;
    PEAS_TRY(peas_prox(self->f, solver->y, peas_clamp(lambda, DBL_MIN, PEAS_LONGEST_STEP),
                       solver->next, &value));
    PEAS_TRY(peas_advance(solver, self->f->last.step));
    solver->now.value = value;
    solver->now.grad_norm = solver->now.velocity / solver->now.step;
    solver->now.prox_calls++;
    return PEAS_OK;
}

peas_method *peas_closed_loop(peas_operator *f, peas_closed_loop_settings settings) {
    closed_loop *self = peas_object(f->context, sizeof *self);
    *self = (closed_loop){
        {settings.p > 1 ? "peas" : "ppa", start, .step = step}, f, settings, .unit = 0};
    return &self->base;
}
