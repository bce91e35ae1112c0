#include "prox/sum.h"

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const peas_sum_operator *sum = (peas_sum_operator *)self;
    *value = 0;
    for (int i = 0; i < sum->count; i++) {
        double term;
        PEAS_TRY(peas_value_within(sum->terms[i], x, self->slack, &term));
        *value += term;
    }
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    peas_sum_operator *sum = (peas_sum_operator *)self;
    PEAS_TRY(peas_gradient(sum->terms[0], x, gradient, value));
    for (int i = 1; i < sum->count; i++) {
        double term;
        PEAS_TRY(peas_gradient(sum->terms[i], x, peas_buffer(self, &sum->work), &term));
        peas_combine(self->size, 1, gradient, 1, sum->work, gradient);
        *value += term;
    }
    return PEAS_OK;
}

static const peas_operator_class class = {
    .value = value_of, .prox = peas_dual_prox, .gradient = gradient_of};

peas_operator *peas_sum_of(peas_operator **terms, int count) {
    peas_sum_operator *sum = peas_operator_new(peas_space_of(terms[0]), &class, sizeof *sum);
    sum->terms = terms;
    sum->count = count;
    return &sum->base;
}

peas_sum_operator *peas_as_sum(peas_operator *f) {
    return f->class == &class ? (peas_sum_operator *)f : NULL;
}

double peas_sum_force(const peas_sum_operator *sum) {
    double force = 0;
    for (int i = 0; i < sum->count; i++) {
        const peas_operator *term = sum->terms[i];
        force = peas_max(force, peas_distance(term->size, term->last.x, term->last.point) /
                                    term->last.step);
    }
    return force;
}
