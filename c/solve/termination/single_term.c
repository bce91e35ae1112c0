/* When a run on one term may be called converged. The paper's tests are necessary, not sufficient:
 * a distant start makes any residual look small, and a short step makes any change look small. */
#include "solve/termination/certificate.h"

/* How many iterations a run may stand still: while an adaptive step grows, and while a gap
 * falls. */
enum { ADAPTIVE_PATIENCE = 100, GAP_PATIENCE = 50 };
/* No step is long enough to confirm a minimiser beyond this norm. */
#define FARTHEST 1e140
/* An iterate that has grown by this factor has run away until rounding stopped it. */
#define RUNAWAY 1e14
/* One that has grown by this factor is tried as a ray, and again whenever it has doubled. */
#define SUSPECT 16

typedef struct {
    peas_test base;
    peas_paper_settings settings;
    double first_residual; /* the first finite grad_norm */
    double extent;         /* the first nonzero ‖yₖ‖: a scale for a solution at 0 */
    double suspect;        /* the norm at which a ray is sought next */
    int standstills;       /* iterations in a row that moved by rounding only */
    double *probe;
    peas_rays rays;
} paper_test;

/* Half the digits of tol: the checks behind the chosen test catch gross errors only. */
static double loose_tolerance(const peas_solver *solver) {
    return sqrt(peas_max(solver->settings.tol, DBL_EPSILON));
}

/* Whether an error in the value is small beside the value. Where that tends to 0, the first finite
 * value is the measure instead, up to 1. */
static bool is_slight(const peas_solver *solver, double error) {
    double first = solver->trace[isfinite(solver->trace[0].value) ? 0 : 1].value;
    double scale = peas_max(fabs(solver->now.value), peas_min(fabs(first), 1));
    return error <= loose_tolerance(solver) * (scale > 0 ? scale : 1);
}

/* Whether the gradient halves or turns within a short way downhill. */
static bool gradient_turns(paper_test *test, peas_solver *solver) {
    size_t n = solver->size;
    double value, *downhill = peas_vector(solver, &test->probe), *gradient = solver->next;
    peas_operator *f = solver->problem->terms->g;
    if (peas_gradient(f, solver->y, gradient, &value) != PEAS_OK)
        return false;
    double before = peas_norm(n, gradient), way = loose_tolerance(solver) * solver->norm;
    if (before == 0 || way == 0)
        return before == 0;
    peas_combine(n, 1, solver->y, -way / before, gradient, downhill);
    if (peas_gradient(f, downhill, gradient, &value) != PEAS_OK)
        return false;
    peas_combine(n, 1 / way, solver->y, -1 / way, downhill, downhill);
    return peas_dot(n, gradient, downhill) <= before / 2;
}

/* Whether y is a minimiser: far longer steps must fail to move it, or to lower the value. A prox
 * written in Lua is spared the last, at which a plain formula overflows. */
static bool resists_long_steps(paper_test *test, peas_solver *solver) {
    const double first = 1e8 * peas_max(solver->now.step, solver->norm);
    const double steps[] = {first, 1e32 * first, INFINITY};
    peas_operator *f = solver->problem->terms->g;
    double here = 0;
    for (int i = 0; i < (test->settings.scripted ? 2 : 3); i++) {
        double there, step = peas_min(steps[i], 1e290);
        peas_code code = peas_prox(f, solver->y, step, solver->next, &there);
        if (code == PEAS_UNSUPPORTED)
            return gradient_turns(test, solver);
        double move = code == PEAS_OK ? peas_distance(solver->size, solver->y, solver->next) : NAN;
        if (i == 0 && peas_value(f, solver->y, &here) != PEAS_OK)
            return false;
        if (!isfinite(move))
            return i > 0 || (code == PEAS_INNER_LIMIT && isfinite(here));
        if (move > loose_tolerance(solver) * solver->norm)
            return isfinite(here) &&
                   here - there <= peas_max(solver->settings.tol, 1e-13) * fabs(here);
        /* A move that is small beside the largest entries can still matter to the smallest. */
        if (!peas_is_rounding(move, solver->norm) && isfinite(here) &&
            !is_slight(solver, here - there))
            return false;
    }
    return true;
}

/* For an iterate that has stopped moving. */
static bool stands_at_minimum(paper_test *test, peas_solver *solver) {
    if (solver->norm > FARTHEST ||
        solver->norm > RUNAWAY * peas_max(test->extent, solver->trace[1].velocity))
        return false;
    return !solver->settings.convex || resists_long_steps(test, solver);
}

/* The residual test, and two signs that a large first value has not made it too easy. Convexity's
 * bound ‖subgradient‖ · distance on the excess value is small at the iterate's own scale, and the
 * iterate has slowed down. −log x, whose gradient vanishes far out, fails both. */
