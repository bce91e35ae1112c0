/* Monteiro and Svaiter's large-step accelerated hybrid proximal extragradient method, with an exact
 * prox:
 *   a = (λ + √(λ² + 4 λ Aₖ))/2,   z = (Aₖ yₖ + a xₖ)/(Aₖ + a),   yₖ₊₁ = prox of λ f at z,
 *   xₖ₊₁ = xₖ − (a/λ)(z − yₖ₊₁),   Aₖ₊₁ = Aₖ + a,
 * where a search finds λ with θ ≤ λ ‖yₖ₊₁ − z‖^(p−1) ≤ 2 θ. */
#include "prox/sum.h"
#include "solve/methods.h"

#define SHORTEST_STEP 1e-150
#define LONGEST_STEP 1e150

enum { THETA };
enum { MOST_TRIALS = 80 };

typedef struct {
    double weight; /* Aₖ */
    double length; /* the last λ */
    double *x, *z;
} ahpe;

/* What a λ leads to, beside z and the prox point. */
typedef struct {
    double length, a, move, value;
} trial;

static peas_code start(peas_solver *solver) {
    peas_operator *f = solver->settings.f;
    if (!f)
        return PEAS_UNSUPPORTED;
    ahpe *state = solver->state = peas_object(solver->context, sizeof *state);
    state->length = solver->settings.step;
    peas_copy(f->size, solver->y, peas_buffer(f, &state->x));
    peas_buffer(f, &state->z);
    return PEAS_OK;
}

static peas_code try_length(peas_solver *solver, ahpe *state, trial *attempt) {
    size_t n = solver->size;
    solver->context->poll(solver->context);
    attempt->a = attempt->length * (1 + sqrt(1 + 4 * state->weight / attempt->length)) / 2;
    double total = state->weight + attempt->a;
    peas_combine(n, state->weight / total, solver->y, attempt->a / total, state->x, state->z);
    solver->now.prox_calls++;
    PEAS_TRY(
        peas_prox(solver->settings.f, state->z, attempt->length, solver->next, &attempt->value));
    attempt->move = peas_distance(n, state->z, solver->next);
    return isfinite(attempt->move) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* From the last λ by factors 2, 4, 16, … until the condition is bracketed, then by bisection of
 * log λ. At a minimiser no λ is large enough, and the search ends at `longest`. */
static peas_code search(peas_solver *solver, ahpe *state, double longest, trial *attempt) {
    const peas_settings *settings = &solver->settings;
    double theta = settings->parameters[THETA], low = 0, high = INFINITY, factor = 2;
    double length = state->length;
    for (int i = 0; i < MOST_TRIALS; i++, factor *= factor) {
        attempt->length = length = peas_clamp(length, SHORTEST_STEP, longest);
        PEAS_TRY(try_length(solver, state, attempt));
        double measure = length * pow(attempt->move, settings->p - 1);
        if (measure < theta && length < longest)
            low = length;
        else if (measure > 2 * theta && length > SHORTEST_STEP)
            high = length;
        else
            break;
        length = isinf(high) ? low * factor : low == 0 ? high / factor : sqrt(low * high);
    }
    return PEAS_OK;
}

static peas_code step(peas_solver *solver) {
    ahpe *state = solver->state;
    peas_sum_operator *sum = peas_as_sum(solver->settings.f);
    trial attempt = {0};
    /* For a sum, a longer step would round y's own digits away (see closed_loop.c). */
    double scale = peas_max(solver->norm, solver->extent);
    double longest = solver->force > 0 && scale > 0 ? 1e4 * scale / solver->force : LONGEST_STEP;
    PEAS_TRY(search(solver, state, peas_min(longest, LONGEST_STEP), &attempt));
    peas_combine(solver->size, 1, state->z, -1, solver->next, solver->previous);
    peas_combine(solver->size, 1, state->x, -attempt.a / attempt.length, solver->previous,
                 state->x);
    state->weight += attempt.a;
    state->length = attempt.length;
    PEAS_TRY(peas_advance(solver, attempt.length));
    solver->now.value = attempt.value;
    solver->now.grad_norm = attempt.move / attempt.length;
    solver->force = sum ? peas_sum_force(sum) : 0;
    solver->mismatch = sum ? sum->mismatch : 0;
    return PEAS_OK;
}

const peas_method peas_ahpe = {"ahpe", start, step};
