/* The two spectral lifts: a symmetric function g of a vector becomes a function of a matrix.
 *
 * g(eigenvalues of (X + Xᵀ)/2) is +∞ off the symmetric matrices, so that its prox drops the skew
 * part; with `free_skew` it ignores that part and its prox keeps it, as a conjugate does. For
 * g(singular values of X), changes of sign must not change g either. An exactly symmetric X then
 * gets an exactly symmetric prox.
 *
 * On a complex field, read Hermitian for symmetric. A folded matrix has no skew part, and its
 * singular values are the sizes of its eigenvalues, so it always takes the first lift. */
#include "prox/kinds.h"
#include "prox/lift_jacobian.h"

/* Eigenvalues within this share of each other have no digits in their divided difference. */
#define CLOSE 1e-6

typedef struct {
    peas_operator base;
    peas_operator *g;
    bool singular, free_skew;
    /* A function that takes a congruence is a cone minus this multiple of log det X. A change of
     * units then only adds a constant. */
    double barrier, constant;
    peas_spectrum spectrum;
    bool at_last_prox;              /* whether the spectrum is still that of the last prox */
    double *values, *point, *slope; /* the arguments of g's prox, and g's gradient */
    double *turned;
    peas_lift_jacobian *jacobian;
    const peas_pattern *pattern;
} lift;

static peas_code decompose(lift *self, const double *x) {
    self->at_last_prox = false;
    return self->singular ? peas_spectrum_singular(&self->spectrum, x)
                          : peas_spectrum_eigen(&self->spectrum, x);
}

static bool outside(const lift *self, double slack) {
    const peas_spectrum *spectrum = &self->spectrum;
    return !self->free_skew &&
           spectrum->skew > slack + PEAS_ROUNDING * peas_norm(spectrum->count, spectrum->values);
}

static peas_code lift_value(peas_operator *f, const double *x, double *value) {
    lift *self = (lift *)f;
    PEAS_TRY(decompose(self, x));
    PEAS_TRY(peas_spectrum_refine(&self->spectrum, false));
    *value = INFINITY;
    if (outside(self, f->slack))
        return PEAS_OK;
    PEAS_TRY(peas_value_within(self->g, self->spectrum.values, f->slack, value));
    *value += self->constant;
    return PEAS_OK;
}

static peas_code prox_of_spectrum(lift *self, double step, double *value) {
    peas_copy(self->g->size, self->spectrum.values, peas_buffer(self->g, &self->values));
    return peas_prox(self->g, self->values, step, peas_buffer(self->g, &self->point), value);
}

/* Where g's prox sends an upper bound of a singular value to 0, the prox is the same for every
 * smaller value in its place, as g ignores signs. Otherwise the rough values are refined. */
static peas_code map_spectrum(lift *self, const double *x, double step, double *value) {
    if (!self->at_last_prox)
        PEAS_TRY(decompose(self, x));
    PEAS_TRY(prox_of_spectrum(self, step, value));
    if (peas_norm(self->spectrum.rough, self->point) != 0) {
        PEAS_TRY(peas_spectrum_refine(&self->spectrum, true));
        PEAS_TRY(prox_of_spectrum(self, step, value));
    }
    self->at_last_prox = true;
    return PEAS_OK;
}

static peas_code lift_retry(peas_operator *f, double step, double *point, double *value) {
    lift *self = (lift *)f;
    PEAS_TRY(map_spectrum(self, f->last.x, step, value));
    *value += self->constant;
    return point ? peas_spectrum_rebuild(&self->spectrum, self->point, self->free_skew, point)
                 : PEAS_OK;
}

static peas_code lift_prox(peas_operator *f, const double *x, double step, double *point,
                           double *value) {
    lift *self = (lift *)f;
    self->at_last_prox = false;
    f->last.x = x;
    return self->g->class->prox ? lift_retry(f, step, point, value) : PEAS_UNSUPPORTED;
}

static peas_code lift_gradient(peas_operator *f, const double *x, double *gradient, double *value) {
    lift *self = (lift *)f;
    if (!self->g->class->gradient)
        return PEAS_UNSUPPORTED;
    PEAS_TRY(decompose(self, x));
    if (outside(self, 0))
        return PEAS_OUTSIDE_DOMAIN;
    PEAS_TRY(peas_spectrum_refine(&self->spectrum, true));
    PEAS_TRY(
        peas_gradient(self->g, self->spectrum.values, peas_buffer(self->g, &self->slope), value));
    *value += self->constant;
    return peas_spectrum_rebuild(&self->spectrum, self->slope, 0, gradient);
}

