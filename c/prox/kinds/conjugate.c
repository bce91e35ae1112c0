/* The conjugate of a function of which only the prox is known. */
#include <float.h>

#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    peas_operator *inner;
    double *input, *output;
} conjugate;

/* sup ⟨y, ·⟩ − f by proximal ascent with growing steps. The gains fall fast if the supremum is
 * finite. If it is not, x runs away until it is all that rounding leaves of the step. */
static peas_code value_of(peas_operator *self, const double *y, double *value) {
    conjugate *f = (conjugate *)self;
    size_t n = self->size;
    double *input = peas_buffer(self, &f->input), *x = peas_buffer(self, &f->output);
    double size = peas_norm(n, y), step = 1, inner;
    peas_fill(n, 0, x);
    *value = -INFINITY;
    for (int round = 0; round < 100; round++, step *= 4) {
        peas_combine(n, 1, x, step, y, input);
        PEAS_TRY(peas_prox(f->inner, input, step, x, &inner));
        double pairing = peas_dot(n, y, x), gain = pairing - inner - *value;
        *value = pairing - inner;
        if (gain <= PEAS_ROUNDING * (size * peas_norm(n, x) + fabs(inner)))
            return PEAS_OK;
    }
    *value = INFINITY;
    return PEAS_OK;
}

/* Moreau's identity, and the Fenchel–Young equality for the value. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    conjugate *f = (conjugate *)self;
    double *input = peas_buffer(self, &f->input), *output = peas_buffer(self, &f->output);
    peas_scale(self->size, 1 / step, x, input);
    if (!peas_all_finite(self->size, input))
        return PEAS_NOT_FINITE;
    PEAS_TRY(peas_prox(f->inner, input, 1 / step, output, value));
    peas_combine(self->size, 1, input, -1, output, point);
    /* What rounding leaves of 0 may point out of the domain. */
    bool vanishes = peas_norm(self->size, point) <= 8 * DBL_EPSILON * peas_norm(self->size, input);
    peas_scale(self->size, vanishes ? 0 : step, point, point);
    *value = peas_dot(self->size, point, output) - *value;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    PEAS_TRY(peas_linearize(((conjugate *)self)->inner, diagonal));
    for (size_t i = 0; i < self->size; i++)
        diagonal[i] = 1 - diagonal[i];
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_jacobian(((conjugate *)self)->inner, direction, product);
    peas_combine(self->size, 1, direction, -1, product, product);
}

peas_operator *peas_read_conjugate(const peas_node *node) {
    static const peas_operator_class class = {
        .value = value_of, .prox = prox, .linearize = linearize, .jacobian = jacobian};
    conjugate *f = peas_operator_new(node->space, &class, sizeof *f);
    f->inner = peas_part(node, "inner");
    return &f->base;
}
