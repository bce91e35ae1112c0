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

typedef struct {
    struct _generic_N_Vector vector;
    struct _N_VectorContent_Serial content;
} slot;

/* The entries follow the slots. Each vector finds its pool through its operations. */
typedef struct {
    struct _generic_N_Vector_Ops operations;
    int count, used;
    slot slots[];
} pool;

static N_Vector next_vector(N_Vector like) {
    pool *owner = (pool *)like->ops;
    return owner->used < owner->count ? &owner->slots[owner->used++].vector : NULL;
}

static void keep_vector(N_Vector vector) {
    (void)vector;
}

size_t peas_ode_pool_bytes(size_t size, int count) {
    return sizeof(pool) + (size_t)count * (sizeof(slot) + size * sizeof(double));
}

N_Vector peas_ode_pool(void *block, size_t size, int count, SUNContext context) {
    N_Vector model = N_VNewEmpty_Serial((sunindextype)size, context);
    if (!model)
        return NULL;
    pool *self = block;
    *self = (pool){.operations = *model->ops, .count = count, .used = 1};
    N_Vector_Ops operations = &self->operations;
    operations->nvclone = next_vector;
    operations->nvcloneempty = NULL;
    operations->nvdestroy = keep_vector;
    operations->nvlinearsum = combine;
    operations->nvscale = scale;
    operations->nvconst = fill;
    operations->nvprod = multiply;
    operations->nvdiv = divide;
    operations->nvdotprod = dot;
    operations->nvwrmsnorm = weighted_norm;
    double *entries = (double *)(self->slots + count);
    for (slot *each = self->slots; each < self->slots + count; each++, entries += size) {
        *each = (slot){*model, *NV_CONTENT_S(model)};
        each->vector.ops = operations;
        each->vector.content = &each->content;
        each->content.data = entries;
    }
    N_VDestroy(model);
    return &self->slots[0].vector;
}
