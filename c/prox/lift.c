#include "prox/lift.h"

#include <math.h>

#include "matrix/spectrum.h"

typedef struct {
    peas_operator base;
    peas_operator *g;
    bool singular, free_skew;
    peas_spectrum spectrum;
    double *mapped; /* g's prox or gradient at the spectrum */
} lift;

static peas_code decompose(lift *self, const double *x) {
    peas_buffer(self->g, &self->mapped);
    return self->singular ? peas_spectrum_singular(&self->spectrum, x)
                          : peas_spectrum_eigen(&self->spectrum, x);
}

static bool outside(const lift *self) {
    const peas_spectrum *spectrum = &self->spectrum;
    return !self->free_skew &&
           spectrum->skew > PEAS_ROUNDING * peas_norm(spectrum->count, spectrum->values);
}

static peas_code lift_value(peas_operator *f, const double *x, double *value) {
    lift *self = (lift *)f;
    PEAS_TRY(decompose(self, x));
    *value = INFINITY;
    return outside(self) ? PEAS_OK : peas_value(self->g, self->spectrum.values, value);
}

static peas_code lift_prox(peas_operator *f, const double *x, double step, double *point,
                           double *value) {
    lift *self = (lift *)f;
    PEAS_TRY(decompose(self, x));
    PEAS_TRY(peas_prox(self->g, self->spectrum.values, step, self->mapped, value));
    return peas_spectrum_rebuild(&self->spectrum, self->mapped, self->free_skew, point);
}

static peas_code lift_gradient(peas_operator *f, const double *x, double *gradient, double *value) {
    lift *self = (lift *)f;
    if (!self->g->class->gradient)
        return PEAS_UNSUPPORTED;
    PEAS_TRY(decompose(self, x));
    if (outside(self))
        return PEAS_OUTSIDE_DOMAIN;
    PEAS_TRY(peas_gradient(self->g, self->spectrum.values, self->mapped, value));
    return peas_spectrum_rebuild(&self->spectrum, self->mapped, 0, gradient);
}

static peas_operator *new_lift(peas_space space, peas_operator *g, bool singular, bool free_skew) {
    static const peas_operator_class class = {
        .value = lift_value, .prox = lift_prox, .gradient = lift_gradient};
    lift *self = peas_operator_new(space, &class, sizeof(lift));
    self->g = g;
    self->singular = singular;
    self->free_skew = free_skew;
    peas_spectrum_init(&self->spectrum, space.context, space.rows, space.cols);
    return &self->base;
}

peas_operator *peas_eigenvalue_lift(peas_space space, peas_operator *g, bool free_skew) {
    return new_lift(space, g, false, free_skew);
}

peas_operator *peas_singular_value_lift(peas_space space, peas_operator *g) {
    return new_lift(space, g, true, false);
}
