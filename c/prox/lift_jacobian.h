/* The Jacobian of a lifted prox. */
#ifndef PEAS_LIFT_JACOBIAN_H
#define PEAS_LIFT_JACOBIAN_H

#include "matrix/spectral/spectrum.h"
#include "prox/operator.h"

typedef struct peas_lift_jacobian peas_lift_jacobian;

/* For the singular value lift of g or, with `singular` false, for its eigenvalue lift. */
peas_lift_jacobian *peas_lift_jacobian_new(const peas_spectrum *spectrum, peas_operator *g,
                                           bool singular, bool free_skew);

/* g's last prox was taken at the spectrum's values. The spectrum is not needed afterwards. The
 * eigenvalue lift may have a pattern to focus on. */
peas_code peas_lift_linearize(peas_lift_jacobian *self, peas_spectrum *spectrum,
                              const peas_pattern *pattern, double *diagonal);

void peas_lift_product(peas_lift_jacobian *self, const double *direction, double *product);

#endif
