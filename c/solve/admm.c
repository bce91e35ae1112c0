/* Douglas–Rachford splitting, which is ADMM, on f₁ + … + f_m. With a copy zᵢ for each i < m:
 *   pᵢ = prox of t fᵢ at zᵢ,
 *   y  = prox of t/(m − 1) f_m at the mean of 2 pᵢ − zᵢ,
 *   zᵢ += ρ (y − pᵢ).
 * The subgradients that these give add up to Σ(pᵢ − y)/t. An Anderson step is kept if the residual
 * y − p does not grow, which the plain step guarantees. */
#include "prox/sum.h"
#include "solve/anderson.h"
#include "solve/methods.h"

/* ρ. Any value in (0, 2) converges; this one and the constants of review_step took the fewest
 * iterations on the four models. */
#define RELAXATION 1.6

/* The parameters: how many leading terms have a gradient, and after how many iterations the closed
 * loop takes over, if ever. */
enum { GRADIENTS, PATIENCE };

typedef struct {
    peas_sum_operator *sum;
    size_t length; /* of z: m − 1 blocks */
    double t;
    double *z, *points, *residual, *reflection;
    peas_anderson anderson;
    /* The points and subgradients when the step was last reviewed, and when it is next. */
    double *old_points, *old_subgradients;
    double due, interval;
} admm;

/* A term's gradient at the start is its first multiplier, so that a solution is a warm start. */
static peas_code start(peas_solver *solver) {
    peas_context *context = solver->context;
    size_t n = solver->size;
    admm *state = solver->state = peas_object(context, sizeof *state);
    state->sum = solver->settings.f ? peas_as_sum(solver->settings.f) : NULL;
    if (!state->sum)
        return PEAS_UNSUPPORTED;
    state->length = (size_t)(state->sum->count - 1) * n;
    state->t = solver->settings.step;
    state->z = peas_doubles(context, state->length);
    state->points = peas_doubles(context, state->length);
    state->residual = peas_doubles(context, state->length);
    state->reflection = peas_doubles(context, n);
    state->anderson = (peas_anderson){.context = context, .size = state->length};
    state->due = 1;
    state->interval = 4;
    for (int i = 0; i < state->sum->count - 1; i++) {
        double value, *z = state->z + i * n;
        if (i >= solver->settings.parameters[GRADIENTS] ||
            peas_gradient(state->sum->terms[i], solver->y, z, &value) != PEAS_OK)
            peas_fill(n, 0, z);
        peas_combine(n, 1, solver->y, state->t, z, z);
    }
    return PEAS_OK;
}

/* What one evaluation gives. */
typedef struct {
    double value, mismatch, force;
} reading;

/* The residual and two norms in one pass over memory, which is what an iteration waits for. */
static void measure(const peas_solver *solver, admm *state, reading *now) {
    enum { BLOCK = 4096 };
    for (size_t copy = 0; copy < state->length; copy += solver->size)
        for (size_t first = 0; first < solver->size; first += BLOCK) {
            size_t n = solver->size - first < BLOCK ? solver->size - first : BLOCK,
                   at = copy + first;
            peas_combine(n, 1, solver->next + first, -1, state->points + at, state->residual + at);
            now->mismatch = hypot(now->mismatch, peas_norm(n, state->residual + at));
            now->force =
                hypot(now->force, peas_distance(n, state->z + at, state->points + at) / state->t);
            peas_scale(n, RELAXATION, state->residual + at, state->residual + at);
        }
}

/* Leaves y in `next`. */
static peas_code evaluate(peas_solver *solver, admm *state, reading *now) {
    size_t n = solver->size;
    int copies = state->sum->count - 1;
    double term, share = 1.0 / copies;
    *now = (reading){0};
    for (int i = 0; i < copies; i++) {
        double *z = state->z + i * n, *point = state->points + i * n;
        PEAS_TRY(peas_prox(state->sum->terms[i], z, state->t, point, &term));
        now->value += term;
        double *part = i == 0 ? state->reflection : state->residual;
        peas_combine(n, 2 * share, point, -share, z, part);
        if (i > 0)
            peas_combine(n, 1, state->reflection, 1, part, state->reflection);
    }
    PEAS_TRY(peas_prox(state->sum->terms[copies], state->reflection, state->t * share, solver->next,
                       &term));
    now->value += term;
    measure(solver, state, now);
    solver->now.prox_calls++;
    return PEAS_OK;
}

