#include "solve/anderson.h"

#include <float.h>
#include <math.h>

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

/* Makes z the plain step, and stores the differences to the last one. `products` gets the inner
 * products of r with the first `count` differences. */
static void remember(peas_anderson *anderson, double *z, const double *r, double norm, int count,
                     double *products) {
    int slot = (anderson->seen - 1) % anderson->depth;
    double change[BLOCK], row[MEMORY] = {0}, square = 0;
    size_t size = anderson->size;
    if (!anderson->plains) {
        size_t history = (size_t)anderson->depth * size;
        anderson->plains =
            anderson->context->allocate(anderson->context, 2 * history, sizeof(float));
        anderson->residuals = anderson->plains + history;
    }
    for (size_t at = 0; at < anderson->size; at += BLOCK) {
        size_t n = block_length(at, anderson->size);
        peas_combine(n, 1, z + at, 1, r + at, z + at);
        store_change(n, z + at, anderson->plain + at, 1 / norm,
                     anderson->plains + (size_t)slot * size + at, change);
        square += peas_dot(n, change, change);
        store_change(n, r + at, anderson->residual + at, 1 / norm,
                     anderson->residuals + (size_t)slot * size + at, change);
        for (int i = 0; i < count; i++)
            add_dots(n, anderson->residuals + (size_t)i * size + at, change, r + at, &row[i],
                     &products[i]);
    }
    anderson->squares[slot] = square;
    for (int i = 0; i < count; i++)
        anderson->gram[i][slot] = anderson->gram[slot][i] = row[i];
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
    remember(anderson, z, r, norm, count, weights);
    fit(anderson, count, weights);
    for (int i = 0; i < count; i++)
        jump += fabs(weights[i]) * sqrt(anderson->squares[i]);
    /* Where the residual is flat, the fit can send z arbitrarily far without making it worse. */
    if (!(jump <= 1e4 * norm)) {
        anderson->seen = 1;
        return false;
    }
    for (size_t at = 0; at < size; at += BLOCK)
        for (int i = 0; i < count; i++)
            subtract(block_length(at, size), weights[i], anderson->plains + (size_t)i * size + at,
                     z + at);
    anderson->seen++;
    return true;
}
