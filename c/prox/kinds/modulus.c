/* g(|Z|), for an even function g of the moduli of a complex matrix. Its prox and its gradient are
 * g's, with the phases of Z. In both layouts a pair of numbers of the array makes an entry, and a
 * real factor of the entry multiplies both. */
#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    peas_operator *g;
    bool folded;
    /* Arrays of g's size. Its last prox needs the first two to stay as they are. */
    double *argument, *point, *moduli, *slope, *along, *response;
} modulus;

/* The modulus of an entry is √(share (x[a]² + x[b]²)). */
typedef struct {
    size_t a, b;
    double share;
} pair;

static pair pair_of(const modulus *f, size_t entry) {
    size_t n = f->base.rows;
    return f->folded ? (pair){entry, entry / n + entry % n * n, 0.5}
                     : (pair){2 * entry, 2 * entry + 1, 1};
}

static double modulus_of(pair at, const double *x) {
    double a = x[at.a], b = x[at.b], squares = at.share * (a * a + b * b);
    return squares > 1e-290 && squares < 1e290 ? sqrt(squares)
                                               : hypot(a * sqrt(at.share), b * sqrt(at.share));
}

static double *moduli_of(const modulus *f, const double *x, double **slot) {
    double *out = peas_buffer(f->g, slot);
    for (size_t i = 0; i < f->g->size; i++)
        out[i] = modulus_of(pair_of(f, i), x);
    return out;
}

/* out = the matrix with the phases of x, which has these moduli, and new sizes. Zero counts as
 * real. */
static void resize(const modulus *f, const double *x, const double *moduli, const double *sizes,
                   double *out) {
    for (size_t i = 0; i < f->base.size; i++) {
        size_t entry = f->folded ? i : i / 2;
        double old = moduli[entry], size = sizes[entry];
        out[i] = size == old               ? x[i]
                 : old > 0                 ? x[i] / old * size
                 : f->folded || i % 2 == 0 ? size
                                           : 0;
    }
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    modulus *f = (modulus *)self;
    return peas_value_within(f->g, moduli_of(f, x, &f->moduli), M_SQRT2 * self->slack, value);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    modulus *f = (modulus *)self;
    PEAS_TRY(
        peas_prox(f->g, moduli_of(f, x, &f->argument), step, peas_buffer(f->g, &f->point), value));
    resize(f, x, f->argument, f->point, point);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    modulus *f = (modulus *)self;
    PEAS_TRY(peas_gradient(f->g, moduli_of(f, x, &f->moduli), peas_buffer(f->g, &f->slope), value));
    resize(f, x, f->moduli, f->slope, gradient);
    return PEAS_OK;
}

/* The parts of a direction along the phases of x. Where x is 0, the phase is the direction's own:
 * an even function does not couple that entry to others, so the derivative is still linear. */
static const double *radial(modulus *f, const double *x, const double *moduli,
                            const double *direction) {
    double *out = peas_buffer(f->g, &f->along);
    for (size_t i = 0; i < f->g->size; i++) {
        pair at = pair_of(f, i);
        out[i] = moduli[i] > 0 ? at.share * (x[at.a] / moduli[i] * direction[at.a] +
                                             x[at.b] / moduli[i] * direction[at.b])
                               : modulus_of(at, direction);
    }
    return out;
}

/* The derivative of `resize`. Along the phases it is g's response, and across them it multiplies by
 * size/modulus. */
static void derive(const modulus *f, const double *x, const double *moduli, const double *sizes,
                   const double *direction, double *product) {
    for (size_t i = 0; i < f->base.size; i++) {
        size_t entry = f->folded ? i : i / 2;
        double old = moduli[entry], along = f->along[entry], response = f->response[entry];
        double ratio = old > 0 ? sizes[entry] / old : along > 0 ? response / along : 0;
        product[i] = ratio * direction[i] + (old > 0 ? x[i] / old * (response - ratio * along) : 0);
    }
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    modulus *f = (modulus *)self;
    const double *moduli = moduli_of(f, x, &f->moduli);
    PEAS_TRY(peas_hessian(f->g, moduli, radial(f, x, moduli, direction),
                          peas_buffer(f->g, &f->response)));
    derive(f, x, moduli, f->slope, direction, product);
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    modulus *f = (modulus *)self;
    PEAS_TRY(peas_linearize(f->g, peas_buffer(f->g, &f->response)));
    for (size_t i = 0; i < self->size; i++) {
        size_t entry = f->folded ? i : i / 2;
        pair at = pair_of(f, entry);
        double old = f->argument[entry], estimate = f->response[entry];
        diagonal[i] = estimate;
        if (old > 0 && at.a != at.b) {
            double phase = self->last.x[i] / old, ratio = f->point[entry] / old;
            diagonal[i] = peas_clamp(ratio + at.share * phase * phase * (estimate - ratio), 0, 1);
        }
    }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    modulus *f = (modulus *)self;
    peas_jacobian(f->g, radial(f, self->last.x, f->argument, direction), f->response);
    derive(f, self->last.x, f->argument, f->point, direction, product);
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const modulus *f = (modulus *)self;
    peas_describe(f->g, datum, out);
    for (size_t i = self->size; !f->folded && i-- > 0;)
        out[i] = out[i / 2];
}

/* An even convex function grows with every modulus, so bounds of them can take their place. */
static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const modulus *f = (modulus *)self;
    peas_operand bounds =
        peas_unknown(program, (peas_operand){.rows = f->g->rows, .cols = f->g->cols});
    program->refused |= x.aspect != PEAS_ENTRIES;
    for (size_t i = 0; i < f->g->size && !program->refused && !program->entries.full; i++) {
        pair at = pair_of(f, i);
        size_t first = at.a < at.b ? at.a : at.b;
        peas_operand entry =
            peas_entries_of(x, first, at.a == at.b ? 1 : 2, at.a + at.b - 2 * first);
        peas_operand bound = peas_entries_of(bounds, i, 1, 1);
        bound.factor = at.a == at.b ? 1 : 1 / sqrt(at.share);
        peas_bound_norm(program, entry, bound);
    }
    peas_state(f->g, program, bounds, weight);
}

static peas_operator *new_modulus(peas_space space, peas_operator *g, bool folded);

static peas_operator *rescale(peas_operator *self, peas_coefficient scales) {
    return new_modulus(peas_space_of(self), peas_rescaled(((modulus *)self)->g, scales), true);
}

/* Both numbers of a pair must have one unit, which only a congruence of a folded matrix ensures. */
static peas_operator *new_modulus(peas_space space, peas_operator *g, bool folded) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .hessian = hessian,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .describe = describe,
                                              .rescale = rescale,
                                              .state = state};
    modulus *f = peas_operator_new(space, &class, sizeof *f);
    f->g = g;
    f->folded = folded;
    f->base.scaling = folded && g->scaling != PEAS_UNIFORM ? PEAS_CONGRUENT : PEAS_UNIFORM;
    return &f->base;
}

peas_operator *peas_read_modulus(const peas_node *node) {
    peas_field field = node->field(node);
    node->require(node, field != PEAS_REAL, "a complex field");
    int rows = node->space.rows / peas_stored_parts(field);
    return new_modulus(node->space, node->part(node, "inner", rows, node->space.cols),
                       field == PEAS_FOLDED);
}
