/* weight f(factor (x − origin)). Its prox at x is the origin plus the prox of (step weight factor²)
 * f at factor (x − origin), divided by the factor. The weight 0 gives the closure of the domain. */
#include "prox/kinds.h"

typedef struct {
    double weight, factor;
    peas_coefficient origin;
    bool constraint; /* whether f is +∞ somewhere */
} change;

typedef struct {
    peas_operator base;
    peas_operator *inner;
    change by;
    double *input, *output;
} affine_change;

static bool is_moved(const affine_change *f) {
    return f->by.origin.entries || f->by.origin.all != 0;
}

static const double *inward(affine_change *f, const double *x) {
    size_t n = f->base.size;
    if (is_moved(f)) {
        peas_add_coefficient(n, 1, x, -1, f->by.origin, peas_buffer(&f->base, &f->input));
        x = f->input;
    }
    if (f->by.factor != 1) {
        peas_scale(n, f->by.factor, x, peas_buffer(&f->base, &f->input));
        x = f->input;
    }
    return x;
}

static double weighted(const affine_change *f, double value) {
    return isinf(value) ? value : f->by.weight * value;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    affine_change *f = (affine_change *)self;
    const peas_coefficient origin = f->by.origin;
    double slack = origin.entries ? peas_tolerance(self, origin.entries)
                                  : self->slack + PEAS_ROUNDING * fabs(origin.all);
    PEAS_TRY(peas_value_within(f->inner, inward(f, x), fabs(f->by.factor) * slack, value));
    *value = weighted(f, *value);
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    affine_change *f = (affine_change *)self;
    double *output = peas_buffer(self, &f->output), factor = f->by.factor;
    double inner_step =
        f->by.weight > 0 ? step * f->by.weight * factor * factor : PEAS_PROJECTING_STEP;
    if (inner_step == 0 || isinf(inner_step))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(f->inner, inward(f, x), inner_step, output, value));
    peas_add_coefficient(self->size, 1 / factor, output, 1, f->by.origin, point);
    *value = weighted(f, *value);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    affine_change *f = (affine_change *)self;
    PEAS_TRY(peas_gradient(f->inner, inward(f, x), gradient, value));
    peas_scale(self->size, f->by.weight * f->by.factor, gradient, gradient);
    *value = weighted(f, *value);
    return PEAS_OK;
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    affine_change *f = (affine_change *)self;
    PEAS_TRY(peas_hessian(f->inner, inward(f, x), direction, product));
    peas_scale(self->size, f->by.weight * f->by.factor * f->by.factor, product, product);
    return PEAS_OK;
}

static void centre(peas_operator *self, double *out) {
    const affine_change *f = (affine_change *)self;
    if (!f->inner->class->centre)
        return;
    f->inner->class->centre(f->inner, out);
    peas_scale(self->size, 1 / f->by.factor, out, out);
}

static double effect(peas_operator *self, const double *error) {
    const affine_change *f = (affine_change *)self;
    return f->inner->class->effect ? f->inner->class->effect(f->inner, error) / fabs(f->by.factor)
                                   : NAN;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    return peas_linearize(((affine_change *)self)->inner, diagonal);
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_jacobian(((affine_change *)self)->inner, direction, product);
}

static void focus(peas_operator *self, const peas_pattern *pattern) {
    peas_focus(((affine_change *)self)->inner, pattern);
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const affine_change *f = (affine_change *)self;
    double factor = fabs(f->by.factor);
    bool moves = datum == PEAS_POINT_SIZE || (datum == PEAS_LEAST_SIZE && f->by.constraint);
    peas_describe(f->inner, datum, out);
    peas_scale(self->size,
               datum == PEAS_SLOPE_SIZE       ? f->by.weight * factor
               : datum == PEAS_CURVATURE_SIZE ? f->by.weight * factor * factor
                                              : 1 / factor,
               out, out);
    for (size_t i = 0; moves && i < self->size; i++)
        out[i] += fabs(peas_entry(f->by.origin, i));
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const affine_change *f = (affine_change *)self;
    peas_coefficient origin = f->by.origin;
    if (x.aspect != PEAS_ENTRIES && is_moved(f)) {
        peas_operand moved = peas_unknown(program, x);
        peas_line line = peas_constrain(program, PEAS_LINEAR, 0, 1, x);
        peas_add(program, line, -1, moved);
        peas_add(program, line, -1, peas_constant(origin.all));
        x = moved;
        origin = (peas_coefficient){NULL, 0};
    }
    double *offsets =
        origin.entries || x.offset.entries ? peas_doubles(self->context, peas_stored(x)) : NULL;
    for (size_t i = 0; offsets && i < peas_stored(x); i++)
        offsets[i] = f->by.factor * (peas_entry(x.offset, i) - peas_entry(origin, i));
    x.offset = (peas_coefficient){offsets, f->by.factor * (x.offset.all - origin.all)};
    x.factor *= f->by.factor;
    peas_state(f->inner, program, x, weight * f->by.weight);
}

static peas_operator *new_change(peas_operator *inner, change by);

static peas_operator *rescale(peas_operator *self, peas_coefficient scales) {
    const affine_change *f = (affine_change *)self;
    change by = f->by;
    by.origin = peas_scaled(self, by.origin, scales, -1);
    by.factor *= scales.entries ? 1 : scales.all;
    return new_change(scales.entries ? peas_rescaled(f->inner, scales) : f->inner, by);
}

static peas_operator *new_change(peas_operator *inner, change by) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .hessian = hessian,
                                              .centre = centre,
                                              .effect = effect,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .describe = describe,
                                              .rescale = rescale,
                                              .focus = focus,
                                              .state = state};
    affine_change *f = peas_operator_new(peas_space_of(inner), &class, sizeof *f);
    f->inner = inner;
    f->by = by;
    f->base.scaling = inner->scaling;
    f->base.spectral = inner->spectral;
    return &f->base;
}

peas_operator *peas_rescaled(peas_operator *f, peas_coefficient scales) {
    if (!scales.entries && scales.all == 1)
        return f;
    peas_operator *scaled = f->class->rescale && (scales.entries || f->scaling != PEAS_UNIFORM)
                                ? f->class->rescale(f, scales)
                                : new_change(f, (change){.weight = 1, .factor = scales.all});
    scaled->differentiable = f->differentiable;
    scaled->symmetric = f->symmetric;
    return scaled;
}

peas_operator *peas_read_affine_change(const peas_node *node) {
    change by = {node->number(node, "weight"), node->number(node, "factor"),
                 node->coefficient(node, "origin"), !node->flag(node, "finite")};
    return new_change(peas_part(node, "inner"), by);
}
