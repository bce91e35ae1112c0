/* Monteiro and Svaiter's large-step accelerated hybrid proximal extragradient method, with an exact
 * prox:
 *   a = (λ + √(λ² + 4 λ Aₖ))/2,   z = (Aₖ yₖ + a xₖ)/(Aₖ + a),   yₖ₊₁ = prox of λ f at z,
 *   xₖ₊₁ = xₖ − (a/λ)(z − yₖ₊₁),   Aₖ₊₁ = Aₖ + a,
 * where a search finds λ with θ ≤ λ ‖yₖ₊₁ − z‖^(p−1) ≤ 2 θ. */
#include "solve/methods/methods.h"

#define SHORTEST_STEP 1e-150
#define LONGEST_STEP 1e150

enum { MOST_TRIALS = 80 };

typedef struct {
    peas_method base;
    peas_operator *f;
    peas_ahpe_settings settings;
    double weight; /* Aₖ */
    double length; /* the last λ */
    double *x, *z;
} ahpe;

/* What a λ leads to, beside z and the prox point. */
typedef struct {
    double length, a, move, value;
} trial;

static peas_code start(peas_method *method, peas_solver *solver) {
    ahpe *state = (ahpe *)method;
    state->length = state->settings.step;
    peas_copy(solver->size, solver->y, peas_vector(solver, &state->x));
    peas_vector(solver, &state->z);
    return PEAS_OK;
}

static peas_code try_length(peas_solver *solver, ahpe *state, trial *attempt) {
    size_t n = solver->size;
    solver->context->poll(solver->context);
    attempt->a = attempt->length * (1 + sqrt(1 + 4 * state->weight / attempt->length)) / 2;
    double total = state->weight + attempt->a;
    peas_combine(n, state->weight / total, solver->y, attempt->a / total, state->x, state->z);
    solver->now.prox_calls++;
    PEAS_TRY(peas_prox(state->f, state->z, attempt->length, solver->next, &attempt->value));
    attempt->move = peas_distance(n, state->z, solver->next);
    return isfinite(attempt->move) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* From the last λ by factors 2, 4, 16, … until the condition is bracketed, then by bisection of log
 * λ. At a minimiser no λ is large enough, and the search ends at the longest. */
static peas_code search(peas_solver *solver, ahpe *state, trial *attempt) {
    const peas_ahpe_settings *settings = &state->settings;
    double theta = settings->theta, low = 0, high = INFINITY, factor = 2;
    double length = state->length;
    for (int i = 0; i < MOST_TRIALS; i++, factor *= factor) {
        attempt->length = length = peas_clamp(length, SHORTEST_STEP, LONGEST_STEP);
        PEAS_TRY(try_length(solver, state, attempt));
        double measure = length * pow(attempt->move, settings->p - 1);
        if (measure < theta && length < LONGEST_STEP)
            low = length;
        else if (measure > 2 * theta && length > SHORTEST_STEP)
            high = length;
        else
            break;
        length = isinf(high) ? low * factor : low == 0 ? high / factor : sqrt(low * high);
    }
    return PEAS_OK;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    ahpe *state = (ahpe *)method;
    trial attempt = {0};
    PEAS_TRY(search(solver, state, &attempt));
    peas_combine(solver->size, 1, state->z, -1, solver->next, solver->previous);
    peas_combine(solver->size, 1, state->x, -attempt.a / attempt.length, solver->previous,
                 state->x);
    state->weight += attempt.a;
    state->length = attempt.length;
    PEAS_TRY(peas_advance(solver, attempt.length));
    solver->now.value = attempt.value;
    solver->now.grad_norm = attempt.move / attempt.length;
    return PEAS_OK;
}

peas_method *peas_ahpe(peas_operator *f, peas_ahpe_settings settings) {
    ahpe *state = peas_object(f->context, sizeof *state);
    *state = (ahpe){{"ahpe", start, .step = step}, f, settings, .weight = 0};
    return &state->base;
}
