/* f plus a linear or evenly weighted quadratic term. That term and the prox's own quadratic merge
 * into one, with a shorter step and another centre. */
#include "prox/kinds.h"
#include "prox/scalar.h"

typedef struct {
    peas_operator base;
    peas_operator *inner;
    const peas_quadratic *q;
    peas_operator *second; /* q plus a constant, for the values; NULL to leave them out */
    double *centre, *work;
} tilt;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const tilt *f = (tilt *)self;
    return f->second ? peas_value_of_both(f->inner, f->second, x, self->slack, value)
                     : peas_value_within(f->inner, x, self->slack, value);
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    tilt *f = (tilt *)self;
    if (!f->second)
        return PEAS_UNSUPPORTED;
    double second, *work = peas_buffer(self, &f->work);
    PEAS_TRY(peas_gradient(f->inner, x, gradient, value));
    PEAS_TRY(peas_gradient(f->second, x, work, &second));
    peas_combine(self->size, 1, gradient, 1, work, gradient);
    *value += second;
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    tilt *f = (tilt *)self;
    double shorter = peas_shortened(step, f->q->curvature), quadratic = 0;
    double *centre = peas_buffer(self, &f->centre);
    peas_add_coefficient(self->size, shorter / step, x, -shorter, f->q->linear, centre);
    if (!peas_all_finite(self->size, centre))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(f->inner, centre, shorter, point, value));
    if (f->second)
        PEAS_TRY(peas_value(f->second, point, &quadratic));
    *value += quadratic;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const tilt *f = (tilt *)self;
    PEAS_TRY(peas_linearize(f->inner, diagonal));
    peas_scale(self->size, f->inner->last.step / self->last.step, diagonal, diagonal);
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const tilt *f = (tilt *)self;
    peas_jacobian(f->inner, direction, product);
    if (f->q->curvature != 0)
        peas_scale(self->size, f->inner->last.step / self->last.step, product, product);
}

static void focus(peas_operator *self, const peas_pattern *pattern) {
    peas_focus(((tilt *)self)->inner, pattern);
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const tilt *f = (tilt *)self;
    peas_describe(f->inner, datum, out);
    for (size_t i = 0; i < self->size; i++) {
        double linear = fabs(peas_entry(f->q->linear, i));
        if (datum == PEAS_SLOPE_SIZE)
            out[i] += linear;
        else if (datum == PEAS_CURVATURE_SIZE)
            out[i] += f->q->curvature;
        else if (datum == PEAS_POINT_SIZE && out[i] == 0 && f->q->curvature > 0)
            out[i] = linear / f->q->curvature;
    }
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const tilt *f = (tilt *)self;
    program->refused |= !f->second;
    if (program->refused)
        return;
    peas_state(f->inner, program, x, weight);
    peas_state(f->second, program, x, weight);
}

static peas_operator *new_tilt(peas_operator *inner, const peas_quadratic *q,
                               peas_operator *second);

static peas_operator *rescale(peas_operator *self, peas_coefficient scales) {
    const tilt *f = (tilt *)self;
    peas_quadratic *q = peas_object(self->context, sizeof *q);
    q->curvature = f->q->curvature * scales.all * scales.all;
    q->linear = peas_scaled(self, f->q->linear, scales, 1);
    return new_tilt(peas_rescaled(f->inner, scales), q,
                    f->second ? peas_rescaled(f->second, scales) : NULL);
}

static peas_operator *new_tilt(peas_operator *inner, const peas_quadratic *q,
                               peas_operator *second) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .describe = describe,
                                              .rescale = rescale,
                                              .focus = focus,
                                              .state = state};
    tilt *f = peas_operator_new(peas_space_of(inner), &class, sizeof *f);
    f->inner = inner;
    f->q = q;
    f->second = second;
    f->base.scaling = q->curvature == 0 ? inner->scaling : PEAS_UNIFORM;
    f->base.spectral = inner->spectral;
    return &f->base;
}

peas_operator *peas_regularized(peas_operator *f, const peas_quadratic *q) {
    return new_tilt(f, q, NULL);
}

peas_operator *peas_read_tilt(const peas_node *node) {
    peas_quadratic *q = peas_object(node->space.context, sizeof *q);
    *q = (peas_quadratic){node->number(node, "curvature"), node->coefficient(node, "linear")};
    peas_operator *inner = peas_part(node, "inner"), *second = peas_part(node, "second");
    node->require(node, second->scaling == PEAS_ENTRYWISE, "a separable quadratic");
    return new_tilt(inner, q, second);
}
