/* w tr(S log S) with a barrier, whose path is Y = μ S⁻¹ − w (log S + I). In the eigenvectors of S,
 * W⁻¹ multiplies entry (i, j) by
 *
 *   w (log λᵢ − log λⱼ)/(λᵢ − λⱼ) + (σᵢ/λⱼ + σⱼ/λᵢ)/2,
 *
 * where σ is the diagonal of the slack Y + w (log S + I). The rest of that is an error to remove.
 */
#include <math.h>

#include "cone/packed.h"
#include "matrix/matrix.h"
#include "matrix/product.h"
#include "matrix/spectral/lanczos.h"
#include "matrix/spectral/spectrum.h"
#include "matrix/vector.h"

/* A product λ σ counts as no less than this share of the last μ. */
#define LEAST_PRODUCT 0.03

typedef struct {
    peas_cone base;
    int n;
    bool dual;
    peas_compressed rows;
    peas_spectrum spectrum;
    const double *vectors;
    double mu, error;
    double *sigma, *d_lambda, *d_sigma, *targets;
    double *s, *slack, *rates; /* the last two in the eigenvectors */
    double *scratch[4];        /* one block */
    double *images;
} entropy;

static size_t entries(const entropy *self) {
    return (size_t)self->n * (size_t)self->n;
}

/* scratch[0] = Vᵀ A V, for a packed A */
static double *turn(const entropy *self, const double *packed) {
    int n = self->n;
    peas_unpack_whole(n, packed, self->scratch[0]);
    peas_product(false, false, n, n, n, 1, self->scratch[0], self->vectors, 0, self->scratch[1]);
    peas_product(true, false, n, n, n, 1, self->vectors, self->scratch[1], 0, self->scratch[0]);
    return self->scratch[0];
}

static void begin(peas_cone *cone) {
    entropy *self = (entropy *)cone;
    double **squares[] = {&self->s,          &self->slack,      &self->rates,     self->scratch,
                          self->scratch + 1, self->scratch + 2, self->scratch + 3};
    double **vectors[] = {&self->sigma, &self->d_lambda, &self->d_sigma, &self->targets};
    double *block =
        peas_workspace(cone->context, &self->s, 7 * entries(self) + 4 * (size_t)self->n);
    for (size_t k = 0; k < 7; k++, block += entries(self))
        *squares[k] = block;
    for (size_t k = 0; k < 4; k++, block += self->n)
        *vectors[k] = block;
    peas_fill(4 * (size_t)self->n, 0, self->sigma);
    self->mu = peas_pairing(cone, (peas_sides){0, 0}) / self->n;
}

static bool scale(peas_cone *cone) {
    entropy *self = (entropy *)cone;
    size_t n = self->n;
    double w = *cone->weights;
    peas_unpack_whole(self->n, cone->s, self->s);
    if (peas_spectrum_eigen(&self->spectrum, self->s) != PEAS_OK || !(*self->spectrum.values > 0))
        return false;
    const double *lambda = self->spectrum.values;
    self->vectors = peas_spectrum_vectors(&self->spectrum, 0, 0);
    peas_copy(n * n, turn(self, cone->y), self->slack);
    for (size_t i = 0; i < n; i++) {
        self->slack[i + n * i] += w * (log(lambda[i]) + 1);
        self->sigma[i] = peas_max(self->slack[i + n * i], LEAST_PRODUCT * self->mu / lambda[i]);
    }
    self->error = 0;
    for (size_t j = 0; j < n; j++)
        for (size_t i = j; i < n; i++) {
            double ratio = (lambda[i] - lambda[j]) / lambda[j];
            double rate = w * (ratio == 0 ? 1 : log1p(ratio) / ratio) / lambda[j] +
                          (self->sigma[i] / lambda[j] + self->sigma[j] / lambda[i]) / 2;
            double error = self->slack[i + n * j] - (i == j ? self->sigma[i] : 0);
            self->rates[i + n * j] = self->rates[j + n * i] = rate;
            self->error +=
                peas_min(error * error / rate, fabs(error) * sqrt(lambda[i] * lambda[j]));
        }
    return true;
}

static void aim(peas_cone *cone, double mu, double share) {
    entropy *self = (entropy *)cone;
    self->mu = mu > 0 ? mu : self->mu;
    for (int i = 0; i < self->n; i++)
        self->targets[i] =
            (mu - share * self->d_lambda[i] * self->d_sigma[i]) / self->spectrum.values[i];
}

