/* The semidefinite cone, with the direction of Helmberg, Kojima and Monteiro (HKM). Of the pair, S
 * is the matrix whose change the linear system gives, which is often sparse, and X is the other:
 *
 *   ΔX = the symmetric part of ((w + μ) I − ΔX₀ ΔS₀ − X ΔS) S⁻¹ − X,
 *
 * where ΔX₀ ΔS₀ is the second-order term of the predictor. */
#include <math.h>

#include "cone/packed.h"
#include "cone/schur.h"
#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/spectral/lanczos.h"
#include "matrix/vector.h"

/* A matrix with one nonzero in this many is multiplied entry by entry, and a product is computed
 * entry by entry where only that share is needed. */
enum { SPARSE = 12 };

typedef struct {
    peas_cone base;
    int n;
    bool dual; /* S is y */
    double *x, *inverse, *x_factor, *s_factor;
    double *scratch[3]; /* one block */
    double *second;     /* −ΔX₀ ΔS₀ */
    bool corrected;
    double target;
    peas_schur *schur;
    bool *touched; /* by packed entry, if those are few */
} semidefinite;

static size_t entries(const semidefinite *self) {
    return (size_t)self->n * (size_t)self->n;
}

static void begin(peas_cone *cone) {
    semidefinite *self = (semidefinite *)cone;
    double **arrays[] = {&self->x,      &self->inverse, &self->x_factor,   &self->s_factor,
                         &self->second, self->scratch,  self->scratch + 1, self->scratch + 2};
    double *block = peas_workspace(cone->context, &self->x, 8 * entries(self));
    for (size_t k = 0; k < 8; k++)
        *arrays[k] = block + k * entries(self);
}

static bool scale(peas_cone *cone) {
    semidefinite *self = (semidefinite *)cone;
    int n = self->n;
    peas_unpack_whole(n, self->dual ? cone->s : cone->y, self->x);
    peas_unpack_lower(n, self->dual ? cone->y : cone->s, self->s_factor);
    peas_copy(entries(self), self->x, self->x_factor);
    if (peas_signed_cholesky(n, n, 0, self->x_factor) != PEAS_OK ||
        peas_signed_cholesky(n, n, 0, self->s_factor) != PEAS_OK)
        return false;
    peas_copy(entries(self), self->s_factor, self->inverse);
    return peas_cholesky_inverse(n, self->inverse) == PEAS_OK;
}

/* out += a left S, for a packed S. */
static void times_packed(const semidefinite *self, double a, const double *left, const double *s,
                         double *out) {
    size_t n = self->n;
    if (peas_count_above(self->base.size, s, 0) * SPARSE > self->base.size) {
        peas_unpack_whole(self->n, s, self->scratch[0]);
        peas_product(false, false, self->n, self->n, self->n, a, left, self->scratch[0], 1, out);
        return;
    }
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++, s++) {
            if (*s == 0)
                continue;
            peas_combine(n, 1, out + n * j, a * *s * (i == j ? 1 : M_SQRT1_2), left + n * i,
                         out + n * j);
            if (i != j)
                peas_combine(n, 1, out + n * i, a * *s * M_SQRT1_2, left + n * j, out + n * i);
        }
}

static void aim(peas_cone *cone, double mu, double share) {
    semidefinite *self = (semidefinite *)cone;
    self->target = *cone->weights + mu;
    self->corrected = share != 0;
    if (!self->corrected)
        return;
    peas_unpack_whole(self->n, self->dual ? cone->ds : cone->dy, self->scratch[1]);
    peas_fill(entries(self), 0, self->second);
    times_packed(self, -share, self->scratch[1], self->dual ? cone->dy : cone->ds, self->second);
}

