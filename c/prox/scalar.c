#include "prox/scalar.h"

#include <float.h>
#include <math.h>

#include "matrix/vector.h"
#include "prox/root.h"

static double weighted(const peas_scalar *h, const peas_curve *term,
                       double (*member)(const peas_curve *self, double x), double x) {
    double weight = peas_term_weight(h, term);
    return weight == 0 ? 0 : weight * member(term, h->scale * x);
}

static double terms_derivative(const peas_scalar *h, double x) {
    double total = 0;
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++)
        total += weighted(h, term, term->class->derivative, x);
    return h->scale * total;
}

/* NaN if a term does not know its own. */
static double terms_curvature(const peas_scalar *h, double x) {
    double total = 0;
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++)
        total += term->class->curvature ? weighted(h, term, term->class->curvature, x) : NAN;
    return h->scale * h->scale * total;
}

double peas_scalar_value(const peas_scalar *h, double x) {
    double offset = x - h->centre;
    double total = h->l1 * fabs(x) + h->slope * x + h->curvature * offset * offset / 2;
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++)
        total += weighted(h, term, term->class->value, x);
    return total;
}

double peas_scalar_derivative(const peas_scalar *h, double x) {
    return (x == 0 ? 0 : copysign(h->l1, x)) + h->slope + h->curvature * (x - h->centre) +
           terms_derivative(h, x);
}

double peas_scalar_curvature(const peas_scalar *h, double x) {
    double known = terms_curvature(h, x);
    if (!isnan(known))
        return h->curvature + known;
    double width = 1e-7 * fabs(x) + 1e-150;
    double left = peas_max(x - width, nextafter(h->lower, INFINITY));
    double right = peas_min(x + width, nextafter(h->upper, -INFINITY));
    double secant = (terms_derivative(h, right) - terms_derivative(h, left)) / (right - left);
    return secant >= 0 ? h->curvature + secant : isnan(secant) ? INFINITY : h->curvature;
}

/* The optimality condition  quadratic p − target + step Σ terms′(p) = 0,  with quadratic 1 or 0. */
typedef struct {
    const peas_scalar *h;
    double quadratic, target, step;
} condition;

static double residual(const void *problem, double p, double *slope) {
    const condition *c = problem;
    *slope = c->quadratic + c->step * terms_curvature(c->h, p);
    double value = c->quadratic * p - c->target + c->step * terms_derivative(c->h, p);
    return fabs(value) <= c->quadratic * DBL_EPSILON * fabs(p) ? 0 : value;
}

/* Minimises quadratic p²/2 − target p + step (l1 |p| + Σ terms). The kink decides on a side of 0,
 * where it is linear; and in one dimension, bounds only clamp the free minimiser. */
static inline double minimise(condition c) {
    const peas_scalar *h = c.h;
    double lower = h->lower, upper = h->upper, threshold = c.step * h->l1;
    if (threshold > 0) {
        if (lower < 0 && upper > 0) {
            double force = c.target - c.step * terms_derivative(h, 0);
            if (fabs(force) <= threshold)
                return 0;
            *(force > 0 ? &lower : &upper) = 0;
        }
        c.target -= lower >= 0 ? threshold : -threshold;
    }
    double weight = h->count == 1 ? peas_term_weight(h, h->terms) : NAN;
    if (h->count == 0 || weight == 0) {
        bool finite = c.quadratic > 0 || c.target == 0;
        return peas_clamp(finite ? c.target : copysign(INFINITY, c.target), lower, upper);
    }
    if (h->count == 1 && c.quadratic > 0 && h->terms->class->prox) {
        double step = c.step * weight * h->scale * h->scale;
        double p = h->terms->class->prox(h->terms, h->scale * c.target, step) / h->scale;
        if (isfinite(p))
            return peas_clamp(p, lower, upper);
    }
    if (h->count == 1 && c.quadratic == 0 && h->terms->class->at_slope) {
        double slope = c.target / (c.step * weight * h->scale);
        double p = h->terms->class->at_slope(h->terms, slope) / h->scale;
        if (isfinite(p))
            return peas_clamp(p, lower, upper);
    }
    return peas_root(residual, &c, lower, upper, c.quadratic * c.target);
}

void peas_scalar_prox(const peas_scalar *h, size_t n, const double *x, double step, double *point) {
    double shorter = peas_shortened(step, h->curvature), share = shorter / step;
    double shift = shorter * (h->curvature * h->centre - h->slope);
    for (size_t i = 0; i < n; i++)
        point[i] = minimise((condition){h, 1, share * x[i] + shift, shorter});
}

