#include "models/glasso/lasso.h"

#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"
#include "prox/select.h"

/* The working set may double in a round, and grow by this many in any case. */
enum { FEWEST_ADDED = 8 };
/* From this share of the variables on, copying the working set costs more than it saves. */
#define DENSE 0.35
/* A smaller move, as a share of tol, is not worth its pass over the residual. */
#define SLIGHT 0.5
/* These end a solve that rounding or the conditioning keeps from its tolerance. */
enum { MOST_PASSES = 200, MOST_ROUNDS = 40 };
/* The work of visiting a coordinate, and of one entry of a column that lies in the cache. */
#define VISIT_WORK 8
#define ENTRY_WORK 0.15

void peas_lasso_init(peas_lasso *self, peas_context *context, int n, double *w, double *gram) {
    int stride = peas_padded(n);
    *self = (peas_lasso){context, n, stride, w, gram, .seed = 1};
    double **vectors[] = {&self->beta,    &self->image,     &self->residual,
                          &self->weights, &self->penalties, &self->inverses};
    size_t count = sizeof vectors / sizeof *vectors;
    double *block = peas_aligned_doubles(context, count * stride);
    peas_fill(count * stride, 0, block);
    for (size_t i = 0; i < count; i++)
        *vectors[i] = block + i * stride;
    self->set = context->allocate(context, 2 * (size_t)stride + 2, sizeof(int));
    self->order = self->set + stride + 1;
}

static double *column(const peas_lasso *self, int k) {
    return self->w + peas_index(self->stride, 0, k);
}

void peas_lasso_flush(peas_lasso *self) {
    enum { AHEAD = 8 };
    for (int k = 0; self->first < self->end && k < self->n; k++) {
        for (int i = self->first; k + AHEAD < self->n && i < self->end; i += PEAS_LINE)
            __builtin_prefetch(column(self, k + AHEAD) + i, 1);
        peas_lasso_update_rows(self, k);
    }
    self->first = self->end;
}

void peas_lasso_changed(peas_lasso *self, int j) {
    self->first = self->first < self->end ? self->first : j;
    for (int k = self->first; k < j; k++)
        column(self, k)[j] = column(self, j)[k];
    self->end = j + 1;
    if (self->end % (2 * PEAS_LINE) == 0)
        peas_lasso_flush(self);
}

/* out −= a x, on whole lines. */
static inline void subtract(int length, double a, const double *x, double *restrict out) {
    for (size_t at = 0; at < (size_t)length; at += PEAS_LINE)
#pragma GCC unroll 1
        for (size_t i = 0; i < PEAS_LINE; i++)
            out[at + i] -= a * x[at + i];
}

