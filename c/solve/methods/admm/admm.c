/* Douglas–Rachford splitting, which is ADMM. Each term that is split off has a copy vᵢ:
 *   zᵢ = prox of t gᵢ at vᵢ,   x = the consensus of the reflections 2 zᵢ − vᵢ,   vᵢ += ρ (Aᵢ x −
 * zᵢ). An Anderson step is kept if the residual A x − z does not grow, which the plain step
 * guarantees. */
#include "solve/anderson.h"
#include "solve/methods/admm/consensus.h"
#include "solve/methods/admm/travel.h"
#include "solve/methods/methods.h"

/* ρ. Any value in (0, 2) converges; this one and the constants below took the fewest iterations on
 * the four models. */
#define RELAXATION 1.6
/* A review multiplies t by this power of the ratio that it finds, within LARGEST_CHANGE. It leaves
 * t alone within SLIGHT. The intervals grow by THINNING, so that t settles; more slowly while it is
 * far off. */
#define DAMPING 0.6
#define LARGEST_CHANGE 1e3
#define SLIGHT 1.4
#define THINNING 1.3
enum { FIRST_INTERVAL = 4 };
/* Where a gap decides, the residuals are measured once in so many iterations. */
enum { SPARINGLY = 4 };
/* Leaves room for products with t. */
#define LONGEST 1e250

typedef struct {
    peas_method base;
    peas_admm_settings settings;
    peas_problem *problem;
    peas_consensus consensus;
    size_t first, length; /* the copies, in the arrays that have a block for each term */
    double *v, *image;
    double mismatch; /* ‖A x − z‖; +∞ before the first step */
    peas_anderson anderson;
    /* The points and multipliers when the step was last reviewed, and when it is next. */
    peas_travel of_points, of_multipliers;
    double due, interval;
    bool reviewed;
} admm;

static double *points(const admm *self) {
    return self->problem->points + self->first;
}

static double *multipliers(const admm *self) {
    return self->problem->multipliers + self->first;
}

static double *residual(const admm *self) {
    return self->image + self->first;
}

/* A term's gradient at the start is its first multiplier, so that a solution is a warm start. */
static peas_code start(peas_method *method, peas_solver *solver) {
    admm *self = (admm *)method;
    peas_problem *problem = self->problem;
    peas_workspace(solver->context, &self->v, self->length);
    peas_workspace(solver->context, &self->image, self->first + self->length);
    PEAS_EACH_TERM(term, problem, self->consensus.first,
                   problem->warm ? PEAS_NO_TERMS : self->consensus.last) {
        if (term->differentiable && term->step == 0 &&
            peas_term_gradient(term, term->point) != PEAS_OK)
            peas_fill(term->g->size, 0, term->multiplier);
    }
    peas_combine(self->length, 1, points(self), problem->admm_step, multipliers(self), self->v);
    self->mismatch = INFINITY;
    self->anderson.seen = 0;
    self->due = solver->now.k + 1;
    self->interval = FIRST_INTERVAL;
    self->reviewed = false;
    return peas_consensus_start(&self->consensus, solver->y);
}

