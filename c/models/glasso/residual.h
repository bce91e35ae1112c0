#ifndef PEAS_GLASSO_RESIDUAL_H
#define PEAS_GLASSO_RESIDUAL_H

#include "matrix/compressed.h"

/* A lower bound on log det(X W) without a factor of W, for a positive definite X and a symmetric W
 * of its order. A finite one proves that W is positive definite. It is exact to the second order in
 * X W − I, and −∞ unless that is small. */
double peas_logdet_of_product(peas_context *context, const peas_compressed *x, const double *w);

/* What that takes. */
static inline double peas_residual_work(const peas_compressed *x) {
    return (0.2 * x->starts[x->rows] + x->rows) * x->rows;
}

#endif
