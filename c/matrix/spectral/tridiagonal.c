#include "matrix/spectral/tridiagonal.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Reflectors are applied at most BLOCK at a time. Up to CACHED rows the matrix stays in the cache,
 * where one thread that reads it once per reflector beats LAPACK. */
enum { BLOCK = 48, CACHED = 800 };

#if defined(__x86_64__)
#define FUSED __attribute__((target("avx2,fma")))
#define HAS_FUSED (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define FUSED
#define HAS_FUSED false
#endif

typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));
#define QUAD(address) (*(quad *)(address))
/* Runs the statement that follows for c = 0, 1, 2 and 3. */
#define FOR_FOUR_C _Pragma("GCC unroll 4") for (int c = 0; c < 4; c++)

/* Rows of zeros fill the last quad. */
static int padded(int n) {
    return (n + 3) / 4 * 4;
}

void peas_tridiagonal_init(peas_tridiagonal *self, peas_context *context, int capacity, int parts) {
    size_t n = (size_t)padded(capacity) + 4, block = n < BLOCK ? n : BLOCK;
    double *memory = peas_doubles(context, parts * n * (n + 3 + 3 * block) + 8);
    self->parts = parts;
    self->a = memory + (64 - (uintptr_t)memory % 64) / sizeof(double);
    self->diagonal = self->a + parts * n * n;
    self->subdiagonal = self->diagonal + n;
    self->taus = self->subdiagonal + n;
    self->triangles = self->taus + parts * n;
    self->work = self->triangles + parts * n * block;
}

void peas_tridiagonal_begin(peas_tridiagonal *self, int n) {
    int size = padded(n);
    self->n = n;
    self->stride = size % 64 == 0 ? size + 4 : size; /* or columns would share cache sets */
    self->blocked = false;
    if (self->parts == 2)
        self->stride = n;
    for (int j = 0; self->parts == 1 && j < size; j++) {
        double *column = self->a + peas_index(self->stride, 0, j);
        FOR_FOUR_C {
            column[j / 4 * 4 + c] = column[size - 4 + c] = 0;
        }
    }
}

/* One pass over the lower triangle from row and column `first`: A −= v wᵀ + w vᵀ, then y += A u. */
FUSED static void update_and_multiply(const peas_tridiagonal *self, int first, const double *v,
                                      const double *w, const double *u, double *y) {
    static const quad from_row[] = {{1, 1, 1, 1}, {0, 1, 1, 1}, {0, 0, 1, 1}, {0, 0, 0, 1}, {0}};
    size_t stride = self->stride;
    for (int j = first, size = padded(self->n); j < size; j += 4) {
        double *columns = self->a + j * stride, vj[4], wj[4], uj[4];
        quad sums[4], corner = QUAD(y + j);
        FOR_FOUR_C {
            vj[c] = v[j + c], wj[c] = w[j + c], uj[c] = u[j + c];
            quad entries =
                QUAD(columns + c * stride + j) - QUAD(v + j) * wj[c] - QUAD(w + j) * vj[c];
            QUAD(columns + c * stride + j) = entries;
            sums[c] = entries * from_row[c] * QUAD(u + j);
            corner += entries * from_row[c + 1] * uj[c];
        }
        for (int i = j + 4; i < size; i += 4) {
            quad vi = QUAD(v + i), wi = QUAD(w + i), ui = QUAD(u + i), yi = QUAD(y + i);
            FOR_FOUR_C {
                quad entries = QUAD(columns + c * stride + i) - vi * wj[c] - wi * vj[c];
                QUAD(columns + c * stride + i) = entries;
                sums[c] += entries * ui;
                yi += entries * uj[c];
            }
            QUAD(y + i) = yi;
        }
        FOR_FOUR_C {
            y[j + c] = corner[c] + ((sums[c][0] + sums[c][2]) + (sums[c][1] + sums[c][3]));
        }
    }
}

/* Turns x into the u, with u[0] = 1, for which (I − τ u uᵀ) x = (β, 0, …, 0). Returns τ. */
static double reflect(int n, double *x, double *beta) {
    double head = x[0], squares = peas_dot(n - 1, x + 1, x + 1);
    x[0] = 1;
    *beta = head;
    if (squares < 1e-250)
        return 0;
    *beta = -copysign(sqrt(head * head + squares), head);
    peas_scale(n - 1, 1 / (head - *beta), x + 1, x + 1);
    return (*beta - head) / *beta;
}

/* Each reflector's update waits, as v and w, for the pass that the next reflector needs anyway.
 * The vectors are zero in the finished rows, so a pass may start at a multiple of four. */
