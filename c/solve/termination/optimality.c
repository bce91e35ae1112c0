/* The stopping test of every method on a sum: the optimality conditions at the iterate x and the
 * terms' pairs (zᵢ, uᵢ), entry by entry.
 *
 *   primal residual = max |Aᵢ x − zᵢ| / (|Aᵢ| |x| + |zᵢ| + floor)
 *   dual residual   = max |Σ Aᵢᵀ uᵢ| / (Σ |Aᵢ|ᵀ |uᵢ| + floor)
 *
 * Without the floors these are backward errors (Oettli and Prager, 1964), which no change of units
 * alters. The floors serve entries that tend to 0, and follow the smaller of the data. Small
 * relative residuals can also come of iterates that run away, so their effect on the value is
 * tested too. */
#include <string.h>

#include "solve/termination/certificate.h"

/* An entry that tends to 0 with all its neighbours must fall this far below the data, beyond
 * tol. */
#define VANISHING 1e-3
/* The least relative error that sums and decompositions can be expected to reach. */
#define ATTAINABLE 1e-14
/* The residuals may change the value by tol, or by up to this multiple of it within that
 * accuracy. */
#define VALUE_SLACK 100
#define VALUE_ACCURACY 1e-8
/* An iterate that still moves by this share of its size has not arrived. */
#define ARRIVED 1e-3
/* Where tol is so small that it would take little more, constraints are met to this, which a
 * function's value counts as inside, for as long as the violation keeps falling. */
#define INSIDE (PEAS_ROUNDING / 10)
#define NEARLY_INSIDE 1e-9
/* A run is reviewed after this many iterations, and then after this share of those so far more. */
enum { FIRST_REVIEW = 4 };
#define REVIEW_SHARE 0.0625
/* Where a gap decides, the residuals of a cheap method are measured once in so many iterations. */
enum { SPARINGLY = 4 };
/* A run has stalled if it has stood still for this many reviews. */
enum { PATIENCE = 8 };

typedef struct {
    peas_test base;
    double *sums, *sizes; /* Σ Aᵢᵀ uᵢ and Σ |Aᵢ|ᵀ |uᵢ|; before that, A x and |A| |x| */
    double largest_point, largest_multiplier; /* in the whole run */
    double dual_floor;
    double violation; /* the primal residual of the constraints */
    double excess;    /* the residuals' effect on the value, relative to it */
    double blur;      /* the part of that which is the rounding of the multipliers */
    bool arrived;
    /* Among the iterates that passed: the violation when it last halved, and how many came
     * since. */
    double least_violation;
    int idle;

    /* At the last review. The iterate and the multipliers are kept in `rays`, and only if it found
     * no progress. */
    double due, error, value, norm;
    bool kept;
    int standstills;
    peas_rays rays;
} optimality;

/* Long arrays are read once, in pieces that stay in the cache. */
enum { PIECE = 1024 };

static size_t piece_length(size_t first, size_t n) {
    return n - first < PIECE ? n - first : PIECE;
}

/* Returns the largest size of an entry, and joins the norm to `norm`. */
static double extent(size_t n, const double *x, double *norm) {
    double largest = 0;
    for (size_t first = 0; first < n; first += PIECE) {
        largest = peas_max(largest, peas_largest(piece_length(first, n), x + first));
        *norm = hypot(*norm, peas_norm(piece_length(first, n), x + first));
    }
    return largest;
}

/* The residuals r = a − b are judged beside |size| + share |extra| + floor, and paired with u. */
typedef struct {
    const double *a, *b, *size, *extra, *u;
    double share, floor;
    double unit; /* of the squares */
} residuals;

/* What they amount to. The last two are the pairings of |size| and |extra| with |u|. */
typedef struct {
    double worst, squares, pairing, sizes, extras;
} reading;

PEAS_VECTORIZED static reading read_block(size_t n, residuals r, bool with_sizes) {
    double residual[PIECE], ratio[PIECE], inverse = 1 / peas_max(r.unit, DBL_MIN);
    reading total = {0};
    for (size_t first = 0; first < n; first += PIECE) {
        size_t count = piece_length(first, n);
        for (size_t i = 0; i < count; i++) {
            residual[i] = (r.a[first + i] - (r.b ? r.b[first + i] : 0)) * inverse;
            ratio[i] = residual[i] /
                       (fabs(r.size[first + i]) + r.share * fabs(r.extra[first + i]) + r.floor);
        }
        total.worst = peas_max(total.worst, peas_largest(count, ratio) / inverse);
        total.squares += peas_dot(count, residual, residual);
        total.pairing += peas_dot(count, residual, r.u + first) / inverse;
        total.sizes += with_sizes ? peas_absolute_dot(count, r.size + first, r.u + first) : 0;
        total.extras += with_sizes ? peas_absolute_dot(count, r.extra + first, r.u + first) : 0;
    }
    return total;
}

