/* Cuppen's divide and conquer on the tridiagonal form. The last merge gives every eigenvalue, and
 * its product, like the one with Q, is left until the caller knows which vectors it needs. */
#include "matrix/spectral/eigen.h"

#include <lapacke.h>
#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

static size_t halves_size(int n) {
    size_t top = n / 2, bottom = n - top;
    return top * top + bottom * bottom;
}

static peas_code begin(peas_eigen *self, int n) {
    size_t capacity = self->capacity;
    if (capacity > PEAS_MAX_EIGENVALUES)
        return PEAS_TOO_LARGE;
    if (!self->values) {
        int parts = peas_working_parts(self->field);
        size_t size = parts * capacity * (capacity < PEAS_PANEL ? capacity : PEAS_PANEL),
               panel = size;
        for (int part = self->capacity; part > 2; part -= part / 2)
            size += halves_size(part);
        peas_tridiagonal_init(&self->reduction, self->context, self->capacity, parts);
        self->secular = peas_secular_new(self->context, self->capacity);
        self->values = peas_doubles(self->context, capacity + size);
        self->panel = self->values + capacity;
        self->halves = self->panel + panel;
    }
    peas_tridiagonal_begin(&self->reduction, n);
    return PEAS_OK;
}

/* out = diag(the halves' vectors) · (the last merge's vectors first, …, last − 1) */
static void join_vectors(peas_eigen *self, int n, const double *halves, int first, int last,
                         double *out) {
    int top = n / 2, bottom = n - top;
    for (; first < last; first += PEAS_PANEL, out += (size_t)n * PEAS_PANEL) {
        int width = last - first < PEAS_PANEL ? last - first : PEAS_PANEL;
        for (int j = 0; j < width; j++)
            peas_secular_vector(self->secular, first + j, self->panel + peas_index(n, 0, j));
        peas_block_product(top, width, top, 1, (peas_block){halves, top, false},
                           (peas_block){self->panel, n, false}, 0, out, n);
        peas_block_product(bottom, width, bottom, 1,
                           (peas_block){halves + (size_t)top * top, bottom, false},
                           (peas_block){self->panel + top, n, false}, 0, out + top, n);
    }
}

/* One or two rows, by Jacobi's rotation. */
static void solve_small(int n, double *d, const double *e, double *vectors) {
    vectors[0] = 1;
    if (n == 1)
        return;
    double tangent = 0;
    if (e[0] != 0) {
        double half = (d[1] - d[0]) / 2;
        tangent = e[0] / (half + copysign(hypot(half, e[0]), half));
    }
    double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    double first = d[0] - tangent * e[0], second = d[1] + tangent * e[0];
    size_t swap = second < first;
    d[swap] = first;
    d[1 - swap] = second;
    vectors[2 * swap] = vectors[3 - 2 * swap] = cosine;
    vectors[2 * swap + 1] = -sine;
    vectors[2 - 2 * swap] = sine;
}

/* Replaces the diagonal d by the eigenvalues, and gives the vectors unless they are NULL. The
 * matrix is diag(T₁, T₂) + |β| u uᵀ, where β couples the halves and u is ±1 on either side of it.
 */
static bool divide(peas_eigen *self, int n, double *d, const double *e, double *halves,
                   double *vectors) {
    if (n <= 2) {
        solve_small(n, d, e, vectors);
        return true;
    }
    int top = n / 2, bottom = n - top;
    double beta = e[top - 1], *lower = halves + (size_t)top * top, *spare = halves + halves_size(n);
    d[top - 1] -= fabs(beta);
    d[top] -= fabs(beta);
    if (!divide(self, top, d, e, spare, halves) ||
        !divide(self, bottom, d + top, e + top, spare, lower))
        return false;
    double *z = self->panel;
    for (int j = 0; j < top; j++)
        z[j] = halves[peas_index(top, top - 1, j)];
    for (int j = 0; j < bottom; j++)
        z[top + j] = copysign(1, beta) * lower[peas_index(bottom, 0, j)];
    if (!peas_secular_solve(self->secular, n, top, d, fabs(beta), z))
        return false;
    if (vectors)
        join_vectors(self, n, halves, 0, n, vectors);
    return true;
}

/* Decomposes the loaded matrix, which is `scale` times the caller's. Where divide and conquer
 * fails, LAPACK's QR iteration takes over. */
