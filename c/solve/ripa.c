/* Attouch and Cabot's relaxed inertial proximal algorithm:
 *   zₖ = xₖ + αₖ (xₖ − xₖ₋₁),   xₖ₊₁ = (1 − ρ) zₖ + ρ prox of λ f at zₖ,
 * where αₖ is max(0, 1 − α/k) for k = 1, 2, …, or a constant if α is 0. */
#include "prox/sum.h"
#include "solve/methods.h"

enum { ALPHA, INERTIA, RHO };

/* xₖ may lie outside the domain. The loop is then shown the prox point, so x is kept here. */
typedef struct {
    double *x, *before, *z, *point;
} ripa;

static peas_code start(peas_solver *solver) {
    peas_operator *f = solver->settings.f;
    if (!f)
        return PEAS_UNSUPPORTED;
    ripa *state = solver->state = peas_object(solver->context, sizeof *state);
    peas_copy(f->size, solver->y, peas_buffer(f, &state->x));
    peas_copy(f->size, solver->y, peas_buffer(f, &state->before));
    peas_buffer(f, &state->z);
    peas_buffer(f, &state->point);
    return PEAS_OK;
}

static peas_code step(peas_solver *solver) {
    const peas_settings *settings = &solver->settings;
    ripa *state = solver->state;
    size_t n = solver->size;
    double alpha = settings->parameters[ALPHA], rho = settings->parameters[RHO], value, relaxed;
    double inertia =
        alpha > 0 ? peas_max(1 - alpha / (solver->now.k + 1), 0) : settings->parameters[INERTIA];
    peas_combine(n, 1, state->x, -1, state->before, state->z);
    peas_combine(n, 1, state->x, inertia, state->z, state->z);
    if (!peas_all_finite(n, state->z))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(settings->f, state->z, settings->step, state->point, &value));
    solver->now.prox_calls++;
    peas_copy(n, state->x, state->before);
    peas_combine(n, 1 - rho, state->z, rho, state->point, state->x);

    peas_sum_operator *sum = peas_as_sum(settings->f);
    solver->force = sum ? peas_sum_force(sum) : 0;
    solver->mismatch = sum ? sum->mismatch : 0;
    relaxed = INFINITY;
    if (rho != 1)
        PEAS_TRY(peas_value(settings->f, state->x, &relaxed));
    peas_copy(n, isfinite(relaxed) ? state->x : state->point, solver->next);
    PEAS_TRY(peas_advance(solver, settings->step));
    solver->now.value = isfinite(relaxed) ? relaxed : value;
    /* The subgradient belongs to the prox point, so the iterate must come close to that. */
    solver->now.grad_norm = peas_distance(n, state->z, state->point) / settings->step;
    solver->mismatch += peas_distance(n, solver->y, state->point);
    return PEAS_OK;
}

const peas_method peas_ripa = {"ripa", start, step};
