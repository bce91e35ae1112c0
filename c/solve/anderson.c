#include "solve/anderson.h"

#include <float.h>
#include <math.h>

#include "matrix/machine/parallel.h"
#include "matrix/vector.h"

/* The history is read once to fit and once to extrapolate, in blocks that stay in the cache. */
enum { MEMORY = PEAS_ANDERSON_MEMORY, BLOCK = 512 };

/* A history has at most this many doubles, but is at least this deep. */
enum { BUDGET = 1 << 21, LEAST_DEPTH = 4 };

peas_anderson peas_anderson_new(peas_context *context, size_t size, bool brief) {
    double depth = brief ? 0 : BUDGET / (double)size;
    return (peas_anderson){context, size, .depth = (int)peas_clamp(depth, LEAST_DEPTH, MEMORY)};
}

void peas_anderson_discard(peas_anderson *anderson) {
    peas_discard(anderson->context, &anderson->plain);
    peas_discard(anderson->context, &anderson->residual);
    anderson->context->release(anderson->context, anderson->plains);
    anderson->plains = NULL;
}

/* Stores (now − before) scale, leaves the rounded numbers in `change`, and sets before = now. */
PEAS_VECTORIZED static void store_change(size_t n, const double *now, double *restrict before,
                                         double scale, float *restrict stored,
                                         double *restrict change) {
    for (size_t i = 0; i < n; i++) {
        stored[i] = (float)((now[i] - before[i]) * scale);
        change[i] = stored[i];
        before[i] = now[i];
    }
}

/* Adds ⟨x, a⟩ and ⟨x, b⟩, which are summed in lanes so that they are vectorised. */
PEAS_VECTORIZED static void add_dots(size_t n, const float *x, const double *a, const double *b,
                                     double *with_a, double *with_b) {
    enum { LANES = 16 };
    double first[LANES] = {0}, second[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= n; i += LANES) {
#pragma GCC unroll 1
        for (size_t lane = 0; lane < LANES; lane++) {
            first[lane] += x[i + lane] * a[i + lane];
            second[lane] += x[i + lane] * b[i + lane];
        }
    }
    for (; i < n; i++) {
        *with_a += x[i] * a[i];
        *with_b += x[i] * b[i];
    }
    *with_a += peas_sum(LANES, first);
    *with_b += peas_sum(LANES, second);
}

PEAS_VECTORIZED static void subtract(size_t n, double weight, const float *x,
                                     double *restrict out) {
    for (size_t i = 0; i < n; i++)
        out[i] -= weight * x[i];
}

static size_t block_length(size_t first, size_t n) {
    return n - first < BLOCK ? n - first : BLOCK;
}

/* What a pass over the history works on, and what each of its parts adds up. */
typedef struct {
    double square, row[MEMORY], products[MEMORY];
} sums;

typedef struct {
    peas_anderson *anderson;
    double *z;
    const double *r, *weights;
    double norm;
    int count, slot;
    sums *sums;
} pass;

static void remember_part(void *job, peas_part part) {
    const pass *p = job;
    const peas_anderson *anderson = p->anderson;
    size_t size = anderson->size, end = peas_part_end(part, size);
    double change[BLOCK];
    sums own = {0};
    for (size_t at = peas_part_first(part, size); at < end; at += BLOCK) {
        size_t n = block_length(at, end), place = (size_t)p->slot * size + at;
        double *z = p->z + at;
        const double *r = p->r + at;
        peas_combine(n, 1, z, 1, r, z);
        store_change(n, z, anderson->plain + at, 1 / p->norm, anderson->plains + place, change);
        own.square += peas_dot(n, change, change);
        store_change(n, r, anderson->residual + at, 1 / p->norm, anderson->residuals + place,
                     change);
        for (int i = 0; i < p->count; i++)
            add_dots(n, anderson->residuals + (size_t)i * size + at, change, r, &own.row[i],
                     &own.products[i]);
    }
    p->sums[part.index] = own;
}

/* Makes z the plain step, and stores the differences to the last one. `products` gets the inner
 * products of r with the first `count` differences. */
static void remember(pass job, int parts, double *products) {
    peas_anderson *anderson = job.anderson;
    sums all[PEAS_MOST_PARTS];
    double row[MEMORY] = {0}, square = 0;
    if (!anderson->plains) {
        size_t history = (size_t)anderson->depth * anderson->size;
        anderson->plains =
            anderson->context->allocate(anderson->context, 2 * history, sizeof(float));
        anderson->residuals = anderson->plains + history;
    }
    job.sums = all;
    peas_parallel(parts, remember_part, &job);
    for (const sums *own = all; own < all + parts; own++) {
        square += own->square;
        peas_combine(MEMORY, 1, row, 1, own->row, row);
        peas_combine(MEMORY, 1, products, 1, own->products, products);
    }
    anderson->squares[job.slot] = square;
    for (int i = 0; i < job.count; i++)
        anderson->gram[i][job.slot] = anderson->gram[job.slot][i] = row[i];
}

static void extrapolate_part(void *job, peas_part part) {
    const pass *p = job;
    size_t size = p->anderson->size, end = peas_part_end(part, size);
    for (size_t at = peas_part_first(part, size); at < end; at += BLOCK)
        for (int i = 0; i < p->count; i++)
            subtract(block_length(at, end), p->weights[i],
                     p->anderson->plains + (size_t)i * size + at, p->z + at);
}

/* Solves the normal equations in place, by elimination. A regularization makes them positive
 * definite. */
static void fit(const peas_anderson *anderson, int count, double *weights) {
    double a[MEMORY][MEMORY];
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            a[i][j] = anderson->gram[i][j] * (i == j ? 1 + 1e-10 : 1);
    for (int k = 0; k < count; k++)
        for (int i = 0; i < count; i++) {
            double factor = i == k ? 0 : a[i][k] / a[k][k];
            for (int j = k; j < count; j++)
                a[i][j] -= factor * a[k][j];
            weights[i] -= factor * weights[k];
        }
    for (int i = 0; i < count; i++)
        weights[i] /= a[i][i];
}

bool peas_anderson_step(peas_anderson *anderson, double *z, const double *r, double norm) {
    size_t size = anderson->size;
    int count = anderson->seen < anderson->depth ? anderson->seen : anderson->depth;
    if (count == 0 || norm < DBL_MIN) {
        peas_combine(size, 1, z, 1, r, z);
        peas_copy(size, z, peas_workspace(anderson->context, &anderson->plain, size));
        peas_copy(size, r, peas_workspace(anderson->context, &anderson->residual, size));
        anderson->seen = 1;
        return false;
    }
    double weights[MEMORY] = {0}, jump = 0;
    pass job = {
        anderson, z, r, weights, norm, count, .slot = (anderson->seen - 1) % anderson->depth};
    int parts = peas_parts(anderson->depth * (double)size);
    remember(job, parts, weights);
    fit(anderson, count, weights);
    for (int i = 0; i < count; i++)
        jump += fabs(weights[i]) * sqrt(anderson->squares[i]);
    /* Where the residual is flat, the fit can send z arbitrarily far without making it worse. */
    if (!(jump <= 1e4 * norm)) {
        anderson->seen = 1;
        return false;
    }
    peas_parallel(parts, extrapolate_part, &job);
    anderson->seen++;
    return true;
}
