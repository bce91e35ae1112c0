/* In the basis of the vectors, where a direction H is K = Uᴴ H V, the Jacobian of a lifted prox σ ↦
 * p is g's own on the diagonal of K. Elsewhere it multiplies K's self-adjoint part by the divided
 * differences (pᵢ − pⱼ)/(σᵢ − σⱼ), its skew part by (pᵢ + pⱼ)/(σᵢ + σⱼ), and what U does not span
 * by pⱼ/σⱼ (Lewis and Sendov, 2001; Ding, Sun, Sun and Toh, 2018). An
 * imaginary part on the diagonal belongs to the skew part.
 *
 * On a plateau all of these equal its slope. So the product is slope · H plus a correction that
 * involves the other, active, vectors, and the vectors are kept with the active ones first. */
#include "prox/lift_jacobian.h"

#include <math.h>

#include "matrix/matrix.h"
#include "prox/sampled.h"

/* The eigenvalue lift forms the lower triangle of K, in strips of this many columns. */
enum { STRIP = 96 };

struct peas_lift_jacobian {
    peas_operator *g;
    bool singular, free_skew, symmetric, wide;
    peas_field field;
    int parts, count, length, active;
    int shift; /* vector j here is number (j + shift) mod count of g */
    double slope, scale;
    double *estimate, *limits, *probe, *response; /* in g's order */
    double *outer;                                /* pⱼ/σⱼ − slope */
    double *diagonal;
    double *u, *v;
    peas_sampled sampled; /* with a pattern, it stands in for the arrays from `u` on */
    double *same, *crossed; /* Kᵢⱼ becomes same · Kᵢⱼ + crossed · K̄ⱼᵢ, beyond slope · Kᵢⱼ */
    double *tall, *inner, *flat, *small; /* H V, K's active columns, the rest of its rows, Hᴴ U */
    double *unfolded;
};

peas_lift_jacobian *peas_lift_jacobian_new(const peas_spectrum *spectrum, peas_operator *g,
                                           bool singular, bool free_skew) {
    peas_context *context = spectrum->context;
    size_t k = spectrum->count;
    peas_lift_jacobian *self = peas_object(context, sizeof(peas_lift_jacobian));
    self->g = g;
    self->singular = singular;
    self->free_skew = free_skew;
    self->sampled = (peas_sampled){context, .n = spectrum->count};
    self->wide = spectrum->rows < spectrum->cols;
    self->field = spectrum->field;
    self->parts = spectrum->parts;
    self->count = spectrum->count;
    self->length = spectrum->length;
    double **vectors[] = {&self->estimate, &self->limits, &self->probe,
                          &self->response, &self->outer,  &self->diagonal};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = peas_doubles(context, k);
    return self;
}

static void make_room(peas_lift_jacobian *self) {
    peas_context *context = self->g->context;
    size_t k = self->count, square = self->parts * k * k, size = self->parts * k * self->length;
    peas_workspace(context, &self->v, square);
    peas_workspace(context, &self->same, k * k);
    peas_workspace(context, &self->inner, square);
    peas_workspace(context, &self->tall, size);
    if (self->field == PEAS_FOLDED)
        peas_workspace(context, &self->unfolded, square);
    if (self->singular) {
        peas_workspace(context, &self->u, size);
        peas_workspace(context, &self->crossed, k * k);
        peas_workspace(context, &self->small, square);
        peas_workspace(context, &self->flat, square / 4 + 1);
    }
}

static int original(const peas_lift_jacobian *self, int j) {
    return j < self->count - self->shift ? j + self->shift : j + self->shift - self->count;
}

/* At a tie the divided difference tends to ∂pⱼ/∂σⱼ − sign ∂pⱼ/∂σᵢ, which is more than g's diagonal
 * tells unless g is separable. By g's symmetry it is the same for every i that ties with j. */
static double limit(peas_lift_jacobian *self, int i, int j, double sign) {
    if (isnan(self->limits[j])) {
        peas_fill(self->count, 0, self->probe);
        self->probe[i] = -sign;
        self->probe[j] = 1;
        peas_jacobian(self->g, self->probe, self->response);
        self->limits[j] = self->response[j];
    }
    return self->limits[j];
}

/* (pⱼ − sign pᵢ)/(σⱼ − sign σᵢ) less the plateau's slope. Where rounding in p would swamp the
 * quotient, its limit stands in. */
static double difference(peas_lift_jacobian *self, int i, int j, double sign) {
    const double *x = self->g->last.x, *p = self->g->last.point;
    i = original(self, i);
    j = original(self, j);
    double gap = x[j] - sign * x[i];
    bool tied = fabs(gap) <= 1e-8 * fabs(x[j]) + 1e-13 * self->scale;
    double ratio = tied ? limit(self, i, j, sign) : (p[j] - sign * p[i]) / gap;
    return peas_clamp(ratio, 0, 1) - self->slope;
}