/* Returns Vᴴ x V for the self-adjoint part of x. Room for another such matrix follows it. */
static double *turn(lift *self, const double *x) {
    int n = self->spectrum.count, parts = self->spectrum.parts;
    size_t size = (size_t)parts * n * n;
    const double *v = peas_spectrum_vectors(&self->spectrum, 0, 0);
    double *whole = peas_workspace(self->base.context, &self->turned, 2 * size);
    peas_load_self_adjoint(self->spectrum.field, n, x, whole);
    peas_product_in(parts, false, false, n, n, n, 1, whole, v, 0, whole + size);
    peas_product_in(parts, true, false, n, n, n, 1, v, whole + size, 0, whole);
    return whole;
}

/* In the eigenvectors, it has g's Hessian on the diagonal, and elsewhere the divided differences of
 * g's gradient (Lewis and Sendov, 2001). */
static peas_code lift_hessian(peas_operator *f, const double *x, const double *direction,
                              double *product) {
    lift *self = (lift *)f;
    int n = f->cols, parts = self->spectrum.parts;
    (void)x;
    if (self->singular || self->g->scaling != PEAS_ENTRYWISE)
        return PEAS_UNSUPPORTED;
    double *whole = turn(self, direction), *half = whole + (size_t)parts * n * n, *bends = product;
    const double *v = self->spectrum.vectors, *lambda = self->spectrum.values;
    peas_fill(n, 1, half);
    PEAS_TRY(peas_hessian(self->g, lambda, half, bends));
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            half[peas_index(n, i, j)] =
                fabs(lambda[i] - lambda[j]) > CLOSE * fabs(lambda[j])
                    ? (self->slope[i] - self->slope[j]) / (lambda[i] - lambda[j])
                    : (bends[i] + bends[j]) / 2;
    peas_weigh(parts, (size_t)n * n, half, whole);
    peas_product_in(parts, false, false, n, n, n, 1, v, whole, 0, half);
    peas_product_in(parts, false, true, n, n, n, 1, half, v, 0, whole);
    peas_store_self_adjoint(self->spectrum.field, n, whole, product);
    return PEAS_OK;
}

/* At a positive definite X, a bound on the trace norm of X^½ E X^½: the sum of its columns' norms
 * in the eigenvectors. */
static double lift_effect(peas_operator *f, const double *error) {
    lift *self = (lift *)f;
    const double *lambda = self->spectrum.values;
    if (self->singular || !(lambda[0] > 0))
        return NAN;
    const double *e = turn(self, error);
    double total = 0;
    for (int j = 0, parts = self->spectrum.parts; j < f->cols; j++) {
        double squares = 0;
        for (int i = 0; i < parts * f->cols; i++, e++)
            squares += lambda[i / parts] * *e * *e;
        total += sqrt(lambda[j] * squares);
    }
    return total;
}

/* Of the caller's guess, only the diagonal stays. */
static void lift_centre(peas_operator *f, double *out) {
    for (size_t i = 0; !((lift *)f)->singular && i < f->size; i++)
        out[i] = i % (f->rows + f->rows / f->cols) == 0 ? out[i] : 0;
}

static peas_code lift_linearize(peas_operator *f, double *diagonal) {
    lift *self = (lift *)f;
    double value;
    if (!self->g->class->linearize)
        return PEAS_UNSUPPORTED;
    if (!self->at_last_prox)
        PEAS_TRY(map_spectrum(self, f->last.x, f->last.step, &value));
    if (!self->jacobian)
        self->jacobian =
            peas_lift_jacobian_new(&self->spectrum, self->g, self->singular, self->free_skew);
    return peas_lift_linearize(self->jacobian, &self->spectrum, self->pattern, diagonal);
}

static void lift_jacobian(peas_operator *f, const double *direction, double *product) {
    peas_lift_product(((lift *)f)->jacobian, direction, product);
}

static void lift_focus(peas_operator *f, const peas_pattern *pattern) {
    lift *self = (lift *)f;
    self->pattern = self->singular || self->spectrum.field != PEAS_REAL ? NULL : pattern;
}

/* g's data is the same for all entries. It speaks of the diagonal, but for the curvature. */
static void lift_describe(peas_operator *f, peas_datum datum, double *out) {
    const lift *self = (lift *)f;
    peas_describe(self->g, datum, out);
    double size = out[0];
    peas_fill(f->size, datum == PEAS_CURVATURE_SIZE ? size : 0, out);
    for (int i = 0; i < self->spectrum.count; i++)
        out[peas_index(f->rows, peas_stored_parts(self->spectrum.field) * i, i)] = size;
}

