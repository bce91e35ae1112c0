/* Mehrotra's start: the least s and the least y that meet their equations, moved into the cones,
 * and then further until their products are alike. */
#include "solve/methods/interior/path.h"

/* ρ and δ for those two solves, and for the first step, in the typical sizes. */
#define START_REGULARIZATION 1e-6
#define FIRST_REGULARIZATION 1e-8
/* The second move is at least this share of the largest entry. */
#define LEAST_SHIFT 1e-3
/* On curved cones it is this much longer. A start that is too large costs a step for each factor of
 * 100, and one that is too small jams: SDPLIB's truss6 then takes twice the steps. */
#define CURVED_GROWTH 1000
/* The products begin at this multiple of the weight of any barrier. */
#define BARRIER_GROWTH 10

static void attach_cones(peas_path *self) {
    size_t m = peas_rows(self);
    self->at = peas_triple_new(self->conic);
    self->step = peas_triple_new(self->conic);
    self->a = peas_doubles(self->conic->problem->context, peas_unknowns(self) + 4 * m);
    self->b = self->a + peas_unknowns(self);
    self->identity = self->b + m;
    self->q = self->identity + m;
    PEAS_EACH_CONE(cone, self->conic) {
        cone->s = self->at.s + cone->first;
        cone->y = self->at.y + cone->first;
        cone->ds = self->step.s + cone->first;
        cone->dy = self->step.y + cone->first;
        cone->q = self->q + cone->first;
        cone->w = self->q + m + cone->first;
        cone->class->identity(cone, self->identity + cone->first);
        self->degree += cone->degree;
        self->coupled |= cone->coupled;
        self->curved |= cone->curved;
        self->touches |= cone->curved && !cone->coupled;
    }
}

static bool begin_cones(peas_path *self) {
    PEAS_EACH_CONE(cone, self->conic) {
        if (cone->class->begin)
            cone->class->begin(cone);
    }
    return peas_path_measure(self);
}

/* The quadratic rows bring their gradients at the least s. */
static bool find_least(peas_path *self, double ratio) {
    const peas_conic *conic = self->conic;
    size_t n = peas_unknowns(self), m = peas_rows(self);
    peas_triple at = self->at, step = self->step;
    peas_fill(peas_path_size(self), 0, step.v);
    peas_fill(n, 0, at.v);
    peas_scale(m, ratio, self->identity, at.s);
    peas_copy(m, self->identity, at.y);
    if (!begin_cones(self) ||
        !peas_kkt_factorize(self->kkt, START_REGULARIZATION / ratio, START_REGULARIZATION * ratio))
        return false;
    peas_fill(n, 0, self->a);
    peas_scale(m, -1, conic->h, self->b);
    peas_kkt_solve(self->kkt, self->a, self->b, NULL, NULL, at);
    PEAS_EACH_CONE(cone, conic) {
        for (int i = 0; i < cone->size; i++)
            cone->y[i] = cone->degree == 0 ? -cone->weights[i] * cone->s[i] : 0;
    }
    peas_scale(n, -1, conic->c, self->a);
    peas_compressed_adjoint(&conic->g, 1, at.y, self->a);
    peas_fill(m, 0, self->b);
    peas_kkt_solve(self->kkt, self->a, self->b, NULL, NULL, step);
    peas_combine(m, 1, at.y, 1, step.y, at.y);
    return true;
}

/* Moves v into the cones, by half as much again as it takes. Returns ⟨e, v⟩. */
static double enter(peas_path *self, double *v) {
    double margin = 0;
    PEAS_EACH_CONE(cone, self->conic) {
        margin = peas_min(margin, cone->class->margin(cone, v + cone->first));
    }
    peas_combine(peas_rows(self), 1, v, -1.5 * margin, self->identity, v);
    return peas_dot(peas_rows(self), self->identity, v);
}

static void move_inside(peas_path *self, double ratio) {
    size_t m = peas_rows(self);
    peas_triple at = self->at;
    double s = enter(self, at.s), y = enter(self, at.y), products = 0, weight = 0;
    PEAS_EACH_CONE(cone, self->conic) {
        products += cone->degree > 0 ? peas_pairing(cone, (peas_sides){0, 0}) : 0;
        weight = peas_max(weight, cone->degree > 0 ? peas_largest(cone->size, cone->weights) : 0);
    }
    double s_size = peas_largest(peas_unknowns(self) + m, at.v), y_size = peas_largest(m, at.y);
    s_size = s_size > 0 ? s_size : y_size > 0 ? ratio * y_size : 1;
    y_size = y_size > 0 ? y_size : s_size / ratio;
    peas_sides shift = {peas_max(LEAST_SHIFT * s_size, products / y / 2),
                        peas_max(LEAST_SHIFT * y_size, products / s / 2)};
    double growth = peas_max(self->curved ? CURVED_GROWTH : 1,
                             sqrt(BARRIER_GROWTH * weight / shift.primal / shift.dual));
    peas_combine(m, 1, at.s, growth * shift.primal, self->identity, at.s);
    peas_combine(m, 1, at.y, growth * shift.dual, self->identity, at.y);
}

bool peas_path_start(peas_path *self) {
    const peas_problem *problem = self->conic->problem;
    if (!self->a)
        attach_cones(self);
    double ratio = problem->admm_step, point = problem->typical_point,
           multiplier = problem->typical_multiplier;
    point = point > 0 ? point : multiplier > 0 ? ratio * multiplier : 1;
    multiplier = multiplier > 0 ? multiplier : point / ratio;
    self->typical = (peas_sides){point, multiplier};
    self->rho.value = self->rho.most = FIRST_REGULARIZATION * multiplier / point;
    self->delta.value = self->delta.most = FIRST_REGULARIZATION * point / multiplier;
    self->excess = (peas_sides){0, 0};
    self->length = 1;
    if (!find_least(self, ratio))
        return false;
    move_inside(self, ratio);
    return begin_cones(self);
}
