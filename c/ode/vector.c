#include "ode/vector.h"

#include <math.h>

#include "matrix/vector.h"

/* Sums are kept in this many lanes, so that they vectorise in a fixed order. */
enum { LANES = 8 };

/* The body of a function that sets each entry of z. An output may be one of the inputs. */
#define EACH(z, formula)                                                                           \
    double *out = NV_DATA_S(z);                                                                    \
    for (sunindextype i = 0, n = NV_LENGTH_S(z); i < n; i++)                                       \
    out[i] = (formula)

PEAS_VECTORIZED static void combine(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    const double *left = NV_DATA_S(x), *right = NV_DATA_S(y);
    EACH(z, a * left[i] + b * right[i]);
}

PEAS_VECTORIZED static void scale(double a, N_Vector x, N_Vector z) {
    const double *entries = NV_DATA_S(x);
    EACH(z, a * entries[i]);
}

PEAS_VECTORIZED static void fill(double value, N_Vector z) {
    EACH(z, value);
}

PEAS_VECTORIZED static void multiply(N_Vector x, N_Vector y, N_Vector z) {
    const double *left = NV_DATA_S(x), *right = NV_DATA_S(y);
    EACH(z, left[i] * right[i]);
}

PEAS_VECTORIZED static void divide(N_Vector x, N_Vector y, N_Vector z) {
    const double *left = NV_DATA_S(x), *right = NV_DATA_S(y);
    EACH(z, left[i] / right[i]);
}

/* Σ xᵢ yᵢ, or Σ (xᵢ yᵢ)² */
PEAS_VECTORIZED static double sum_products(N_Vector x, N_Vector y, bool squared) {
    const double *left = NV_DATA_S(x), *right = NV_DATA_S(y);
    double lanes[LANES] = {0}, total = 0;
    sunindextype i = 0, n = NV_LENGTH_S(x);
    for (; i + LANES <= n; i += LANES)
        for (int j = 0; j < LANES; j++) {
            double product = left[i + j] * right[i + j];
            lanes[j] += product * (squared ? product : 1);
        }
    for (; i < n; i++)
        total += left[i] * right[i] * (squared ? left[i] * right[i] : 1);
    for (int j = 0; j < LANES; j++)
        total += lanes[j];
    return total;
}

static double dot(N_Vector x, N_Vector y) {
    return sum_products(x, y, false);
}

static double weighted_norm(N_Vector x, N_Vector weights) {
    return sqrt(sum_products(x, weights, true) / (double)NV_LENGTH_S(x));
}

PEAS_VECTORIZED static long count_finite(const double *entries, sunindextype n) {
    long count = 0;
    for (sunindextype i = 0; i < n; i++)
        count += fabs(entries[i]) < INFINITY;
    return count;
}

bool peas_ode_is_finite(N_Vector x) {
    return count_finite(NV_DATA_S(x), NV_LENGTH_S(x)) == NV_LENGTH_S(x);
}

N_Vector peas_ode_vector(size_t size, SUNContext context) {
    N_Vector vector = N_VNew_Serial((sunindextype)size, context);
    if (vector) {
        vector->ops->nvlinearsum = combine;
        vector->ops->nvscale = scale;
        vector->ops->nvconst = fill;
        vector->ops->nvprod = multiply;
        vector->ops->nvdiv = divide;
        vector->ops->nvdotprod = dot;
        vector->ops->nvwrmsnorm = weighted_norm;
    }
    return vector;
}