/* The same function of a square array in this field. */
static lift *twin(const lift *self, peas_field field) {
    const peas_operator *f = &self->base;
    lift *other =
        peas_operator_new((peas_space){f->context, f->cols, f->cols}, f->class, sizeof *other);
    *other = (lift){other->base,   self->g,        self->singular,  self->free_skew,
                    self->barrier, self->constant, .jacobian = NULL};
    other->base.scaling = f->scaling;
    other->base.spectral = true;
    other->base.differentiable = f->differentiable;
    peas_spectrum_init_in(&other->spectrum, f->context, field, f->cols, f->cols);
    return other;
}

static peas_operator *lift_rescale(peas_operator *f, peas_coefficient scales) {
    lift *other = twin((lift *)f, ((lift *)f)->spectrum.field);
    for (int i = 0; i < f->rows; i++)
        other->constant -= other->barrier * log(peas_entry(scales, peas_index(f->rows, i, i)));
    return &other->base;
}

/* A new folded matrix that equals the interleaved x, which is thus Hermitian. */
static peas_operand fold(peas_program *program, peas_operand x) {
    int n = x.cols;
    peas_operand folded = peas_unknown(program, (peas_operand){.rows = n, .cols = n});
    for (int j = 0; j < n; j++)
        for (int i = 0; i < 2 * n; i++) {
            peas_line line = peas_constrain(program, PEAS_LINEAR, 0, -2,
                                            peas_entries_of(x, peas_index(2 * n, i, j), 1, 1));
            if (i != 2 * j + 1) {
                peas_add(program, line, 1, peas_entries_of(folded, peas_index(n, i / 2, j), 1, 1));
                peas_add(program, line, i % 2 ? -1 : 1,
                         peas_entries_of(folded, peas_index(n, j, i / 2), 1, 1));
            }
        }
    return folded;
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const lift *f = (lift *)self;
    peas_field field = f->spectrum.field;
    bool confined = !f->singular && !f->free_skew && !x.packed;
    if (confined && field == PEAS_INTERLEAVED && x.aspect == PEAS_ENTRIES) {
        peas_state(&twin(f, PEAS_FOLDED)->base, program, fold(program, x), weight);
        return;
    }
    for (int j = 0; j < x.cols && confined && field == PEAS_REAL; j++)
        for (int i = j + 1; i < x.rows; i++) {
            size_t below = peas_index(x.rows, i, j), above = peas_index(x.rows, j, i);
            if (!x.symmetric || peas_entry(x.offset, below) != peas_entry(x.offset, above))
                peas_add(
                    program,
                    peas_constrain(program, PEAS_LINEAR, 0, 1, peas_entries_of(x, below, 1, 1)), -1,
                    peas_entries_of(x, above, 1, 1));
        }
    program->refused |= x.aspect != PEAS_ENTRIES;
    x = peas_spectrum_of(x, f->singular ? PEAS_SINGULAR_VALUES : PEAS_EIGENVALUES, field);
    peas_add(program, PEAS_COST, weight, peas_constant(f->constant));
    peas_state(f->g, program, x, weight);
}

peas_operator *peas_read_spectral_lift(const peas_node *node) {
    static const peas_operator_class class = {.value = lift_value,
                                              .prox = lift_prox,
                                              .gradient = lift_gradient,
                                              .hessian = lift_hessian,
                                              .retry = lift_retry,
                                              .centre = lift_centre,
                                              .effect = lift_effect,
                                              .linearize = lift_linearize,
                                              .jacobian = lift_jacobian,
                                              .describe = lift_describe,
                                              .rescale = lift_rescale,
                                              .focus = lift_focus,
                                              .state = state};
    peas_space space = node->space;
    lift *self = peas_operator_new(space, &class, sizeof *self);
    self->base.spectral = true;
    peas_field field = node->field(node);
    self->singular = field != PEAS_FOLDED && node->flag(node, "singular");
    self->free_skew = !self->singular && node->flag(node, "free_skew");
    peas_spectrum_init_in(&self->spectrum, space.context, field, space.rows, space.cols);
    node->require(node, self->singular || self->spectrum.rows == space.cols, "a square matrix");
    self->g = node->part(node, "inner", self->spectrum.count, 1);
    if (!self->singular && space.rows == space.cols && node->flag(node, "barrier_weight")) {
        self->base.scaling = PEAS_CONGRUENT;
        self->barrier = node->number(node, "barrier_weight");
    }
    return &self->base;
}
