/* The first W and X of the descent. */
#include "linsys/quasidefinite/logdet.h"
#include "matrix/factor.h"
#include "matrix/machine/parallel.h"
#include "models/glasso/duality.h"
#include "models/glasso/lasso.h"

/* A first W with a smaller pivot is singular for all that a sweep can tell. */
#define LEAST_PIVOT 1e-5
/* Such a W gets this much on its diagonal, and then this many times more, until it has none. */
#define FIRST_INFLATION 0.125
#define INFLATION_GROWTH 4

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
    if (!peas_glasso_factors(self, &logdet))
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
static bool starts_warm(peas_glasso *self, const peas_compressed *x) {
    int n = self->n;
    double *inverse = self->scratch;
    if (peas_cholesky_inverse(n, inverse) != PEAS_OK)
        return false;
    peas_glasso_cost own = peas_glasso_pair(self, x, self->s, false);
    double wanted = own.penalty,
           given = peas_glasso_pair(self, x, inverse, false).product - own.product;
    for (int j = 0; j < n; j++) {
        size_t at = peas_index(n, 0, j);
        double *w = self->w + peas_index(self->stride, 0, j);
        peas_into_box(n, self->s + at, self->alpha + at, given > wanted ? wanted / given : 1,
                      inverse + at, w);
        peas_fill(self->stride - n, 0, w + n);
    }
    return accepts(self, 0);
}

typedef struct {
    const peas_glasso *problem;
    double share;
    const double *zeros;
} shrinkage;

static void shrink_part(void *job, peas_part part) {
    const shrinkage *by = job;
    const peas_glasso *self = by->problem;
    size_t n = self->n;
    for (size_t j = peas_part_first(part, n); j < peas_part_end(part, n); j++) {
        double *w = self->w + j * self->stride;
        peas_into_box(n, self->s + j * n, self->alpha + j * n, by->share, by->zeros, w);
        peas_fill(self->stride - n, 0, w + n);
    }
}

/* W = (1 − share) S, moved into the box. */
static void shrink(peas_glasso *self, double share) {
    peas_fill(self->n, 0, self->scratch);
    peas_parallel(peas_parts((double)peas_glasso_entries(self)), shrink_part,
                  &(shrinkage){self, share, self->scratch});
}

/* Where few entries of S exceed α, the point of the box nearest to 0 is sparse, and often positive
 * definite. It is then near the answer, and has a cheap factor, where a warm start would take a
 * dense inverse. */
static bool starts_sparse(peas_glasso *self) {
    double count = 0, logdet;
    shrink(self, 1);
    for (int j = 0; j < self->n; j++) {
        count += peas_count_above(self->n, self->w + peas_index(self->stride, 0, j), 0);
        if (PEAS_ORDERING_WORK * count > peas_glasso_factor_work(self))
            return false;
        self->w[peas_index(self->stride, j, j)] = 1 - LEAST_PIVOT;
    }
    peas_compressed w = peas_sparsify(self->context, self->n, self->w, self->stride);
    peas_code code = peas_sparse_logdet(self->context, &w, peas_glasso_factor_work(self), &logdet);
    peas_release_compressed(self->context, &w);
    for (int j = 0; j < self->n; j++)
        self->w[peas_index(self->stride, j, j)] = 1;
    self->lower = code == PEAS_OK ? logdet + self->n : -INFINITY;
    return code == PEAS_OK;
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
    shrink(self, share);
    /* No eigenvalue lies below −n unless an entry exceeds 1, and then there is no solution. */
    double inflation = 0;
    while (inflation < INFLATION_GROWTH * (double)n && !accepts(self, inflation))
        inflation = peas_max(INFLATION_GROWTH * inflation, FIRST_INFLATION);
    return inflation < INFLATION_GROWTH * (double)n;
}

/* Takes the start in `best` if it is better than the identity, which has the value n. A worse one
 * only misleads the sweeps. Returns whether there is a W, which it makes unless one is `ready`. */
static bool takes_start(peas_glasso *self, bool ready) {
    for (size_t i = 0; i < peas_glasso_entries(self); i++)
        self->best[i] = self->alpha[i] < INFINITY ? self->best[i] : 0;
    peas_compressed x = peas_sparsify(self->context, self->n, self->best, self->n);
    peas_glasso_primal at = peas_glasso_evaluate(self, &x, !ready);
    if (at.value < self->n) {
        self->value = at.value;
        peas_columns_set(&self->columns, &x);
        peas_expand(&x, at.multiple, self->best);
        ready = ready || starts_warm(self, &x);
    }
    peas_release_compressed(self->context, &x);
    return ready;
}

bool peas_glasso_start(peas_glasso *self, bool warm) {
    int n = self->n;
    self->stride = peas_padded(n);
    self->w = peas_aligned_doubles(self->context, (size_t)self->stride * n);
    self->scratch = peas_aligned_doubles(self->context, (size_t)self->stride * n);
    self->columns = peas_columns_new(self->context, n);
    self->lower = -INFINITY;
    self->value = n;
    bool ready = starts_sparse(self);
    ready = warm ? takes_start(self, ready) : ready;
    if (self->value == n) {
        peas_compressed identity = peas_columns_point(self->context, &self->columns);
        peas_expand(&identity, 1, self->best);
    }
    return ready || starts_cold(self);
}
