/* A term is known by its prox alone, and that is enough. Far out along y, what the projection on
 * the domain leaves is a normal vector, at a point where the support function is attained. And far
 * out along q, the prox divided by the distance is the prox of the recession function. */
#include "solve/termination/certificate.h"

/* A proof is exact for maps whose entries are off by at most this share. */
#define BACKWARD_ERROR 1e-11
/* Beside this size, which every entry may claim, that error is the rounding of the largest. */
#define ROUNDING_SIZE 1e-4
/* Its strict inequality holds by at least this share of the sizes that enter it. */
#define MARGIN 1e-8
/* Along a curved boundary, an error buys a slope of its square root. So there a ray must fall by
 * this share of the steepest slope. */
#define CURVED_MARGIN 1e-5
/* Entries of a guess below this share of the largest are what is left of the iterates' bounded
 * part. */
#define LEFTOVER 1e-9
/* A feasible point would have to be larger than the iterate by the inverse of this. */
#define REMOTE 1e-6
/* A slope below this share of its parts is 0, and a logarithm then decides. */
#define LEVEL 1e-14

/* The distance along y, in sizes of the term's point, at which that point no longer shows. */
#define BEYOND_POINT 1e14
/* A projection that mixes entries leaves the rounding of that distance in the point, which would
 * pass for a negative support. So it is repeated from there, each time this much nearer. */
#define APPROACH 1e3
enum { APPROACHES = 6 };
/* The distance along q, a step that lets curvature show but no slope, and the slope that a constant
 * or a logarithm can leave there. */
#define BEYOND_DATA 1e100
#define RECESSION_STEP 1e50
#define NO_SLOPE 1e-60

static void borrow(peas_rays *rays, peas_problem *problem) {
    rays->image = peas_scratch(problem, 0);
    rays->input = peas_scratch(problem, 1);
}

/* Gives the guess the largest size 1, and drops its leftovers. Returns false if it is 0. */
static bool clean(const peas_rays *rays, size_t n, double *guess) {
    double largest = peas_largest(n, guess);
    if (!isnormal(largest))
        return false;
    for (size_t i = 0; i < n; i++)
        guess[i] = rays->exact || fabs(guess[i]) > LEFTOVER * largest ? guess[i] / largest : 0;
    return peas_all_finite(n, guess);
}

/* Whether each error is small beside its own size plus `shared`. */
static bool is_within(size_t n, const double *errors, const double *sizes, double shared,
                      double share) {
    for (size_t i = 0; i < n; i++)
        if (!(fabs(errors[i]) <= share * (fabs(sizes[i]) + shared)))
            return false;
    return true;
}

/* A sum, and the sum of the sizes of its parts. */
typedef struct {
    double sum, size;
} tally;

/* Makes the term's block of the ray a normal of its domain, and adds the support function there. */
static bool add_support(peas_rays *rays, const peas_problem *problem, const peas_term *term,
                        tally *support) {
    size_t n = term->g->size;
    double *y = rays->ray + term->offset, *point = rays->image, value;
    if (term->finite || peas_largest(n, y) == 0) {
        peas_fill(n, 0, y);
        return true;
    }
    double size = peas_max(peas_largest(n, term->point), problem->typical_point);
    size = size > 0 ? size : 1;
    bool mixes = term->g->scaling != PEAS_ENTRYWISE;
    double far = size * BEYOND_POINT * (mixes || term->opaque ? 1 : BEYOND_POINT);
    for (int round = 0; round < (mixes ? APPROACHES : 1); round++) {
        far /= round > 1 ? APPROACH : 1;
        peas_combine(n, 1, round > 1 ? point : term->point, far, y, rays->input);
        if (!peas_all_finite(n, rays->input) ||
            peas_prox(term->g, rays->input, PEAS_PROJECTING_STEP, point, &value) != PEAS_OK)
            return false;
        /* An entry by itself either meets a bound or does not. */
        for (size_t i = 0; i < n; i++) {
            double normal = (rays->input[i] - point[i]) / far;
            y[i] = mixes ? normal : fabs(normal - y[i]) < fabs(y[i]) / 2 ? y[i] : 0;
        }
    }
    double reach = peas_norm(n, rays->input);
    support->sum += peas_dot(n, y, point);
    support->size += mixes ? peas_norm(n, y) * peas_norm(n, point) +
                                 DBL_EPSILON * reach * reach / far / MARGIN * (double)n
                           : peas_absolute_dot(n, y, point);
    return true;
}

/* Whether Σ Aᵢᵀ yᵢ, which it leaves in `image`, is at most this share of the sizes that enter each
 * entry, plus `shared`. A term that mixes its entries gives each the rounding of its largest. */
