/* radius Σ‖group‖, where a group is a column or the whole matrix. With `ball` its conjugate, the
 * set where ‖group‖ ≤ radius for every group.
 *
 * The projection on a ball keeps the share min(1, radius/‖x‖) of x. The prox of the norm keeps the
 * rest, for the radius times the step. */
#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    size_t length;
    double radius;
    bool ball;
} groups;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const groups *f = (groups *)self;
    double limit = f->radius * (1 + PEAS_ROUNDING) + self->slack * sqrt((double)f->length);
    *value = 0;
    for (size_t i = 0; i < self->size; i += f->length) {
        double norm = peas_norm(f->length, x + i);
        *value += f->ball ? peas_indicator(norm <= limit) : f->radius * norm;
    }
    return PEAS_OK;
}

static double projected_share(const groups *f, double norm, double step) {
    double radius = f->ball ? f->radius : f->radius * step;
    return norm > radius ? radius / norm : 1;
}

static double kept_share(const groups *f, double norm, double step) {
    return f->ball ? projected_share(f, norm, step) : 1 - projected_share(f, norm, step);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    const groups *f = (groups *)self;
    *value = 0;
    for (size_t i = 0; i < self->size; i += f->length) {
        double norm = peas_norm(f->length, x + i), share = kept_share(f, norm, step);
        peas_scale(f->length, share, x + i, point + i);
        *value += f->ball ? 0 : f->radius * share * norm;
    }
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const groups *f = (groups *)self;
    for (size_t i = 0; i < self->size; i += f->length)
        peas_fill(f->length, kept_share(f, peas_norm(f->length, self->last.x + i), self->last.step),
                  diagonal + i);
    return PEAS_OK;
}

/* Outside the ball the projection has the Jacobian share (I − x xᵀ/‖x‖²). */
static void jacobian(peas_operator *self, const double *direction, double *product) {
    const groups *f = (groups *)self;
    for (size_t i = 0; i < self->size; i += f->length) {
        const double *x = self->last.x + i;
        double norm = peas_norm(f->length, x), share = projected_share(f, norm, self->last.step);
        double radial = share < 1 ? share * peas_dot(f->length, x, direction + i) / norm / norm : 0;
        peas_combine(f->length, kept_share(f, norm, self->last.step), direction + i,
                     f->ball ? -radial : radial, x, product + i);
    }
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const groups *f = (groups *)self;
    peas_fill(self->size, f->ball && datum == PEAS_POINT_SIZE ? f->radius : 0, out);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const groups *f = (groups *)self;
    for (size_t i = 0; i < self->size; i += f->length) {
        peas_operand bound =
            f->ball ? peas_constant(f->radius) : peas_unknown(program, peas_constant(0));
        peas_bound_norm(program, f->length < self->size ? peas_entries_of(x, i, f->length, 1) : x,
                        bound);
        peas_add(program, PEAS_COST, f->ball ? 0 : weight * f->radius, bound);
    }
}

peas_operator *peas_read_group_norm(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .describe = describe,
                                              .state = state};
    groups *f = peas_operator_new(node->space, &class, sizeof *f);
    f->length = node->flag(node, "by_columns") ? (size_t)f->base.rows : f->base.size;
    f->radius = node->number(node, "radius");
    f->ball = node->flag(node, "ball");
    return &f->base;
}