/* Keeps the longest part of the plateau on which g's Jacobian is slope · I too. A product with a
 * random vector shows which rows those are. */
static peas_plateau confirm(peas_lift_jacobian *self, peas_plateau plateau) {
    peas_plateau best = {0, 0, 0, 0};
    if (plateau.first == plateau.last || (self->singular && plateau.level != 0))
        return best;
    peas_uniform(self->count, 1, self->probe);
    peas_jacobian(self->g, self->probe, self->response);
    for (int first = plateau.first, i = first; i < plateau.last; i++)
        if (fabs(self->response[i] - plateau.slope * self->probe[i]) > 1e-15)
            first = i + 1;
        else if (i + 1 - first > best.last - best.first)
            best = (peas_plateau){first, i + 1, plateau.slope, plateau.level};
    /* The singular product costs 12 for each active vector, or 8 for each when all are. */
    return self->singular && 3 * (best.last - best.first) < self->count ? (peas_plateau){0, 0, 0, 0}
                                                                        : best;
}

/* Copies the vectors in their order here, or the squares of their entries' moduli. */
static void load(const peas_lift_jacobian *self, int rows, const double *vectors, bool squared,
                 double *out) {
    size_t size = (size_t)self->parts * rows * self->count,
           split = (size_t)self->parts * rows * self->shift;
    peas_copy(size - split, vectors + split, out);
    peas_copy(split, vectors, out + (size - split));
    if (squared)
        peas_multiply(size, out, out, out);
    for (size_t i = 0; squared && self->parts == 2 && i < size / 2; i++)
        out[i] = out[2 * i] + out[2 * i + 1];
}

/* Strip s holds the rows from s on, and starts where column s of a full array would. */
static size_t strip_index(int n, int i, int j) {
    int first = j / STRIP * STRIP;
    return peas_index(n, 0, first) + peas_index(n - first, i - first, j - first);
}

static int strip_width(const peas_lift_jacobian *self, int first) {
    return self->active - first < STRIP ? self->active - first : STRIP;
}

/* Turns the diagonal of K, which `diagonal` holds, into g's Jacobian at it less slope times it. */
static void map_entries(peas_lift_jacobian *self) {
    peas_fill(self->count, 0, self->probe);
    for (int j = 0; j < self->active; j++)
        self->probe[original(self, j)] = self->diagonal[j];
    peas_jacobian(self->g, self->probe, self->response);
    for (int j = 0; j < self->active; j++)
        self->diagonal[j] =
            self->response[original(self, j)] - (self->slope + self->outer[j]) * self->diagonal[j];
}

/* The same for the diagonal of `inner`, which `at` locates. */
static void map_diagonal(peas_lift_jacobian *self, size_t (*at)(int n, int i, int j)) {
    for (int j = 0; j < self->active; j++)
        self->diagonal[j] = self->inner[self->parts * at(self->count, j, j)];
    map_entries(self);
    for (int j = 0; j < self->active; j++)
        peas_copy(self->parts, (double[]){self->diagonal[j], 0},
                  self->inner + self->parts * at(self->count, j, j));
}

static void linearize_sampled(peas_lift_jacobian *self, const double *v, double *diagonal) {
    peas_sampled *s = &self->sampled;
    peas_sampled_load(s, v, self->shift, self->active, true);
    peas_fill(self->active, 0, self->outer);
    for (int i = 0; i < self->count; i++)
        for (int j = 0; j < s->height; j++) {
            size_t at = peas_sampled_place(s, i, j);
            bool used = j < self->active && j <= i;
            s->weights[at] = !used ? 0 : i == j ? 1 : (float)(2 * difference(self, i, j, 1));
            s->inner[at] = i == j ? (float)(self->estimate[original(self, j)] - self->slope) : 1;
        }
    peas_sampled_expand(s, self->slope, diagonal);
    peas_sampled_load(s, v, self->shift, self->active, false);
}

static void product_sampled(peas_lift_jacobian *self, const double *direction, double *product) {
    peas_sampled *s = &self->sampled;
    peas_sampled_reduce(s, direction, product);
    for (int j = 0; j < self->active; j++)
        self->diagonal[j] = s->inner[peas_sampled_place(s, j, j)];
    map_entries(self);
    for (int j = 0; j < self->active; j++)
        s->inner[peas_sampled_place(s, j, j)] = (float)self->diagonal[j];
    peas_sampled_expand(s, self->slope, product);
}

