/* Σ h(xᵢ) + constant, or its conjugate, where h is as in scalar.h and may vary with the entry. */
#include "prox/kinds.h"
#include "prox/scalar.h"

/* The coefficients of a peas_scalar, in the order of its members. */
enum { LOWER, UPPER, L1, SLOPE, CURVATURE, CENTRE, SCALE, COEFFICIENTS };

typedef struct {
    peas_coefficient coefficients[COEFFICIENTS];
    double constant;
    const peas_curve *terms;
    int count;
    bool conjugate;
} form;

/* Without terms, entries go through vectorised loops in blocks. A coefficient that is the same for
 * all entries is spread over one block, so that one loop serves every mix of coefficients. */
enum { BLOCK = 256 };
/* The work of a prox on one entry, for each curved term. */
enum { CURVE_WORK = 100 };

typedef struct {
    peas_operator base;
    form form;
    double *spread[COEFFICIENTS];
    double *slopes; /* of the last prox: the Jacobian is diagonal */
} separable;

static double coefficient(const separable *f, int which, size_t i) {
    return peas_entry(f->form.coefficients[which], i);
}

static peas_scalar scalar_at(const separable *f, size_t i) {
    return (peas_scalar){coefficient(f, LOWER, i),
                         coefficient(f, UPPER, i),
                         coefficient(f, L1, i),
                         coefficient(f, SLOPE, i),
                         coefficient(f, CURVATURE, i),
                         coefficient(f, CENTRE, i),
                         coefficient(f, SCALE, i),
                         f->form.terms,
                         f->form.count,
                         i};
}

typedef struct {
    const double *lower, *upper, *l1, *slope, *curvature, *centre;
    size_t length;
} block;

static block block_at(separable *f, size_t first) {
    const double *at[COEFFICIENTS];
    size_t size = f->base.size, longest = size < BLOCK ? size : BLOCK;
    for (int which = 0; which < SCALE; which++) {
        const double *entries = f->form.coefficients[which].entries;
        if (!entries && !f->spread[which])
            peas_fill(longest, f->form.coefficients[which].all,
                      peas_workspace(f->base.context, &f->spread[which], longest));
        at[which] = entries ? entries + first : f->spread[which];
    }
    return (block){
        at[0], at[1], at[2], at[3], at[4], at[5], size - first < BLOCK ? size - first : BLOCK};
}

PEAS_VECTORIZED static double block_value(const block *b, const double *x, double tolerance) {
    double values[BLOCK];
    for (size_t i = 0, n = b->length; i < n; i++) {
        double p = peas_clamp(x[i], b->lower[i], b->upper[i]), offset = p - b->centre[i];
        values[i] = b->l1[i] * fabs(p) + b->slope[i] * p + b->curvature[i] * offset * offset / 2 +
                    (fabs(p - x[i]) > tolerance ? INFINITY : 0);
    }
    return peas_sum(b->length, values);
}

PEAS_VECTORIZED static void block_prox(const block *b, const double *x, double step,
                                       double *restrict point) {
    for (size_t i = 0, n = b->length; i < n; i++) {
        double share = 1 / (1 + step * b->curvature[i]);
        double shorter = share > 1e-100 ? step * share : 1 / b->curvature[i];
        double target = share * x[i] + shorter * (b->curvature[i] * b->centre[i] - b->slope[i]);
        double threshold = shorter * b->l1[i];
        point[i] = peas_clamp(target - peas_clamp(target, -threshold, threshold), b->lower[i],
                              b->upper[i]);
    }
}

/* Returns how many entries rest at a bound or a kink. */
PEAS_VECTORIZED static size_t block_gradient(const block *b, const double *x,
                                             double *restrict gradient) {
    size_t resting = 0;
    for (size_t i = 0, n = b->length; i < n; i++) {
        gradient[i] =
            copysign(b->l1[i], x[i]) + b->slope[i] + b->curvature[i] * (x[i] - b->centre[i]);
        resting += (x[i] <= b->lower[i]) | (x[i] >= b->upper[i]) | ((x[i] == 0) & (b->l1[i] > 0));
    }
    return resting;
}

static bool is_uniform(const separable *f) {
    for (int which = 0; which < COEFFICIENTS; which++)
        if (f->form.coefficients[which].entries)
            return false;
    for (int k = 0; k < f->form.count; k++)
        if (f->form.terms[k].weights)
            return false;
    return true;
}

static bool is_bounded(const separable *f) {
    return f->form.coefficients[LOWER].entries || f->form.coefficients[UPPER].entries ||
           isfinite(coefficient(f, LOWER, 0)) || isfinite(coefficient(f, UPPER, 0));
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    separable *f = (separable *)self;
    double tolerance = is_bounded(f) ? peas_tolerance(self, x) : 0;
    *value = f->form.constant;
    for (size_t i = 0; f->form.count == 0 && i < self->size; i += BLOCK) {
        block b = block_at(f, i);
        *value += block_value(&b, x + i, tolerance);
    }
    for (size_t i = 0; f->form.count > 0 && i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        double p = peas_clamp(x[i], h.lower, h.upper);
        *value += fabs(p - x[i]) > tolerance ? INFINITY : peas_scalar_value(&h, p);
    }
    return PEAS_OK;
}

