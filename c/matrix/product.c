/* OpenBLAS starts its threads for products that one thread finishes sooner. Their number belongs to
 * the process, and other threads of the host may be using it, so it is left alone. Instead a small
 * product is cut into tiles that OpenBLAS computes on the calling thread. That is done with AVX-512
 * only, where it has kernels that work on small tiles in place, without copying them. */
#include "matrix/product.h"

#include <cblas.h>

#include "matrix/matrix.h"

enum { TILE = 32, SMALL = 1 << 23, DEEPEST = 320, LONGEST = 1024 };

static bool has_avx512(void) {
#if defined(__x86_64__)
    return __builtin_cpu_supports("avx512f");
#else
    return false;
#endif
}

static bool is_small(int m, int n, int k) {
    return k <= DEEPEST && m <= LONGEST && n <= LONGEST && (double)m * n * k <= SMALL &&
           has_avx512();
}

static enum CBLAS_TRANSPOSE form(peas_block a) {
    return a.transposed ? CblasTrans : CblasNoTrans;
}

static peas_block from(peas_block a, int i, int j) {
    a.data += a.transposed ? peas_index(a.stride, j, i) : peas_index(a.stride, i, j);
    return a;
}

static void whole(int m, int n, int k, double alpha, peas_block a, peas_block b, double beta,
                  double *c, int stride) {
    cblas_dgemm(CblasColMajor, form(a), form(b), m, n, k, alpha, a.data, a.stride, b.data, b.stride,
                beta, c, stride);
}

void peas_block_product(int m, int n, int k, double alpha, peas_block a, peas_block b, double beta,
                        double *c, int stride) {
    if (!is_small(m, n, k)) {
        whole(m, n, k, alpha, a, b, beta, c, stride);
        return;
    }
    for (int j = 0; j < n; j += TILE)
        for (int i = 0; i < m; i += TILE)
            whole(m - i < TILE ? m - i : TILE, n - j < TILE ? n - j : TILE, k, alpha, from(a, i, 0),
                  from(b, 0, j), beta, c + peas_index(stride, i, j), stride);
}

void peas_block_square(int n, int k, double alpha, peas_block a, double beta, double *c,
                       int stride) {
    peas_block b = {a.data, a.stride, !a.transposed};
    if (is_small(n, n, k))
        for (int j = 0; j < n; j += TILE)
            peas_block_product(n - j, n - j < TILE ? n - j : TILE, k, alpha, from(a, j, 0),
                               from(b, 0, j), beta, c + peas_index(stride, j, j), stride);
    /* There, threads share a narrow triangle so badly that the whole square is done sooner. */
    else if (n >= 100 && n <= 128 && has_avx512() && openblas_get_num_threads() > 1)
        whole(n, n, k, alpha, a, b, beta, c, stride);
    else
        cblas_dsyrk(CblasColMajor, CblasLower, form(a), n, k, alpha, a.data, a.stride, beta, c,
                    stride);
}

void peas_single_product(bool transposed, int m, int n, const float *a, const float *b, float *c) {
    bool tiled = is_small(m, n / 2, n / 2);
    int rows = tiled ? 2 * TILE : m, cols = tiled ? 3 * TILE / 4 : n;
    for (int j = 0; j < n; j += cols)
        for (int i = 0; i < m; i += rows)
            cblas_sgemm(CblasColMajor, CblasNoTrans, transposed ? CblasTrans : CblasNoTrans,
                        m - i < rows ? m - i : rows, n - j < cols ? n - j : cols, n, 1, a + i, m,
                        b + (transposed ? (size_t)j : peas_index(n, 0, j)), n, 0,
                        c + peas_index(m, i, j), m);
}
