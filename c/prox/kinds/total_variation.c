/* weight Σ|xₖ₊₁ − xₖ| along each vector. With `dual` its conjugate, the set of the vectors whose
 * partial sums are at most the weight in size and end at 0.
 *
 * The prox is Johnson's dynamic programme (2013), with λ = step weight. Let mₖ(b) be the least cost
 * of the first k entries if the last of them is b. Then mₖ₊₁′(b) = clamp(mₖ′(b), −λ, λ) + b − xₖ₊₁,
 * which is piecewise linear. Each entry adds two knots, and each knot is dropped at most once, so
 * the time is linear for any input. */
#include "prox/kinds.h"

/* The work of a prox on one entry. */
enum { ENTRY_WORK = 30 };

/* The slope of m′ grows by `bend` at `place`. */
typedef struct {
    double place, bend;
} knot;

typedef struct {
    peas_operator base;
    size_t length;
    double weight;
    bool dual;
    knot *knots;        /* a queue that grows to both sides from its middle */
    double *low, *high; /* where mₖ′ is −λ and λ */
    signed char *jumps; /* of the last prox: the sign of pₖ₊₁ − pₖ, and 0 at a vector's end */
} variation;

static double variation_of(const variation *f, const double *x) {
    double total = 0;
    for (size_t i = 0; i < f->base.size; i += f->length)
        for (size_t k = i + 1; k < i + f->length; k++)
            total += fabs(x[k] - x[k - 1]);
    return f->weight * total;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const variation *f = (variation *)self;
    if (!f->dual) {
        *value = variation_of(f, x);
        return PEAS_OK;
    }
    double tolerance = peas_tolerance(self, x) * (double)f->length;
    bool inside = true;
    for (size_t i = 0; i < self->size; i += f->length) {
        double sum = 0;
        for (size_t k = 0; k < f->length; k++) {
            sum += x[i + k];
            inside = inside && fabs(sum) <= (k + 1 < f->length ? f->weight : 0) + tolerance;
        }
    }
    *value = peas_indicator(inside);
    return PEAS_OK;
}

/* The knots from `first` up to, but without, `end`. */
typedef struct {
    knot *first, *end;
} queue;

/* The root of the function that is b − target left of all knots, and its slope there. The knots
 * left of the root are dropped. */
static knot root_from_left(queue *q, double target) {
    double slope = 1;
    for (; q->first < q->end && slope * q->first->place < target; q->first++) {
        slope += q->first->bend;
        target += q->first->bend * q->first->place;
    }
    return (knot){target / slope, slope};
}

/* Its mirror image. */
static knot root_from_right(queue *q, double target) {
    double slope = 1;
    for (; q->first < q->end && slope * q->end[-1].place > target; q->end--) {
        slope -= q->end[-1].bend;
        target -= q->end[-1].bend * q->end[-1].place;
    }
    return (knot){target / slope, -slope};
}

/* Finds where the prox of one vector jumps. */
static void find_jumps(const variation *f, const double *x, double lambda, signed char *jumps) {
    size_t n = f->length;
    double mean = peas_sum(n, x) / (double)n, sum = 0, reach = 0;
    for (size_t k = 0; k < n; k++) {
        sum += x[k] - mean;
        reach = peas_max(reach, fabs(sum));
        jumps[k] = 0;
    }
    /* The prox is then the mean, and so large a λ would swamp the data below. */
    if (n == 1 || lambda >= reach)
        return;
    queue q = {f->knots + n, f->knots + n};
    for (size_t k = 0; k + 1 < n; k++) {
        double margin = k == 0 ? lambda : 0;
        knot low = root_from_left(&q, x[k] - mean - margin);
        knot high = root_from_right(&q, x[k] - mean + margin);
        f->low[k] = low.place;
        f->high[k] = high.place = peas_max(high.place, low.place);
        *--q.first = low;
        *q.end++ = high;
    }
    double level = root_from_left(&q, x[n - 1] - mean + lambda).place;
    for (size_t k = n - 1; k-- > 0;) {
        jumps[k] = (signed char)((level > f->high[k]) - (level < f->low[k]));
        level = peas_clamp(level, f->low[k], f->high[k]);
    }
}