static bool residual_is_small(const paper_test *test, const peas_solver *solver) {
    const peas_record *now = &solver->now;
    double excess = now->grad_norm * peas_max(solver->norm, now->velocity);
    double pace = test->settings.adaptive ? peas_min(loose_tolerance(solver), 1e-3)
                                          : sqrt(loose_tolerance(solver));
    return isfinite(now->grad_norm) && now->step < PEAS_LONGEST_STEP &&
           now->grad_norm <= solver->settings.tol * test->first_residual &&
           is_slight(solver, excess) &&
           now->velocity <= pace * peas_max(solver->norm, test->extent);
}

/* Whether the value on record is that of y: rounding can put y on a barrier. */
static bool value_holds(const paper_test *test, const peas_solver *solver) {
    double here;
    if (solver->average || isinf(solver->problem->terms->step))
        return true;
    return peas_value(solver->f, solver->y, &here) == PEAS_OK && isfinite(here) &&
           (solver->norm <= 2 * test->extent || is_slight(solver, fabs(here - solver->now.value)));
}

/* Whether y has come to the point of its subgradient, and the average has caught up with y. */
static bool is_settled(const paper_test *test, const peas_solver *solver) {
    double scale = peas_max(solver->norm, test->extent);
    double lag = solver->offset;
    if (solver->average)
        lag += peas_distance(solver->size, solver->average, solver->y);
    return isfinite(solver->now.value) && isfinite(scale) &&
           (lag <= solver->settings.tol * scale || peas_is_rounding(lag, solver->norm));
}

static bool finds_ray(paper_test *test, peas_solver *solver) {
    if (solver->norm < test->suspect || solver->norm == 0)
        return false;
    test->suspect = 2 * solver->norm;
    peas_combine(solver->size, 1, solver->y, -1, solver->previous, solver->next);
    test->rays.direction = solver->next;
    return peas_proves_unbounded(&test->rays, solver);
}

static void measure(peas_test *self, peas_solver *solver) {
    paper_test *test = (paper_test *)self;
    solver->residual = solver->now.grad_norm;
    if (isinf(test->first_residual))
        test->first_residual = solver->now.grad_norm;
    if (test->extent == 0)
        test->extent = solver->norm;
    if (solver->norm > 0)
        test->suspect = peas_min(test->suspect, SUSPECT * solver->norm);
    /* The residuals of a sum, for one term: y is at its point, whose multiplier vanishes. */
    peas_record *now = &solver->now;
    if (isfinite(now->grad_norm)) {
        now->primal_residual =
            solver->offset / peas_max(peas_max(solver->norm, test->extent), DBL_MIN);
        now->dual_residual = now->grad_norm / peas_max(test->first_residual, DBL_MIN);
    }
}

static void judge(peas_test *self, peas_solver *solver) {
    paper_test *test = (paper_test *)self;
    const peas_settings *settings = &solver->settings;
    const peas_record *now = &solver->now;
    if (now->k == 0) {
        if (now->grad_norm == 0 && isfinite(now->value) && !settings->gap)
            peas_finish(solver, PEAS_CONVERGED, "the gradient at the start is zero");
        return;
    }
    double motion = peas_max(now->grad_norm * now->step, solver->offset);
    bool still = peas_is_rounding(motion, solver->norm);
    /* Below the rounding level, tol asks to go on for as long as anything moves at all. */
    bool stopped = solver->at_rest = settings->tol < DBL_EPSILON ? motion == 0 : still;
    test->standstills = stopped ? test->standstills + 1 : 0;
    if (finds_ray(test, solver))
        return;
    if (settings->gap) {
        if (test->standstills > GAP_PATIENCE)
            peas_finish(solver, PEAS_STALLED, "rounding keeps the duality gap above tol");
        return;
    }
    bool by_change = test->settings.by_change, settled = is_settled(test, solver);
    bool changed_little = by_change && now->velocity < settings->tol * solver->norm;
    bool residual = !by_change && !still && residual_is_small(test, solver);
    settled = settled && (residual || stopped || changed_little) && value_holds(test, solver);
    if (settled && residual)
        peas_finish(solver, PEAS_CONVERGED, "the residual fell below tol times its first value");
    else if (settled && stands_at_minimum(test, solver))
        peas_finish(solver, PEAS_CONVERGED,
                    stopped ? "the iterate is a minimiser up to rounding"
                            : "the relative change fell below tol");
    else if (test->standstills > (test->settings.adaptive ? ADAPTIVE_PATIENCE : 0) &&
             (settled || !solver->average))
        peas_finish(
            solver, PEAS_STALLED,
            "the step is too short to move the iterate, which is not shown to be a minimiser");
}

peas_test *peas_paper_test(peas_context *context, peas_paper_settings settings) {
    paper_test *test = peas_object(context, sizeof *test);
    *test = (paper_test){
        {measure, .judge = judge}, settings, .first_residual = INFINITY, .suspect = INFINITY};
    return &test->base;
}
