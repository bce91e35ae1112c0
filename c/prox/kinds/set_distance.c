/* The distance to a set, from its indicator. */
#include "prox/kinds.h"
#include "prox/relaxation.h"

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    peas_relaxation *f = (peas_relaxation *)self;
    PEAS_TRY(peas_approach(f, x, 1));
    *value = f->distance;
    return PEAS_OK;
}

/* Moves by `step` towards the set, and no further than to it. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    peas_relaxation *f = (peas_relaxation *)self;
    PEAS_TRY(peas_approach(f, x, 1));
    f->move = f->distance > step ? step / f->distance : 1;
    f->stay = 1 - f->move;
    peas_relax(f, x, point);
    *value = f->stay * f->distance;
    return PEAS_OK;
}

/* Along the normal x − nearest, the length of the move does not change. */
static void jacobian(peas_operator *self, const double *direction, double *product) {
    const peas_relaxation *f = (peas_relaxation *)self;
    const double *x = self->last.x;
    peas_relaxation_jacobian(self, direction, product);
    if (f->stay == 0)
        return;
    double along = 0;
    for (size_t i = 0; i < self->size; i++)
        along += (x[i] - f->nearest[i]) / f->distance * direction[i];
    for (size_t i = 0; i < self->size; i++)
        product[i] += f->move * along * ((x[i] - f->nearest[i]) / f->distance);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    peas_operand nearest = peas_unknown(program, x),
                 distance = peas_unknown(program, peas_constant(0));
    peas_add(program, peas_bound_norm(program, x, distance), -1, nearest);
    peas_add(program, PEAS_COST, weight, distance);
    peas_state(((peas_relaxation *)self)->inner, program, nearest, 0);
}

peas_operator *peas_read_set_distance(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = peas_relaxation_linearize,
                                              .jacobian = jacobian,
                                              .state = state};
    peas_relaxation *f = peas_operator_new(node->space, &class, sizeof *f);
    f->inner = peas_part(node, "inner");
    return &f->base;
}
