#include "solve/termination/residuals.h"

#include <string.h>

/* An entry that tends to 0 with all its neighbours must fall this far below the data, beyond
 * tol. */
#define VANISHING 1e-3
/* The least relative error that sums and decompositions can be expected to reach. */
#define ATTAINABLE 1e-14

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
static double point_scale(const peas_residuals *self, const peas_problem *problem) {
    double allowed = problem->typical_point > 0 ? problem->typical_point : 1;
    return self->largest_point > 0 ? peas_min(self->largest_point, allowed) : allowed;
}

/* Returns the normwise residual. Σ ⟨uᵢ, Aᵢ x − zᵢ⟩ is added to `effect`. */
static double measure_primal(peas_residuals *self, peas_solver *solver, double *effect) {
    peas_problem *problem = solver->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    double norm = 0, *sums = peas_scratch(problem, 0), *sizes = peas_scratch(problem, 1);
    double largest = peas_max(extent(length, problem->points, &norm), solver->norm * DBL_EPSILON);
    self->largest_point = peas_max(self->largest_point, largest);
    double least = vanishing(solver) * point_scale(self, problem), unit = peas_max(largest, least);
    double floor = floor_of(length, problem->points, largest, problem->typical_point, least),
           squares = 0;
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_PLAIN, solver->y, sums);
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_ABSOLUTE, solver->y, sizes);
    solver->now.primal_residual = self->violation = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        const double *own = term->map ? NULL : solver->y + peas_own_offset(problem, term);
        if (own && memcmp(own, term->point, term->g->size * sizeof *own) == 0)
            continue;
        double rounding =
            peas_max(mixing(solver, term, term->point), cancellation(solver, term, floor));
        residuals block = {own ? own : sums + term->offset,
                           term->point,
                           own ? own : sizes + term->offset,
                           term->point,
                           term->multiplier,
                           .share = 1,
                           .floor = peas_max(floor, rounding),
                           .unit = unit};
        reading r = read_block(term->g->size, block, false);
        solver->now.primal_residual = peas_max(r.worst, solver->now.primal_residual);
        self->violation = peas_max(term->finite ? 0 : r.worst, self->violation);
        squares += r.squares;
        *effect += fabs(r.pairing);
    }
    double move = solver->now.k > 0 && !solver->drifts ? solver->now.velocity : 0;
    self->motion = move / peas_max(solver->norm, point_scale(self, problem));
    return sqrt(squares) / peas_max(norm / unit, 1);
}

/* A size that the multipliers have had or that the value suggests, if the data gives none. */
static double multiplier_scale(const peas_residuals *self, const peas_solver *solver) {
    double slope = fabs(peas_points_value(solver->problem)) / (double)solver->size /
                   peas_max(solver->norm, point_scale(self, solver->problem));
    double seen = peas_max(self->largest_multiplier, slope);
    return solver->problem->typical_multiplier > 0 ? solver->problem->typical_multiplier
           : seen > 0                              ? peas_min(seen, 1)
                                                   : 1;
}

/* The scratch holds Σ Aᵢᵀ uᵢ and Σ |Aᵢ|ᵀ |uᵢ|. */
static reading read_dual(const peas_residuals *self, const peas_solver *solver, double unit) {
    residuals block = {
        peas_scratch(solver->problem, 0), NULL,        peas_scratch(solver->problem, 1),
        solver->problem->slopes,          solver->y,   .share = vanishing(solver),
        .floor = self->dual_floor,        .unit = unit};
    return read_block(solver->size, block, true);
}

/* The same for Σ Aᵢᵀ uᵢ, which is paired with x. */
static double measure_dual(peas_residuals *self, peas_solver *solver, reading *r) {
    peas_problem *problem = solver->problem;
    size_t n = solver->size;
    double *sums = peas_scratch(problem, 0), *sizes = peas_scratch(problem, 1);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, problem->multipliers, sums);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, problem->multipliers, sizes);
    double norm = 0, largest = extent(n, sizes, &norm);
    self->largest_multiplier = peas_max(self->largest_multiplier, largest);
    double least = vanishing(solver) * multiplier_scale(self, solver),
           unit = peas_max(largest, least);
    self->dual_floor = floor_of(n, sizes, largest, problem->typical_multiplier, least);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        self->dual_floor = peas_max(self->dual_floor, mixing(solver, term, term->multiplier));
    }
    *r = read_dual(self, solver, unit);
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

bool peas_has_objective(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (!term->set)
            return true;
    }
    return false;
}

void peas_measure_residuals(peas_residuals *self, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    size_t n = solver->size;
    double *sums = peas_scratch(problem, 0);
    solver->residual = self->excess = INFINITY;
    if (!has_pairs(problem))
        return;
    reading r;
    double effect = solver->slackness, primal = measure_primal(self, solver, &effect);
    double dual = measure_dual(self, solver, &r), reach = r.sizes + vanishing(solver) * r.extras;
    double scale =
        peas_min(fabs(peas_points_value(problem)), reach) +
        vanishing(solver) * (point_scale(self, problem) * multiplier_scale(self, solver) +
                             vanishing(solver) * r.extras);
    self->rounding = DBL_EPSILON / 2 * reach / scale;
    self->excess = (effect + fabs(r.pairing)) / scale + self->rounding;
    if (!peas_has_objective(problem))
        solver->now.dual_residual = self->excess = self->rounding = dual = 0;
    solver->residual = hypot(primal, dual);
    solver->context->work += 4 * (double)(problem->lengths[PEAS_ALL_TERMS] + n);

    peas_convert_variables(problem, -1, sums, sums);
    solver->now.grad_norm = peas_norm(n, sums);
    if (solver->now.k > 0 && problem->rescaled) {
        peas_combine(n, 1, solver->y, -1, solver->previous, sums);
        peas_convert_variables(problem, 1, sums, sums);
        solver->now.velocity = peas_norm(n, sums);
    }
}

double peas_hidden_residual(const peas_residuals *self, peas_solver *solver, double *errors) {
    peas_problem *problem = solver->problem;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_scale(term->g->size, term->set ? 0 : DBL_EPSILON / 2 / term->step, term->point,
                   errors + term->offset);
    }
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_ABSOLUTE, errors, peas_scratch(problem, 0));
    return read_dual(self, solver, 1).worst;
}
