/* The function that a separable function applies to one entry:
 *   h(x) = l1 |x| + slope x + curvature (x − centre)²/2 + Σ terms(scale x)   on [lower, upper]. */
#ifndef PEAS_SCALAR_H
#define PEAS_SCALAR_H

#include <stddef.h>

#include "prox/curve.h"

typedef struct {
    double lower, upper, l1, slope, curvature, centre, scale;
    const peas_curve *terms;
    int count;
    size_t entry; /* its place in the terms' weights */
} peas_scalar;

/* A term of weight 0 is absent, even where it is infinite. */
static inline double peas_term_weight(const peas_scalar *h, const peas_curve *term) {
    return term->weights ? term->weight * term->weights[h->entry] : term->weight;
}

/* For x in [lower, upper]. */
double peas_scalar_value(const peas_scalar *h, double x);
/* h′(x) where it exists; at 0 the kink is left out. */
double peas_scalar_derivative(const peas_scalar *h, double x);
double peas_scalar_curvature(const peas_scalar *h, double x);
/* Of each of n numbers. */
void peas_scalar_prox(const peas_scalar *h, size_t n, const double *x, double step, double *point);
/* A maximiser of y x − h(x), which may be ±∞. */
double peas_scalar_maximiser(const peas_scalar *h, double y);

/* States weight · h on an entry or on a spectrum. */
void peas_scalar_state(const peas_scalar *h, peas_program *program, peas_operand x, double weight);

/* Whether the subdifferential at x is an interval, so that the prox rests there. */
static inline bool peas_scalar_rests(const peas_scalar *h, double x) {
    return x <= h->lower || x >= h->upper || (x == 0 && h->l1 > 0);
}

/* Adding a quadratic shortens the step of a prox to step/(1 + step curvature). */
static inline double peas_shortened(double step, double curvature) {
    double stiffness = step * curvature;
    return stiffness > 1e100 ? 1 / curvature : step / (1 + stiffness);
}

#endif
