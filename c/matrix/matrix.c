#include "matrix/matrix.h"

#include <cblas.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "matrix/product.h"
#include "matrix/vector.h"

void *peas_prepare_pages(void *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (bytes >= 3000000) {
        size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)block - before, before + bytes, MADV_HUGEPAGE); /* may be declined */
    }
#endif
    return block;
}

/* Passes that read both x[i, j] and x[j, i] go tile by tile, to stay in the cache. */
enum { TILE = 32 };

static int tile_end(int start, int n) {
    return n - start < TILE ? n : start + TILE;
}

void peas_transpose(int rows, int cols, const double *x, double *out) {
    for (int top = 0; top < rows; top = tile_end(top, rows))
        for (int j = 0; j < cols; j++)
            for (int i = top; i < tile_end(top, rows); i++)
                out[peas_index(cols, j, i)] = x[peas_index(rows, i, j)];
}

/* Runs the statement that follows for every i > j. */
#define FOR_LOWER_TRIANGLE(n)                                                                      \
    for (int top = 0; top < (n); top += TILE)                                                      \
        for (int j = 0, end = tile_end(top, n); j < end; j++)                                      \
            for (int i = j < top ? top : j + 1; i < end; i++)

void peas_symmetrize(int n, const double *x, double *out) {
    for (int i = 0; i < n; i++)
        out[peas_index(n, i, i)] = x[peas_index(n, i, i)];
    FOR_LOWER_TRIANGLE(n) {
        double below = x[peas_index(n, i, j)], above = x[peas_index(n, j, i)];
        out[peas_index(n, i, j)] = out[peas_index(n, j, i)] =
            below == above ? below : below / 2 + above / 2;
    }
}

void peas_mirror(int n, double *x) {
    FOR_LOWER_TRIANGLE(n) {
        x[peas_index(n, j, i)] = x[peas_index(n, i, j)];
    }
}

bool peas_is_symmetric(int n, const double *x) {
    FOR_LOWER_TRIANGLE(n) {
        if (x[peas_index(n, i, j)] != x[peas_index(n, j, i)])
            return false;
    }
    return true;
}

void peas_add_skew(int n, double share, const double *x, double *out) {
    FOR_LOWER_TRIANGLE(n) {
        double part = share * (x[peas_index(n, i, j)] / 2 - x[peas_index(n, j, i)] / 2);
        out[peas_index(n, i, j)] += part;
        out[peas_index(n, j, i)] -= part;
    }
}

void peas_scale_columns(int rows, int cols, const double *factors, const double *x, double *out) {
    for (int j = 0; j < cols; j++)
        peas_scale(rows, factors[j], x + peas_index(rows, 0, j), out + peas_index(rows, 0, j));
}

void peas_product(bool transpose_a, bool transpose_b, int m, int n, int k, double alpha,
                  const double *a, const double *b, double beta, double *c) {
    enum CBLAS_TRANSPOSE form = transpose_a ? CblasTrans : CblasNoTrans;
    int a_rows = transpose_a ? k : m;
    if (n == 1 && beta == 0)
        peas_fill(m, 0, c); /* dgemv scales what it finds, NaN included */
    if (n == 1)
        cblas_dgemv(CblasColMajor, form, a_rows, transpose_a ? m : k, alpha, a, a_rows, b, 1, beta,
                    c, 1);
    else
        peas_block_product(m, n, k, alpha, (peas_block){a, a_rows, transpose_a},
                           (peas_block){b, transpose_b ? n : k, transpose_b}, beta, c, m);
}

/* Steele, Lea and Flood's SplitMix64. */
static uint64_t next_bits(uint64_t *state) {
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static double next_uniform(uint64_t *state) {
    return (double)(next_bits(state) >> 11) * 0x1p-53;
}

void peas_uniform(size_t n, uint64_t seed, double *out) {
    uint64_t state = next_bits(&seed);
    for (size_t i = 0; i < n; i++)
        out[i] = next_uniform(&state);
}

/* Marsaglia's polar method. */
void peas_normal(size_t n, uint64_t seed, double *out) {
    uint64_t state = ~next_bits(&seed);
    for (size_t i = 0; i < n;) {
        double u = 2 * next_uniform(&state) - 1, v = 2 * next_uniform(&state) - 1;
        double radius = u * u + v * v;
        if (radius >= 1 || radius == 0)
            continue;
        double factor = sqrt(-2 * log(radius) / radius);
        out[i++] = u * factor;
        if (i < n)
            out[i++] = v * factor;
    }
}