/* image = W β, four columns to a pass. */
PEAS_VECTORIZED static void multiply(peas_lasso *self) {
    const double *beta = self->beta;
    const int *set = self->set;
    double *restrict out = self->image;
    int k = 0;
    peas_fill(self->stride, 0, out);
    for (; k + 4 <= self->count; k += 4) {
        const double *a = column(self, set[k]), *b = column(self, set[k + 1]);
        const double *c = column(self, set[k + 2]), *d = column(self, set[k + 3]);
        double p = beta[set[k]], q = beta[set[k + 1]], r = beta[set[k + 2]], s = beta[set[k + 3]];
        for (size_t i = 0; i < (size_t)self->stride; i++)
            out[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
    for (; k < self->count; k++)
        subtract(self->stride, -beta[set[k]], column(self, set[k]), out);
    self->context->work += ENTRY_WORK * self->stride * (self->count + 1.0);
}

/* Where the variables share a strong common factor, coordinate descent in a fixed order is far
 * slower than in one that changes. The generator is Knuth's linear congruential one. */
static void shuffle(peas_lasso *self, int count) {
    uint64_t seed = self->seed;
    for (int k = 0; k < count; k++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        int other = (int)((seed >> 32) * (uint64_t)(k + 1) >> 32);
        self->order[k] = other < k ? self->order[other] : k;
        self->order[other] = k;
    }
    self->seed = seed;
}

/* Passes over `count` coordinates, whose matrix is `gram`. Returns the last largest move. */
PEAS_VECTORIZED static double glasso_bcd(peas_lasso *self, int count, const double *gram,
                                         double *weights, double tol) {
    int stride = peas_padded(count), passes = 0;
    double *residual = self->residual, largest = INFINITY, slight = SLIGHT * tol, moves = 0;
    for (int k = 0; k < count; k++)
        self->inverses[k] = 1 / gram[peas_index(stride, k, k)];
    for (; largest > tol && passes < MOST_PASSES; passes++) {
        largest = 0;
        shuffle(self, count);
        for (int visit = 0; visit < count; visit++) {
            int k = self->order[visit];
            double free = weights[k] + residual[k] * self->inverses[k];
            double limit = self->penalties[k] * self->inverses[k];
            double next = free - peas_clamp(free, -limit, limit), move = next - weights[k];
            if (fabs(move) > slight || (next == 0 && move != 0)) {
                subtract(stride, move, gram + peas_index(stride, 0, k), residual);
                weights[k] = next;
                largest = peas_max(largest, fabs(move));
                moves++;
            }
        }
    }
    self->context->work += VISIT_WORK * (double)passes * count + ENTRY_WORK * moves * stride;
    return largest;
}

/* Copies W and the data on the working set, and takes the residual s − W β there. */
PEAS_VECTORIZED static void gather(peas_lasso *self, const double *s, const double *alpha) {
    int count = self->count, stride = peas_padded(count);
    const int *set = self->set;
    peas_fill(stride, 0, self->residual);
    for (int k = 0; k < count; k++) {
        self->residual[k] = s[set[k]];
        self->penalties[k] = alpha[set[k]];
        self->weights[k] = self->beta[set[k]];
    }
    for (int k = 0; k < count; k++) {
        double *restrict target = self->gram + peas_index(stride, 0, k);
        const double *source = column(self, set[k]);
        peas_lasso_update_rows(self, set[k]);
        for (int i = 0; i < PEAS_LINE; i++)
            target[stride - PEAS_LINE + i] = 0;
        for (int i = 0; i <= k; i++)
            target[i] = source[set[i]];
    }
    for (int k = 0; k < count; k++) {
        double *target = self->gram + peas_index(stride, 0, k);
        for (int i = k + 1; i < count; i++)
            target[i] = self->gram[peas_index(stride, k, i)];
        subtract(stride, self->weights[k], target, self->residual);
    }
    self->context->work += (double)count * stride;
}

/* The working set becomes the support of β, and the entries where `excess` reaches `least`. */
PEAS_VECTORIZED static void choose(peas_lasso *self, const double *excess, double least) {
    enum { BLOCK = 32 };
    const double *beta = self->beta;
    size_t n = self->n;
    int count = 0;
    for (size_t at = 0; at < n; at += BLOCK) {
        size_t end = n - at < BLOCK ? n : at + BLOCK;
        long chosen = 0;
        for (size_t i = at; i < end; i++)
            chosen += (beta[i] != 0) | (excess[i] >= least);
        for (size_t i = at; chosen > 0 && i < end; i++) {
            self->set[count] = (int)i;
            count += (beta[i] != 0) | (excess[i] >= least);
        }
    }
    self->count = count;
    self->context->work += self->n;
}

/* By how much each coordinate that is 0 violates its condition |s − W β| ≤ α. */
PEAS_VECTORIZED static int find_excess(const peas_lasso *self, const double *s, const double *alpha,
                                       double tol, double *restrict excess) {
    long violators = 0;
    const double *beta = self->beta, *image = self->image;
    for (size_t i = 0; i < (size_t)self->n; i++) {
        double beyond = fabs(s[i] - image[i]) - alpha[i];
        excess[i] = beta[i] == 0 ? beyond : 0;
        violators += excess[i] > tol;
    }
    return (int)violators;
}

/* Adds the worst violators to the support. Returns false if there is none. */
static bool widen(peas_lasso *self, int j, const double *s, const double *alpha, double tol) {
    double *excess = self->residual, least = tol;
    self->image[j] = s[j];
    int violators = find_excess(self, s, alpha, tol, excess);
    int most = self->count > FEWEST_ADDED ? self->count : FEWEST_ADDED;
    if (violators > most) {
        size_t found = 0;
        for (int i = 0; i < self->n; i++)
            if (excess[i] > tol)
                self->weights[found++] = excess[i];
        least = peas_select(found, self->weights, most);
    }
    if (violators > 0)
        choose(self, excess, least);
    return violators > 0;
}

/* On all coordinates, with W itself as their matrix. */
static double solve_in_place(peas_lasso *self, int j, const double *s, const double *alpha,
                             double tol) {
    int n = self->n;
    peas_lasso_flush(self);
    multiply(self);
    peas_combine(n, 1, s, -1, self->image, self->residual);
    peas_copy(n, alpha, self->penalties);
    self->penalties[j] = INFINITY;
    double largest = glasso_bcd(self, n, self->w, self->beta, tol);
    peas_combine(n, 1, s, -1, self->residual, self->image);
    choose(self, s, INFINITY);
    return largest;
}

double peas_lasso_solve(peas_lasso *self, int j, const double *s, const double *alpha, double tol) {
    double largest = 0;
    for (int round = 1; self->count < DENSE * self->n; round++) {
        gather(self, s, alpha);
        largest = glasso_bcd(self, self->count, self->gram, self->weights, tol);
        int kept = 0;
        for (int k = 0; k < self->count; k++) {
            self->beta[self->set[k]] = self->weights[k];
            self->set[kept] = self->set[k];
            kept += self->weights[k] != 0;
        }
        self->count = kept;
        multiply(self);
        if (round == MOST_ROUNDS || !widen(self, j, s, alpha, tol))
            return largest;
    }
    return solve_in_place(self, j, s, alpha, tol);
}
