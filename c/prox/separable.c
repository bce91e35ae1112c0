#include "prox/separable.h"

#include "prox/scalar.h"

/* Without terms, entries go through vectorised loops in blocks. A coefficient that is the same for
 * all entries is spread over one block, so that one loop serves every mix of coefficients. */
enum { BLOCK = 256 };

typedef struct {
    peas_operator base;
    peas_separable_form form;
    double *spread[PEAS_COEFFICIENTS];
    double *slopes; /* of the last prox: the Jacobian is diagonal */
} separable;

static double coefficient(const separable *f, int which, size_t i) {
    const double *entries = f->form.coefficients[which].entries;
    return entries ? entries[i] : f->form.coefficients[which].all;
}

static peas_scalar scalar_at(const separable *f, size_t i) {
    return (peas_scalar){coefficient(f, PEAS_LOWER, i),
                         coefficient(f, PEAS_UPPER, i),
                         coefficient(f, PEAS_KINK, i),
                         coefficient(f, PEAS_SLOPE, i),
                         coefficient(f, PEAS_CURVATURE, i),
                         coefficient(f, PEAS_CENTRE, i),
                         f->form.terms,
                         f->form.count};
}

typedef struct {
    const double *lower, *upper, *kink, *slope, *curvature, *centre;
    size_t length;
} block;

static block block_at(separable *f, size_t first) {
    const double *at[PEAS_COEFFICIENTS];
    size_t size = f->base.size, longest = size < BLOCK ? size : BLOCK;
    for (int which = 0; which < PEAS_COEFFICIENTS; which++) {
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
        values[i] = b->kink[i] * fabs(p) + b->slope[i] * p + b->curvature[i] * offset * offset / 2 +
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
        double threshold = shorter * b->kink[i];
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
            copysign(b->kink[i], x[i]) + b->slope[i] + b->curvature[i] * (x[i] - b->centre[i]);
        resting += (x[i] <= b->lower[i]) | (x[i] >= b->upper[i]) | ((x[i] == 0) & (b->kink[i] > 0));
    }
    return resting;
}

static bool is_uniform(const separable *f) {
    for (int which = 0; which < PEAS_COEFFICIENTS; which++)
        if (f->form.coefficients[which].entries)
            return false;
    return true;
}

static bool is_bounded(const separable *f) {
    return f->form.coefficients[PEAS_LOWER].entries || f->form.coefficients[PEAS_UPPER].entries ||
           isfinite(coefficient(f, PEAS_LOWER, 0)) || isfinite(coefficient(f, PEAS_UPPER, 0));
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

/* h*(y). Where that is +∞ but y is within `tolerance` of the domain, the value just inside. */
static double entry_conjugate(const peas_scalar *h, double y, double tolerance) {
    double x = peas_scalar_maximiser(h, y);
    if (isinf(x))
        x = peas_scalar_maximiser(h, y - copysign(tolerance, x));
    /* The domain is the single point `slope` if that has overshot it. */
    if (isinf(x) && h->count == 0 && fabs(y - h->slope) <= tolerance)
        x = peas_clamp(0, h->lower, h->upper);
    return isinf(x) ? INFINITY : y * x - peas_scalar_value(h, x);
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

peas_operator *peas_separable(peas_space space, const peas_separable_form *form, bool conjugate) {
    static const peas_operator_class classes[] = {
        {value_of, prox, gradient_of, linearize, jacobian},
        {conjugate_value, conjugate_prox, conjugate_gradient, conjugate_linearize, jacobian},
    };
    separable *f = peas_operator_new(space, &classes[conjugate], sizeof *f);
    f->form = *form;
    return &f->base;
}
