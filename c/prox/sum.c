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

/* The terms see x ± step times subgradients that cancel. A long step thus rounds the digits of the
 * answer away, by the returned factor. */
static double loss(const peas_sum_operator *sum, const double *x, const double *point) {
    double scale = peas_max(peas_norm(sum->base.size, x), peas_norm(sum->base.size, point));
    return scale > 0 ? sum->magnitude / scale : 1;
}

/* A step that is too long is made of shorter ones: proximal point iterations on the prox's own
 * objective, whose quadratic merges with theirs. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    enum { TOLERABLE_LOSS = 1000, MOST_ROUNDS = 300 };
    peas_sum_operator *sum = (peas_sum_operator *)self;
    double shorter = step;
    PEAS_TRY(peas_dual_prox(sum, x, step, point, value));
    for (int tries = 0; sum->accuracy == 0 && loss(sum, x, point) > TOLERABLE_LOSS; tries++) {
        if (tries == 30)
            return PEAS_INNER_LIMIT;
        shorter *= 0.3 * TOLERABLE_LOSS / loss(sum, x, point);
        peas_dual_forget(sum);
        PEAS_TRY(peas_dual_prox(sum, x, shorter, point, value));
    }
    for (int round = 0; shorter < step && round < MOST_ROUNDS; round++) {
        double *centre = peas_buffer(self, &sum->centre), *before = peas_buffer(self, &sum->work);
        peas_copy(self->size, point, before);
        peas_combine(self->size, 1 - shorter / step, before, shorter / step, x, centre);
        PEAS_TRY(peas_dual_prox(sum, centre, shorter, point, value));
        if (peas_distance(self->size, before, point) <=
            peas_max(1e-14 * sum->magnitude, 2 * sum->mismatch))
            return PEAS_OK;
    }
    return shorter < step ? PEAS_INNER_LIMIT : PEAS_OK;
}

static const peas_operator_class class = {.value = value_of, .prox = prox, .gradient = gradient_of};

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
