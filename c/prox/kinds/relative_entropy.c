/* Σ x log(x/y), of a vector that holds the x and then the y.
 *
 * With r = log(x/y), the prox of (a, b) has x = a − step (r + 1) and y = b + step exp r. It is 0 if
 * no r makes both positive. */
#include "prox/kinds.h"
#include "prox/root.h"

typedef struct {
    peas_operator base;
    size_t n;
} divergence;

static double pair_value(double x, double y) {
    return x == 0 ? 0 : x * (log(x) - log(y));
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    size_t n = ((divergence *)self)->n;
    double tolerance = peas_tolerance(self, x);
    *value = 0;
    for (size_t i = 0; i < n; i++)
        *value += peas_min(x[i], x[n + i]) < -tolerance ? INFINITY
                  : x[n + i] > 0                        ? pair_value(peas_max(x[i], 0), x[n + i])
                                                        : peas_indicator(x[i] <= tolerance);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    size_t n = ((divergence *)self)->n;
    for (size_t i = 0; i < n; i++) {
        if (!(x[i] > 0 && x[n + i] > 0))
            return PEAS_OUTSIDE_DOMAIN;
        gradient[i] = log(x[i]) - log(x[n + i]) + 1;
        gradient[n + i] = -x[i] / x[n + i];
    }
    return value_of(self, x, value);
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    size_t n = ((divergence *)self)->n;
    for (size_t i = 0; i < n; i++) {
        product[i] = direction[i] / x[i] - direction[n + i] / x[n + i];
        product[n + i] = -product[i] * x[i] / x[n + i];
    }
    return PEAS_OK;
}

typedef struct {
    double a, b, step;
} pair;

/* y exp r − x */
static double mismatch(const void *problem, double r, double *slope) {
    const pair *p = problem;
    double ratio = exp(r), y = p->b + p->step * ratio;
    *slope = ratio * (y + p->step * ratio) + p->step;
    return ratio * y - p->a + p->step * (r + 1);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    size_t n = ((divergence *)self)->n;
    *value = 0;
    self->context->work += 500 * (double)n;
    for (size_t i = 0; i < n; i++) {
        pair p = {x[i], x[n + i], step};
        double lower = p.b < 0 ? log(-p.b) - log(step) : -INFINITY, upper = p.a / step - 1;
        point[i] = point[n + i] = 0;
        if (lower >= upper)
            continue;
        double r = peas_root(mismatch, &p, lower, upper, 0), ratio = exp(r);
        double first = p.a - step * (r + 1), second = p.b + step * ratio;
        /* The one that cancels less gives the other. */
        bool by_second = p.b >= 0 || second / -p.b > first / (fabs(p.a) + step * fabs(r + 1));
        point[i] = peas_max(by_second ? second * ratio : first, 0);
        point[n + i] = peas_max(by_second ? second : first / ratio, 0);
        *value += point[i] > 0 ? point[i] * r : 0;
    }
    return PEAS_OK;
}

/* The Hessian is v vᵀ/x for v = (1, −x/y). */
static void jacobian(peas_operator *self, const double *direction, double *product) {
    size_t n = ((divergence *)self)->n;
    for (size_t i = 0; i < n; i++) {
        double x = self->last.point[i], y = self->last.point[n + i], norm = hypot(x, y);
        double c = y / norm, s = x / norm;
        double along =
            (c * direction[i] - s * direction[n + i]) / (1 + x * c * c / self->last.step);
        product[i] = norm > 0 ? direction[i] - along * c : 0;
        product[n + i] = norm > 0 ? direction[n + i] + along * s : 0;
    }
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    size_t n = ((divergence *)self)->n;
    for (size_t i = 0; i < n; i++) {
        double x = self->last.point[i], y = self->last.point[n + i], norm = hypot(x, y);
        double c = y / norm, share = 1 / (1 + x * c * c / self->last.step);
        diagonal[i] = norm > 0 ? 1 - share * c * c : 0;
        diagonal[n + i] = norm > 0 ? 1 - share * (1 - c * c) : 0;
    }
    return PEAS_OK;
}

/* Each pair enters as a smooth function of its own. */
static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    size_t n = ((divergence *)self)->n;
    if (weight == 0 || (program->refused = n == 1 || x.aspect != PEAS_ENTRIES)) {
        peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, x);
        return;
    }
    divergence *one =
        peas_operator_new((peas_space){self->context, 2, 1}, self->class, sizeof *one);
    one->n = 1;
    one->base.differentiable = true;
    for (size_t i = 0; i < n && !program->entries.full; i++)
        peas_state(&one->base, program, peas_entries_of(x, i, 2, n), weight);
}

peas_operator *peas_read_relative_entropy(const peas_node *node) {
    static const peas_operator_class class = {
        value_of, prox, gradient_of, linearize, jacobian, .state = state, .hessian = hessian};
    divergence *f = peas_operator_new(node->space, &class, sizeof *f);
    f->n = f->base.size / 2;
    node->require(node, f->base.size % 2 == 0, "pairs of entries");
    return &f->base;
}
