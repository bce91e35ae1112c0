/* Beck and Teboulle's FISTA on smooth + f:
 *   zₖ = yₖ + (tₖ − 1)/tₖ₊₁ (yₖ − yₖ₋₁),   yₖ₊₁ = prox of λ f at zₖ − λ ∇smooth(zₖ).
 * Without a smooth part λ is fixed, as in the paper. With one, backtracking finds it and lets it
 * grow, and t follows Scheinberg, Goldfarb and Bai. The restart is O'Donoghue and Candès's. */
#include "solve/methods/methods.h"

typedef struct {
    peas_method base;
    peas_operator *smooth, *f;
    peas_fista_settings settings;
    double t;      /* 0 before the first step */
    double length; /* the last λ */
    double trial;  /* the next λ to try */
    double *z, *gradient, *input, *arrival;
} fista;

static peas_code start(peas_method *method, peas_solver *solver) {
    fista *state = (fista *)method;
    state->length = state->trial = state->settings.step;
    peas_vector(solver, &state->z);
    if (state->smooth) {
        peas_vector(solver, &state->gradient);
        peas_vector(solver, &state->input);
        peas_vector(solver, &state->arrival);
        peas_enter_domain(solver, state->smooth, state->length);
    }
    return PEAS_OK;
}

/* Sets z for a step of `length`, and returns the next t. */
static double extrapolate(peas_solver *solver, fista *state, double length) {
    double t = (1 + sqrt(1 + 4 * state->t * state->t * (state->length / length))) / 2;
    peas_combine(solver->size, 1, solver->y, -1, solver->previous, state->z);
    peas_combine(solver->size, 1, solver->y, peas_max(state->t - 1, 0) / t, state->z, state->z);
    return t;
}

/* ⟨a − b, c − d⟩/scale² */
static double pairing(size_t n, const double *a, const double *b, const double *c, const double *d,
                      double scale) {
    double total = 0, inverse = 1 / scale;
    for (size_t i = 0; i < n; i++)
        total += (a[i] - b[i]) * inverse * ((c[i] - d[i]) * inverse);
    return total;
}

/* Takes the step from z, whose gradient and value are known. `strain` is λ times the curvature of
 * the smooth part on the way: the step is valid if that is at most 1. */
static peas_code try_step(peas_solver *solver, fista *state, double length, double at_z,
                          double *value, double *strain) {
    size_t n = solver->size;
    double rest = 0, smooth;
    peas_combine(n, 1, state->z, -length, state->gradient, state->input);
    if (!peas_all_finite(n, state->input))
        return PEAS_NOT_FINITE;
    if (state->f) {
        solver->now.prox_calls++;
        PEAS_TRY(peas_prox(state->f, state->input, length, solver->next, &rest));
    } else {
        peas_copy(n, state->input, solver->next);
    }
    PEAS_TRY(peas_gradient(state->smooth, solver->next, state->arrival, &smooth));
    *value = smooth + rest;
    double move = peas_distance(n, solver->next, state->z);
    /* The change of gradient gives the mean curvature without cancellation. The values give the
     * exact condition, and are believed where it stands clear of their rounding. */
    *strain = 0;
    if (peas_is_rounding(move, peas_max(solver->norm, peas_norm(n, state->input))))
        return PEAS_OK;
    *strain = length * pairing(n, state->arrival, state->gradient, solver->next, state->z, move);
    double allowed = move / length * move / 2;
    if (allowed > 1e-9 * (fabs(smooth) + fabs(at_z))) {
        double linear = pairing(n, state->z, state->input, solver->next, state->z, move);
        *strain = (smooth - at_z) / allowed - 2 * linear;
    }
    return isfinite(smooth) && !isnan(*strain) ? PEAS_OK : PEAS_NOT_FINITE;
}

static peas_code backtrack(peas_solver *solver, fista *state, double *t, double *value) {
    for (double length = state->trial; length > DBL_MIN;) {
        double at_z, strain = INFINITY;
        solver->context->poll(solver->context);
        *t = extrapolate(solver, state, length);
        peas_code code = peas_gradient(state->smooth, state->z, state->gradient, &at_z);
        if (code == PEAS_OK && !isfinite(at_z))
            code = PEAS_OUTSIDE_DOMAIN;
        if (code == PEAS_OUTSIDE_DOMAIN && state->t > 1) {
            state->t = 0; /* the momentum has left the domain */
            continue;
        }
        PEAS_TRY(code);
        code = try_step(solver, state, length, at_z, value, &strain);
        if (code != PEAS_OUTSIDE_DOMAIN && code != PEAS_NOT_FINITE)
            PEAS_TRY(code);
        if (code == PEAS_OK && strain <= 1 + 1e-6) {
            double growth = strain < 0.01 ? 10 : strain < 0.3 ? 1.5 : strain < 0.7 ? 1.1 : 1;
            state->length = length;
            state->trial = peas_min(length * growth, PEAS_LONGEST_STEP);
            return PEAS_OK;
        }
        length *= code == PEAS_OK ? peas_clamp(0.8 / strain, 0.01, 0.7) : 0.25;
    }
    return PEAS_NO_DESCENT;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    fista *state = (fista *)method;
    double t, value;
    if (state->smooth) {
        PEAS_TRY(backtrack(solver, state, &t, &value));
    } else {
        t = extrapolate(solver, state, state->length);
        solver->now.prox_calls++;
        PEAS_TRY(peas_prox(state->f, state->z, state->length, solver->next, &value));
    }
    PEAS_TRY(peas_advance(solver, state->length));
    double move = peas_distance(solver->size, state->z, solver->y);
    solver->now.value = value;
    solver->now.grad_norm = move / state->length;
    bool uphill = state->settings.restart && move > 0 &&
                  pairing(solver->size, state->z, solver->y, solver->y, solver->previous, move) > 0;
    state->t = uphill ? 0 : t;
    return PEAS_OK;
}

peas_method *peas_fista(peas_operator *smooth, peas_operator *f, peas_fista_settings settings) {
    fista *state = peas_object((f ? f : smooth)->context, sizeof *state);
    *state = (fista){{"fista", start, .step = step}, smooth, f, settings, .t = 0};
    return &state->base;
}
