/* A smooth function φ of the rows x after the first. As a cost it has the condition
 *
 *   y + w ∇φ(x) = 0,   with w = 1.
 *
 * Where the first row u bounds it, w is that row's multiplier, and the path has w (u − φ(x)) = μ.
 * What a step misses of the first condition is an error for the next to remove. */
#include <math.h>

#include "cone/cone.h"
#include "matrix/vector.h"

/* A step is cut by the first factor until φ bends by no more than the second times its model. */
#define CUT 0.7
#define MOST_BEND 3
/* After a step, the slack makes up for the bend within this factor, and u for the rest. */
#define SLACK_RANGE 3
enum { MOST_CUTS = 200 };

typedef struct {
    peas_cone base;
    peas_smooth *phi;
    size_t n;
    peas_compressed rows;
    double value, slack, change; /* φ, u − φ, and the slope of that along the direction */
    double target, error;
    double *gradient, *trial, *spare, *column; /* the first two without the first row */
} smooth;

static double multiplier(const smooth *self) {
    return self->phi->bounded ? *self->base.y : 1;
}

static bool evaluate(smooth *self, const double *x, double *gradient, double *value) {
    if (!self->phi->evaluate(self->phi, x, gradient, value))
        return false;
    peas_scale(self->n, self->phi->weight, gradient, gradient);
    *value *= self->phi->weight;
    return isfinite(*value) && peas_all_finite(self->n, gradient);
}

static bool evaluate_here(smooth *self) {
    return evaluate(self, self->base.s + 1, self->gradient, &self->value);
}

static void identity(const peas_cone *cone, double *out) {
    *out = cone->degree;
    peas_copy(cone->size - 1, ((const smooth *)cone)->phi->inward, out + 1);
}

static double margin(peas_cone *cone, const double *v) {
    return cone->degree > 0 ? *v : INFINITY;
}

static void begin(peas_cone *cone) {
    smooth *self = (smooth *)cone;
    if (!evaluate_here(self)) {
        self->phi->enter(self->phi, cone->s + 1);
        evaluate_here(self);
    }
    *cone->s = cone->degree > 0 ? peas_max(*cone->s, fabs(self->value)) + self->value : 0;
    peas_scale(self->n, -multiplier(self), self->gradient, cone->y + 1);
}

static bool scale(peas_cone *cone) {
    smooth *self = (smooth *)cone;
    if (!evaluate_here(self))
        return false;
    self->slack = *cone->s - self->value;
    peas_combine(self->n, 1, cone->y + 1, multiplier(self), self->gradient, cone->q + 1);
    self->error = self->phi->effect ? self->phi->effect(self->phi, cone->q + 1) : NAN;
    if (isnan(self->error))
        self->error = peas_absolute_sum(self->n, cone->q + 1) * peas_largest(self->n, cone->s + 1);
    return cone->degree == 0 || self->slack > 0;
}

static void aim(peas_cone *cone, double mu, double share) {
    smooth *self = (smooth *)cone;
    self->target = mu - share * self->change * *cone->dy;
}

/* q holds the error of the first condition. */
static void answer(peas_cone *cone, const double *given, bool aimed, bool whole, double *out) {
    smooth *self = (smooth *)cone;
    double w = multiplier(self), change = *given - peas_dot(self->n, self->gradient, given + 1);
    (void)whole;
    *out = cone->degree == 0
               ? 0
               : ((aimed ? self->target - w * self->slack : 0) - w * change) / self->slack;
    self->phi->hessian(self->phi, given + 1, out + 1);
    peas_combine(self->n, -w * self->phi->weight, out + 1, -*out, self->gradient, out + 1);
    peas_combine(aimed ? self->n : 0, 1, out + 1, -1, cone->q + 1, out + 1);
}

static void reach(peas_cone *cone, peas_sides *lengths) {
    smooth *self = (smooth *)cone;
    const double *dx = cone->ds + 1;
    double slope = peas_dot(self->n, self->gradient, dx), value;
    self->change = *cone->ds - slope;
    if (cone->degree > 0) {
        lengths->primal = 1 / peas_max(1 / lengths->primal, -self->change / self->slack);
        lengths->dual = 1 / peas_max(1 / lengths->dual, -*cone->dy / *cone->y);
    }
    self->phi->hessian(self->phi, dx, self->spare);
    double model = self->phi->weight * peas_dot(self->n, dx, self->spare) / 2;
    double harmless = (cone->degree > 0 ? self->slack : 0) +
                      PEAS_ROUNDING * (fabs(self->value) +
                                       peas_absolute_dot(self->n, self->gradient, cone->s + 1));
    for (int k = 0; k < MOST_CUTS; k++, lengths->primal *= CUT) {
        double t = lengths->primal;
        peas_combine(self->n, 1, cone->s + 1, t, dx, self->trial);
        if (evaluate(self, self->trial, self->spare, &value) &&
            value - self->value - t * slope <= MOST_BEND * model * t * t + harmless)
            break;
    }
    evaluate_here(self);
}

static double gap(const peas_cone *cone, peas_sides lengths) {
    const smooth *self = (const smooth *)cone;
    double pairing =
        (self->slack + lengths.primal * self->change) * (*cone->y + lengths.dual * *cone->dy);
    return (cone->degree > 0 ? pairing : 0) + (1 - lengths.primal) * self->error;
}

static void follow(peas_cone *cone, peas_sides lengths) {
    smooth *self = (smooth *)cone;
    double linear = self->slack + lengths.primal * self->change;
    if (cone->degree == 0 || !evaluate_here(self))
        return;
    self->slack = peas_clamp(*cone->s - self->value, linear / SLACK_RANGE, linear * SLACK_RANGE);
    *cone->s = self->value + self->slack;
}

static double value(const peas_cone *cone) {
    return cone->degree > 0 ? 0 : ((const smooth *)cone)->value;
}

static double condense(peas_cone *cone, bool dual, const peas_compressed *rows, int *nodes) {
    smooth *self = (smooth *)cone;
    (void)dual, (void)nodes;
    self->rows = *rows;
    return (rows->rows + 20.0) * (self->phi->work + rows->starts[rows->rows] / 2.0);
}

static void schur(peas_cone *cone, double *out) {
    smooth *self = (smooth *)cone;
    peas_compressed later = self->rows;
    for (int m = later.rows; later.rows > 0; later.rows--, later.starts++, out += m + 1) {
        peas_fill(cone->size, 0, self->column);
        PEAS_EACH_ENTRY(at, &later, 0) {
            self->column[later.indices[at]] = later.values[at];
        }
        answer(cone, self->column, false, true, self->spare);
        peas_fill(later.rows, 0, out);
        peas_compressed_apply(&later, -1, self->spare, out);
        cone->context->poll(cone->context);
    }
}

peas_cone *peas_smooth_cone(peas_cone rows, peas_recipe *recipe) {
    peas_smooth *phi = (peas_smooth *)recipe;
    static const peas_cone_class class = {identity, margin, begin, scale,    aim,   reach, gap,
                                          follow,   value,  NULL,  condense, schur, answer};
    size_t n = rows.size;
    smooth *self = peas_object(rows.context, sizeof *self + 4 * n * sizeof(double));
    double *arrays = (double *)(self + 1);
    *self =
        (smooth){rows, phi, n - 1, .gradient = arrays, arrays + n, arrays + 2 * n, arrays + 3 * n};
    self->base.class = &class;
    self->base.degree = phi->bounded;
    self->base.curved = self->base.coupled = self->base.one_sided = true;
    return &self->base;
}
