/* The set Σ gₖ(zₖ) ≤ level + lever · t, of the vectors that hold the zₖ and then t.
 *
 * The projection is the prox of each gₖ at one step λ, with t + lever · λ for t. It takes the least
 * λ ≥ 0 that reaches the set. A spectral gₖ is decomposed once for all the steps that are tried. */
#include <float.h>

#include "prox/kinds.h"
#include "prox/root.h"

typedef struct {
    peas_operator base;
    peas_operator **parts;
    int count;
    double level, lever;
    double lambda; /* of the last projection; 0 if only the domains held it back */
    double guess;
    bool stale; /* the parts have taken another prox since the last of this one */
    peas_code code;
    const double *x;
    double *point, *spare;
    double *normal,
        stiffness; /* the Jacobian is that of the parts, less normal normalᵀ/stiffness */
} epigraph;

#define EACH_PART(g, at, f)                                                                        \
    for (size_t k = 0, (at) = 0; k < (size_t)(f)->count && ((g) = (f)->parts[k]);                  \
         (at) += (g)->size, k++)

/* The room that is left after the step λ. It is 0 if it is no more than rounding. */
static double room_after(epigraph *f, double lambda, bool first, bool whole) {
    double t = f->point[f->base.size - 1] = f->x[f->base.size - 1] + f->lever * lambda;
    double room = f->level + f->lever * t, size = fabs(f->level) + fabs(f->lever * t), value;
    double step = peas_max(lambda, PEAS_PROJECTING_STEP);
    peas_operator *g;
    EACH_PART(g, at, f) {
        peas_code code = first ? peas_prox(g, f->x + at, step, f->point + at, &value)
                               : peas_retry(g, step, whole, f->point + at, &value);
        f->code = code == PEAS_OK || code == PEAS_OUTSIDE_DOMAIN ? f->code : code;
        room -= code == PEAS_OK ? value : INFINITY;
        size += isfinite(room) ? fabs(value) : 0;
    }
    return f->code != PEAS_OK ? NAN : fabs(room) <= DBL_EPSILON * size ? 0 : room;
}

static double try_step(const void *problem, double lambda, double *slope) {
    *slope = NAN;
    return room_after((epigraph *)problem, lambda, false, false);
}

static peas_code project(epigraph *f, const double *x, double *point) {
    f->x = x;
    f->point = point;
    f->code = PEAS_OK;
    f->lambda = 0;
    if (room_after(f, 0, true, true) < 0) {
        f->lambda = peas_root(try_step, f, 0, INFINITY, f->guess);
        PEAS_TRY(f->code != PEAS_OK || isfinite(f->lambda) ? f->code : PEAS_NOT_FINITE);
        f->guess = f->lambda > 0 ? f->lambda : f->guess;
        room_after(f, f->lambda, false, true);
    }
    return f->code;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    (void)step;
    *value = 0;
    ((epigraph *)self)->stale = false;
    return project((epigraph *)self, x, point);
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    epigraph *f = (epigraph *)self;
    f->stale = true;
    PEAS_TRY(project(f, x, peas_buffer(self, &f->spare)));
    *value = peas_indicator(peas_distance(self->size, x, f->spare) <=
                            peas_tolerance(self, x) * sqrt((double)self->size));
    return PEAS_OK;
}

static void parts_jacobian(const epigraph *f, const double *direction, double *product) {
    peas_operator *g;
    EACH_PART(g, at, f) peas_jacobian(g, direction + at, product + at);
    product[f->base.size - 1] = direction[f->base.size - 1];
}

/* The prox moves by −J u as λ grows, where u = (x − point)/λ. So the normal is J u. */
static peas_code linearize(peas_operator *self, double *diagonal) {
    epigraph *f = (epigraph *)self;
    size_t n = self->size;
    peas_operator *g;
    double *u = peas_buffer(self, &f->spare), *normal = peas_buffer(self, &f->normal);
    if (f->stale)
        PEAS_TRY(project(f, self->last.x, peas_workspace(self->context, &self->probes, 2 * n)));
    EACH_PART(g, at, f) PEAS_TRY(peas_linearize(g, diagonal + at));
    diagonal[n - 1] = 1;
    peas_fill(n, 0, u);
    if (f->lambda > 0) {
        peas_combine(n, 1, self->last.x, -1, self->last.point, u);
        u[n - 1] = -f->lever * f->lambda;
        peas_scale(n, 1 / peas_max(peas_largest(n, u), DBL_MIN), u, u);
    }
    parts_jacobian(f, u, normal);
    f->stiffness = peas_max(peas_dot(n, u, normal), DBL_MIN);
    for (size_t i = 0; i < n; i++)
        diagonal[i] = peas_max(diagonal[i] - normal[i] * normal[i] / f->stiffness, 0);
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const epigraph *f = (epigraph *)self;
    parts_jacobian(f, direction, product);
    peas_combine(self->size, 1, product, -peas_dot(self->size, f->normal, direction) / f->stiffness,
                 f->normal, product);
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    peas_operator *g;
    peas_fill(self->size, 0, out);
    if (datum == PEAS_LEAST_SIZE || datum == PEAS_POINT_SIZE)
        EACH_PART(g, at, (epigraph *)self) peas_describe(g, datum, out + at);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const epigraph *f = (epigraph *)self;
    peas_operator *g;
    int outer = program->bound;
    (void)weight;
    program->bound = peas_at_least_zero(program, f->lever, peas_entries_of(x, self->size - 1, 1, 1),
                                        f->level, peas_constant(1))
                         .first;
    EACH_PART(g, at, f) {
        peas_operand z = peas_entries_of(x, at, g->size, 1);
        z.rows = g->rows;
        z.cols = g->cols;
        peas_state(g, program, z, 1);
    }
    program->bound = outer;
}

peas_operator *peas_read_epigraph(const peas_node *node) {
    static const peas_operator_class class = {value_of, prox,     .linearize = linearize,
                                              jacobian, describe, .state = state};
    epigraph *f = peas_operator_new(node->space, &class, sizeof *f);
    size_t size = 1;
    f->parts = node->parts(node, "parts", &f->count);
    for (int k = 0; k < f->count; k++)
        size += f->parts[k]->size;
    f->level = node->number(node, "level");
    f->lever = node->number(node, "lever");
    f->guess = 1;
    node->require(node, size == f->base.size && f->lever > 0, "parts that fit, and a lever");
    return &f->base;
}