/* How many entries from `first` on the last prox has fused. */
static size_t run_length(const variation *f, size_t first) {
    size_t last = first, end = (first / f->length + 1) * f->length;
    while (last + 1 < end && f->jumps[last] == 0)
        last++;
    return last + 1 - first;
}

/* The partial sums of p − x are ±λ at the jumps, which gives each run's level from its own entries
 * alone. The conjugate's point x − p is made of those sums, so that rounding leaves it feasible. */
static void fill_run(const variation *f, size_t first, size_t count, const double *x, double lambda,
                     double *point) {
    double before = first > 0 ? lambda * f->jumps[first - 1] : 0;
    double after = lambda * f->jumps[first + count - 1], lift = after - before;
    for (size_t i = first; i < first + count; i++)
        lift += x[i] - x[first];
    lift /= (double)count;
    for (size_t i = first; i < first + count; i++) {
        double sum = peas_clamp(before + (lift - (x[i] - x[first])), -lambda, lambda);
        sum = i + 1 < first + count ? sum : after;
        point[i] = f->dual ? before - sum : x[first] + lift;
        before = sum;
    }
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    variation *f = (variation *)self;
    peas_context *context = self->context;
    double lambda = f->dual ? f->weight : step * f->weight;
    if (!isfinite(lambda))
        return PEAS_NOT_FINITE;
    peas_workspace(context, &f->low, f->length);
    peas_workspace(context, &f->high, f->length);
    if (!f->knots)
        f->knots = context->allocate(context, 2 * f->length, sizeof *f->knots);
    if (!f->jumps)
        f->jumps = context->allocate(context, self->size, sizeof *f->jumps);
    context->work += (double)self->size * ENTRY_WORK;
    for (size_t i = 0; i < self->size; i += f->length)
        find_jumps(f, x + i, lambda, f->jumps + i);
    for (size_t i = 0, count; i < self->size; i += count) {
        count = run_length(f, i);
        fill_run(f, i, count, x, lambda, point);
    }
    *value = f->dual ? 0 : variation_of(f, point);
    return PEAS_OK;
}

/* The Jacobian takes the mean over each run. Without a weight, equal entries are not fused. */
static size_t fused_length(const variation *f, size_t first) {
    return f->weight > 0 ? run_length(f, first) : 1;
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const variation *f = (variation *)self;
    for (size_t i = 0, count; i < self->size; i += count) {
        count = fused_length(f, i);
        peas_fill(count, f->dual ? 1 - 1 / (double)count : 1 / (double)count, diagonal + i);
    }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const variation *f = (variation *)self;
    for (size_t i = 0, count; i < self->size; i += count) {
        count = fused_length(f, i);
        double mean = peas_sum(count, direction + i) / (double)count;
        for (size_t k = i; k < i + count; k++)
            product[k] = f->dual ? direction[k] - mean : mean;
    }
}

static void describe(peas_operator *self, peas_datum datum, double *out) {
    const variation *f = (variation *)self;
    peas_fill(self->size, f->dual && datum == PEAS_POINT_SIZE ? f->weight : 0, out);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const variation *f = (variation *)self;
    program->refused |= f->dual;
    x = peas_reusable(program, x);
    for (size_t i = 0; i < self->size && f->length > 1; i += f->length) {
        peas_line jumps =
            peas_constrain(program, PEAS_LINEAR, 0, 1, peas_entries_of(x, i + 1, f->length - 1, 1));
        peas_add(program, jumps, -1, peas_entries_of(x, i, f->length - 1, 1));
        peas_relax_line(program, jumps, PEAS_COST, weight * f->weight);
    }
}

peas_operator *peas_read_total_variation(const peas_node *node) {
    static const peas_operator_class class = {
        value_of, prox, NULL, linearize, jacobian, .describe = describe, .state = state};
    variation *f = peas_operator_new(node->space, &class, sizeof *f);
    f->length = peas_vector_length(node->space);
    f->weight = node->number(node, "weight");
    f->dual = node->flag(node, "dual");
    return &f->base;
}