/* whole = slope · whole + V (same ∘ inner) Vᴴ, of which only the self-adjoint part counts. */
static void assemble_symmetric(peas_lift_jacobian *self, int parts, double *whole) {
    int n = self->count, r = self->active;
    for (int first = 0; first < r; first += STRIP) {
        int width = strip_width(self, first);
        size_t at = parts * peas_index(n, 0, first);
        peas_weigh(parts, (size_t)(n - first) * width, self->same + at / parts, self->inner + at);
        peas_product_in(parts, false, false, n, width, n - first, 1, self->v + at, self->inner + at,
                        0, self->tall + at);
    }
    peas_product_in(parts, false, true, n, n, r, 1, self->tall, self->v, self->slope, whole);
}

static void linearize_symmetric(peas_lift_jacobian *self, double *diagonal) {
    int n = self->count;
    for (int j = 0; j < self->active; j++) {
        int first = j / STRIP * STRIP;
        double *same = self->same + strip_index(n, first, j);
        peas_fill(j - first, 0, same);
        same[j - first] = 1;
        for (int i = j + 1; i < n; i++)
            same[i - first] = 2 * difference(self, i, j, 1);
        self->outer[j] = 0;
        peas_fill(n - first, 1, self->inner + strip_index(n, first, j));
        self->inner[strip_index(n, j, j)] = self->estimate[original(self, j)] - self->slope;
    }
    assemble_symmetric(self, 1, diagonal);
    peas_symmetrize(n, diagonal, diagonal);
}

static void product_symmetric(peas_lift_jacobian *self, const double *direction, double *product) {
    int n = self->count, r = self->active, parts = self->parts;
    double *whole = self->unfolded ? self->unfolded : product;
    peas_load_self_adjoint(self->field, n, direction, whole);
    peas_product_in(parts, false, false, n, r, n, 1, whole, self->v, 0, self->tall);
    for (int first = 0; first < r; first += STRIP) {
        size_t at = parts * peas_index(n, 0, first);
        peas_block_product_in(
            parts, n - first, strip_width(self, first), n, 1, (peas_block){self->v + at, n, true},
            (peas_block){self->tall + at, n, false}, 0, self->inner + at, n - first);
    }
    map_diagonal(self, strip_index);
    assemble_symmetric(self, parts, whole);
    peas_store_self_adjoint(self->field, n, whole, product);
    if (self->free_skew)
        peas_add_skew_in(self->field, n, 1, direction, product);
}

/* out = beta out + left rightᴴ over the active columns, or the adjoint for a wide matrix. */
static void add_outer(const peas_lift_jacobian *self, int parts, const double *left,
                      const double *right, double beta, double *out) {
    int m = self->length, k = self->count;
    if (self->wide)
        peas_product_in(parts, false, true, k, m, self->active, 1, right, left, beta, out);
    else
        peas_product_in(parts, false, true, m, k, self->active, 1, left, right, beta, out);
}

/* out = slope · out + (tall · diag(outer) + U inner) V_activeᴴ + U_active (V_plateau flat)ᴴ */
static void assemble_singular(peas_lift_jacobian *self, int parts, double *out) {
    int m = self->length, k = self->count, r = self->active;
    peas_scale_columns(parts * m, r, self->outer, self->tall, self->tall);
    peas_product_in(parts, false, false, m, r, k, 1, self->u, self->inner, 1, self->tall);
    add_outer(self, parts, self->tall, self->v, self->slope, out);
    if (r == k)
        return;
    peas_product_in(parts, false, false, k, r, k - r, 1, self->v + parts * peas_index(k, 0, r),
                    self->flat, 0, self->small);
    add_outer(self, parts, self->u, self->small, 1, out);
}

static void linearize_singular(peas_lift_jacobian *self, double *diagonal) {
    int k = self->count, r = self->active;
    for (int j = 0; j < r; j++) {
        self->outer[j] = difference(self, j, j, -1);
        for (int i = 0; i < k; i++) {
            double minus = i == j ? 0 : difference(self, i, j, 1),
                   plus = difference(self, i, j, -1);
            double same =
                i == j ? self->estimate[original(self, j)] - self->slope : (minus + plus) / 2;
            self->same[peas_index(k, i, j)] = same;
            self->crossed[peas_index(k, i, j)] = (minus - plus) / 2;
            self->inner[peas_index(k, i, j)] = same - self->outer[j];
            if (i >= r)
                self->flat[peas_index(k - r, i - r, j)] = same;
        }
    }
    peas_fill((size_t)self->length * r, 1, self->tall);
    assemble_singular(self, 1, diagonal);
    if (self->symmetric)
        peas_symmetrize(k, diagonal, diagonal);
}

