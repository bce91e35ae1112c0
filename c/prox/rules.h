/* The calculus: operators made of operators. Arrays given here must outlive the result. */
#ifndef PEAS_RULES_H
#define PEAS_RULES_H

#include "prox/operator.h"

/* weight f(factor (x − shift)), with weight > 0 and factor ≠ 0. `shift` may be NULL. */
peas_operator *peas_transform(peas_operator *f, double weight, double factor, const double *shift);

/* f + q, where q(x) = curvature ‖x‖²/2 − ⟨pull, x⟩ + a constant. `pull` may be NULL. */
peas_operator *peas_tilt(peas_operator *f, peas_operator *q, double curvature, const double *pull);

/* f + g, where f is positively homogeneous and the prox of g only shrinks its argument: as a whole,
 * or `by_groups` over which f separates. The prox is then that of g after that of f. */
peas_operator *peas_chain(peas_operator *f, peas_operator *g, bool by_groups);

/* The Moreau envelope, min f + ‖· − x‖²/(2 gamma). */
peas_operator *peas_envelope(peas_operator *f, double gamma);
/* For the envelope of g: g(prox of gamma g at x), at the x of the last value. NaN for any other
 * operator. */
double peas_envelope_prox_value(const peas_operator *f);

/* The distance to a set, from its indicator. */
peas_operator *peas_set_distance(peas_operator *indicator);

/* The conjugate of a convex f, from its prox alone. */
peas_operator *peas_conjugate(peas_operator *f);

/* f(Vᵀ X), where X is read as a matrix with `height` rows and V has as many orthonormal columns as
 * f has rows. V = NULL picks the first entries. With `confined`, +∞ off the range of V. */
peas_operator *peas_basis(peas_space space, peas_operator *f, int height, const double *v,
                          bool confined);

#endif
