/* With A Aᵀ = κ I, the prox of g ∘ A keeps the part of x in the null space of A, and replaces the
 * rest by Aᵀ/κ times the prox of κ g at A x. In that order, a selection of entries stays exact. */
#include "problem/precomposition.h"

#include <float.h>

typedef struct {
    peas_operator base;
    peas_operator *g;
    peas_map *a;
    double frame;
    double gain; /* the largest row sum of |A|, once it is known */
    double *input, *output, *change, *work;
} precomposition;

/* out = A x, in a workspace */
static double *image(precomposition *f, peas_view view, const double *x, double **slot) {
    peas_fill(f->g->size, 0, peas_buffer(f->g, slot));
    peas_apply(f->a, view, x, *slot);
    return *slot;
}

/* out += factor Aᵀ y */
static void pull_back(precomposition *f, peas_view view, double factor, const double *y,
                      double *out) {
    peas_scale(f->g->size, factor, y, peas_buffer(f->g, &f->work));
    peas_adjoint(f->a, view, f->work, out);
}

/* out = x − Aᵀ before/κ + Aᵀ after/κ */
static void replace(precomposition *f, const double *x, const double *before, const double *after,
                    double *out) {
    size_t n = f->base.size;
    peas_fill(n, 0, out);
    if (f->g->size < n) {
        pull_back(f, PEAS_PLAIN, -1 / f->frame, before, out);
        peas_combine(n, 1, out, 1, x, out);
    }
    pull_back(f, PEAS_PLAIN, 1 / f->frame, after, out);
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    precomposition *f = (precomposition *)self;
    if (f->gain == 0) {
        double *ones = peas_doubles(self->context, self->size);
        peas_fill(self->size, 1, ones);
        f->gain =
            peas_max(peas_largest(f->g->size, image(f, PEAS_ABSOLUTE, ones, &f->change)), DBL_MIN);
        self->context->release(self->context, ones);
    }
    return peas_value_within(f->g, image(f, PEAS_PLAIN, x, &f->change),
                             f->gain * peas_tolerance(self, x), value);
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    precomposition *f = (precomposition *)self;
    PEAS_TRY(peas_gradient(f->g, image(f, PEAS_PLAIN, x, &f->change), peas_buffer(f->g, &f->work),
                           value));
    peas_fill(self->size, 0, gradient);
    peas_adjoint(f->a, PEAS_PLAIN, f->work, gradient);
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    precomposition *f = (precomposition *)self;
    PEAS_TRY(peas_prox(f->g, image(f, PEAS_PLAIN, x, &f->input), f->frame * step,
                       peas_buffer(f->g, &f->output), value));
    replace(f, x, f->input, f->output, point);
    return PEAS_OK;
}

/* The diagonal of I + Aᵀ(J − I) A/κ, as if J were diagonal. */
static peas_code linearize(peas_operator *self, double *diagonal) {
    precomposition *f = (precomposition *)self;
    PEAS_TRY(peas_linearize(f->g, peas_buffer(f->g, &f->change)));
    peas_add_coefficient(f->g->size, 1, f->change, -1, (peas_coefficient){NULL, 1}, f->change);
    peas_fill(self->size, 1, diagonal);
    pull_back(f, PEAS_SQUARED, 1 / f->frame, f->change, diagonal);
    for (size_t i = 0; i < self->size; i++)
        diagonal[i] = peas_clamp(diagonal[i], 0, 1);
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    precomposition *f = (precomposition *)self;
    peas_jacobian(f->g, image(f, PEAS_PLAIN, direction, &f->change), peas_buffer(f->g, &f->work));
    peas_combine(f->g->size, 1, f->work, -1, f->change, f->change);
    peas_copy(self->size, direction, product);
    pull_back(f, PEAS_PLAIN, 1 / f->frame, f->change, product);
}

peas_operator *peas_precomposition(peas_space space, peas_operator *g, peas_map *a, double frame) {
    static const peas_operator_class plain = {.value = value_of, .gradient = gradient_of};
    static const peas_operator_class tight = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .linearize = linearize,
                                              .jacobian = jacobian};
    precomposition *f = peas_operator_new(space, frame > 0 ? &tight : &plain, sizeof *f);
    f->g = g;
    f->a = a;
    f->frame = frame;
    return &f->base;
}
