/* When an iterate y is a zero. A small residual is not enough: that of x ↦ exp(x) vanishes far out,
 * and a step that is too short to move y shows a residual of 0. So a probe must also find that a
 * zero lies within a small radius of y. */
#include "solve/zero.h"

/* A smaller tol asks for no more than rounding allows. */
#define LEAST_TOLERANCE 1e-14
/* The probe looks for a residual that is smaller than the one asked for by this factor. */
#define PROBE 100
/* A first residual below this may be that of a start at a zero, and is not taken as the scale. */
#define LEAST_SCALE 1e-10
/* An iterate that has grown beyond this norm is running away. */
#define FARTHEST 1e140
/* How many iterations a run may stand still while an adaptive step grows. */
enum { PATIENCE = 100 };

typedef struct {
    peas_test base;
    bool adaptive;
    bool is_map;   /* the residual is ‖M(y)‖, and not (yₖ₋₁ − yₖ)/λ ∈ A(yₖ) */
    double first;  /* residual */
    double extent; /* the first nonzero ‖yₖ‖: a scale for a zero at 0 */
    double probed; /* the velocity at the last probe that failed */
    int standstills;
    double *image, *moved;
} zero_test;

static void measure(peas_test *self, peas_solver *solver) {
    zero_test *test = (zero_test *)self;
    peas_record *now = &solver->now;
    double value;
    if (now->k == 0)
        test->is_map = isfinite(now->grad_norm);
    if (test->is_map &&
        peas_gradient(solver->f, solver->y, peas_vector(solver, &test->image), &value) == PEAS_OK)
        now->grad_norm = peas_norm(solver->size, test->image);
    now->value = solver->residual = now->grad_norm;
    if (isinf(test->first))
        test->first = now->grad_norm;
    if (test->extent == 0)
        test->extent = solver->norm;
}

/* Whether M halves or turns within the radius, against its own direction. */
static bool map_turns(zero_test *test, peas_solver *solver, double radius) {
    size_t n = solver->size;
    double value, residual = solver->residual, *moved = peas_vector(solver, &test->moved);
    if (residual == 0)
        return true;
    for (size_t i = 0; i < n; i++) {
        test->image[i] /= residual;
        moved[i] = solver->y[i] - radius * test->image[i];
    }
    return peas_gradient(solver->f, moved, solver->next, &value) == PEAS_OK &&
           peas_dot(n, solver->next, test->image) <= residual / 2;
}

/* No resolvent moves y farther than the nearest zero is. If that of a long step stays within the
 * radius, A has an element of at most radius/step there. */
static bool resolvent_stays(peas_solver *solver, double radius, double wanted) {
    double value, step = PROBE * peas_max(solver->now.step, radius / wanted);
    return peas_prox(solver->f, solver->y, peas_min(step, PROBE * PEAS_LONGEST_STEP), solver->next,
                     &value) == PEAS_OK &&
           peas_distance(solver->size, solver->next, solver->y) <= radius;
}

static bool is_zero(zero_test *test, peas_solver *solver) {
    const peas_record *now = &solver->now;
    double tol = peas_max(solver->settings.tol, LEAST_TOLERANCE);
    double scale = peas_max(solver->norm, peas_min(test->extent, 1));
    double unseen = test->is_map ? 0 : DBL_EPSILON * solver->norm / now->step;
    bool is_small = solver->residual + unseen <= tol * peas_min(test->first, 1);
    /* Where the residual cannot get small, as for a steep A, y itself must be accurate. */
    double radius = scale * (is_small ? sqrt(tol) : test->is_map ? PROBE * LEAST_TOLERANCE : tol);
    double lag = solver->average ? peas_distance(solver->size, solver->average, solver->y) : 0;
    if (now->velocity > radius || now->velocity > test->probed / 2 || lag > tol * scale)
        return false;
    test->probed = now->velocity;
    if (test->is_map)
        return map_turns(test, solver, radius);
    return resolvent_stays(solver, radius, tol * peas_clamp(test->first, LEAST_SCALE, 1));
}

static void judge(peas_test *self, peas_solver *solver) {
    zero_test *test = (zero_test *)self;
    const peas_record *now = &solver->now;
    if (now->k == 0) {
        if (solver->residual == 0 && !solver->settings.gap)
            peas_finish(solver, PEAS_CONVERGED, "the start is a zero");
        return;
    }
    solver->at_rest = peas_is_rounding(now->velocity, solver->norm);
    test->standstills = solver->at_rest ? test->standstills + 1 : 0;
    if (solver->at_rest)
        test->probed = INFINITY;
    bool may_move = test->adaptive || solver->average || solver->settings.gap;
    if (solver->norm > peas_max(FARTHEST, 2 * test->extent))
        peas_finish(solver, PEAS_DIVERGED,
                    "the iterates grow without bound; the operator may have no zero");
    else if (!solver->settings.gap && is_zero(test, solver))
        peas_finish(solver, PEAS_CONVERGED, "the iterate is a zero to the tolerance");
    else if (test->standstills > (may_move ? PATIENCE : 0))
        peas_finish(solver, PEAS_STALLED,
                    "the step is too short to move the iterate, which is not shown to be a zero");
}

peas_test *peas_zero_test(peas_context *context, bool adaptive, double first) {
    zero_test *test = peas_object(context, sizeof *test);
    *test = (zero_test){{measure, .judge = judge}, adaptive, .first = first, .probed = INFINITY};
    return &test->base;
}
