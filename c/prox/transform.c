/* The prox of w f(a (· − C)) at x is C + prox of (step w a²) f at a (x − C), divided by a. */
#include "prox/rules.h"

typedef struct {
    peas_operator base;
    peas_operator *inner;
    double weight, factor;
    const double *shift;
    double *input, *output;
} transform;

static const double *inward(transform *f, const double *x) {
    size_t n = f->base.size;
    if (f->shift) {
        peas_combine(n, 1, x, -1, f->shift, peas_buffer(&f->base, &f->input));
        x = f->input;
    }
    if (f->factor != 1) {
        peas_scale(n, f->factor, x, peas_buffer(&f->base, &f->input));
        x = f->input;
    }
    return x;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    transform *f = (transform *)self;
    double slack = f->shift ? peas_tolerance(self, f->shift) : self->slack;
    PEAS_TRY(peas_value_within(f->inner, inward(f, x), fabs(f->factor) * slack, value));
    *value *= f->weight;
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    transform *f = (transform *)self;
    double *output = peas_buffer(self, &f->output);
    double inner_step = step * f->weight * f->factor * f->factor;
    if (inner_step == 0 || isinf(inner_step))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(f->inner, inward(f, x), inner_step, output, value));
    if (f->shift)
        peas_combine(self->size, 1 / f->factor, output, 1, f->shift, point);
    else
        peas_scale(self->size, 1 / f->factor, output, point);
    *value *= f->weight;
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    transform *f = (transform *)self;
    PEAS_TRY(peas_gradient(f->inner, inward(f, x), gradient, value));
    peas_scale(self->size, f->weight * f->factor, gradient, gradient);
    *value *= f->weight;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    return peas_linearize(((transform *)self)->inner, diagonal);
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_jacobian(((transform *)self)->inner, direction, product);
}

peas_operator *peas_transform(peas_operator *f, double weight, double factor, const double *shift) {
    static const peas_operator_class class = {value_of, prox, gradient_of, linearize, jacobian};
    transform *self = peas_operator_new(peas_space_of(f), &class, sizeof *self);
    self->inner = f;
    self->weight = weight;
    self->factor = factor;
    self->shift = shift;
    return &self->base;
}
