/* What the cones of symmetric matrices share. */
#ifndef PEAS_PACKED_H
#define PEAS_PACKED_H

#include "cone/cone.h"

void peas_unpack_lower(int n, const double *packed, double *out);
void peas_pack_lower(int n, const double *lower, double *packed);
void peas_unpack_whole(int n, const double *packed, double *out);

/* The members of the class, for a cone whose degree is its order. */
void peas_packed_identity(const peas_cone *self, double *out);
double peas_packed_margin(peas_cone *self, const double *v);

#endif
