/* Singular values and right vectors from the Gram matrix AᴴA, whose rounding errors ε σ₁² move a
 * value σ by ε σ₁²/σ. Values too small for that are refined from the Gram matrix of A V₀, where V₀
 * holds their vectors only: its errors are of the size of the largest of those values. The result
 * is the decomposition of a matrix within about ε σ₁/TRUSTED of A. */
#include "matrix/spectral/singular.h"

#include <lapacke.h>
#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Shares of σ₁: the least value that the first Gram matrix resolves, and plain rounding. The first
 * leaves room for a matrix with many equal entries, whose rounding errors all fall the same way. */
#define TRUSTED 0.02
#define NEGLIGIBLE 1e-15

static bool is_wide(const peas_spectrum *self) {
    return self->rows < self->cols;
}

static double largest_value(const peas_spectrum *self) {
    return self->values[self->count - 1];
}

static double *left_workspace(peas_spectrum *self) {
    return peas_workspace(self->context, &self->left, self->size);
}

/* Room for `length` × `count` entries. Once V is complete, the reflectors' array is free. */
static double *room(peas_spectrum *self) {
    bool complete = self->missing_first == self->missing_last;
    return complete && self->length == self->count ? self->eigen.reduction.a : left_workspace(self);
}

/* out = A · (the columns of V from `first` on, `width` of them), for A read from `source`. */
static void project(const peas_spectrum *self, const double *source, int first, int width,
                    double *out) {
    peas_product_in(self->parts, is_wide(self), false, self->length, width, self->count, 1, source,
                    self->vectors + self->parts * peas_index(self->count, 0, first), 0, out);
}

/* Takes the first n values from the Gram matrix last decomposed, and marks the rough ones. */
static void take_values(peas_spectrum *self, int n) {
    const double *squares = self->eigen.values;
    double top = sqrt(peas_max(squares[n - 1], 0)) * self->unit;
    double share = n == self->count ? 1 : top / largest_value(self);
    double ceiling = n == self->count ? INFINITY : self->values[n];
    self->rough = 0;
    for (int i = 0; i < n; i++) {
        double value = sqrt(peas_max(squares[i], 0)) * self->unit;
        if (share > 1e-7 && value < TRUSTED * share * top) {
            value = sqrt(peas_max(squares[i], 0) + PEAS_ROUGH_ERROR * squares[n - 1]) * self->unit;
            self->rough++;
        }
        self->values[i] = peas_min(value, ceiling);
    }
}

static peas_code decompose_source(peas_spectrum *self) {
    return peas_eigen_gram(&self->eigen, self->count, self->length, is_wide(self), self->source);
}

peas_code peas_singular_decompose(peas_spectrum *self) {
    size_t size = self->size;
    self->source = self->x;
    self->unit = 1;
    peas_code code = decompose_source(self);
    if (code == PEAS_NOT_FINITE ||
        (code == PEAS_OK && self->eigen.values[self->count - 1] < 1e-200)) {
        if (!peas_all_finite(size, self->x))
            return PEAS_NOT_FINITE;
        double largest = peas_largest(size, self->x);
        if (largest > 0) {
            self->unit = ldexp(1, ilogb(peas_max(largest, 0x1p-1000)));
            self->source = peas_workspace(self->context, &self->rescaled, size);
            peas_scale(size, 1 / self->unit, self->x, self->rescaled);
            code = decompose_source(self);
        }
    }
    PEAS_TRY(code);
    take_values(self, self->count);
    return isfinite(largest_value(self)) ? PEAS_OK : PEAS_NOT_FINITE;
}

peas_code peas_spectrum_refine(peas_spectrum *self, bool keep_vectors) {
    int k = self->count;
    if (self->rough == 0)
        return PEAS_OK;
    /* The eigensolver is about to be used again, so this is the last chance to get vectors. */
    peas_spectrum_vectors(self, keep_vectors ? k : self->rough, k);
    for (int n = self->rough; n > 0; n = self->rough) {
        project(self, self->source, 0, n, left_workspace(self));
        PEAS_TRY(peas_eigen_gram(&self->eigen, n, self->length, false, self->left));
        take_values(self, n);
        int width = keep_vectors ? n : self->rough;
        if (width == 0)
            break;
        /* V₀ = V₀ W, by way of the reflectors' array, which is free once W is formed. */
        double *w = self->left, *turned = self->eigen.reduction.a;
        peas_eigen_vectors(&self->eigen, 0, width, w);
        peas_product_in(self->parts, false, false, k, width, n, 1, self->vectors, w, 0, turned);
        peas_copy((size_t)self->parts * k * width, turned, self->vectors);
    }
    return PEAS_OK;
}

static double divisor(const peas_spectrum *self, int i) {
    return peas_max(self->values[i], NEGLIGIBLE * largest_value(self));
}

