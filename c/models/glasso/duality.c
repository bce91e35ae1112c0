#include "models/glasso/duality.h"

#include "linsys/quasidefinite/logdet.h"
#include "matrix/factor.h"
#include "matrix/machine/parallel.h"
#include "matrix/matrix.h"
#include "models/glasso/residual.h"
#include "models/schedule.h"

/* The bounds are taken at the latest when the sweeps have cost this many times as much. */
#define PATIENCE 6
/* The gap, before its scaling, as a multiple of the movement, until that has been measured. */
#define FIRST_RATIO 0.02

peas_glasso_cost peas_glasso_pair(const peas_glasso *self, const peas_compressed *x,
                                  const double *a, bool diagonal) {
    peas_glasso_cost total = {0, 0};
    for (int j = 0; j < self->n; j++) {
        peas_glasso_cost own = {0, 0};
        PEAS_EACH_ENTRY(at, x, j) {
            size_t place = peas_index(self->n, x->indices[at], j);
            if (diagonal || x->indices[at] != j)
                own = (peas_glasso_cost){own.penalty + self->alpha[place] * fabs(x->values[at]),
                                         own.product + a[place] * x->values[at]};
        }
        total = (peas_glasso_cost){total.penalty + own.penalty, total.product + own.product};
    }
    return total;
}

bool peas_glasso_factors(peas_glasso *self, double *logdet) {
    peas_code code = peas_factor_logdet(self->n, self->scratch, logdet);
    self->lapack_failed |= code == PEAS_LAPACK_FAILED;
    return code == PEAS_OK;
}

peas_glasso_primal peas_glasso_evaluate(peas_glasso *self, const peas_compressed *x, bool dense) {
    peas_glasso_cost parts = peas_glasso_pair(self, x, self->s, true);
    double n = self->n, cost = parts.product + parts.penalty;
    peas_glasso_primal at = {INFINITY, n / cost, 0};
    if (!(cost > 0 && cost < INFINITY))
        return at;
    peas_code code =
        peas_sparse_logdet(self->context, x, dense ? 0 : peas_glasso_factor_work(self), &at.logdet);
    if (code == PEAS_UNSUPPORTED)
        peas_expand(x, 1, self->scratch);
    if (code == PEAS_OK || (code == PEAS_UNSUPPORTED && peas_glasso_factors(self, &at.logdet)))
        at.value = n - at.logdet - n * log(at.multiple);
    return at;
}

PEAS_VECTORIZED void peas_into_box(size_t n, const double *s, const double *alpha, double share,
                                   const double *w, double *out) {
    for (size_t i = 0; i < n; i++)
        out[i] = s[i] + peas_clamp(share * (w[i] - s[i]), -alpha[i], alpha[i]);
}

typedef struct {
    const peas_glasso *problem;
    const peas_compressed *signs; /* may be NULL */
} projection;

/* scratch = W moved into the box. Where the signs are not 0, it goes onto the face that is optimal
 * for them. The gap is then of the second order in the errors of X and W. */
static void project(void *job, peas_part part) {
    const peas_glasso *self = ((projection *)job)->problem;
    const peas_compressed *signs = ((projection *)job)->signs;
    size_t n = self->n;
    for (size_t j = peas_part_first(part, n); j < peas_part_end(part, n); j++) {
        const double *s = self->s + j * n, *alpha = self->alpha + j * n;
        double *out = self->scratch + j * n;
        peas_into_box(n, s, alpha, 1, self->w + j * self->stride, out);
        if (signs)
            PEAS_EACH_ENTRY(at, signs, j) {
                int i = signs->indices[at];
                out[i] = s[i] + copysign(alpha[i], signs->values[at]);
            }
    }
}

void peas_glasso_bound(peas_glasso *self, peas_compressed x, bool to_faces) {
    peas_glasso_primal at = peas_glasso_evaluate(self, &x, false);
    bool definite = at.value < INFINITY;
    if (definite && at.value <= self->value) {
        self->value = at.value;
        peas_expand(&x, at.multiple, self->best);
    }
    peas_parallel(peas_parts((double)peas_glasso_entries(self)), project,
                  &(projection){self, to_faces && definite ? &x : NULL});
    double logdet = definite && peas_residual_work(&x) < peas_glasso_factor_work(self)
                        ? peas_logdet_of_product(self->context, &x, self->scratch) - at.logdet
                        : -INFINITY;
    if (logdet > -INFINITY || peas_glasso_factors(self, &logdet))
        self->lower = peas_max(self->lower, logdet + self->n);
    peas_release_compressed(self->context, &x);
}

static double scale(const peas_glasso *self) {
    return peas_clamp(fabs(self->known_value + self->value), self->least_scale, self->most_scale);
}

double peas_glasso_gap(const peas_glasso *self) {
    double width = self->value - self->lower + (self->known_value - self->known_lower);
    return width <= 0 ? 0 : width < INFINITY ? width / scale(self) : INFINITY;
}

typedef struct {
    peas_test base;
    peas_glasso *problem;
    peas_schedule schedule; /* of the gap before its scaling */
} gap_test;

/* The bounds cost up to two Cholesky factorisations, which can be many sweeps. So they
 * are taken when the movement suggests that the gap is met. */
static void measure(peas_test *base, peas_solver *solver) {
    gap_test *self = (gap_test *)base;
    peas_glasso *problem = self->problem;
    peas_moment now = {solver->now.k, solver->context->work, problem->movement};
    double allowed =
        solver->settings.tol * scale(problem) - (problem->known_value - problem->known_lower);
    if (now.k > 0 && (peas_gap_is_due(&self->schedule, now, allowed) || solver->at_rest ||
                      now.k >= solver->settings.max_iter)) {
        peas_glasso_bound_columns(problem);
        /* Without a lower bound, the prediction stands. */
        peas_gap_measured(&self->schedule, now,
                          problem->lower > -INFINITY ? problem->value - problem->lower
                                                     : self->schedule.ratio * now.signal);
    }
    solver->now.value = problem->known_value + problem->value;
    solver->residual = solver->now.gap = peas_glasso_gap(problem);
}

static void judge(peas_test *base, peas_solver *solver) {
    if (((gap_test *)base)->problem->lapack_failed)
        peas_finish(solver, PEAS_FAILED, peas_message(PEAS_LAPACK_FAILED));
    else if (solver->at_rest)
        peas_finish(solver, PEAS_STALLED, "rounding keeps the duality gap above tol");
}

peas_test *peas_glasso_test(peas_glasso *problem) {
    gap_test *self = peas_object(problem->context, sizeof *self);
    double cost = 2 * peas_glasso_factor_work(problem);
    *self = (gap_test){
        {measure, .judge = judge}, problem, {INFINITY, PATIENCE * cost, .ratio = FIRST_RATIO}};
    return &self->base;
}
