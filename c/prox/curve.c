#include "prox/curve.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "matrix/vector.h"

/* Defines a member from its formula in x and the term's parameter q. */
#define FORMULA(name, formula)                                                                     \
    static double name(const peas_curve *self, double x) {                                         \
        const double q = self->parameter;                                                          \
        (void)q;                                                                                   \
        return formula;                                                                            \
    }

/* √(a² + b) for b ≥ 0. hypot is several times slower, so it serves only where a² leaves the
 * range. */
static double root_of_sum(double a, double b) {
    double sum = a * a + b;
    return sum > 1e-290 && sum < INFINITY ? sqrt(sum) : hypot(a, sqrt(b));
}

/* −log x */
FORMULA(neg_log_value, -log(x))
FORMULA(neg_log_derivative, -1 / x)
FORMULA(neg_log_curvature, 1 / (x * x))
FORMULA(neg_log_at_slope, x < 0 ? -1 / x : NAN)

/* The positive root of p² − x p − step. For x < 0 the usual form cancels; its conjugate does
 * not. */
static double neg_log_prox(const peas_curve *self, double x, double step) {
    (void)self;
    double larger = fabs(x) / 2 + root_of_sum(x / 2, step);
    return peas_max(x >= 0 ? larger : step / larger, DBL_TRUE_MIN);
}

static void neg_log_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                          double weight) {
    (void)self;
    peas_constrain(program, PEAS_NONNEGATIVE, weight, 1, x);
    peas_add(program, PEAS_COST, -weight * x.rows, peas_constant(log(a)));
}

/* x log x */
FORMULA(entropy_value, x == 0 ? 0 : x * log(x))
FORMULA(entropy_derivative, log(x) + 1)
FORMULA(entropy_curvature, 1 / x)
FORMULA(entropy_at_slope, exp(x - 1))

/* Beyond this u, log u is below the rounding of u. */
#define LOG_VANISHES 1e20

/* A first guess and two steps of Fritsch, Shafer and Crowley's iteration, which has order four. */
double peas_wright_omega(double u) {
    if (u < -37)
        return exp(u);
    if (u > LOG_VANISHES)
        return u;
    double w = u < -2 ? exp(u) : u < 1 ? exp(2 * (u - 1) / 3) : u - log(u) * (1 - 1 / u);
    for (int i = 0; i < 2; i++) {
        double residual = u - w - log(w), c = 2 * (1 + w) * (1 + w + 2 * residual / 3);
        w *= 1 + residual / (1 + w) * (c - residual) / (c - 2 * residual);
    }
    return w;
}

/* p + step (log p + 1) = x, so p = step ω(x/step − 1 − log step). */
static double entropy_prox(const peas_curve *self, double x, double step) {
    (void)self;
    double exponent = x / step - 1, u = exponent - log(step);
    if (u > LOG_VANISHES)
        return x;
    return u < 0 ? exp(exponent - peas_wright_omega(u)) : step * peas_wright_omega(u);
}

static void entropy_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                          double weight) {
    (void)self;
    peas_constrain(program, PEAS_ENTROPY, weight * a, 1, x);
    peas_add(program, PEAS_COST, weight * a * log(a), x);
}

/* 1/x */
FORMULA(inverse_value, 1 / fabs(x))
FORMULA(inverse_derivative, -1 / x / x)
FORMULA(inverse_curvature, 2 / x / x / x)

static void inverse_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                          double weight) {
    (void)self;
    peas_add(program, PEAS_COST, weight / a, peas_bound_inverse(program, x));
}

/* |x|^q for q > 1 */
FORMULA(power_value, q == 4     ? x * x * (x * x)
                     : q == 1.5 ? fabs(x) * sqrt(fabs(x))
                                : pow(fabs(x), q))
FORMULA(power_derivative, copysign(pow(fabs(x), q - 1), x) * q)
FORMULA(power_curvature, pow(fabs(x), q - 2) * q * (q - 1))

/* The root of p + c p³ = z ≥ 0, by Cardano's formula in a form that adds positive terms only. */
static double cubic_root(double c, double z) {
    double w = 1.5 * z * sqrt(3 * c);
    if (!(w < 1e150))
        return NAN;
    if (w < 1e-8) /* c z² = 4w²/27 is below rounding */
        return z;
    double a = cbrt(w + sqrt(w * w + 1));
    return 3 * z / (a * a + 1 + 1 / (a * a));
}

/* p + c p^(q−1) = |x| with c = q step is a quadratic or a cubic for four exponents. */
static double power_prox(const peas_curve *self, double x, double step) {
    double q = self->parameter, c = q * step, z = fabs(x), p = NAN;
    if (z == 0) {
        p = 0;
    } else if (q == 4.0 / 3) {
        double root = cubic_root(1 / c, z / c);
        p = root * root * root;
    } else if (q == 1.5) {
        double root = z / (c / 2 + root_of_sum(c / 2, z));
        p = root * root;
    } else if (q == 3) {
        p = z / (0.5 + hypot(0.5, sqrt(c) * sqrt(z)));
    } else if (q == 4) {
        p = cubic_root(c, z);
    }
    return copysign(p, x);
}

