/* Attouch, Chbani, Fadili and Riahi's inertial gradient algorithm with Hessian damping:
 *   zₖ = xₖ + αₖ (xₖ − xₖ₋₁) − β √s (∇f(xₖ) − ∇f(xₖ₋₁)) − (β √s/k) ∇f(xₖ₋₁),
 *   xₖ₊₁ = zₖ − s ∇f(zₖ),
 * with αₖ = 1 − α/k for k = 1, 2, … and x₀ = x₁. β = 0 is Nesterov's accelerated gradient method,
 * and α = 0 stands for his αₖ = (tₖ₋₁ − 1)/tₖ. So is the adaptive rule, which halves s as
 * needed. */
#include "solve/methods/methods.h"

/* A fixed step is too long once it has multiplied the gradient by this. */
#define BLOW_UP 1e20

typedef struct {
    peas_method base;
    peas_operator *f;
    peas_igahd_settings settings;
    double t, length, first_norm;
    double *gradient, *before;   /* at xₖ and xₖ₋₁ */
    double *z, *slope, *arrival; /* with the gradients at z and at xₖ₊₁ */
} igahd;

static peas_code start(peas_method *method, peas_solver *solver) {
    igahd *state = (igahd *)method;
    double value;
    state->length = state->settings.step;
    peas_vector(solver, &state->z);
    peas_vector(solver, &state->slope);
    peas_vector(solver, &state->arrival);
    peas_enter_domain(solver, state->f, state->length);
    PEAS_TRY(peas_gradient(state->f, solver->y, peas_vector(solver, &state->gradient), &value));
    peas_copy(solver->size, state->gradient, peas_vector(solver, &state->before));
    state->first_norm = peas_norm(solver->size, state->gradient);
    return PEAS_OK;
}

static peas_code gradient_at(peas_operator *f, const double *x, double *out, double *value) {
    if (!peas_all_finite(f->size, x))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_gradient(f, x, out, value));
    return isfinite(*value) && peas_all_finite(f->size, out) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* Writes xₖ₊₁ to `next`. The step is `valid` if f(xₖ₊₁) ≤ f(z) − s ‖∇f(z)‖²/2. Where rounding hides
 * that, the gradients tell the same of a quadratic: ⟨∇f(xₖ₊₁), ∇f(z)⟩ ≥ 0. */
static peas_code try_step(peas_solver *solver, igahd *state, double inertia, double *value,
                          bool *valid) {
    size_t n = solver->size;
    double s = state->length, damping = state->settings.damping * s, at_z;
    peas_combine(n, 1, solver->y, -1, solver->previous, state->z);
    peas_combine(n, 1, solver->y, inertia, state->z, state->z);
    peas_combine(n, 1, state->z, -damping, state->gradient, state->z);
    peas_combine(n, 1, state->z, damping * (1 - 1 / (solver->now.k + 1)), state->before, state->z);
    PEAS_TRY(gradient_at(state->f, state->z, state->slope, &at_z));
    peas_combine(n, 1, state->z, -s, state->slope, solver->next);
    PEAS_TRY(gradient_at(state->f, solver->next, state->arrival, value));
    double norm = peas_norm(n, state->slope), promised = s * norm * norm / 2;
    *valid = true;
    if (peas_is_rounding(s * norm / 1e3, solver->norm))
        return PEAS_OK;
    peas_scale(n, 1 / norm, state->slope, state->slope);
    *valid = peas_dot(n, state->arrival, state->slope) >= -1e-3 * norm;
    if (promised > 1e-9 * (fabs(at_z) + fabs(*value)))
        *valid = at_z - *value >= (1 - 1e-6) * promised ||
                 peas_dot(n, state->arrival, state->slope) >= norm / 2;
    return PEAS_OK;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    igahd *state = (igahd *)method;
    const peas_igahd_settings *settings = &state->settings;
    double alpha = settings->alpha, t = (1 + sqrt(1 + 4 * state->t * state->t)) / 2;
    double inertia = alpha > 0 ? 1 - alpha / (solver->now.k + 1) : peas_max(state->t - 1, 0) / t;
    double value = 0;
    bool valid = false;
    peas_code code = try_step(solver, state, inertia, &value, &valid);
    while (settings->adaptive &&
           (code == PEAS_OK ? !valid : code == PEAS_NOT_FINITE || code == PEAS_OUTSIDE_DOMAIN)) {
        solver->context->poll(solver->context);
        if ((state->length /= 2) < DBL_MIN)
            return code == PEAS_OK ? PEAS_NO_DESCENT : code;
        inertia = code == PEAS_OUTSIDE_DOMAIN ? 0 : inertia;
        code = try_step(solver, state, inertia, &value, &valid);
    }
    double norm = code == PEAS_OK ? peas_norm(solver->size, state->arrival) : 0;
    if (code == PEAS_NOT_FINITE || (!valid && norm > BLOW_UP * state->first_norm)) {
        peas_finish(solver, PEAS_DIVERGED, "the step is too long for this function's curvature");
        return PEAS_OK;
    }
    PEAS_TRY(code);
    PEAS_TRY(peas_advance(solver, state->length));
    double *spare = state->before;
    state->before = state->gradient;
    state->gradient = state->arrival;
    state->arrival = spare;
    state->t = t;
    solver->now.value = value;
    solver->now.grad_norm = norm;
    return PEAS_OK;
}

peas_method *peas_igahd(peas_operator *f, peas_igahd_settings settings) {
    igahd *state = peas_object(f->context, sizeof *state);
    *state = (igahd){
        {settings.damping > 0 ? "igahd" : "nesterov", start, .step = step}, f, settings, .t = 0};
    return &state->base;
}
