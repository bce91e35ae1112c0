/* Attouch, Boţ and Nguyen's Algorithms 1 to 4:
 *   λₖ = step Gₖ^(−(p−1)/p),   yₖ₊₁ = prox of λₖ f at yₖ.
 * p = 1 is the proximal point algorithm. */
#include <float.h>

#include "prox/sum.h"
#include "solve/methods.h"

typedef struct {
    double unit;   /* G is measured in this: 1, or its first value under the scale-free rule */
    double step;   /* the factor of the rule */
    double before; /* the last grad_norm but one */
} closed_loop;

static peas_code start(peas_solver *solver) {
    closed_loop *state = solver->state = peas_object(solver->context, sizeof *state);
    *state = (closed_loop){solver->settings.normalize ? 0 : 1, solver->settings.step, INFINITY};
    return solver->settings.f ? PEAS_OK : PEAS_UNSUPPORTED;
}

/* Gₖ, or +∞ while there is none. */
static double feedback(peas_solver *solver) {
    const peas_settings *settings = &solver->settings;
    if (settings->feedback)
        return settings->feedback(solver);
    if (solver->now.k == 0 && settings->normalize && !settings->by_gradient)
        return INFINITY;
    /* An average that waits for a y at rest needs the long step that G = 0 gives. */
    if (settings->average && solver->standstills > 0)
        return 0;
    return settings->by_gradient ? solver->now.grad_norm : solver->now.velocity;
}

static double rule(peas_solver *solver, closed_loop *state) {
    const peas_settings *settings = &solver->settings;
    const peas_record *now = &solver->now;
    double step = state->step, g = settings->p > 1 ? feedback(solver) : INFINITY;
    if (isinf(g))
        return step;
    /* The rule's infinite step becomes one that outweighs all before it. */
    if (g == 0)
        return peas_max(step, now->tau) / DBL_EPSILON;
    if (state->unit == 0)
        state->unit = g;
    double exponent = (settings->p - 1) / settings->p;
    return step * (pow(state->unit, exponent) / pow(g, exponent));
}

/* The adaptive step never shrinks, and grows whenever the subgradient has failed to halve. Longer
 * steps only add to τ, so the rates stand. */
static double step_length(peas_solver *solver, closed_loop *state) {
    const peas_record *now = &solver->now;
    double growth = solver->standstills > 0 ? 1e8 : now->grad_norm > state->before / 2 ? 4 : 1;
    state->before = now->grad_norm;
    return peas_max(rule(solver, state), solver->settings.adaptive ? growth * now->step : 0);
}

static peas_code step(peas_solver *solver) {
    peas_operator *f = solver->settings.f;
    closed_loop *state = solver->state;
    double length = peas_clamp(step_length(solver, state), DBL_MIN, PEAS_LONGEST_STEP), value;
    peas_sum_operator *sum = peas_as_sum(f);
    if (sum) {
        /* Summable relative errors keep convergence (Rockafellar, 1976). The terms see y ± λ times
         * subgradients that cancel, so a λ past this limit would round y's own digits away. */
        sum->accuracy = 0.5 / pow(solver->now.k + 1, 1.1);
        if (solver->force > 0)
            length = peas_min(length, 1e4 * peas_max(solver->norm, solver->extent) / solver->force);
    }
    peas_code code = peas_prox(f, solver->y, length, solver->next, &value);
    for (int retries = solver->settings.retry ? 6 : 0; code == PEAS_INNER_LIMIT && retries > 0;
         retries--) {
        state->step /= 1e4;
        length /= 1e4;
        code = peas_prox(f, solver->y, length, solver->next, &value);
    }
    PEAS_TRY(code);
    PEAS_TRY(peas_advance(solver, length));
    solver->now.value = value;
    solver->now.grad_norm = solver->now.velocity / length;
    solver->now.prox_calls++;
    if (sum) {
        solver->force = peas_sum_force(sum);
        solver->mismatch = sum->mismatch;
        /* Under the cap no step outweighs all before it, so the average is moved here. */
        if (solver->average && solver->standstills > 0 && solver->settings.p > 1)
            peas_copy(solver->size, solver->y, solver->average);
    }
    return PEAS_OK;
}

const peas_method peas_closed_loop = {"peas", start, step};