/* In the eigenvectors, rates ∘ ΔS + ΔY = diag(targets) − slack. */
static void answer(peas_cone *cone, const double *given, bool aimed, bool whole, double *out) {
    const entropy *self = (entropy *)cone;
    int n = self->n;
    double *a = turn(self, given);
    (void)whole;
    for (size_t at = 0; at < entries(self); at++) {
        double aim = !aimed ? 0 : (at % (n + 1) == 0 ? self->targets[at / n] : 0) - self->slack[at];
        a[at] = self->dual ? (aim - a[at]) / self->rates[at] : aim - self->rates[at] * a[at];
    }
    peas_product(false, false, n, n, n, 1, self->vectors, a, 0, self->scratch[1]);
    peas_product(false, true, n, n, n, 1, self->scratch[1], self->vectors, 0, a);
    peas_pack_lower(n, a, out);
}

static void reach(peas_cone *cone, peas_sides *lengths) {
    const entropy *self = (entropy *)cone;
    size_t n = self->n;
    const double *lambda = self->spectrum.values, *change = turn(self, cone->dy);
    for (size_t i = 0; i < n; i++)
        self->d_sigma[i] = change[i + n * i] + self->slack[i + n * i] - self->sigma[i];
    change = turn(self, cone->ds);
    double *factor = self->scratch[1], fall = 1 / lengths->dual;
    peas_fill(n * n, 0, factor);
    for (size_t i = 0; i < n; i++) {
        factor[i + n * i] = sqrt(lambda[i]);
        self->d_lambda[i] = change[i + n * i];
        self->d_sigma[i] += *cone->weights * self->d_lambda[i] / lambda[i];
        fall = peas_max(fall, -self->d_sigma[i] / self->sigma[i]);
    }
    lengths->dual = 1 / fall;
    lengths->primal =
        1 / peas_max(1 / lengths->primal,
                     -peas_least_relative_eigenvalue(self->n, change, factor, self->scratch[2]));
}

static double gap(const peas_cone *cone, peas_sides lengths) {
    const entropy *self = (const entropy *)cone;
    peas_cone pair = {.size = self->n,
                      .s = self->spectrum.values,
                      .y = self->sigma,
                      .ds = self->d_lambda,
                      .dy = self->d_sigma};
    return peas_pairing(&pair, lengths) + (1 - lengths.primal) * self->error;
}

static double value(const peas_cone *cone) {
    const entropy *self = (const entropy *)cone;
    double total = 0;
    for (int i = 0; i < self->n; i++)
        total += self->spectrum.values[i] * log(self->spectrum.values[i]);
    return *cone->weights * total;
}

static double condense(peas_cone *cone, bool dual, const peas_compressed *rows, int *nodes) {
    entropy *self = (entropy *)cone;
    double n = self->n, m = rows->rows;
    (void)nodes;
    self->dual = dual;
    self->rows = *rows;
    return n * n * ((m + 20) * (5 + 2 * PEAS_PRODUCT_WORK * n) + PEAS_PRODUCT_WORK * m * m / 4);
}

static void schur(peas_cone *cone, double *out) {
    entropy *self = (entropy *)cone;
    int m = self->rows.rows;
    double *image = peas_workspace(cone->context, &self->images, (size_t)cone->size * m);
    for (int a = 0; a < m; a++, image += cone->size) {
        peas_fill(cone->size, 0, image);
        PEAS_EACH_ENTRY(at, &self->rows, a) {
            image[self->rows.indices[at]] = self->rows.values[at];
        }
        double *turned = turn(self, image);
        for (size_t at = 0; at < entries(self); at++)
            turned[at] *= sqrt(self->dual ? 1 / self->rates[at] : self->rates[at]);
        peas_pack_lower(self->n, turned, image);
    }
    if (m > 0)
        peas_block_square(m, cone->size, 1, (peas_block){self->images, cone->size, true}, 0, out,
                          m);
}

peas_cone *peas_matrix_entropy_cone(peas_cone rows, int order) {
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
    entropy *self = peas_object(rows.context, sizeof *self);
    *self = (entropy){rows, .n = order};
    self->base.class = &class;
    self->base.degree = order;
    self->base.curved = self->base.coupled = true;
    peas_spectrum_init(&self->spectrum, rows.context, order, order);
    return &self->base;
}
