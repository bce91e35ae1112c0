/* The Moreau envelope and the distance to a set. Both move x part of the way to a prox point. */
#include "prox/rules.h"

typedef struct {
    peas_operator base;
    peas_operator *inner;
    double gamma;
    double *nearest; /* the inner prox point */
    double inner_value, distance;
    double stay, move; /* the last prox was stay x + move nearest */
} envelope;

static peas_code approach(envelope *f, const double *x, double step) {
    PEAS_TRY(peas_prox(f->inner, x, step, peas_buffer(&f->base, &f->nearest), &f->inner_value));
    f->distance = peas_distance(f->base.size, x, f->nearest);
    return PEAS_OK;
}

static double envelope_at(const envelope *f, double distance) {
    return f->inner_value + distance / f->gamma * distance / 2;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    envelope *f = (envelope *)self;
    PEAS_TRY(approach(f, x, f->gamma));
    *value = envelope_at(f, f->distance);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    const envelope *f = (envelope *)self;
    PEAS_TRY(value_of(self, x, value));
    peas_combine(self->size, 1, x, -1, f->nearest, gradient);
    peas_scale(self->size, 1 / f->gamma, gradient, gradient);
    return PEAS_OK;
}

/* A convex combination does not cancel at huge steps. An entry that the inner prox leaves alone
 * stays exactly as it is. */
PEAS_VECTORIZED static void blend(const envelope *f, const double *x, double *restrict point) {
    const double stay = f->stay, move = f->move, *nearest = f->nearest;
    for (size_t i = 0, n = f->base.size; i < n; i++)
        point[i] = x[i] == nearest[i] ? x[i] : stay * x[i] + move * nearest[i];
}

/* `nearest` is also the prox of gamma f at the new point, so the value there costs nothing. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    envelope *f = (envelope *)self;
    PEAS_TRY(approach(f, x, step + f->gamma));
    f->stay = f->gamma / (step + f->gamma);
    f->move = step / (step + f->gamma);
    blend(f, x, point);
    *value = envelope_at(f, f->stay * f->distance);
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const envelope *f = (envelope *)self;
    PEAS_TRY(peas_linearize(f->inner, diagonal));
    for (size_t i = 0; i < self->size; i++)
        diagonal[i] = f->stay + f->move * diagonal[i];
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const envelope *f = (envelope *)self;
    peas_jacobian(f->inner, direction, product);
    peas_combine(self->size, f->stay, direction, f->move, product, product);
}

static const peas_operator_class envelope_class = {value_of, prox, gradient_of, linearize,
                                                   jacobian};

peas_operator *peas_envelope(peas_operator *f, double gamma) {
    envelope *self = peas_operator_new(peas_space_of(f), &envelope_class, sizeof *self);
    self->inner = f;
    self->gamma = gamma;
    return &self->base;
}

double peas_envelope_prox_value(const peas_operator *f) {
    return f->class == &envelope_class ? ((const envelope *)f)->inner_value : NAN;
}

static peas_code distance_value(peas_operator *self, const double *x, double *value) {
    envelope *f = (envelope *)self;
    PEAS_TRY(approach(f, x, 1));
    *value = f->distance;
    return PEAS_OK;
}

/* Moves by `step` towards the set, and no further than to it. */
static peas_code distance_prox(peas_operator *self, const double *x, double step, double *point,
                               double *value) {
    envelope *f = (envelope *)self;
    PEAS_TRY(approach(f, x, 1));
    f->move = f->distance > step ? step / f->distance : 1;
    f->stay = 1 - f->move;
    blend(f, x, point);
    *value = f->stay * f->distance;
    return PEAS_OK;
}

/* Along the normal x − nearest, the length of the move does not change. */
static void distance_jacobian(peas_operator *self, const double *direction, double *product) {
    const envelope *f = (envelope *)self;
    const double *x = self->last.x;
    jacobian(self, direction, product);
    if (f->stay == 0)
        return;
    double along = 0;
    for (size_t i = 0; i < self->size; i++)
        along += (x[i] - f->nearest[i]) / f->distance * direction[i];
    for (size_t i = 0; i < self->size; i++)
        product[i] += f->move * along * ((x[i] - f->nearest[i]) / f->distance);
}

peas_operator *peas_set_distance(peas_operator *indicator) {
    static const peas_operator_class class = {distance_value, distance_prox, NULL, linearize,
                                              distance_jacobian};
    envelope *self = peas_operator_new(peas_space_of(indicator), &class, sizeof *self);
    self->inner = indicator;
    return &self->base;
}
