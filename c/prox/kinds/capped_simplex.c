/* The capped simplex {0 ≤ x ≤ cap, Σx = count cap}, or with `absolute` {|x| ≤ cap, Σ|x| ≤ count
 * cap}: simplices and ℓ₁ balls have count 1. With `support`, the set's support function: cap times
 * the sum of the `count` largest entries or magnitudes.
 *
 * The projection is clamp(x − θ, 0, cap), for the θ that gives the right sum. The prox of the
 * support function is what the projection leaves of x. */
#include <float.h>
#include <stdio.h>

#include "prox/kinds.h"
#include "prox/root.h"
#include "prox/select.h"

typedef struct {
    peas_operator base;
    double count, cap;
    bool absolute, support;
    double *work;
    double
        *moving; /* after a prox: ±1 where the projection is strictly between 0 and cap, else 0 */
    bool tight;  /* after a prox: whether the sum constraint binds */
} capped;

static double size_of(const capped *f, double x) {
    return f->absolute ? fabs(x) : x;
}

/* The ⌈count⌉-th largest size. The larger ones come first in `work`. */
static double pivot_of(capped *f, const double *x) {
    double *work = peas_buffer(&f->base, &f->work);
    for (size_t i = 0; i < f->base.size; i++)
        work[i] = size_of(f, x[i]);
    return peas_select(f->base.size, work, (size_t)ceil(f->count));
}

static double support_value(capped *f, const double *x) {
    double pivot = pivot_of(f, x), whole = floor(f->count);
    return f->cap * (peas_sum((size_t)whole, f->work) + (f->count - whole) * pivot);
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    capped *f = (capped *)self;
    if (f->support) {
        *value = support_value(f, x);
        return PEAS_OK;
    }
    double tolerance = peas_tolerance(self, x), total = f->count * f->cap, excess = -total;
    bool inside = true;
    for (size_t i = 0; i < self->size; i++) {
        double size = size_of(f, x[i]);
        inside = inside && size >= -tolerance && size <= f->cap + tolerance;
        excess += size;
    }
    tolerance = tolerance * sqrt((double)self->size) + PEAS_ROUNDING * total;
    *value = peas_indicator(inside && (f->absolute ? excess : fabs(excess)) <= tolerance);
    return PEAS_OK;
}

/* θ is found as an offset from the pivot, in [−cap, 0], so that large entries cost no digits. */
typedef struct {
    const capped *f;
    double pivot, cap;
} threshold;

static double shortfall(const void *problem, double offset, double *slope) {
    const threshold *t = problem;
    double total = t->f->count * t->cap, sum = 0;
    *slope = 0;
    for (size_t i = 0; i < t->f->base.size; i++) {
        double above = (t->f->work[i] - t->pivot) - offset;
        sum += peas_clamp(above, 0, t->cap);
        *slope += above > 0 && above < t->cap;
    }
    return fabs(total - sum) <= 2 * DBL_EPSILON * total ? 0 : total - sum;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    capped *f = (capped *)self;
    double *moving = peas_buffer(self, &f->moving), offset = 0, slope;
    threshold t = {f, pivot_of(f, x), f->support ? step * f->cap : f->cap};
    if (!isfinite(f->count * t.cap))
        return PEAS_NOT_FINITE;
    f->tight = !f->absolute || shortfall(&(threshold){f, 0, t.cap}, 0, &slope) < 0;
    if (f->tight)
        offset = peas_root(shortfall, &t, -t.cap, 0, -t.cap / 2);
    else
        t.pivot = 0;
    for (size_t i = 0; i < self->size; i++) {
        double size = size_of(f, x[i]), above = (size - t.pivot) - offset;
        double sign = f->absolute && x[i] < 0 ? -1 : 1, part = peas_clamp(above, 0, t.cap);
        moving[i] = (above > 0 || !f->tight) && above < t.cap ? sign : 0;
        point[i] = sign * (!f->support ? part : moving[i] != 0 ? t.pivot + offset : size - part);
    }
    *value = f->support ? support_value(f, point) : 0;
    return PEAS_OK;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const capped *f = (capped *)self;
    double share = f->tight ? 1 / peas_max(peas_dot(self->size, f->moving, f->moving), 1) : 0;
    for (size_t i = 0; i < self->size; i++) {
        double slope = fabs(f->moving[i]) * (1 - share);
        diagonal[i] = f->support ? 1 - slope : slope;
    }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const capped *f = (capped *)self;
    double movers = peas_max(peas_dot(self->size, f->moving, f->moving), 1);
    double mean = f->tight ? peas_dot(self->size, f->moving, direction) / movers : 0;
    for (size_t i = 0; i < self->size; i++) {
        double change = f->moving[i] * (f->moving[i] * direction[i] - mean);
        product[i] = f->support ? direction[i] - change : change;
    }
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const capped *f = (capped *)self;
    double mean = f->support ? 0 : f->count * f->cap / (double)self->size;
    bool known = datum == PEAS_POINT_SIZE || (datum == PEAS_LEAST_SIZE && !f->absolute);
    peas_fill(self->size, known ? mean : 0, out);
}

/* The sum of the k largest is the least k t plus what the entries have beyond t. */
static void state_support(const capped *f, peas_program *program, peas_operand x, double weight) {
    peas_operand t = peas_unknown(program, peas_constant(0));
    peas_add(program, PEAS_COST, weight * f->count, t);
    if (f->count > 1) {
        peas_operand part = peas_unknown(program, x);
        if (!f->absolute) {
            peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, part);
            peas_add(program, PEAS_COST, weight, part);
            peas_add(program, peas_at_least_zero(program, -1, x, 1, t), 1, part);
            return;
        }
        peas_line beyond = peas_constrain(program, PEAS_LINEAR, 0, 1, x);
        peas_add(program, beyond, -1, part);
        peas_relax_line(program, beyond, PEAS_COST, weight);
        x = part;
    }
    if (f->absolute)
        peas_bound_sizes(program, x, t);
    else
        peas_at_least_zero(program, -1, x, 1, t);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const capped *f = (capped *)self;
    peas_operand cap = peas_constant(f->cap);
    if (f->support) {
        state_support(f, program, x, weight * f->cap);
        return;
    }
    x = peas_reusable(program, x);
    peas_line room =
        peas_constrain(program, f->absolute ? PEAS_NONNEGATIVE : PEAS_LINEAR, 0, f->count, cap);
    if (f->absolute) {
        peas_relax_line(program, peas_constrain(program, PEAS_LINEAR, 0, 1, x), room, -1);
    } else {
        peas_add(program, room, -1, x);
        peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, x);
    }
    if (f->count > 1 && f->absolute)
        peas_bound_sizes(program, x, cap);
    else if (f->count > 1)
        peas_at_least_zero(program, -1, x, 1, cap);
}

peas_operator *peas_read_capped_simplex(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .linearize = linearize,
                                              .jacobian = jacobian,
                                              .describe = describe,
                                              .state = state};
    capped *f = peas_operator_new(node->space, &class, sizeof *f);
    double count = node->number(node, "count"), size = (double)f->base.size;
    f->count = peas_min(count, size);
    f->cap = node->number(node, "cap");
    f->absolute = node->flag(node, "absolute");
    f->support = node->flag(node, "support");
    char limit[128];
    snprintf(
        limit, sizeof limit,
        "a smaller k: k of sum_largest or fantope must be at most %zu, the number of entries or "
        "eigenvalues",
        f->base.size);
    node->require(node, count > 0, "k > 0");
    node->require(node, count <= size || f->absolute, limit);
    return &f->base;
}
