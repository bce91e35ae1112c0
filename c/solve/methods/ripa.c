/* Attouch and Cabot's relaxed inertial proximal algorithm:
 *   zₖ = xₖ + αₖ (xₖ − xₖ₋₁),   xₖ₊₁ = (1 − ρ) zₖ + ρ prox of λ f at zₖ,
 * where αₖ is max(0, 1 − α/k) for k = 1, 2, …, or a constant if α is 0. */
#include "solve/methods/methods.h"

/* xₖ may lie outside the domain. The loop is then shown the prox point, so x is kept here. */
typedef struct {
    peas_method base;
    peas_operator *f;
    peas_ripa_settings settings;
    double *x, *before, *z, *point;
} ripa;

static peas_code start(peas_method *method, peas_solver *solver) {
    ripa *state = (ripa *)method;
    peas_copy(solver->size, solver->y, peas_vector(solver, &state->x));
    peas_copy(solver->size, solver->y, peas_vector(solver, &state->before));
    peas_vector(solver, &state->z);
    peas_vector(solver, &state->point);
    return PEAS_OK;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    ripa *state = (ripa *)method;
    const peas_ripa_settings *settings = &state->settings;
    size_t n = solver->size;
    double alpha = settings->alpha, rho = settings->rho, value, relaxed = INFINITY;
    double inertia = alpha > 0 ? peas_max(1 - alpha / (solver->now.k + 1), 0) : settings->inertia;
    peas_combine(n, 1, state->x, -1, state->before, state->z);
    peas_combine(n, 1, state->x, inertia, state->z, state->z);
    if (!peas_all_finite(n, state->z))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(state->f, state->z, settings->step, state->point, &value));
    solver->now.prox_calls++;
    peas_copy(n, state->x, state->before);
    peas_combine(n, 1 - rho, state->z, rho, state->point, state->x);

    if (rho != 1)
        PEAS_TRY(peas_value(state->f, state->x, &relaxed));
    peas_copy(n, isfinite(relaxed) ? state->x : state->point, solver->next);
    PEAS_TRY(peas_advance(solver, settings->step));
    solver->now.value = isfinite(relaxed) ? relaxed : value;
    /* The subgradient belongs to the prox point, so the iterate must come close to that. */
    solver->now.grad_norm = peas_distance(n, state->z, state->point) / settings->step;
    solver->offset = peas_distance(n, solver->y, state->point);
    return PEAS_OK;
}

peas_method *peas_ripa(peas_operator *f, peas_ripa_settings settings) {
    ripa *state = peas_object(f->context, sizeof *state);
    *state = (ripa){{"ripa", start, .step = step}, f, settings, .x = NULL};
    return &state->base;
}