static double vanishing(const peas_solver *solver) {
    return peas_clamp(ATTAINABLE / solver->settings.tol, VANISHING, 1);
}

/* The typical size of the data, but no more than the largest entry. Without data, the median size
 * of the entries stands in. `least` takes over where all tend to 0. */
static double floor_of(size_t n, const double *entries, double largest, double typical,
                       double least) {
    enum { SAMPLE = 128 };
    double sample[SAMPLE];
    size_t count = typical > 0 ? 0 : n < SAMPLE ? n : SAMPLE;
    for (size_t i = 0; i < count; i++)
        sample[i] = fabs(entries[i * n / count]);
    return peas_max(typical > 0 ? peas_min(largest, typical) : peas_quantile(count, sample, 0.5),
                    least);
}

/* A term that mixes its entries gives each the rounding error of the largest. */
static double mixing(const peas_solver *solver, const peas_term *term, const double *block) {
    return term->g->scaling == PEAS_ENTRYWISE
               ? 0
               : vanishing(solver) * peas_largest(term->g->size, block);
}

/* A point is what a prox leaves of z + step · u, and has the rounding error of that. This counts
 * only up to the size of the data. */
static double cancellation(const peas_solver *solver, const peas_term *term, double floor) {
    double share = peas_min(ATTAINABLE / solver->settings.tol, 1),
           most = solver->problem->typical_point;
    if (share * most <= floor || isinf(term->step))
        return 0;
    return share * peas_min(most, term->step * peas_largest(term->g->size, term->multiplier));
}

/* A size that x has had, and that its data allows. */
static double point_scale(const optimality *test, const peas_problem *problem) {
    double allowed = problem->typical_point > 0 ? problem->typical_point : 1;
    return test->largest_point > 0 ? peas_min(test->largest_point, allowed) : allowed;
}

/* Returns the normwise residual. Σ ⟨uᵢ, Aᵢ x − zᵢ⟩ is added to `effect`. */
static double measure_primal(optimality *test, peas_solver *solver, double *effect) {
    peas_problem *problem = solver->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    double norm = 0;
    double largest = peas_max(extent(length, problem->points, &norm), solver->norm * DBL_EPSILON);
    test->largest_point = peas_max(test->largest_point, largest);
    double least = vanishing(solver) * point_scale(test, problem), unit = peas_max(largest, least);
    double floor = floor_of(length, problem->points, largest, problem->typical_point, least),
           squares = 0;
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_PLAIN, solver->y, test->sums);
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_ABSOLUTE, solver->y, test->sizes);
    solver->now.primal_residual = test->violation = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        const double *own = term->map ? NULL : solver->y + peas_own_offset(problem, term);
        if (own && memcmp(own, term->point, term->g->size * sizeof *own) == 0)
            continue;
        double blur =
            peas_max(mixing(solver, term, term->point), cancellation(solver, term, floor));
        residuals block = {own ? own : test->sums + term->offset,
                           term->point,
                           own ? own : test->sizes + term->offset,
                           term->point,
                           term->multiplier,
                           .share = 1,
                           .floor = peas_max(floor, blur),
                           .unit = unit};
        reading r = read_block(term->g->size, block, false);
        solver->now.primal_residual = peas_max(r.worst, solver->now.primal_residual);
        test->violation = peas_max(term->finite ? 0 : r.worst, test->violation);
        squares += r.squares;
        *effect += fabs(r.pairing);
    }
    double move = solver->now.k > 0 ? solver->now.velocity : 0;
    test->arrived = move <= peas_max(ARRIVED, sqrt(solver->settings.tol)) *
                                peas_max(solver->norm, point_scale(test, problem));
    return sqrt(squares) / peas_max(norm / unit, 1);
}