/* Whether U = A V/σ serves for these values. Its column i is off by ε σ₁/σᵢ times the lesser of
 * σ₁/σᵢ and 1/TRUSTED, which values[i] must scale down to the rounding of the result. */
static bool can_divide(const peas_spectrum *self, const double *values) {
    double top = largest_value(self), largest = peas_largest(self->count, values);
    if (!(top > 1e-290 && largest / top > 1e-200 && largest / top < 1e200))
        return false;
    for (int i = 0; i < self->count; i++) {
        double ratio = top / divisor(self, i);
        if (fabs(values[i]) / largest * ratio * peas_min(ratio * TRUSTED, 1) > 2)
            return false;
    }
    return true;
}

/* u = the columns of U from `first` on, orthonormal even where σ is 0. A V = Q L, with the
 * largest columns taken first, leaves L diagonal up to the decomposition's error. */
static peas_code orthogonalize(peas_spectrum *self, int first, double *u) {
    int m = self->length, k = self->count, width = k - first;
    int work = k * (k < PEAS_PANEL ? k : PEAS_PANEL);
    project(self, self->source, first, width, u);
    double *signs = self->weights;
    void *q = u, *taus = signs + k, *panel = self->eigen.panel;
    if (self->parts == 1 ? LAPACKE_dgeqlf_work(LAPACK_COL_MAJOR, m, width, q, m, taus, panel, work)
                         : LAPACKE_zgeqlf_work(LAPACK_COL_MAJOR, m, width, q, m, taus, panel, work))
        return PEAS_LAPACK_FAILED;
    for (int j = 0; j < width; j++) /* L has a real diagonal in both fields */
        signs[j] = copysign(1, u[self->parts * peas_index(m, m - width + j, j)]);
    if (self->parts == 1
            ? LAPACKE_dorgql_work(LAPACK_COL_MAJOR, m, width, width, q, m, taus, panel, work)
            : LAPACKE_zungql_work(LAPACK_COL_MAJOR, m, width, width, q, m, taus, panel, work))
        return PEAS_LAPACK_FAILED;
    peas_scale_columns(self->parts * m, width, signs, u, u);
    return PEAS_OK;
}

peas_code peas_spectrum_left(peas_spectrum *self, const double *values, const double **u) {
    int k = self->count, first = 0;
    *u = peas_spectrum_vectors(self, k, k);
    if (self->symmetric)
        return PEAS_OK;
    double *left = room(self);
    *u = left;
    while (first < k - 1 && values[first] == 0)
        first++;
    if (self->values[first] <= TRUSTED * largest_value(self) && self->rough == 0)
        return orthogonalize(self, 0, left);
    for (int i = 0; i < k; i++)
        self->weights[i] = 1 / peas_max(divisor(self, i) / self->unit, 1e-200);
    project(self, self->source, 0, k, left);
    peas_scale_columns(self->parts * self->length, k, self->weights, left, left);
    return PEAS_OK;
}

peas_code peas_singular_rebuild(peas_spectrum *self, const double *values, peas_plateau plateau,
                                double *out) {
    int m = self->length, k = self->count;
    bool divide = can_divide(self, values), wide = is_wide(self);
    if (plateau.first > 0 || (plateau.slope == 1 && !divide))
        plateau = (peas_plateau){0, 0, 0, 0};
    int first = plateau.last, width = k - first;
    const double *v = peas_spectrum_vectors(self, 0, first) + self->parts * peas_index(k, 0, first);
    double *left = room(self), *weights = self->weights;
    for (int j = 0; divide && j < width; j++)
        weights[j] = (values[first + j] - plateau.slope * self->values[first + j]) /
                     divisor(self, first + j);

    if (divide && m >= 2 * k && 5 * width > 2 * k) {
        /* A · (slope I + V diag(weights) Vᴴ), in one pass over A. */
        double *map = left + (size_t)self->parts * k * k;
        peas_scale_columns(self->parts * k, width, weights, v, left);
        peas_product_in(self->parts, false, true, k, k, width, 1, left, v, 0, map);
        for (int i = 0; i < k; i++)
            map[self->parts * peas_index(k, i, i)] += plateau.slope;
        peas_product_in(self->parts, false, false, self->rows, self->cols, k, 1,
                        wide ? map : self->x, wide ? self->x : map, 0, out);
        return PEAS_OK;
    }
    if (divide)
        project(self, self->x, first, width, left);
    else
        PEAS_TRY(orthogonalize(self, first, left));
    peas_scale_columns(self->parts * m, width, divide ? weights : values + first, left, left);
    if (plateau.slope == 1)
        peas_copy(self->size, self->x, out);
    peas_product_in(self->parts, false, true, self->rows, self->cols, width, 1, wide ? v : left,
                    wide ? left : v, plateau.slope, out);
    return PEAS_OK;
}
