/* The Moreau envelope, min f + ‖· − x‖²/(2 gamma). */
#include "prox/kinds.h"
#include "prox/relaxation.h"

typedef struct {
    peas_relaxation relaxation;
    double gamma;
} envelope;

static double envelope_at(const envelope *f, double distance) {
    return f->relaxation.inner_value + distance / f->gamma * distance / 2;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    envelope *f = (envelope *)self;
    PEAS_TRY(peas_approach(&f->relaxation, x, f->gamma));
    *value = envelope_at(f, f->relaxation.distance);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    const envelope *f = (envelope *)self;
    PEAS_TRY(value_of(self, x, value));
    peas_combine(self->size, 1, x, -1, f->relaxation.nearest, gradient);
    peas_scale(self->size, 1 / f->gamma, gradient, gradient);
    return PEAS_OK;
}

/* `nearest` is also the prox of gamma f at the new point, so the value there costs nothing. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    envelope *f = (envelope *)self;
    peas_relaxation *way = &f->relaxation;
    PEAS_TRY(peas_approach(way, x, step + f->gamma));
    way->stay = f->gamma / (step + f->gamma);
    way->move = step / (step + f->gamma);
    peas_relax(way, x, point);
    *value = envelope_at(f, way->stay * way->distance);
    return PEAS_OK;
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const envelope *f = (envelope *)self;
    peas_operand nearest = peas_unknown(program, x);
    if (weight == 0)
        return;
    peas_add(program, peas_constrain(program, PEAS_LINEAR, weight / f->gamma, 1, x), -1, nearest);
    peas_state(f->relaxation.inner, program, nearest, weight);
}

static const peas_operator_class class = {.value = value_of,
                                          .prox = prox,
                                          .gradient = gradient_of,
                                          .linearize = peas_relaxation_linearize,
                                          .jacobian = peas_relaxation_jacobian,
                                          .state = state};

peas_operator *peas_read_moreau_envelope(const peas_node *node) {
    envelope *f = peas_operator_new(node->space, &class, sizeof *f);
    f->relaxation.inner = peas_part(node, "inner");
    f->gamma = node->number(node, "gamma");
    return &f->relaxation.base;
}

double peas_envelope_prox_value(const peas_operator *f) {
    return f->class == &class ? ((const peas_relaxation *)f)->inner_value : NAN;
}