static bool cancels(peas_rays *rays, peas_problem *problem, double shared, double share) {
    double *sizes =
        peas_workspace(problem->context, &rays->sizes, problem->lengths[PEAS_ALL_TERMS]);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        const double *y = rays->ray + term->offset;
        double rounding =
            term->g->scaling == PEAS_ENTRYWISE ? 0 : ROUNDING_SIZE * peas_largest(term->g->size, y);
        for (size_t i = 0; i < term->g->size; i++)
            sizes[term->offset + i] = fabs(y[i]) + rounding;
    }
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, rays->ray, rays->image);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, sizes, rays->input);
    return is_within(problem->size, rays->image, rays->input, shared, share);
}

static bool is_finite(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (!term->finite)
            return false;
    }
    return true;
}

bool peas_proves_infeasible(peas_rays *rays, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    tally support = {0};
    borrow(rays, problem);
    if (!solver->settings.convex || is_finite(problem))
        return false;
    if (!clean(rays, problem->lengths[PEAS_ALL_TERMS], rays->ray) ||
        !cancels(rays, problem, 1, REMOTE))
        return false;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_COUPLED) {
        if (!add_support(rays, problem, term, &support))
            return false;
    }
    /* The leads take what the others leave. */
    peas_stack_adjoint(problem, PEAS_COUPLED, PEAS_PLAIN, rays->ray, rays->image);
    PEAS_EACH_TERM(term, problem, PEAS_COUPLED, PEAS_ALL_TERMS) {
        peas_scale(term->g->size, -1, rays->image + peas_own_offset(problem, term),
                   rays->ray + term->offset);
    }
    PEAS_EACH_TERM(term, problem, PEAS_COUPLED, PEAS_ALL_TERMS) {
        if (!add_support(rays, problem, term, &support))
            return false;
    }
    if (!(support.sum < -MARGIN * support.size) || !cancels(rays, problem, 0, BACKWARD_ERROR) ||
        peas_absolute_dot(problem->size, rays->image, solver->y) > -REMOTE * support.sum)
        return false;
    solver->reason = PEAS_INFEASIBLE;
    solver->certificate = rays->ray;
    peas_finish(solver, PEAS_FAILED,
                "the problem is infeasible: the domains of the terms have no common point");
    return true;
}

/* out = the direction nearest to q along which the term grows at most linearly, at the rate
 * `slope`. */
static bool recede(peas_rays *rays, const peas_term *term, const double *q, double *out,
                   double *slope) {
    peas_scale(term->g->size, BEYOND_DATA, q, rays->input);
    if (peas_prox(term->g, rays->input, RECESSION_STEP, out, slope) != PEAS_OK)
        return false;
    peas_scale(term->g->size, 1 / BEYOND_DATA, out, out);
    *slope /= BEYOND_DATA;
    return isfinite(*slope);
}

/* Turns the direction to where the terms on the variables themselves grow at most linearly. */
static bool steer(peas_rays *rays, const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        double slope, *own = rays->direction + peas_own_offset(problem, term);
        if (!recede(rays, term, own, own, &slope))
            return false;
    }
    return peas_largest(problem->size, rays->direction) > REMOTE &&
           clean(rays, problem->size, rays->direction);
}

bool peas_proves_unbounded(peas_rays *rays, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (term->opaque || !solver->settings.convex)
            return false;
    }
    borrow(rays, problem);
    if (!clean(rays, problem->size, rays->direction) || !steer(rays, problem))
        return false;
    peas_workspace(problem->context, &rays->sizes, problem->lengths[PEAS_ALL_TERMS]);
    peas_workspace(problem->context, &rays->ray, problem->lengths[PEAS_ALL_TERMS]);
    peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, rays->direction, rays->ray);
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_ABSOLUTE, rays->direction, rays->sizes);
    tally rate = {0, peas_absolute_dot(problem->size, problem->slopes, rays->direction)};
    bool logarithm = false, curved = false;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        size_t n = term->g->size;
        double slope, *q = rays->ray + term->offset,
                      *sizes = term->map ? rays->sizes + term->offset : q;
        if (!recede(rays, term, q, rays->image, &slope))
            return false;
        curved |= !term->finite && term->g->scaling != PEAS_ENTRYWISE;
        rate.sum += slope;
        rate.size += fabs(slope);
        logarithm |= term->logarithmic && peas_largest(n, rays->image) > REMOTE;
        peas_combine(n, 1, rays->image, -1, q, rays->image);
        double shared = term->g->scaling == PEAS_ENTRYWISE ? 0 : peas_largest(n, sizes);
        if (!is_within(n, rays->image, sizes, shared + ROUNDING_SIZE, BACKWARD_ERROR))
            return false;
    }
    double margin = MARGIN * rate.size + LEFTOVER * problem->typical_multiplier +
                    (curved ? CURVED_MARGIN * peas_largest(problem->size, problem->slopes) : 0);
    if (rate.sum > (logarithm ? LEVEL * rate.size + NO_SLOPE : -margin - NO_SLOPE))
        return false;
    solver->reason = PEAS_UNBOUNDED;
    solver->certificate = rays->direction;
    peas_finish(solver, PEAS_DIVERGED,
                "the problem is unbounded: the objective falls without end along a ray");
    return true;
}
