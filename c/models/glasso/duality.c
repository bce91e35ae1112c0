#include "models/glasso/duality.h"

#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "models/glasso/lasso.h"
#include "models/schedule.h"

/* A first W with a smaller pivot is singular for all that a sweep can tell. */
#define LEAST_PIVOT 1e-5
/* Such a W gets this much on its diagonal, and then this many times more, until it has none. */
#define FIRST_INFLATION 0.125
#define INFLATION_GROWTH 4
/* The bounds are taken at the latest when the sweeps have cost this many times as much. */
#define PATIENCE 6
/* The gap, before its scaling, as a multiple of the movement, until that has been measured. */
#define FIRST_RATIO 0.02

static size_t entries(const peas_glasso *self) {
    return (size_t)self->n * (size_t)self->n;
}

/* Two estimates of each entry, which `out` holds transposed, become their mean, or 0 unless they
 * agree in sign. */
PEAS_VECTORIZED static void agree(size_t n, const double *columns, double *restrict out) {
    for (size_t i = 0; i < n; i++)
        out[i] = columns[i] * out[i] > 0 ? (columns[i] + out[i]) / 2 : 0;
}

void peas_glasso_point(const peas_glasso *self, double *out) {
    peas_transpose(self->n, self->n, self->columns, out);
    agree(entries(self), self->columns, out);
}

/* Σ α |X|, where ∞ · 0 = 0. */
PEAS_VECTORIZED static double penalty(size_t n, const double *alpha, const double *x) {
    enum { BLOCK = 512 };
    double terms[BLOCK], total = 0;
    for (size_t at = 0; at < n; at += BLOCK) {
        size_t count = n - at < BLOCK ? n - at : BLOCK;
        for (size_t i = 0; i < count; i++) {
            double term = alpha[at + i] * fabs(x[at + i]);
            terms[i] = x[at + i] != 0 ? term : 0;
        }
        total += peas_sum(count, terms);
    }
    return total;
}

/* Whether the matrix in `scratch` is positive definite. It is left factorised. */
static bool factors(peas_glasso *self, double *logdet) {
    peas_code code = peas_factor_logdet(self->n, self->scratch, logdet);
    self->lapack_failed |= code == PEAS_LAPACK_FAILED;
    return code == PEAS_OK;
}

/* The objective at the best multiple of the X in `scratch`, which is left factorised. That multiple
 * is n/cost. There is none, and the value is +∞, unless X is positive definite and the cost is
 * positive. */
static double primal_value(peas_glasso *self, double *multiple) {
    double n = self->n, *x = self->scratch, logdet;
    double cost = peas_dot(entries(self), self->s, x) + penalty(entries(self), self->alpha, x);
    *multiple = n / cost;
    if (!(cost > 0 && cost < INFINITY) || !factors(self, &logdet))
        return INFINITY;
    return n - logdet - n * log(*multiple);
}

/* out = S + share (w − S), moved into the box. */
PEAS_VECTORIZED static void into_box(size_t n, const double *s, const double *alpha, double share,
                                     const double *w, double *out) {
    for (size_t i = 0; i < n; i++)
        out[i] = s[i] + peas_clamp(share * (w[i] - s[i]), -alpha[i], alpha[i]);
}

/* Where x is not 0, puts w on the face of the box that is optimal for its sign. The gap is then of
 * the second order in the errors of X and W. */
PEAS_VECTORIZED static void onto_faces(size_t n, const double *s, const double *alpha,
                                       const double *x, double *restrict w) {
    for (size_t i = 0; i < n; i++) {
        double face = s[i] + copysign(alpha[i], x[i]);
        w[i] = x[i] != 0 ? face : w[i];
    }
}

void peas_glasso_bound(peas_glasso *self, bool to_faces) {
    int n = self->n;
    double multiple, logdet;
    peas_glasso_point(self, self->scratch);
    double value = primal_value(self, &multiple);
    if (value <= self->value) {
        self->value = value;
        peas_glasso_point(self, self->best);
        peas_scale(entries(self), multiple, self->best, self->best);
    }
    for (int j = 0; j < n; j++) {
        size_t at = peas_index(n, j, j), below = (size_t)(n - j);
        into_box(below, self->s + at, self->alpha + at, 1, self->w + peas_index(self->stride, j, j),
                 self->scratch + at);
        if (to_faces && value < INFINITY)
            onto_faces(below, self->s + at, self->alpha + at, self->best + at, self->scratch + at);
    }
    if (factors(self, &logdet))
        self->lower = peas_max(self->lower, logdet + n);
}

static double scale(const peas_glasso *self) {
    return peas_clamp(fabs(self->known_value + self->value), self->least_scale, self->most_scale);
}

double peas_glasso_gap(const peas_glasso *self) {
    double width = self->value - self->lower + (self->known_value - self->known_lower);
    return width <= 0 ? 0 : width < INFINITY ? width / scale(self) : INFINITY;
}

/* Whether W, with this much added to its diagonal, is safely positive definite. If nothing is
 * added, it bounds the minimum. */
static bool accepts(peas_glasso *self, double inflation) {
    int n = self->n;
    double logdet;
    for (int j = 0; j < n; j++) {
        double *diagonal = self->w + peas_index(self->stride, j, j);
        *diagonal = 1 + inflation;
        peas_copy(n - j, diagonal, self->scratch + peas_index(n, j, j));
    }
    if (!factors(self, &logdet))
        return false;
    for (int j = 0; j < n; j++)
        if (self->scratch[peas_index(n, j, j)] < LEAST_PIVOT)
            return false;
    self->inflated = inflation > 0 ? n : 0;
    self->lower = inflation > 0 ? -INFINITY : logdet + n;
    return true;
}