/* The value at a prox point. One that rounding has put on a barrier moves just inside. */
static double arrival_value(const peas_scalar *h, double *point) {
    double value = isfinite(*point) ? peas_scalar_value(h, *point) : NAN;
    if (value == INFINITY && (*point == h->lower || *point == h->upper)) {
        *point = nextafter(*point, *point == h->lower ? h->upper : h->lower);
        value = peas_scalar_value(h, *point);
    }
    return value;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    separable *f = (separable *)self;
    *value = f->form.constant;
    self->context->work += (double)self->size * (1 + CURVE_WORK * f->form.count);
    for (size_t i = 0; f->form.count == 0 && i < self->size; i += BLOCK) {
        block b = block_at(f, i);
        block_prox(&b, x + i, step, point + i);
        *value += block_value(&b, point + i, 0);
    }
    size_t alike = is_uniform(f) ? self->size : 1;
    for (size_t first = 0; f->form.count > 0 && first < self->size; first += alike) {
        peas_scalar h = scalar_at(f, first);
        peas_scalar_prox(&h, alike, x + first, step, point + first);
        for (size_t i = first; i < first + alike; i++)
            *value += arrival_value(&h, point + i);
    }
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    separable *f = (separable *)self;
    *value = f->form.constant;
    for (size_t i = 0; f->form.count == 0 && i < self->size; i += BLOCK) {
        block b = block_at(f, i);
        if (block_gradient(&b, x + i, gradient + i) > 0)
            return PEAS_OUTSIDE_DOMAIN;
        *value += block_value(&b, x + i, 0);
    }
    for (size_t i = 0; f->form.count > 0 && i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        if (peas_scalar_rests(&h, x[i]))
            return PEAS_OUTSIDE_DOMAIN;
        gradient[i] = peas_scalar_derivative(&h, x[i]);
        *value += peas_scalar_value(&h, x[i]);
    }
    return PEAS_OK;
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at((separable *)self, i);
        product[i] = direction[i] == 0 ? 0 : peas_scalar_curvature(&h, x[i]) * direction[i];
    }
    return PEAS_OK;
}

/* The derivative of the prox, at the x that it sends to p. */
static double prox_slope(const peas_scalar *h, double p, double step) {
    return peas_scalar_rests(h, p) ? 0 : 1 / (1 + step * peas_scalar_curvature(h, p));
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    separable *f = (separable *)self;
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        diagonal[i] = prox_slope(&h, self->last.point[i], self->last.step);
    }
    peas_copy(self->size, diagonal, peas_buffer(self, &f->slopes));
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_multiply(self->size, ((separable *)self)->slopes, direction, product);
}

static bool is_uncurved(const peas_scalar *h) {
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++)
        if (peas_term_weight(h, term) != 0)
            return false;
    return true;
}

/* h*(y). Where that is +∞ but y is within `tolerance` of the domain, the value just inside. */
static double entry_conjugate(const peas_scalar *h, double y, double tolerance) {
    double x = peas_scalar_maximiser(h, y);
    if (isinf(x))
        x = peas_scalar_maximiser(h, y - copysign(tolerance, x));
    /* The domain is the single point `slope` if that has overshot it. */
    if (isinf(x) && is_uncurved(h) && fabs(y - h->slope) <= tolerance)
        x = peas_clamp(0, h->lower, h->upper);
    double value = isinf(x) ? INFINITY : peas_scalar_value(h, x);
    /* At a maximiser, h is infinite only if x is so large that it overflows. */
    return value == INFINITY ? INFINITY : y * x - value;
}

static peas_code conjugate_value(peas_operator *self, const double *y, double *value) {
    const separable *f = (separable *)self;
    double tolerance = peas_tolerance(self, y);
    *value = -f->form.constant;
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        *value += entry_conjugate(&h, y[i], tolerance);
    }
    return PEAS_OK;
}

/* By Moreau's identity the point is x − step u, with u = prox of h/step at x/step. It is also a
 * subgradient of h at u, which is the better formula where h bends less than `step`. */
static peas_code conjugate_prox(peas_operator *self, const double *x, double step, double *point,
                                double *value) {
    separable *f = (separable *)self;
    double *slopes = peas_buffer(self, &f->slopes);
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        double u, scaled = x[i] / step;
        peas_scalar_prox(&h, 1, &scaled, 1 / step, &u);
        if (!isfinite(u))
            return PEAS_NOT_FINITE;
        slopes[i] = 1 - prox_slope(&h, u, 1 / step);
        point[i] = slopes[i] < 0.5 ? peas_scalar_derivative(&h, u) : x[i] - step * u;
    }
    self->slack = 0;
    return conjugate_value(self, point, value);
}