/* A size that the multipliers have had or that the value suggests, if the data gives none. */
static double multiplier_scale(const optimality *test, const peas_solver *solver) {
    double slope = fabs(peas_points_value(solver->problem)) / (double)solver->size /
                   peas_max(solver->norm, point_scale(test, solver->problem));
    double seen = peas_max(test->largest_multiplier, slope);
    return solver->problem->typical_multiplier > 0 ? solver->problem->typical_multiplier
           : seen > 0                              ? peas_min(seen, 1)
                                                   : 1;
}

static reading read_dual(const optimality *test, const peas_solver *solver, double unit) {
    residuals block = {test->sums,
                       NULL,
                       test->sizes,
                       solver->problem->slopes,
                       solver->y,
                       .share = vanishing(solver),
                       .floor = test->dual_floor,
                       .unit = unit};
    return read_block(solver->size, block, true);
}

/* The same for Σ Aᵢᵀ uᵢ, which is paired with x. */
static double measure_dual(optimality *test, peas_solver *solver, reading *r) {
    peas_problem *problem = solver->problem;
    size_t n = solver->size;
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, problem->multipliers, test->sums);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, problem->multipliers, test->sizes);
    double norm = 0, largest = extent(n, test->sizes, &norm);
    test->largest_multiplier = peas_max(test->largest_multiplier, largest);
    double least = vanishing(solver) * multiplier_scale(test, solver),
           unit = peas_max(largest, least);
    test->dual_floor = floor_of(n, test->sizes, largest, problem->typical_multiplier, least);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        test->dual_floor = peas_max(test->dual_floor, mixing(solver, term, term->multiplier));
    }
    *r = read_dual(test, solver, unit);
    solver->now.dual_residual = r->worst;
    return sqrt(r->squares) / peas_max(norm / unit, 1);
}

static bool has_pairs(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (term->step == 0)
            return false;
    }
    return true;
}

/* With constraints alone, every feasible point is optimal, with the multipliers 0. */
static bool has_objective(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (!term->set)
            return true;
    }
    return false;
}

static void measure(peas_test *self, peas_solver *solver) {
    optimality *test = (optimality *)self;
    peas_problem *problem = solver->problem;
    size_t n = solver->size;
    if (solver->now.k == 0)
        *test = (optimality){*self,
                             peas_scratch(problem, 0),
                             peas_scratch(problem, 1),
                             .due = FIRST_REVIEW,
                             .error = INFINITY,
                             .least_violation = INFINITY,
                             .norm = INFINITY,
                             .rays = test->rays};
    solver->estimated &= solver->settings.gap && solver->status == PEAS_RUNNING &&
                         fmod(solver->now.k, SPARINGLY) != 1;
    if (solver->estimated)
        return;
    solver->residual = test->excess = INFINITY;
    if (!has_pairs(problem))
        return;
    reading r;
    double effect = 0, primal = measure_primal(test, solver, &effect);
    double dual = measure_dual(test, solver, &r), reach = r.sizes + vanishing(solver) * r.extras;
    double scale =
        peas_min(fabs(peas_points_value(problem)), reach) +
        vanishing(solver) * (point_scale(test, problem) * multiplier_scale(test, solver) +
                             vanishing(solver) * r.extras);
    test->blur = DBL_EPSILON / 2 * reach / scale;
    test->excess = (effect + fabs(r.pairing)) / scale + test->blur;
    if (!has_objective(problem))
        solver->now.dual_residual = test->excess = test->blur = dual = 0;
    solver->residual = hypot(primal, dual);
    solver->context->work += 4 * (double)(problem->lengths[PEAS_ALL_TERMS] + n);

    peas_convert_variables(problem, -1, test->sums, test->sums);
    solver->now.grad_norm = peas_norm(n, test->sums);
    if (solver->now.k > 0 && problem->rescaled) {
        peas_combine(n, 1, solver->y, -1, solver->previous, test->sums);
        peas_convert_variables(problem, 1, test->sums, test->sums);
        solver->now.velocity = peas_norm(n, test->sums);
    }
}

/* A multiplier is a move divided by a step. If the step is too short, rounding hides it. */
static bool resolves(optimality *test, peas_solver *solver, double tol) {
    peas_problem *problem = solver->problem;
    double *errors =
        peas_workspace(solver->context, &test->rays.ray, problem->lengths[PEAS_ALL_TERMS]);
    test->kept = false;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_scale(term->g->size, term->set ? 0 : DBL_EPSILON / 2 / term->step, term->point,
                   errors + term->offset);
    }
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, errors, test->sums);
    return read_dual(test, solver, 1).worst <= tol;
}

