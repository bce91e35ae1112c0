/* The two spectral lifts: a symmetric function g of a vector becomes a function of a matrix. */
#ifndef PEAS_LIFT_H
#define PEAS_LIFT_H

#include "prox/operator.h"

/* f(X) = g(eigenvalues of (X + Xᵀ)/2) on n × n matrices, where g acts on n × 1 and does not
 * change under permutations. Off the symmetric matrices f is +∞, so that its prox drops the skew
 * part; with `free_skew` f ignores that part and its prox keeps it, as a conjugate does. */
peas_operator *peas_eigenvalue_lift(peas_space space, peas_operator *g, bool free_skew);

/* f(X) = g(singular values of X), where g acts on min(rows, cols) × 1 and does not change under
 * permutations or changes of sign. An exactly symmetric X gets an exactly symmetric prox. */
peas_operator *peas_singular_value_lift(peas_space space, peas_operator *g);

#endif
