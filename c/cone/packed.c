#include "cone/packed.h"

#include <math.h>

#include "matrix/matrix.h"
#include "matrix/vector.h"

void peas_unpack_lower(int n, const double *packed, double *out) {
    for (int j = 0; j < n; packed += n - j, j++) {
        peas_scale(n - j, M_SQRT1_2, packed, out + peas_index(n, j, j));
        out[peas_index(n, j, j)] = *packed;
    }
}

void peas_pack_lower(int n, const double *lower, double *packed) {
    for (int j = 0; j < n; packed += n - j, j++) {
        peas_scale(n - j, M_SQRT2, lower + peas_index(n, j, j), packed);
        *packed = lower[peas_index(n, j, j)];
    }
}

void peas_unpack_whole(int n, const double *packed, double *out) {
    peas_unpack_lower(n, packed, out);
    peas_mirror(n, out);
}

void peas_packed_identity(const peas_cone *self, double *out) {
    peas_fill(self->size, 0, out);
    for (int j = 0, n = (int)self->degree; j < n; j++)
        out[peas_packed_index(n, j, j)] = 1;
}

/* By Gershgorin's circles. */
double peas_packed_margin(peas_cone *self, const double *v) {
    int n = (int)self->degree;
    double least = INFINITY, *radii = self->q;
    peas_fill(n, 0, radii);
    for (int j = 0; j < n; v += n - j, j++) {
        for (int i = j + 1; i < n; i++)
            radii[i] += fabs(v[i - j]);
        least = peas_min(least, *v - M_SQRT1_2 * (radii[j] + peas_absolute_sum(n - j - 1, v + 1)));
    }
    return least;
}
