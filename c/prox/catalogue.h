/* The functions of a vector, or of all entries of a matrix, that are not separable. */
#ifndef PEAS_CATALOGUE_H
#define PEAS_CATALOGUE_H

#include "prox/operator.h"

/* The indicator of {0 ≤ x ≤ cap, Σx = count cap}, or with `absolute` of {|x| ≤ cap, Σ|x| ≤ count
 * cap}: simplices and ℓ₁ balls have count 1. With `support`, the set's support function: cap times
 * the sum of the `count` largest entries or magnitudes. 0 < count ≤ size. */
peas_operator *peas_capped(peas_space space, double count, double cap, bool absolute, bool support);

/* radius Σ‖group‖ over consecutive groups of `length` entries. With `ball` its conjugate, the
 * indicator of ‖group‖ ≤ radius for every group. */
peas_operator *peas_groups(peas_space space, size_t length, double radius, bool ball);

/* The indicator of at most `count` nonzero entries, 0 < count ≤ size. It is not convex. */
peas_operator *peas_cardinality(peas_space space, size_t count);

/* Σ log(1 + exp(−label (A X))), with A samples × rows and labels ±1, samples × cols. */
peas_operator *peas_logistic(peas_space space, int samples, const double *a, const double *labels);

/* Reorders x so that its k largest entries come first, and returns the k-th largest. */
double peas_select(size_t n, double *x, size_t k);

#endif
