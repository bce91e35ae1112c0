#include "models/robust_pca/duality.h"

#include <math.h>

#include "matrix/vector.h"

/* The rank counts the singular values above this share of the largest. */
#define RANK_SHARE 1e-6
/* The least gap that can be told from rounding, as a share of the value. */
#define RESOLUTION 1e-11
/* An entry is gross if it is this many times what a third of the nonzero entries reach. */
#define GROSS 1e4

peas_rpca_sizes peas_rpca_survey(size_t n, const double *m) {
    double largest = peas_largest(n, m), gross = largest;
    double nonzero = peas_count_above(n, m, 0);
    while (isfinite(gross) && 3 * peas_count_above(n, m, gross / GROSS) < nonzero)
        gross /= 10;
    return (peas_rpca_sizes){largest, peas_absolute_sum(n, m), gross};
}

PEAS_VECTORIZED static double misfit(const peas_rpca *self, const double *z) {
    enum { BLOCK = 512 };
    double errors[BLOCK], total = 0;
    for (size_t at = 0; at < self->size; at += BLOCK) {
        size_t n = self->size - at < BLOCK ? self->size - at : BLOCK;
        peas_combine(n, 1, self->m + at, -1, z + at, errors);
        total += self->mask ? peas_absolute_dot(n, self->mask + at, errors)
                            : peas_absolute_sum(n, errors);
    }
    return total;
}

peas_code peas_rpca_value(peas_rpca *self, const double *z, peas_rpca_bounds *bounds) {
    peas_spectrum *spectrum = &self->spectrum;
    bounds->size = bounds->rank = 0;
    if (peas_absolute_sum(self->size, z) != 0) {
        PEAS_TRY(peas_spectrum_singular(spectrum, z));
        PEAS_TRY(peas_spectrum_refine(spectrum, false));
        double least = RANK_SHARE * peas_largest(spectrum->count, spectrum->values);
        bounds->size = peas_absolute_sum(spectrum->count, spectrum->values);
        for (int i = 0; i < spectrum->count; i++)
            bounds->rank += fabs(spectrum->values[i]) > least;
    }
    bounds->value = bounds->size + self->weight * misfit(self, z);
    return PEAS_OK;
}

PEAS_VECTORIZED static void clip(size_t n, double weight, const double *mask, double *restrict y) {
    for (size_t i = 0; i < n; i++)
        y[i] = peas_clamp(y[i], -weight, weight);
    if (mask)
        peas_multiply(n, mask, y, y);
}

peas_code peas_rpca_lower(peas_rpca *self, double *y, peas_rpca_bounds *bounds) {
    peas_spectrum *spectrum = &self->spectrum;
    clip(self->size, self->weight, self->mask, y);
    PEAS_TRY(peas_spectrum_singular(spectrum, y));
    double norm = peas_max(peas_largest(spectrum->count, spectrum->values), 1);
    double lower = -peas_dot(self->size, y, self->m) / norm;
    bounds->lower = peas_max(bounds->lower, lower);
    if (self->excess)
        lower -= peas_dot(self->size, y, self->excess) / norm;
    bounds->unclipped = peas_max(bounds->unclipped, lower);
    return PEAS_OK;
}

double peas_rpca_gap(peas_rpca_bounds bounds, double tol) {
    double width = bounds.value - bounds.lower;
    double scale = peas_min(bounds.value, peas_max(bounds.size, RESOLUTION / tol * bounds.value));
    return width <= 0 ? 0 : width < INFINITY ? width / scale : INFINITY;
}
