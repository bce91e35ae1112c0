/* Sums of two functions that have an exact prox. */
#include "prox/rules.h"
#include "prox/scalar.h"

typedef struct {
    peas_operator base;
    peas_operator *first, *second;
    double curvature;
    const double *pull;
    bool by_groups;
    double *between, *work;
} pair;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const pair *f = (pair *)self;
    double second;
    PEAS_TRY(peas_value_within(f->first, x, self->slack, value));
    PEAS_TRY(peas_value_within(f->second, x, self->slack, &second));
    *value += second;
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    pair *f = (pair *)self;
    double second, *work = peas_buffer(self, &f->work);
    PEAS_TRY(peas_gradient(f->first, x, gradient, value));
    PEAS_TRY(peas_gradient(f->second, x, work, &second));
    peas_combine(self->size, 1, gradient, 1, work, gradient);
    *value += second;
    return PEAS_OK;
}

static pair *new_pair(const peas_operator_class *class, peas_operator *f, peas_operator *g) {
    pair *self = peas_operator_new(peas_space_of(f), class, sizeof *self);
    self->first = f;
    self->second = g;
    return self;
}

/* The quadratic and the prox's own merge into one, with a shorter step and another centre. */
static peas_code tilt_prox(peas_operator *self, const double *x, double step, double *point,
                           double *value) {
    pair *f = (pair *)self;
    double shorter = peas_shortened(step, f->curvature), quadratic;
    double *centre = peas_buffer(self, &f->between);
    if (f->pull)
        peas_combine(self->size, shorter / step, x, shorter, f->pull, centre);
    else
        peas_scale(self->size, shorter / step, x, centre);
    if (!peas_all_finite(self->size, centre))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(f->first, centre, shorter, point, value));
    PEAS_TRY(peas_value(f->second, point, &quadratic));
    *value += quadratic;
    return PEAS_OK;
}

static peas_code tilt_linearize(peas_operator *self, double *diagonal) {
    const pair *f = (pair *)self;
    PEAS_TRY(peas_linearize(f->first, diagonal));
    peas_scale(self->size, f->first->last.step / self->last.step, diagonal, diagonal);
    return PEAS_OK;
}

static void tilt_jacobian(peas_operator *self, const double *direction, double *product) {
    const pair *f = (pair *)self;
    peas_jacobian(f->first, direction, product);
    peas_scale(self->size, f->first->last.step / self->last.step, product, product);
}

peas_operator *peas_tilt(peas_operator *f, peas_operator *q, double curvature, const double *pull) {
    static const peas_operator_class class = {value_of, tilt_prox, gradient_of, tilt_linearize,
                                              tilt_jacobian};
    pair *self = new_pair(&class, f, q);
    self->curvature = curvature;
    self->pull = pull;
    return &self->base;
}

static peas_code chain_prox(peas_operator *self, const double *x, double step, double *point,
                            double *value) {
    pair *f = (pair *)self;
    double first, *between = peas_buffer(self, &f->between);
    PEAS_TRY(peas_prox(f->first, x, step, between, &first));
    PEAS_TRY(peas_prox(f->second, between, step, point, value));
    if (first != 0 && f->by_groups)
        PEAS_TRY(peas_value(f->first, point, &first));
    else if (first != 0)
        first *= peas_norm(self->size, point) / peas_norm(self->size, between);
    *value += first;
    return PEAS_OK;
}

static peas_code chain_linearize(peas_operator *self, double *diagonal) {
    pair *f = (pair *)self;
    PEAS_TRY(peas_linearize(f->first, peas_buffer(self, &f->work)));
    PEAS_TRY(peas_linearize(f->second, diagonal));
    peas_multiply(self->size, f->work, diagonal, diagonal);
    return PEAS_OK;
}

static void chain_jacobian(peas_operator *self, const double *direction, double *product) {
    const pair *f = (pair *)self;
    peas_jacobian(f->first, direction, f->work);
    peas_jacobian(f->second, f->work, product);
}

peas_operator *peas_chain(peas_operator *f, peas_operator *g, bool by_groups) {
    static const peas_operator_class class = {value_of, chain_prox, NULL, chain_linearize,
                                              chain_jacobian};
    pair *self = new_pair(&class, f, g);
    self->by_groups = by_groups;
    return &self->base;
}