static double value_slack(const peas_solver *solver) {
    return peas_clamp(VALUE_ACCURACY / solver->settings.tol, 1, VALUE_SLACK);
}

static double error_of(const optimality *test, const peas_solver *solver) {
    double worst = peas_max(solver->now.primal_residual, solver->now.dual_residual);
    return isnan(worst + test->excess) ? INFINITY
                                       : peas_max(worst, test->excess / value_slack(solver));
}

static bool holds(optimality *test, peas_solver *solver, double tol) {
    if (solver->settings.gap || error_of(test, solver) > tol || !test->arrived ||
        !isfinite(peas_points_value(solver->problem)))
        return false;
    solver->at_rest = !resolves(test, solver, peas_max(tol, PEAS_ROUNDING));
    return !solver->at_rest;
}

static void converge(peas_solver *solver, const char *message) {
    /* The rule's step is now infinite, and outweighs all before it. */
    if (solver->average)
        peas_copy(solver->size, solver->y, solver->average);
    if (!has_objective(solver->problem))
        peas_fill(solver->problem->lengths[PEAS_ALL_TERMS], 0, solver->problem->multipliers);
    peas_finish(solver, PEAS_CONVERGED, message);
}

/* Where the error has not halved since the last review or the iterate has doubled, the way since
 * then may be a ray. */
static void review(optimality *test, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    size_t n = solver->size, length = problem->lengths[PEAS_ALL_TERMS];
    double error = error_of(test, solver), value = peas_points_value(problem);
    bool stuck = !(error < test->error / 2) || solver->norm > 2 * test->norm,
         falling = value < test->value;
    test->due = solver->now.k * (1 + REVIEW_SHARE) + FIRST_REVIEW;
    test->error = error;
    test->value = value;
    test->norm = solver->norm;
    if (stuck && holds(test, solver, PEAS_ROUNDING)) {
        converge(solver, "the optimality conditions hold up to rounding");
        return;
    }
    if (stuck && test->kept) {
        peas_combine(n, 1, solver->y, -1, test->rays.direction, test->rays.direction);
        peas_combine(length, 1, problem->multipliers, -1, test->rays.ray, test->rays.ray);
        bool still = peas_is_rounding(peas_norm(n, test->rays.direction), solver->norm) &&
                     peas_is_rounding(peas_norm(length, test->rays.ray),
                                      peas_norm(length, problem->multipliers));
        bool swamped = test->blur > 1 && test->violation < ARRIVED;
        test->standstills = still || swamped ? test->standstills + 1 : 0;
        if (test->standstills == PATIENCE)
            peas_finish(solver, PEAS_STALLED,
                        swamped ? "the multipliers grow without bound; the constraints may leave "
                                  "no room, or just fail to meet"
                        : solver->settings.gap
                            ? "rounding keeps the duality gap above tol"
                            : "rounding keeps the iterate from moving, and it is "
                              "not shown to be a minimiser");
        else if (!peas_proves_infeasible(&test->rays, solver) && falling)
            peas_proves_unbounded(&test->rays, solver);
    }
    test->kept = stuck && solver->status == PEAS_RUNNING;
    if (test->kept) {
        peas_copy(n, solver->y, peas_vector(solver, &test->rays.direction));
        peas_copy(length, problem->multipliers,
                  peas_workspace(solver->context, &test->rays.ray, length));
    }
}

static void judge(peas_test *self, peas_solver *solver) {
    optimality *test = (optimality *)self;
    double tol = peas_max(solver->settings.tol, 4 * DBL_EPSILON), k = solver->now.k;
    solver->at_rest = false;
    if (holds(test, solver, tol)) {
        test->idle = test->violation < test->least_violation / 2 ? 0 : test->idle + 1;
        test->least_violation = test->idle == 0 ? test->violation : test->least_violation;
        bool polishing = tol <= NEARLY_INSIDE && test->violation > INSIDE &&
                         test->idle < FIRST_REVIEW + REVIEW_SHARE * k &&
                         k < solver->settings.max_iter;
        if (!polishing)
            converge(solver, "the optimality conditions hold to tol");
    } else if (k >= test->due) {
        review(test, solver);
    }
}

peas_test *peas_optimality_test(peas_context *context) {
    optimality *test = peas_object(context, sizeof *test);
    test->base = (peas_test){measure, judge};
    return &test->base;
}