/* The factor on t that balances how far the points and t times the subgradients have travelled
 * since the last review. What converges slowest dominates that travel, so it sets the step. */
static double review_step(peas_solver *solver, admm *state) {
    size_t n = state->length;
    bool first = state->old_points == NULL;
    double *points = peas_workspace(solver->context, &state->old_points, n);
    double *scaled = peas_workspace(solver->context, &state->old_subgradients, n);
    double factor = 1;
    if (!first) {
        peas_combine(n, 1, state->points, 1, scaled, scaled);
        double primal = peas_distance(n, state->points, points);
        double dual = peas_distance(n, state->z, scaled);
        /* At a standstill, rounding has swallowed the smaller of y and t times a subgradient. */
        double reach = state->t * solver->force;
        if (solver->standstills > 0)
            factor = reach < 1e-3 * solver->norm ? 1e3 : reach > 1e3 * solver->norm ? 1e-3 : 1;
        else if (primal > 0 || dual > 0)
            factor = peas_clamp(pow(primal / dual, 0.6), 1e-3, 1e3);
    }
    if (factor > 0.7 && factor < 1.4)
        factor = 1;
    peas_copy(n, state->points, points);
    peas_combine(n, factor, state->z, -factor, state->points, scaled);
    /* Reviews thin out once t is near its mark. */
    if (!first && factor > 0.2 && factor < 5)
        state->interval *= 1.3;
    state->due = solver->now.k + state->interval;
    return factor;
}

/* Moves z on from the last evaluation. Returns whether the move is an extrapolation. */
static bool move(peas_solver *solver, admm *state) {
    double factor =
        solver->settings.adaptive && solver->now.k >= state->due ? review_step(solver, state) : 1;
    if (factor == 1)
        return peas_anderson_step(&state->anderson, state->z, state->residual,
                                  RELAXATION * solver->mismatch);
    /* The plain step keeps each subgradient and puts y in the place of pᵢ. */
    state->t *= factor;
    state->anderson.seen = 0;
    for (size_t at = 0; at < state->length; at += solver->size)
        peas_combine(solver->size, 1, solver->y, 1, state->old_subgradients + at, state->z + at);
    return false;
}

/* Where splitting is slow, Newton's inner solves are not, and they start well from its point. */
static peas_code hand_over(peas_solver *solver, const admm *state) {
    solver->settings.method = &peas_closed_loop;
    solver->settings.step = state->t;
    solver->standstills = 0;
    PEAS_TRY(peas_closed_loop.start(solver));
    return peas_closed_loop.step(solver);
}

static peas_code step(peas_solver *solver) {
    admm *state = solver->state;
    double patience = solver->settings.parameters[PATIENCE];
    if (patience > 0 && (solver->now.k >= patience || solver->standstills >= 30))
        return hand_over(solver, state);
    reading now;
    bool extrapolated = solver->now.k > 0 && move(solver, state);
    if (state->t < 1e-250 || state->t > 1e250)
        return state->t < 1 ? PEAS_INNER_LIMIT : PEAS_NOT_FINITE;
    PEAS_TRY(evaluate(solver, state, &now));
    if (extrapolated && !(now.mismatch <= solver->mismatch)) {
        peas_copy(state->length, state->anderson.plain, state->z);
        state->anderson.seen = 1;
        PEAS_TRY(evaluate(solver, state, &now));
    }
    PEAS_TRY(peas_advance(solver, state->t));
    solver->now.value = now.value;
    solver->now.grad_norm = now.mismatch / state->t;
    solver->mismatch = now.mismatch;
    solver->force = now.force;
    return PEAS_OK;
}

const peas_method peas_admm = {"admm", start, step};
