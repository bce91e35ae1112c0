/* When a run may be called converged. The tests that users choose are necessary, not sufficient: a
 * distant start makes any residual look small, and a short step makes any change look small. */
#include <float.h>

#include "prox/sum.h"
#include "solve/solver.h"

bool peas_is_rounding(const peas_solver *solver, double distance) {
    return distance <= 32 * DBL_EPSILON * peas_max(solver->norm, solver->now.step * solver->force);
}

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

/* Whether the gradient of f halves or turns within a short way downhill. */
static bool gradient_turns(peas_solver *solver, peas_operator *f) {
    size_t n = solver->size;
    double value, *downhill = peas_buffer(f, &solver->probe), *gradient = solver->next;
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

/* Whether y minimises f: far longer steps must fail to move it, or to lower the value. A prox
 * written in Lua is spared the last, at which a plain formula overflows. */
static bool minimises_term(peas_solver *solver, peas_operator *f) {
    const double first = 1e8 * peas_max(solver->now.step, solver->norm);
    const double steps[] = {first, 1e32 * first, INFINITY};
    double here = 0;
    for (int i = 0; i < (solver->settings.scripted ? 2 : 3); i++) {
        double there, step = peas_min(steps[i], 1e290);
        peas_code code = peas_prox(f, solver->y, step, solver->next, &there);
        if (code == PEAS_UNSUPPORTED)
            return gradient_turns(solver, f);
        double move = code == PEAS_OK ? peas_distance(solver->size, solver->y, solver->next) : NAN;
        if (i == 0 && peas_value(f, solver->y, &here) != PEAS_OK)
            return false;
        if (!isfinite(move))
            return i > 0 || (code == PEAS_INNER_LIMIT && isfinite(here));
        if (move > loose_tolerance(solver) * solver->norm)
            return isfinite(here) &&
                   here - there <= peas_max(solver->settings.tol, 1e-13) * fabs(here);
        /* A move that is small beside the largest entries can still matter to the smallest. */
        if (!peas_is_rounding(solver, move) && isfinite(here) && !is_slight(solver, here - there))
            return false;
    }
    return true;
}

/* Whether y minimises each term of f. */
static bool minimises(peas_solver *solver, peas_operator *f) {
    const peas_sum_operator *sum = peas_as_sum(f);
    if (!sum)
        return minimises_term(solver, f);
    for (int i = 0; i < sum->count; i++)
        if (!minimises(solver, sum->terms[i]))
            return false;
    return true;
}

/* For an iterate that has stopped moving. It is a minimiser if the step was long enough to show
 * that the terms' subgradients cancel, or if it minimises every term. */
static bool stands_at_minimum(peas_solver *solver) {
    const peas_settings *settings = &solver->settings;
    double resolution = solver->now.grad_norm + 32 * DBL_EPSILON * solver->norm / solver->now.step;
    /* No step is long enough to tell; or the iterate has run away until rounding stopped it. */
    if (solver->norm > 1e140 ||
        solver->norm > 1e14 * peas_max(solver->extent, solver->trace[1].velocity))
        return false;
    if (!settings->convex || resolution <= loose_tolerance(solver) * solver->force)
        return true;
    return (!settings->smooth || minimises(solver, settings->smooth)) &&
           (!settings->f || minimises(solver, settings->f));
}

/* The residual test, and two signs that a large first value has not made it too easy. Convexity's
 * bound ‖subgradient‖ · distance on the excess value is small at the iterate's own scale, and the
 * iterate has slowed down. −log x, whose gradient vanishes far out, fails both. */
static bool residual_is_small(const peas_solver *solver) {
    const peas_record *now = &solver->now;
    double excess = now->grad_norm * peas_max(solver->norm, now->velocity);
    double pace = solver->settings.adaptive ? peas_min(loose_tolerance(solver), 1e-3)
                                            : sqrt(loose_tolerance(solver));
    return isfinite(now->grad_norm) && now->step < PEAS_LONGEST_STEP &&
           now->grad_norm <= solver->settings.tol * solver->first_residual &&
           is_slight(solver, excess) &&
           now->velocity <= pace * peas_max(solver->norm, solver->extent);
}

/* Whether the value on record is that of y. A stiff term of a sum can make much of a small
 * mismatch, and rounding can put y on a barrier. A constraint of a sum need only hold to the
 * tolerance. */
static bool value_holds(const peas_solver *solver) {
    peas_operator *f = solver->settings.f;
    const peas_sum_operator *sum = f ? peas_as_sum(f) : NULL;
    double here, there, difference = 0;
    if (!f || (!sum && (solver->average || solver->settings.smooth)))
        return true;
    if (!sum)
        return peas_value(f, solver->y, &here) == PEAS_OK && isfinite(here) &&
               (solver->norm <= 2 * solver->extent ||
                is_slight(solver, fabs(here - solver->now.value)));
    for (int i = 0; solver->mismatch > 32 * DBL_EPSILON * solver->norm && i < sum->count - 1; i++) {
        if (peas_value(sum->terms[i], solver->y, &here) != PEAS_OK ||
            peas_value(sum->terms[i], sum->terms[i]->last.point, &there) != PEAS_OK)
            return false;
        difference += isfinite(here - there) ? fabs(here - there) : 0;
    }
    return is_slight(solver, difference);
}

/* Whether the terms of a sum agree on the point, and the average has caught up with it. */
static bool is_settled(const peas_solver *solver) {
    double scale = peas_max(solver->norm, solver->extent);
    if (!isfinite(solver->now.value) || !isfinite(scale))
        return false;
    if (solver->mismatch > solver->settings.feasibility * scale &&
        !(peas_is_rounding(solver, solver->mismatch) && solver->mismatch <= 1e-7 * scale))
        return false;
    /* A step that is far too long rounds a large mismatch away. The values still show it. */
    if (!is_slight(solver, solver->force * solver->mismatch))
        return false;
    double lag = solver->average ? peas_distance(solver->size, solver->average, solver->y) : 0;
    return lag <= solver->settings.tol * scale || peas_is_rounding(solver, lag);
}

void peas_test_convergence(peas_solver *solver) {
    const peas_settings *settings = &solver->settings;
    const peas_record *now = &solver->now;
    if (now->k == 0) {
        if (now->grad_norm == 0 && isfinite(now->value) && !settings->gap)
            peas_finish(solver, PEAS_CONVERGED, "the gradient at the start is zero");
        return;
    }
    double motion = peas_max(now->grad_norm * now->step, solver->mismatch);
    bool still = peas_is_rounding(solver, motion);
    /* Below the rounding level, tol asks to go on for as long as anything moves at all. */
    bool stopped = settings->tol < DBL_EPSILON ? motion == 0 : still;
    solver->standstills = stopped ? solver->standstills + 1 : 0;

    if (settings->gap) {
        if (now->gap <= settings->tol)
            peas_finish(solver, PEAS_CONVERGED, "the duality gap is below tol");
        else if (solver->standstills > 50)
            peas_finish(solver, PEAS_STALLED, "rounding keeps the duality gap above tol");
        return;
    }
    bool settled = is_settled(solver);
    bool changed_little = settings->by_change && now->velocity < settings->tol * solver->norm;
    bool residual = !settings->by_change && !still && residual_is_small(solver);
    settled = settled && (residual || stopped || changed_little) && value_holds(solver);
    if (settled && residual)
        peas_finish(solver, PEAS_CONVERGED, "the residual fell below tol times its first value");
    else if (settled && stands_at_minimum(solver))
        peas_finish(solver, PEAS_CONVERGED,
                    stopped ? "the iterate is a minimiser up to rounding"
                            : "the relative change fell below tol");
    else if (solver->standstills > (settings->adaptive ? 100 : 0) && (settled || !solver->average))
        peas_finish(
            solver, PEAS_STALLED,
            settled || solver->mismatch == 0
                ? "the step is too short to move the iterate, which is not shown to be a minimiser"
                : "the step is so long that rounding keeps the terms apart");
}