/* x²/2 for |x| ≤ q, and q (|x| − q/2) beyond */
FORMULA(huber_value, fabs(x) <= q ? x * x / 2 : q * (fabs(x) - q / 2))
FORMULA(huber_derivative, peas_clamp(x, -q, q))
FORMULA(huber_curvature, fabs(x) < q)

static double huber_prox(const peas_curve *self, double x, double step) {
    double inside = x / (1 + step);
    return fabs(inside) <= self->parameter ? inside : x - copysign(step * self->parameter, x);
}

static void huber_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                        double weight) {
    peas_relax_line(program, peas_constrain(program, PEAS_LINEAR, weight * a * a, 1, x), PEAS_COST,
                    weight * a * self->parameter);
}

/* log(1 + exp x). No exponent is positive. */
FORMULA(softplus_value, peas_max(x, 0) + log1p(exp(-fabs(x))))

static double softplus_derivative(const peas_curve *self, double x) {
    (void)self;
    double small = exp(-fabs(x));
    return (x < 0 ? small : 1) / (1 + small);
}

static double softplus_curvature(const peas_curve *self, double x) {
    double lower = softplus_derivative(self, -fabs(x));
    return lower * (1 - lower);
}

FORMULA(softplus_at_slope, x > 0 && x < 1 ? log(x / (1 - x)) : NAN)

/* Halley's method cubes the error, so a move this short leaves only rounding. */
#define LAST_MOVE 4e-6
/* It needs three rounds at most from the guess below. After these, the root search takes over. */
enum { HALLEY_ROUNDS = 6 };

/* The root of p + step σ(p) = x for x ≤ step/2, where p ≤ 0. There σ(p) is within a factor 2 of
 * exp p, for which the root is x − ω(x + log step). */
static double negative_softplus_prox(double x, double step) {
    double p = peas_min(x, 0), u = step > 1 ? x + log(step) : 0;
    if (u > 1) {
        double share = peas_min((u - log(u)) / step, 0.5);
        p = log(share / (1 - share));
    }
    for (int round = 0; round < HALLEY_ROUNDS; round++) {
        double small = exp(p), rest = 1 / (1 + small), force = step * (small * rest);
        double slope = 1 + force * rest, bend = force * rest * (2 * rest - 1);
        double newton = (p - x + force) / slope, move = newton / (1 - newton * (bend / slope) / 2);
        p -= move;
        if (fabs(move) <= LAST_MOVE)
            return p;
    }
    return NAN;
}

/* σ(p) + σ(−p) = 1, so the prox at step − x is minus that at x. */
static double softplus_prox(const peas_curve *self, double x, double step) {
    (void)self;
    return x <= step / 2 ? negative_softplus_prox(x, step)
                         : -negative_softplus_prox(step - x, step);
}

static void softplus_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                           double weight) {
    (void)self;
    peas_operand level = peas_level(program, weight);
    program->refused |= x.aspect != PEAS_ENTRIES;
    peas_constrain(program, PEAS_EXPONENTIAL, weight, 1, level);
    peas_add(program, peas_constrain(program, PEAS_EXPONENTIAL, weight, -a, x), 1, level);
}

/* A root search or a change of units may miss the hinge's kink by this much. */
#define KINK_WIDTH (8 * DBL_EPSILON)

/* max(0, 1 − x) */
FORMULA(hinge_value, peas_max(1 - x, 0))
FORMULA(hinge_derivative, x < 1 ? -1 : 0)
FORMULA(hinge_curvature, fabs(x - 1) <= KINK_WIDTH ? INFINITY : 0)

static double hinge_prox(const peas_curve *self, double x, double step) {
    (void)self;
    return peas_max(x, peas_min(x + step, 1));
}

static void hinge_state(const peas_curve *self, peas_program *program, double a, peas_operand x,
                        double weight) {
    (void)self;
    peas_operand loss = peas_unknown(program, x);
    peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, loss);
    peas_add(program, peas_at_least_zero(program, 1, x, 1, loss), -1 / a, peas_constant(1));
    peas_add(program, PEAS_COST, weight * a, loss);
}

const peas_curve_class *peas_curve_named(const char *name) {
    static const peas_curve_class classes[] = {
        {"neg_log", neg_log_value, neg_log_derivative, neg_log_curvature, neg_log_prox,
         neg_log_at_slope, neg_log_state, true, true},
        {"entropy", entropy_value, entropy_derivative, entropy_curvature, entropy_prox,
         entropy_at_slope, entropy_state, true, true},
        {"inverse", inverse_value, inverse_derivative, inverse_curvature, NULL, NULL, inverse_state,
         true, false},
        {"power", power_value, power_derivative, power_curvature, power_prox, NULL, NULL, false,
         false},
        {"huber", huber_value, huber_derivative, huber_curvature, huber_prox, NULL, huber_state,
         false, false},
        {"softplus", softplus_value, softplus_derivative, softplus_curvature, softplus_prox,
         softplus_at_slope, softplus_state, false, true},
        {"hinge", hinge_value, hinge_derivative, hinge_curvature, hinge_prox, NULL, hinge_state,
         false, false},
    };
    for (size_t i = 0; i < sizeof classes / sizeof *classes; i++)
        if (strcmp(classes[i].name, name) == 0)
            return &classes[i];
    return NULL;
}