static void answer(peas_cone *cone, const double *given, bool aimed, bool whole, double *out) {
    const semidefinite *self = (semidefinite *)cone;
    size_t n = self->n;
    double *left = self->scratch[1], *product = self->scratch[2];
    const bool *touched = whole ? NULL : self->touched;
    if (aimed && self->corrected)
        peas_copy(n * n, self->second, left);
    else
        peas_fill(n * n, 0, left);
    times_packed(self, -1, self->x, given, left);
    if (touched) {
        peas_transpose(self->n, self->n, left, product);
    } else {
        peas_product(false, false, self->n, self->n, self->n, 1, left, self->inverse, 0, product);
        peas_symmetrize(self->n, product, product);
    }
    for (size_t j = 0, at = 0; j < n; j++)
        for (size_t i = j; i < n; i++, at++) {
            if (touched && !touched[at]) {
                out[at] = 0;
                continue;
            }
            double entry = !touched ? product[i + n * j]
                                    : peas_dot(n, product + n * i, self->inverse + n * j) / 2 +
                                          peas_dot(n, product + n * j, self->inverse + n * i) / 2;
            entry += aimed ? self->target * self->inverse[i + n * j] - self->x[i + n * j] : 0;
            out[at] = i == j ? entry : M_SQRT2 * entry;
        }
}

static double longest(const semidefinite *self, const double *factor, const double *change,
                      double most) {
    peas_unpack_lower(self->n, change, self->scratch[0]);
    return 1 / peas_max(1 / most, -peas_least_relative_eigenvalue(self->n, self->scratch[0], factor,
                                                                  self->scratch[1]));
}

static void reach(peas_cone *cone, peas_sides *lengths) {
    const semidefinite *self = (semidefinite *)cone;
    lengths->primal =
        longest(self, self->dual ? self->x_factor : self->s_factor, cone->ds, lengths->primal);
    lengths->dual =
        longest(self, self->dual ? self->s_factor : self->x_factor, cone->dy, lengths->dual);
}

static double gap(const peas_cone *cone, peas_sides lengths) {
    return fabs(peas_pairing(cone, lengths) - cone->degree * *cone->weights);
}

static double value(const peas_cone *cone) {
    const semidefinite *self = (const semidefinite *)cone;
    double logarithm = 0;
    for (int j = 0; cone->coupled && j < self->n; j++)
        logarithm += log((self->dual ? self->x_factor : self->s_factor)[peas_index(self->n, j, j)]);
    return -2 * *cone->weights * logarithm;
}

static double condense(peas_cone *cone, bool dual, const peas_compressed *rows, int *nodes) {
    semidefinite *self = (semidefinite *)cone;
    double n = self->n, work, count = 0;
    self->dual = dual;
    self->schur = peas_schur_new(cone->context, self->n, rows, nodes, &work);
    bool *touched = peas_object(cone->context, cone->size);
    for (int at = 0; at < rows->starts[rows->rows]; at++) {
        count += !touched[rows->indices[at]];
        touched[rows->indices[at]] = true;
    }
    peas_compressed used = *rows;
    peas_release_compressed(cone->context, &used);
    self->touched = count * SPARSE <= cone->size ? touched : NULL;
    return work + n * n * (100 + PEAS_PRODUCT_WORK * n * (self->touched ? 4 : 10));
}

static void schur(peas_cone *cone, double *out) {
    const semidefinite *self = (semidefinite *)cone;
    peas_schur_form(self->schur, self->x, self->inverse, self->scratch[0], out);
}

peas_cone *peas_semidefinite_cone(peas_cone rows, int order) {
    static const peas_cone_class class = {peas_packed_identity,
                                          peas_packed_margin,
                                          begin,
                                          scale,
                                          aim,
                                          reach,
                                          gap,
                                          NULL,
                                          value,
                                          NULL,
                                          condense,
                                          schur,
                                          answer};
    semidefinite *self = peas_object(rows.context, sizeof *self);
    *self = (semidefinite){rows, .n = order};
    self->base.class = &class;
    self->base.degree = order;
    self->base.curved = true;
    self->base.coupled = *rows.weights > 0;
    return &self->base;
}
