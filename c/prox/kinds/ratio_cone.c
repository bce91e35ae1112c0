/* The cone of the x ≥ 0 with max x ≤ ratio · min x. With `polar` its conjugate, the cone of the y
 * whose negative entries add up to at least `ratio` times the positive ones.
 *
 * The projection is clamp(x, top/ratio, top), for the top ≥ 0 that leaves the least distance. The
 * projection on the polar cone is what that leaves of x. */
#include <float.h>

#include "prox/kinds.h"
#include "prox/root.h"

typedef struct {
    peas_operator base;
    double ratio;
    bool polar;
    double top; /* of the last prox */
} cone;

/* The sizes of the positive and of the negative entries, each added up. */
typedef struct {
    double positive, negative;
} parts;

static parts parts_of(size_t n, const double *y) {
    parts sums = {0, 0};
    for (size_t i = 0; i < n; i++)
        *(y[i] > 0 ? &sums.positive : &sums.negative) += fabs(y[i]);
    return sums;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const cone *f = (cone *)self;
    double tolerance = peas_tolerance(self, x);
    if (f->polar) {
        parts sums = parts_of(self->size, x);
        *value = peas_indicator(sums.positive <=
                                sums.negative / f->ratio + tolerance * (double)self->size);
        return PEAS_OK;
    }
    double least = peas_largest(self->size, x) / f->ratio - tolerance;
    bool inside = true;
    for (size_t i = 0; i < self->size; i++)
        inside = inside && x[i] >= least;
    *value = peas_indicator(inside);
    return PEAS_OK;
}

/* How far a clamped entry moves with the top; 0 for an entry that is free. */
static double lever(const cone *f, double x, double top) {
    return x >= top ? 1 : x <= top / f->ratio ? 1 / f->ratio : 0;
}

/* The derivative of half the squared distance with respect to the top. */
static double imbalance(const void *problem, double top, double *slope) {
    const cone *f = problem;
    double sum = 0;
    *slope = 0;
    for (size_t i = 0; i < f->base.size; i++) {
        double x = f->base.last.x[i], arm = lever(f, x, top);
        sum += arm * (arm * top - x);
        *slope += arm * arm;
    }
    return fabs(sum) <= DBL_EPSILON * *slope * top ? 0 : sum;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    cone *f = (cone *)self;
    size_t n = self->size;
    parts sums = parts_of(n, x);
    double largest = peas_largest(n, x);
    (void)step;
    if (!isfinite(sums.positive + sums.negative))
        return PEAS_NOT_FINITE;
    f->top = sums.positive <= sums.negative / f->ratio
                 ? 0
                 : peas_root(imbalance, f, 0, 2 * largest, largest);
    for (size_t i = 0; i < n; i++) {
        double inside = peas_clamp(x[i], f->top / f->ratio, f->top);
        point[i] = f->polar ? x[i] - inside : inside;
    }
    /* Near the cone that difference cancels, and rounding must not leave it outside the polar. */
    sums = parts_of(f->polar ? n : 0, point);
    for (size_t i = 0; sums.positive > sums.negative / f->ratio && i < n; i++)
        point[i] *= point[i] > 0 ? sums.negative / f->ratio / sums.positive : 1;
    *value = 0;
    return PEAS_OK;
}

/* The Jacobian keeps the free entries, and projects the others on the vector of their levers. */
static double levers_squared(const cone *f) {
    double squares;
    imbalance(f, f->top, &squares);
    return peas_max(squares, DBL_MIN);
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const cone *f = (cone *)self;
    double squares = levers_squared(f);
    for (size_t i = 0; i < self->size; i++) {
        double arm = lever(f, self->last.x[i], f->top);
        double slope = f->top == 0 ? 0 : arm == 0 ? 1 : arm * arm / squares;
        diagonal[i] = f->polar ? 1 - slope : slope;
    }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const cone *f = (cone *)self;
    double rise = 0;
    for (size_t i = 0; i < self->size; i++)
        rise += lever(f, self->last.x[i], f->top) * direction[i];
    rise /= levers_squared(f);
    for (size_t i = 0; i < self->size; i++) {
        double arm = lever(f, self->last.x[i], f->top);
        double change = f->top == 0 ? 0 : arm == 0 ? direction[i] : arm * rise;
        product[i] = f->polar ? direction[i] - change : change;
    }
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const cone *f = (cone *)self;
    peas_operand top = peas_unknown(program, peas_constant(0));
    (void)weight;
    program->refused |= f->polar;
    x = peas_reusable(program, x);
    peas_at_least_zero(program, 1, top, 0, top);
    peas_at_least_zero(program, -1, x, 1, top);
    peas_at_least_zero(program, f->ratio, x, -1, top);
}

peas_operator *peas_read_ratio_cone(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .state = state};
    cone *f = peas_operator_new(node->space, &class, sizeof *f);
    f->ratio = node->number(node, "ratio");
    f->polar = node->flag(node, "polar");
    node->require(node, f->ratio >= 1 && isfinite(f->ratio), "a finite k >= 1");
    return &f->base;
}
