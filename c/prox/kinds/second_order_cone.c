/* The set where each vector (t, v) has ‖v‖ ≤ t.
 *
 * The projection keeps a point of the cone, and sends a point of the opposite cone to 0. It takes
 * any other to (t + ‖v‖)/2 · (1, v/‖v‖). */
#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    size_t length;
} cone;

static double radius_of(const cone *f, const double *x) {
    return f->length > 1 ? peas_norm(f->length - 1, x + 1) : 0;
}

/* The share of v that the projection keeps. */
static double kept_share(double t, double radius) {
    return radius <= -t ? 0 : radius <= t ? 1 : (t / 2 + radius / 2) / radius;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const cone *f = (cone *)self;
    double tolerance = peas_tolerance(self, x) * sqrt((double)f->length);
    bool inside = true;
    for (size_t i = 0; i < self->size; i += f->length)
        inside = inside && radius_of(f, x + i) <= x[i] + tolerance;
    *value = peas_indicator(inside);
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    const cone *f = (cone *)self;
    (void)step;
    for (size_t i = 0; i < self->size; i += f->length) {
        double radius = radius_of(f, x + i), share = kept_share(x[i], radius);
        peas_scale(f->length, share, x + i, point + i);
        point[i] = share < 1 ? share * radius : x[i];
    }
    *value = 0;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const cone *f = (cone *)self;
    for (size_t i = 0; i < self->size; i += f->length) {
        const double *x = self->last.x + i;
        double radius = radius_of(f, x), share = kept_share(x[0], radius);
        peas_fill(f->length, share, diagonal + i);
        for (size_t k = 0; radius > fabs(x[0]) && k < f->length; k++) {
            double along = k == 0 ? 1 : x[k] / radius;
            diagonal[i + k] += (0.5 - share) * along * along;
        }
    }
    return PEAS_OK;
}

/* Between the two cones, with n = v/‖v‖, the Jacobian is ½ (1, n)(1, n)ᵀ + share (I − n nᵀ), where
 * the second part acts on v alone. */
static void jacobian(peas_operator *self, const double *direction, double *product) {
    const cone *f = (cone *)self;
    for (size_t i = 0; i < self->size; i += f->length) {
        const double *x = self->last.x + i, *d = direction + i;
        double radius = radius_of(f, x), share = kept_share(x[0], radius);
        if (radius > fabs(x[0])) {
            double radial = peas_dot(f->length - 1, x + 1, d + 1) / radius;
            double rise = (d[0] + radial) / 2;
            peas_combine(f->length, share, d, (rise - share * radial) / radius, x, product + i);
            product[i] = rise;
        } else {
            peas_scale(f->length, share, d, product + i);
        }
    }
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const cone *f = (cone *)self;
    (void)weight;
    for (size_t i = 0; i < self->size; i += f->length)
        peas_bound_norm(program, peas_entries_of(x, i + 1, f->length - 1, 1),
                        peas_entries_of(x, i, 1, 1));
}

peas_operator *peas_read_second_order_cone(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .state = state};
    cone *f = peas_operator_new(node->space, &class, sizeof *f);
    f->length = peas_vector_length(node->space);
    return &f->base;
}
