/* A function whose prox needs a factorisation. Its value and its gradient do not, and neither does
 * a solve that takes it apart, so the factorisation waits for the first prox. */
#include "bind/prox/fields.h"

typedef struct {
    peas_operator base;
    peas_operator *plain, *factored;
    lua_Integer make; /* the anchored Lua function */
    int depth;
} deferred;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    return peas_value_within(((deferred *)self)->plain, x, self->slack, value);
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    return peas_gradient(((deferred *)self)->plain, x, gradient, value);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    deferred *f = (deferred *)self;
    peas_host *host = (peas_host *)self->context;
    if (!f->factored) {
        peas_push_anchored(host, f->make);
        lua_call(host->state, 0, 1);
        f->factored = peas_build(peas_space_of(self), -1, f->depth);
        lua_pop(host->state, 1);
    }
    return peas_prox(f->factored, x, step, point, value);
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    return peas_linearize(((deferred *)self)->factored, diagonal);
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_jacobian(((deferred *)self)->factored, direction, product);
}

peas_operator *peas_deferred_prox(peas_operator *f, int depth) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .linearize = linearize,
                                              .jacobian = jacobian};
    lua_Integer make = peas_anchor((peas_host *)f->context);
    deferred *self = peas_operator_new(peas_space_of(f), &class, sizeof *self);
    self->plain = f;
    self->make = make;
    self->depth = depth;
    return &self->base;
}