/* W from the start X, whose Cholesky factor is in `scratch`. If X solves the problem for a larger
 * penalty, X⁻¹ − S shrinks by the ratio of the penalties. That keeps W positive definite for a
 * semidefinite S, and keeps the entries that were on the faces of the box there. */
static bool starts_warm(peas_glasso *self) {
    int n = self->n;
    double *inverse = self->scratch, wanted = 0, given = 0;
    if (peas_cholesky_inverse(n, inverse) != PEAS_OK)
        return false;
    for (int j = 0; j < n; j++) {
        size_t at = peas_index(n, j, j) + 1, below = (size_t)(n - j - 1);
        wanted += penalty(below, self->alpha + at, self->best + at);
        given += peas_dot(below, inverse + at, self->best + at) -
                 peas_dot(below, self->s + at, self->best + at);
    }
    for (int j = 0; j < n; j++) {
        size_t at = peas_index(n, 0, j);
        into_box(n, self->s + at, self->alpha + at, given > wanted ? wanted / given : 1,
                 inverse + at, self->w + peas_index(self->stride, 0, j));
    }
    return accepts(self, 0);
}

/* The least α/|S| that is not 0, up to 1. */
PEAS_VECTORIZED static double room(size_t n, const double *s, const double *alpha, double *work) {
    for (size_t i = 0; i < n; i++) {
        double ratio = fabs(s[i]) / alpha[i];
        work[i] = alpha[i] > 0 ? ratio : 0;
    }
    return 1 / peas_max(peas_largest(n, work), 1);
}

/* S shrinks towards its diagonal as far as α allows, which leaves it positive definite if it is
 * semidefinite and no α off the diagonal is 0. */
static bool starts_cold(peas_glasso *self) {
    int n = self->n;
    double share = 1;
    for (int j = 0; j < n; j++) {
        size_t at = peas_index(n, j, j) + 1;
        share = peas_min(share, room(n - j - 1, self->s + at, self->alpha + at, self->scratch));
    }
    peas_fill(n, 0, self->scratch);
    for (int j = 0; j < n; j++)
        into_box(n, self->s + peas_index(n, 0, j), self->alpha + peas_index(n, 0, j), share,
                 self->scratch, self->w + peas_index(self->stride, 0, j));
    /* No eigenvalue lies below −n unless an entry exceeds 1, and then there is no solution. */
    double inflation = 0;
    while (inflation < INFLATION_GROWTH * (double)n && !accepts(self, inflation))
        inflation = peas_max(INFLATION_GROWTH * inflation, FIRST_INFLATION);
    return inflation < INFLATION_GROWTH * (double)n;
}

bool peas_glasso_start(peas_glasso *self, bool warm) {
    int n = self->n;
    double multiple = 1;
    self->stride = peas_padded(n);
    self->w = peas_aligned_doubles(self->context, (size_t)self->stride * n);
    self->scratch = peas_aligned_doubles(self->context, (size_t)self->stride * n);
    self->columns = peas_doubles(self->context, entries(self));
    self->lower = -INFINITY;
    for (int j = 0; j < n; j++)
        peas_fill(self->stride - n, 0, self->w + peas_index(self->stride, n, j));
    for (size_t i = 0; warm && i < entries(self); i++)
        self->scratch[i] = self->best[i] = self->alpha[i] < INFINITY ? self->best[i] : 0;
    self->value = warm ? primal_value(self, &multiple) : INFINITY;
    /* The identity has the value n. A start that is worse than that only misleads the sweeps. */
    warm = self->value < n;
    if (!warm) {
        peas_fill(entries(self), 0, self->best);
        for (int j = 0; j < n; j++)
            self->best[peas_index(n, j, j)] = 1;
        self->value = n;
    }
    bool ready = (warm && starts_warm(self)) || starts_cold(self);
    peas_copy(entries(self), self->best, self->columns);
    peas_scale(entries(self), warm ? multiple : 1, self->best, self->best);
    return ready;
}

typedef struct {
    peas_test base;
    peas_glasso *problem;
    peas_schedule schedule; /* of the gap before its scaling */
} gap_test;

/* The bounds cost two Cholesky factorisations, which on a sparse problem is many sweeps. So they
 * are taken when the movement suggests that the gap is met. */
static void measure(peas_test *base, peas_solver *solver) {
    gap_test *self = (gap_test *)base;
    peas_glasso *problem = self->problem;
    peas_moment now = {solver->now.k, solver->context->work, problem->movement};
    double allowed =
        solver->settings.tol * scale(problem) - (problem->known_value - problem->known_lower);
    if (now.k > 0 && (peas_gap_is_due(&self->schedule, now, allowed) || solver->at_rest ||
                      now.k >= solver->settings.max_iter)) {
        peas_glasso_bound(problem, true);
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
    double n = problem->n, cost = n * n * (8 + n / 3 * PEAS_PRODUCT_WORK);
    *self = (gap_test){
        {measure, .judge = judge}, problem, {INFINITY, PATIENCE * cost, .ratio = FIRST_RATIO}};
    return &self->base;
}