static void product_singular(peas_lift_jacobian *self, const double *direction, double *product) {
    int m = self->length, k = self->count, r = self->active, parts = self->parts;
    peas_product_in(parts, self->wide, false, m, r, k, 1, direction, self->v, 0, self->tall);
    peas_product_in(parts, true, false, k, r, m, 1, self->u, self->tall, 0, self->inner);
    if (r < k) {
        peas_product_in(parts, !self->wide, false, k, r, m, 1, direction, self->u, 0, self->small);
        peas_product_in(parts, true, false, k - r, r, k, 1, self->v + parts * peas_index(k, 0, r),
                        self->small, 0, self->flat);
    }
    map_diagonal(self, peas_index);
    for (int part = 0; part < parts; part++)
        for (int j = 0; j < r; j++)
            for (int i = j + 1; i < k; i++) {
                size_t at = peas_index(k, i, j);
                double *entry = self->inner + parts * at + part;
                double *mirrored =
                    part + (i < r ? self->inner + parts * peas_index(k, j, i)
                                  : self->flat + parts * peas_index(k - r, i - r, j));
                double below = *entry, above = *mirrored, same = self->same[at];
                /* `flat` holds conjugates already. */
                double crossed = part == 1 && i < r ? -self->crossed[at] : self->crossed[at];
                *entry = (same - self->outer[j]) * below + crossed * above;
                *mirrored = (i < r ? same - self->outer[i] : same) * above + crossed * below;
            }
    if (self->slope != 0)
        peas_copy((size_t)parts * m * k, direction, product);
    assemble_singular(self, parts, product);
    if (self->symmetric && peas_is_self_adjoint(parts, k, direction))
        peas_store_self_adjoint(self->field, k, product, product);
}

static void linearize_whole(peas_lift_jacobian *self, const double *u, const double *v,
                            double *diagonal) {
    make_room(self);
    load(self, self->count, v, true, self->v);
    if (self->singular) {
        load(self, self->length, u, true, self->u);
        linearize_singular(self, diagonal);
        load(self, self->length, u, false, self->u);
    } else {
        linearize_symmetric(self, diagonal);
    }
    load(self, self->count, v, false, self->v);
}

/* The diagonal is estimated as by Qi and Sun (2006): the same formula, with the squares of the
 * vectors' entries and with ones for K. The two parts of an entry share one estimate. */
peas_code peas_lift_linearize(peas_lift_jacobian *self, peas_spectrum *spectrum,
                              const peas_pattern *pattern, double *diagonal) {
    int k = self->count;
    const double *mapped = self->g->last.point, *u, *v;
    PEAS_TRY(peas_linearize(self->g, self->estimate));
    peas_plateau plateau = confirm(self, peas_spectrum_plateau(spectrum, mapped));
    self->sampled.pattern = pattern;
    self->symmetric = spectrum->symmetric;
    self->scale = peas_largest(k, spectrum->values);
    self->slope = plateau.slope;
    self->shift = plateau.last;
    self->active = k - (plateau.last - plateau.first);
    peas_fill(spectrum->size, self->active > 0 ? 1 : self->slope, diagonal);
    if (self->active == 0)
        return PEAS_OK;

    peas_fill(k, NAN, self->limits);
    PEAS_TRY(peas_spectrum_left(spectrum, mapped, &u));
    v = peas_spectrum_vectors(spectrum, k, k);
    if (pattern)
        linearize_sampled(self, v, diagonal);
    else
        linearize_whole(self, u, v, diagonal);
    for (size_t i = spectrum->size, shift = self->field == PEAS_INTERLEAVED; i-- > 0;)
        diagonal[i] = peas_clamp(diagonal[i >> shift], 0, 1);
    return PEAS_OK;
}

void peas_lift_product(peas_lift_jacobian *self, const double *direction, double *product) {
    int k = self->count;
    self->g->context->work +=
        (double)self->parts * self->length * k *
        (self->sampled.pattern ? PEAS_PRODUCT_WORK * self->active
                               : 3 + PEAS_PRODUCT_WORK * 4 * self->parts * self->active);
    if (self->active > 0) {
        (self->sampled.pattern ? product_sampled
         : self->singular      ? product_singular
                               : product_symmetric)(self, direction, product);
        return;
    }
    peas_scale((size_t)peas_stored_parts(self->field) * self->length * k, self->slope, direction,
               product);
    if (!self->singular && self->field != PEAS_FOLDED)
        peas_store_self_adjoint(self->field, k, product, product);
    if (self->free_skew)
        peas_add_skew_in(self->field, k, 1, direction, product);
}