static peas_code solve(peas_eigen *self, double scale) {
    peas_tridiagonal *t = &self->reduction;
    int n = t->n;
    PEAS_TRY(peas_tridiagonal_reduce(t));
    peas_copy(n, t->diagonal, self->values);
    self->solved_whole =
        n <= 2 || !divide(self, n, self->values, t->subdiagonal, self->halves, NULL);
    if (self->solved_whole) {
        peas_workspace(self->context, &self->whole, (size_t)self->capacity * self->capacity);
        peas_copy(n, t->diagonal, self->values);
        if (n <= 2)
            solve_small(n, self->values, t->subdiagonal, self->whole);
        else if (LAPACKE_dsteqr_work(LAPACK_COL_MAJOR, 'I', n, self->values, t->subdiagonal,
                                     self->whole, n, t->work) != 0)
            return PEAS_LAPACK_FAILED;
    }
    peas_scale(n, 1 / scale, self->values, self->values);
    return peas_all_finite(n, self->values) ? PEAS_OK : PEAS_NOT_FINITE;
}

/* The power of two that takes a norm near 2⁴⁰⁰, where squares fit and the least is flushed. */
static double scale_for(double norm) {
    return norm < 0x1p-600 ? 0x1p1000 : ldexp(1, 400 - ilogb(norm));
}

/* Loads scale · (x + xᵀ)/2, and returns the squared norm of scale · (x − xᵀ)/2. Eight columns go
 * together, so that the mirrored entries come from one cache line. */
static double load_symmetric(peas_tridiagonal *t, const double *x, double scale) {
    int n = t->n;
    double half = scale / 2, squares[8] = {0};
    for (int left = 0; left < n; left += 8)
        for (int i = left; i < n; i++)
            for (int j = left, end = i < left + 8 ? i + 1 : left + 8; j < end; j++) {
                double below = half * x[peas_index(n, i, j)], above = half * x[peas_index(n, j, i)];
                t->a[peas_index(t->stride, i, j)] = below + above;
                if (below != above)
                    squares[j - left] += (below - above) * (below - above);
            }
    return 2 * peas_sum(8, squares);
}

peas_code peas_eigen_symmetric(peas_eigen *self, int n, const double *x, double *skew) {
    PEAS_TRY(begin(self, n));
    size_t size = (size_t)peas_stored_parts(self->field) * n * n;
    double norm = peas_norm(size, x);
    if (!isfinite(norm) && !peas_all_finite(size, x))
        return PEAS_NOT_FINITE;
    double scale = scale_for(peas_min(norm, 0x1p1023));
    if (self->field == PEAS_REAL) {
        *skew = sqrt(load_symmetric(&self->reduction, x, scale)) / scale;
    } else {
        double *a = self->reduction.a;
        peas_load_self_adjoint(self->field, n, x, a);
        *skew = self->field == PEAS_FOLDED ? 0 : peas_distance(size, x, a);
        peas_scale(2 * (size_t)n * n, scale, a, a);
    }
    return solve(self, scale);
}

peas_code peas_eigen_gram(peas_eigen *self, int n, int length, bool wide, const double *a) {
    PEAS_TRY(begin(self, n));
    peas_tridiagonal *t = &self->reduction;
    peas_block_square_in(t->parts, n, length, 1, (peas_block){a, wide ? n : length, !wide}, 0, t->a,
                         t->stride);
    double trace = 0;
    for (int j = 0; j < n; j++)
        trace += t->a[t->parts * peas_index(t->stride, j, j)];
    if (!(trace < 1e300))
        return PEAS_NOT_FINITE;
    double scale = scale_for(trace);
    for (int j = 0; j < n; j++) {
        double *column = t->a + t->parts * peas_index(t->stride, j, j);
        peas_scale((size_t)t->parts * (n - j), scale, column, column);
    }
    return solve(self, scale);
}

void peas_eigen_vectors(peas_eigen *self, int first, int last, double *out) {
    int n = self->reduction.n;
    if (first >= last)
        return;
    if (self->solved_whole)
        peas_copy((size_t)n * (last - first), self->whole + peas_index(n, 0, first), out);
    else
        join_vectors(self, n, self->halves, first, last, out);
    peas_tridiagonal_apply(&self->reduction, last - first, out);
}
