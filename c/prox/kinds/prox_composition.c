/* f + g, where f is positively homogeneous and the prox of g only shrinks its argument: as a whole,
 * or by columns over which f separates. The prox is then that of g after that of f (Yu, 2013). */
#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    peas_operator *first, *second;
    bool by_columns;
    double *between, *work;
} composition;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const composition *f = (composition *)self;
    return peas_value_of_both(f->first, f->second, x, self->slack, value);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    composition *f = (composition *)self;
    double first, *between = peas_buffer(self, &f->between);
    PEAS_TRY(peas_prox(f->first, x, step, between, &first));
    PEAS_TRY(peas_prox(f->second, between, step, point, value));
    if (first != 0 && f->by_columns)
        PEAS_TRY(peas_value(f->first, point, &first));
    else if (first != 0)
        first *= peas_norm(self->size, point) / peas_norm(self->size, between);
    *value += first;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    composition *f = (composition *)self;
    PEAS_TRY(peas_linearize(f->first, peas_buffer(self, &f->work)));
    PEAS_TRY(peas_linearize(f->second, diagonal));
    peas_multiply(self->size, f->work, diagonal, diagonal);
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const composition *f = (composition *)self;
    peas_jacobian(f->first, direction, f->work);
    peas_jacobian(f->second, f->work, product);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const composition *f = (composition *)self;
    x = peas_reusable(program, x);
    peas_state(f->first, program, x, weight);
    peas_state(f->second, program, x, weight);
}

peas_operator *peas_read_prox_composition(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .state = state};
    composition *f = peas_operator_new(node->space, &class, sizeof *f);
    f->first = peas_part(node, "inner");
    f->second = peas_part(node, "second");
    f->by_columns = node->flag(node, "by_columns");
    return &f->base;
}