double peas_scalar_maximiser(const peas_scalar *h, double y) {
    if (h->curvature > 0)
        return minimise(
            (condition){h, 1, h->centre + (y - h->slope) / h->curvature, 1 / h->curvature});
    return minimise((condition){h, 0, y - h->slope, 1});
}

/* One curved term, as the function of a smooth cone. */
typedef struct {
    peas_smooth base;
    peas_scalar h;
    double x, inward;
} bend;

static bool bend_evaluate(peas_smooth *base, const double *s, double *gradient, double *value) {
    bend *self = (bend *)base;
    if (!((self->x = *s) > self->h.lower && *s < self->h.upper))
        return false;
    *gradient = peas_scalar_derivative(&self->h, *s);
    *value = peas_scalar_value(&self->h, *s);
    return true;
}

static void bend_hessian(peas_smooth *base, const double *direction, double *product) {
    const bend *self = (bend *)base;
    *product = peas_min(peas_scalar_curvature(&self->h, self->x), 1 / DBL_EPSILON / DBL_EPSILON) *
               *direction;
}

static void bend_enter(peas_smooth *base, double *s) {
    const peas_scalar *h = &((bend *)base)->h;
    double margin = peas_min(1, h->upper / 2 - h->lower / 2);
    *s = peas_clamp(0, h->lower + margin, h->upper - margin);
}

static void state_term(const peas_scalar *h, const peas_curve *term, peas_program *program,
                       peas_operand x, double weight) {
    bool positive = term->class->positive;
    if (term->class->state && !(term->class->weighted && program->bound > 0)) {
        term->class->state(term, program, h->scale, x, weight * peas_term_weight(h, term));
    } else if (!(program->refused = x.aspect != PEAS_ENTRIES)) {
        bend *self = peas_object(program->entries.context, sizeof *self);
        *self = (bend){
            {.evaluate = bend_evaluate, bend_hessian, bend_enter, NULL, &self->inward, .work = 100},
            {positive ? 0 : h->lower, positive ? INFINITY : h->upper, 0, 0, 0, 0, h->scale, term, 1,
             h->entry},
            .inward = positive ? 1 : (h->lower > -INFINITY) - (h->upper < INFINITY)};
        if (positive)
            peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, x);
        peas_begin_smooth(program, &self->base, 1, weight);
        peas_constrain(program, PEAS_BY_RECIPE, 0, 1, x);
    }
}

void peas_scalar_state(const peas_scalar *h, peas_program *program, peas_operand x, double weight) {
    bool lower = isfinite(h->lower), upper = isfinite(h->upper), fixed = h->lower == h->upper;
    bool kinked = weight * h->l1 > 0 && h->lower < 0 && h->upper > 0,
         quadratic = weight * h->curvature > 0;
    int uses = (lower || upper) + (lower && upper && !fixed) + kinked + quadratic;
    for (const peas_curve *term = h->terms; term < h->terms + h->count; term++) {
        if (weight * peas_term_weight(h, term) > 0) {
            bool covers = term->class->positive && lower && h->lower <= 0;
            lower &= !covers;
            uses += !covers;
        }
    }
    x = uses > 1 ? peas_reusable(program, x) : x;
    peas_add(program, PEAS_COST,
             weight * (h->slope + (kinked          ? 0
                                   : h->lower >= 0 ? h->l1
                                                   : -h->l1)),
             x);
    if (kinked)
        peas_relax_line(program, peas_constrain(program, PEAS_LINEAR, 0, 1, x), PEAS_COST,
                        weight * h->l1);
    if (quadratic)
        peas_add(program, peas_constrain(program, PEAS_LINEAR, weight * h->curvature, 1, x),
                 -h->centre, peas_constant(1));
    if (fixed) {
        peas_add(program, peas_constrain(program, PEAS_LINEAR, 0, 1, x), -h->lower,
                 peas_constant(1));
    } else if (upper && x.aspect == PEAS_SINGULAR_VALUES) {
        peas_bound_sizes(program, x, peas_constant(h->upper));
    } else {
        if (lower)
            peas_at_least_zero(program, 1, x, -h->lower, peas_constant(1));
        if (upper)
            peas_at_least_zero(program, -1, x, h->upper, peas_constant(1));
    }
    for (const peas_curve *term = h->terms; term < h->terms + h->count && !program->refused; term++)
        if (weight * peas_term_weight(h, term) > 0)
            state_term(h, term, program, x, weight);
}