/* Leaves x in `next`, and sets the residual. */
static peas_code evaluate(admm *self, peas_solver *solver) {
    peas_problem *problem = self->problem;
    PEAS_EACH_TERM(term, problem, self->consensus.first, self->consensus.last) {
        PEAS_TRY(peas_term_prox(term, self->v + (term->offset - self->first), problem->admm_step));
    }
    PEAS_TRY(peas_consensus_step(&self->consensus, problem->admm_step, RELAXATION, solver->next,
                                 self->image));
    self->mismatch = peas_norm(self->length, residual(self)) / RELAXATION;
    solver->now.prox_calls++;
    solver->context->work += 20 * (double)self->length;
    return isfinite(self->mismatch) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* Whether rounding is all that is left of each entry of the residual. */
static bool stands_still(const admm *self) {
    for (size_t i = 0; i < self->length; i++)
        if (!peas_is_rounding(fabs(residual(self)[i]), fabs(self->v[i]) + fabs(points(self)[i])))
            return false;
    return true;
}

/* The factor on t that balances how far the points and t times the multipliers have travelled since
 * the last review. What converges slowest dominates that travel, so it sets the step. At a
 * standstill, rounding has swallowed the smaller of the two. */
static double imbalance(admm *self) {
    size_t n = self->length;
    double t = self->problem->admm_step;
    double primal = peas_travelled(&self->of_points, n, points(self));
    double dual = t * peas_travelled(&self->of_multipliers, n, multipliers(self));
    if (!self->reviewed)
        return 1;
    double size = peas_norm(n, points(self)), reach = t * peas_norm(n, multipliers(self));
    if (stands_still(self))
        return reach * LARGEST_CHANGE < size   ? LARGEST_CHANGE
               : reach > size * LARGEST_CHANGE ? 1 / LARGEST_CHANGE
                                               : 1;
    return primal > 0 || dual > 0
               ? peas_clamp(pow(primal / dual, DAMPING), 1 / LARGEST_CHANGE, LARGEST_CHANGE)
               : 1;
}

static double review_step(admm *self, const peas_solver *solver) {
    double factor = imbalance(self), change = peas_max(factor, 1 / factor);
    if (self->reviewed)
        self->interval *= change < LARGEST_CHANGE ? THINNING : sqrt(THINNING);
    self->reviewed = true;
    self->due = solver->now.k + self->interval;
    return change < SLIGHT ? 1 : factor;
}

/* Moves v on from the last evaluation. Returns whether the move is an extrapolation. */
static bool move(admm *self, const peas_solver *solver) {
    double factor =
        self->settings.adaptive && solver->now.k >= self->due ? review_step(self, solver) : 1;
    if (factor == 1)
        return peas_anderson_step(&self->anderson, self->v, residual(self),
                                  RELAXATION * self->mismatch);
    /* The plain step keeps each multiplier and puts A x in the place of z. */
    double t = self->problem->admm_step *= factor;
    self->anderson.seen = 0;
    peas_combine(self->length, 1, points(self), 1 / RELAXATION, residual(self), self->v);
    peas_combine(self->length, 1, self->v, t, multipliers(self), self->v);
    return false;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    admm *self = (admm *)method;
    double before = self->mismatch;
    bool extrapolated = isfinite(before) && move(self, solver);
    double t = self->problem->admm_step;
    if (t < 1 / LONGEST || t > LONGEST)
        return t < 1 ? PEAS_INNER_LIMIT : PEAS_NOT_FINITE;
    PEAS_TRY(evaluate(self, solver));
    if (extrapolated && !(self->mismatch <= before)) {
        peas_copy(self->length, self->anderson.plain, self->v);
        self->anderson.seen = 1;
        PEAS_TRY(evaluate(self, solver));
    }
    PEAS_TRY(peas_advance(solver, t));
    self->problem->warm = true;
    solver->now.value = peas_points_value(self->problem);
    solver->now.grad_norm = self->mismatch / t;
    solver->estimated =
        solver->settings.gap && !self->problem->rescaled && fmod(solver->now.k, SPARINGLY) != 1;
    return PEAS_OK;
}

static void rest(peas_method *method, peas_solver *solver) {
    admm *self = (admm *)method;
    peas_discard(solver->context, &self->v);
    peas_discard(solver->context, &self->image);
    peas_anderson_discard(&self->anderson);
}

peas_method *peas_admm(peas_problem *problem, peas_admm_settings settings) {
    admm *self = peas_object(problem->context, sizeof *self);
    *self = (admm){{"admm", start, step, .rest = rest}, settings, problem, .reviewed = false};
    peas_consensus_init(&self->consensus, problem);
    self->first = problem->lengths[self->consensus.first];
    self->length = problem->lengths[self->consensus.last] - self->first;
    self->anderson = peas_anderson_new(problem->context, self->length, settings.brief);
    return &self->base;
}
