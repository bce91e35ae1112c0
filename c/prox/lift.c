#include "prox/lift.h"

#include <math.h>

#include "prox/lift_jacobian.h"

typedef struct {
    peas_operator base;
    peas_operator *g;
    bool singular, free_skew;
    peas_spectrum spectrum;
    bool at_last_prox;              /* whether the spectrum is still that of the last prox */
    double *values, *point, *slope; /* the arguments of g's prox, and g's gradient */
    peas_lift_jacobian *jacobian;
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
    return peas_value_within(self->g, self->spectrum.values, f->slack, value);
}

static peas_code prox_of_spectrum(lift *self, double step, double *value) {
    peas_copy(self->g->size, self->spectrum.values, peas_buffer(self->g, &self->values));
    return peas_prox(self->g, self->values, step, peas_buffer(self->g, &self->point), value);
}

/* Where g's prox sends an upper bound of a singular value to 0, the prox is the same for every
 * smaller value in its place, as g ignores signs. Otherwise the rough values are refined. */
static peas_code map_spectrum(lift *self, const double *x, double step, double *value) {
    PEAS_TRY(decompose(self, x));
    PEAS_TRY(prox_of_spectrum(self, step, value));
    if (peas_norm(self->spectrum.rough, self->point) != 0) {
        PEAS_TRY(peas_spectrum_refine(&self->spectrum, true));
        PEAS_TRY(prox_of_spectrum(self, step, value));
    }
    self->at_last_prox = true;
    return PEAS_OK;
}

static peas_code lift_prox(peas_operator *f, const double *x, double step, double *point,
                           double *value) {
    lift *self = (lift *)f;
    if (!self->g->class->prox)
        return PEAS_UNSUPPORTED;
    PEAS_TRY(map_spectrum(self, x, step, value));
    return peas_spectrum_rebuild(&self->spectrum, self->point, self->free_skew, point);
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
    return peas_spectrum_rebuild(&self->spectrum, self->slope, 0, gradient);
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
    return peas_lift_linearize(self->jacobian, &self->spectrum, diagonal);
}

static void lift_jacobian(peas_operator *f, const double *direction, double *product) {
    peas_lift_product(((lift *)f)->jacobian, direction, product);
}

static peas_operator *new_lift(peas_space space, peas_operator *g, bool singular, bool free_skew) {
    static const peas_operator_class class = {.value = lift_value,
                                              .prox = lift_prox,
                                              .gradient = lift_gradient,
                                              .linearize = lift_linearize,
                                              .jacobian = lift_jacobian};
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