static peas_code conjugate_gradient(peas_operator *self, const double *y, double *gradient,
                                    double *value) {
    const separable *f = (separable *)self;
    *value = -f->form.constant;
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at(f, i);
        gradient[i] = peas_scalar_maximiser(&h, y[i]);
        if (!isfinite(gradient[i]))
            return PEAS_OUTSIDE_DOMAIN;
        *value += y[i] * gradient[i] - peas_scalar_value(&h, gradient[i]);
    }
    return PEAS_OK;
}

static peas_code conjugate_linearize(peas_operator *self, double *diagonal) {
    peas_copy(self->size, ((separable *)self)->slopes, diagonal);
    return PEAS_OK;
}

/* The smaller of two sizes that are neither 0 nor infinite; 0 if there is none. */
static double smaller_size(double a, double b) {
    double size = peas_min(a == 0 ? INFINITY : fabs(a), b == 0 ? INFINITY : fabs(b));
    return isinf(size) ? 0 : size;
}

/* A curve bends at the size 1 of its own argument, but for a logarithm, which looks alike at
 * any. */
static double curves_stiffness(const peas_scalar *h) {
    double total = 0;
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++)
        total += term->class == peas_curve_named("neg_log")
                     ? 0
                     : peas_term_weight(h, term) * h->scale * h->scale;
    return total;
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    for (size_t i = 0; i < self->size; i++) {
        peas_scalar h = scalar_at((separable *)self, i);
        double centre = h.curvature > 0 ? h.centre : 0;
        out[i] = datum == PEAS_LEAST_SIZE   ? fabs(peas_clamp(0, h.lower, h.upper))
                 : datum == PEAS_POINT_SIZE ? smaller_size(smaller_size(h.lower, h.upper), centre)
                 : datum == PEAS_SLOPE_SIZE ? fabs(h.slope) + h.curvature * fabs(centre)
                                            : h.curvature + curves_stiffness(&h);
    }
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const separable *f = (separable *)self;
    peas_add(program, PEAS_COST, weight, peas_constant(f->form.constant));
    for (size_t i = 0; i < (x.aspect == PEAS_ENTRIES ? self->size : 1) && !program->refused &&
                       !program->entries.full;
         i++) {
        peas_scalar h = scalar_at(f, i);
        peas_scalar_state(&h, program, x.aspect == PEAS_ENTRIES ? peas_entries_of(x, i, 1, 1) : x,
                          weight);
    }
}

static peas_operator *new_separable(peas_space space, const form *given);

/* h*(d y) is the conjugate of h(·/d). */
static peas_operator *rescale(peas_operator *self, peas_coefficient scales) {
    static const int powers[COEFFICIENTS] = {-1, -1, 1, 1, 2, -1, 1};
    form scaled = ((separable *)self)->form;
    if (scaled.conjugate)
        scales = peas_scaled(self, (peas_coefficient){NULL, 1}, scales, -1);
    for (int which = 0; which < (scaled.count > 0 ? COEFFICIENTS : SCALE); which++)
        scaled.coefficients[which] =
            peas_scaled(self, scaled.coefficients[which], scales, powers[which]);
    return new_separable(peas_space_of(self), &scaled);
}

static peas_operator *new_separable(peas_space space, const form *given) {
    static const peas_operator_class classes[] = {
        {.value = value_of,
         .prox = prox,
         .gradient = gradient_of,
         .hessian = hessian,
         .linearize = linearize,
         .jacobian = jacobian,
         .describe = describe,
         .rescale = rescale,
         .state = state},
        {.value = conjugate_value,
         .prox = conjugate_prox,
         .gradient = conjugate_gradient,
         .linearize = conjugate_linearize,
         .jacobian = jacobian,
         .rescale = rescale},
    };
    separable *f = peas_operator_new(space, &classes[given->conjugate], sizeof *f);
    f->form = *given;
    f->base.scaling = PEAS_ENTRYWISE;
    return &f->base;
}

static const form zero = {
    .coefficients = {[LOWER].all = -INFINITY, [UPPER].all = INFINITY, [SCALE].all = 1}};

peas_operator *peas_zero(peas_space space) {
    return new_separable(space, &zero);
}

peas_operator *peas_read_separable(const peas_node *node) {
    static const char *const names[SCALE] = {"lower", "upper",     "l1",
                                             "slope", "curvature", "centre"};
    form read = zero;
    for (int which = 0; which < SCALE; which++)
        read.coefficients[which] = node->coefficient(node, names[which]);
    read.constant = node->number(node, "constant") +
                    node->number(node, "offset") * node->space.rows * node->space.cols;
    read.terms = node->curves(node, "curved", &read.count);
    read.conjugate = node->flag(node, "dual");
    return new_separable(node->space, &read);
}
