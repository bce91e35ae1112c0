/* The singular route of spectrum.c. */
#ifndef PEAS_SINGULAR_H
#define PEAS_SINGULAR_H

#include "matrix/spectral/spectrum.h"

/* Sets `values` and `rough` for the matrix self->x. */
peas_code peas_singular_decompose(peas_spectrum *self);

/* out = U diag(values) Vᴴ, where some value is outside the plateau. */
peas_code peas_singular_rebuild(peas_spectrum *self, const double *values, peas_plateau plateau,
                                double *out);

#endif
