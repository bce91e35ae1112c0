/* weight Σ log Σ exp x, where the inner sum runs over a group: a column, a row or the whole matrix.
 * With `dual` its conjugate, Σ y log(y/weight) on the y ≥ 0 whose groups add up to the weight.
 *
 * With t = step weight, the prox is p = x − q for q = t softmax(p). So q + log q = x − θ for one
 * number θ: q = ω(x − θ) with Wright's ω, and Σq = t decides θ. By Moreau's identity the prox of
 * the conjugate is step q, for the q of x/step and t = weight/step. */
#include <float.h>

#include "prox/kinds.h"
#include "prox/root.h"

/* The work of a prox on one entry: a few rounds of ω. */
enum { ENTRY_WORK = 400 };

typedef struct {
    peas_operator base;
    double weight;
    bool dual;
    size_t groups, length; /* entry k of group g is x[g · spacing + k · stride] */
    size_t spacing, stride;
    double *shares; /* q of the last prox */
} log_sum_exp;

/* The places of a group's entries. */
#define EACH_ENTRY(i, f, g)                                                                        \
    for (size_t i = (g) * (f)->spacing, end = (i) + (f)->length * (f)->stride; (i) < end;          \
         (i) += (f)->stride)

static size_t place_of_largest(const log_sum_exp *f, size_t g, const double *x) {
    size_t top = g * f->spacing;
    EACH_ENTRY(i, f, g) top = x[i] > x[top] ? i : top;
    return top;
}

/* Σ exp(x − largest) without the largest's own 1, which would swallow the small terms. */
static double sum_of_rest(const log_sum_exp *f, size_t g, const double *x, size_t top) {
    double rest = 0;
    EACH_ENTRY(i, f, g) rest += i == top ? 0 : exp(x[i] - x[top]);
    return rest;
}

static double entropy_of(const log_sum_exp *f, const double *y) {
    double total = 0;
    for (size_t i = 0; i < f->base.size; i++)
        total += y[i] > 0 ? y[i] * (log(y[i]) - log(f->weight)) : 0;
    return total;
}

static bool is_on_simplices(const log_sum_exp *f, const double *y) {
    double tolerance = peas_tolerance(&f->base, y);
    for (size_t g = 0; g < f->groups; g++) {
        double excess = -f->weight;
        EACH_ENTRY(i, f, g) excess += y[i] < -tolerance ? INFINITY : y[i];
        if (!(fabs(excess) <= tolerance * sqrt((double)f->length) + PEAS_ROUNDING * f->weight))
            return false;
    }
    return true;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const log_sum_exp *f = (log_sum_exp *)self;
    *value = !f->dual ? 0 : is_on_simplices(f, x) ? entropy_of(f, x) : INFINITY;
    for (size_t g = 0; !f->dual && g < f->groups; g++) {
        size_t top = place_of_largest(f, g, x);
        *value += f->weight * (x[top] + log1p(sum_of_rest(f, g, x, top)));
    }
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    const log_sum_exp *f = (log_sum_exp *)self;
    *value = 0;
    for (size_t g = 0; g < f->groups; g++) {
        size_t top = place_of_largest(f, g, x);
        double rest = sum_of_rest(f, g, x, top);
        EACH_ENTRY(i, f, g) gradient[i] = f->weight * exp(x[i] - x[top]) / (1 + rest);
        *value += f->weight * (x[top] + log1p(rest));
    }
    return PEAS_OK;
}

/* weight (diag(p) − p pᵀ), for the softmax p of a group. */
static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    const log_sum_exp *f = (log_sum_exp *)self;
    double value;
    PEAS_TRY(gradient_of(self, x, product, &value));
    for (size_t g = 0; g < f->groups; g++) {
        double mean = 0;
        EACH_ENTRY(i, f, g) mean += product[i] / f->weight * direction[i];
        EACH_ENTRY(i, f, g) product[i] *= direction[i] - mean;
    }
    return PEAS_OK;
}

/* The unknown is the largest q, in which Σq is nearly linear for small and for large t. */
typedef struct {
    const log_sum_exp *f;
    size_t group;
    const double *x;
    double top, divisor, total;
} balance;

/* Σq − t, with q left in `shares`. */
static double surplus(const void *problem, double largest, double *slope) {
    const balance *b = problem;
    double level = largest + log(largest), sum = 0, moving = 0;
    EACH_ENTRY(i, b->f, b->group) {
        double q = peas_wright_omega((b->x[i] - b->top) / b->divisor + level);
        b->f->shares[i] = q;
        sum += q;
        moving += q / (1 + q);
    }
    *slope = moving + moving / largest;
    double rounding = 2 * DBL_EPSILON * (b->total + moving * fabs(level));
    return fabs(sum - b->total) <= rounding ? 0 : sum - b->total;
}