static void reduce_fused(peas_tridiagonal *self) {
    int n = self->n;
    size_t size = padded(n);
    double *v = self->work, *w = v + size, *u = w + size, *y = u + size;
    peas_fill(4 * size, 0, self->work);
    for (int k = 0; k < n; k++) {
        double *column = self->a + peas_index(self->stride, 0, k);
        peas_combine(n - k, 1, column + k, -w[k], v + k, column + k);
        peas_combine(n - k, 1, column + k, -v[k], w + k, column + k);
        self->diagonal[k] = column[k];
        if (k == n - 1)
            break;
        int next = k + 1, first = next / 4 * 4, rest = n - next;
        double tau = self->taus[k] = reflect(rest, column + next, self->subdiagonal + k);
        for (int i = first; i < next; i++)
            v[i] = w[i] = u[i] = 0;
        peas_copy(rest, column + next, u + next);
        peas_fill(size - first, 0, y + first);
        update_and_multiply(self, first, v, w, u, y);
        double along = tau * tau / 2 * peas_dot(rest, y + next, u + next);
        peas_combine(rest, tau, y + next, -along, u + next, w + next);
        double *spare = v;
        v = u;
        u = spare;
    }
}

peas_code peas_tridiagonal_reduce(peas_tridiagonal *self) {
    int n = self->n, work = n * (n < BLOCK ? n : BLOCK);
    if (self->parts == 2)
        return LAPACKE_zhetrd_work(LAPACK_COL_MAJOR, 'L', n, (void *)self->a, self->stride,
                                   self->diagonal, self->subdiagonal, (void *)self->taus,
                                   (void *)self->work, work) == 0
                   ? PEAS_OK
                   : PEAS_LAPACK_FAILED;
    /* dsytrd does not iterate: it fails on its arguments only, and then before it writes. */
    if ((n <= CACHED && HAS_FUSED) ||
        LAPACKE_dsytrd_work(LAPACK_COL_MAJOR, 'L', n, self->a, self->stride, self->diagonal,
                            self->subdiagonal, self->taus, self->work, work) != 0)
        reduce_fused(self);
    return PEAS_OK;
}

static int block_size(const peas_tridiagonal *self) {
    return self->n <= 320 ? 32 : BLOCK;
}

/* Writes `width` reflectors from number `first` on as I − V T Vᴴ, with T upper triangular. */
static void form_block(peas_tridiagonal *self, int first, int width) {
    int parts = self->parts;
    double *v = self->a + parts * peas_index(self->stride, first + 1, first),
           *products = self->work;
    double *t = self->triangles + parts * peas_index(block_size(self), 0, first);
    for (int j = 0; j < width; j++) {
        peas_fill((size_t)parts * (j + 1), 0, v + parts * peas_index(self->stride, 0, j));
        v[parts * peas_index(self->stride, j, j)] = 1;
    }
    peas_block_product_in(parts, width, width, self->n - first - 1, 1,
                          (peas_block){v, self->stride, true}, (peas_block){v, self->stride, false},
                          0, products, width);
    peas_fill((size_t)parts * width * width, 0, t);
    for (int j = 0; j < width; j++) {
        size_t at = parts * peas_index(width, 0, j);
        const double *tau = self->taus + (size_t)parts * (first + j);
        if (j > 0 && parts == 1)
            cblas_dgemv(CblasColMajor, CblasNoTrans, j, j, -*tau, t, width, products + at, 1, 1,
                        t + at, 1);
        else if (j > 0)
            cblas_zgemv(CblasColMajor, CblasNoTrans, j, j, (double[]){-tau[0], -tau[1]}, t, width,
                        products + at, 1, (double[]){1, 0}, t + at, 1);
        peas_copy(parts, tau, t + parts * peas_index(width, j, j));
    }
}

void peas_tridiagonal_apply(peas_tridiagonal *self, int count, double *vectors) {
    int n = self->n, block = block_size(self), parts = self->parts;
    for (size_t i = (size_t)n * count; parts == 2 && i-- > 0;) {
        vectors[2 * i] = vectors[i];
        vectors[2 * i + 1] = 0;
    }
    if (n < 2)
        return;
    for (int first = (n - 2) / block * block; first >= 0; first -= block) {
        int height = n - first - 1, width = height < block ? height : block;
        if (!self->blocked)
            form_block(self, first, width);
        peas_block v = {self->a + parts * peas_index(self->stride, first + 1, first), self->stride,
                        false};
        peas_block t = {self->triangles + parts * peas_index(block, 0, first), width, true};
        double *rows = vectors + (size_t)parts * (first + 1), *inner = self->work;
        double *mixed = inner + (size_t)parts * count * width;
        peas_block_product_in(parts, count, width, height, 1, (peas_block){rows, n, true}, v, 0,
                              inner, count);
        peas_block_product_in(parts, count, width, width, 1, (peas_block){inner, count, false}, t,
                              0, mixed, count);
        peas_block_product_in(parts, height, count, width, -1, v, (peas_block){mixed, count, true},
                              1, rows, n);
    }
    self->blocked = true;
}