static void prox_of_group(const balance *b, double *point) {
    const log_sum_exp *f = b->f;
    double least = b->total / (double)f->length, slope, sum = 0;
    double largest = peas_root(surplus, b, least, b->total, least);
    surplus(b, largest, &slope);
    EACH_ENTRY(i, f, b->group) sum += f->shares[i];
    EACH_ENTRY(i, f, b->group) {
        double q = f->shares[i];
        /* Where q is large, x − q cancels, and θ + log q is the same number. */
        point[i] = f->dual ? f->weight * (q / sum)
                   : q > 1 ? b->top - largest + log(q / largest)
                           : b->x[i] - q;
    }
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    log_sum_exp *f = (log_sum_exp *)self;
    /* A smaller t would underflow in q, and moves nothing either. */
    double total = peas_max(f->dual ? f->weight / step : f->weight * step, DBL_MIN / DBL_EPSILON);
    if (!isfinite(total) || !peas_all_finite(self->size, x))
        return PEAS_NOT_FINITE;
    peas_buffer(self, &f->shares);
    self->context->work += (double)self->size * ENTRY_WORK;
    for (size_t g = 0; g < f->groups; g++)
        prox_of_group(&(balance){f, g, x, x[place_of_largest(f, g, x)], f->dual ? step : 1, total},
                      point);
    if (!f->dual)
        return value_of(self, point, value);
    *value = entropy_of(f, point);
    return PEAS_OK;
}

/* With w = q/(1 + q), the Jacobian of x ↦ q is diag(w) − w wᵀ/Σw. */
static double mobility(const log_sum_exp *f, size_t i) {
    return f->shares[i] / (1 + f->shares[i]);
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    const log_sum_exp *f = (log_sum_exp *)self;
    for (size_t g = 0; g < f->groups; g++) {
        double sum = 0;
        EACH_ENTRY(i, f, g) sum += mobility(f, i);
        EACH_ENTRY(i, f, g) {
            double w = mobility(f, i);
            diagonal[i] = f->dual ? w * (1 - w / sum) : 1 / (1 + f->shares[i]) + w * (w / sum);
        }
    }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    const log_sum_exp *f = (log_sum_exp *)self;
    for (size_t g = 0; g < f->groups; g++) {
        double sum = 0, along = 0;
        EACH_ENTRY(i, f, g) {
            sum += mobility(f, i);
            along += mobility(f, i) * direction[i];
        }
        EACH_ENTRY(i, f, g) {
            double w = mobility(f, i), mean = along / sum;
            product[i] =
                f->dual ? w * (direction[i] - mean) : direction[i] / (1 + f->shares[i]) + w * mean;
        }
    }
}

/* It bends where its entries differ by about 1. The conjugate's entries share the weight. */
static void describe(peas_operator *self, peas_datum datum, double *out) {
    const log_sum_exp *f = (log_sum_exp *)self;
    bool known = f->dual ? datum == PEAS_POINT_SIZE || datum == PEAS_LEAST_SIZE
                         : datum == PEAS_CURVATURE_SIZE;
    peas_fill(self->size, known ? f->weight / (double)f->length : 0, out);
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const log_sum_exp *f = (log_sum_exp *)self;
    for (size_t g = 0; g < f->groups; g++) {
        peas_operand group =
            f->groups > 1 ? peas_entries_of(x, g * f->spacing, f->length, f->stride) : x;
        if (f->dual) {
            peas_constrain(program, weight > 0 ? PEAS_ENTROPY : PEAS_NONNEGATIVE,
                           weight * f->weight, 1 / f->weight, group);
            peas_add(program, peas_constrain(program, PEAS_LINEAR, 0, -1, peas_constant(f->weight)),
                     1, group);
        } else if (weight > 0) {
            peas_add(program,
                     peas_constrain(program, PEAS_EXPONENTIAL, weight * f->weight, -1, group), 1,
                     peas_level(program, weight * f->weight));
        }
    }
}

peas_operator *peas_read_log_sum_exp(const peas_node *node) {
    static const peas_operator_class classes[] = {
        {value_of, prox, gradient_of, linearize, jacobian, describe, .state = state, hessian},
        {value_of, prox, NULL, linearize, jacobian, describe, .state = state},
    };
    bool dual = node->flag(node, "dual");
    log_sum_exp *f = peas_operator_new(node->space, &classes[dual], sizeof *f);
    size_t rows = (size_t)f->base.rows, cols = (size_t)f->base.cols;
    double axis = node->number(node, "axis");
    f->dual = dual;
    f->weight = node->number(node, "weight");
    f->length = axis == 1 ? rows : axis == 2 ? cols : f->base.size;
    f->groups = f->base.size / f->length;
    f->spacing = axis == 2 ? 1 : f->length;
    f->stride = axis == 2 ? rows : 1;
    node->require(node, f->weight > 0 && isfinite(f->weight), "a finite weight > 0");
    return &f->base;
}
