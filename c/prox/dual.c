/* The prox of a sum: minimises the dual of dual.h by line searches. */
#include "prox/dual.h"

#include <float.h>

enum { MOST_NEWTON_STEPS = 300, MOST_FIRST_ORDER_STEPS = 20000, MOST_TRIALS = 40 };

/* The dual at one w. Φ is in units of unit², so that it cannot overflow. */
typedef struct {
    double potential, noise; /* Φ, and a bound on its rounding error */
    double value;            /* Σ fᵢ(pᵢ) */
    double mismatch;         /* ‖gradient‖ */
    double move;             /* ‖p_m − y‖ */
    double magnitude;        /* the largest norm of an input or a point */
} reading;

typedef struct {
    peas_dual *dual;
    const double *y;
    double unit;
    reading now;
} search;

static peas_dual *new_dual(peas_sum_operator *sum) {
    peas_context *context = sum->base.context;
    peas_dual *dual = peas_object(context, sizeof *dual);
    dual->sum = sum;
    dual->length = (size_t)(sum->count - 1) * sum->base.size;
    dual->w = peas_doubles(context, dual->length);
    dual->gradient = peas_doubles(context, dual->length);
    dual->direction = peas_doubles(context, dual->length);
    dual->inputs = peas_doubles(context, dual->length + sum->base.size);
    dual->points = peas_doubles(context, dual->length + sum->base.size);
    return dual;
}

/* Adds one term's share of Φ. */
static void add_potential(search *s, const double *input, const double *point, double value) {
    double scale = 1 / s->unit, pairing = 0, square = 0;
    for (size_t j = 0; j < s->dual->sum->base.size; j++) {
        double move = (point[j] - s->y[j]) * scale;
        pairing += (input[j] - s->y[j]) * scale * move;
        square += move * move;
    }
    double cost = s->dual->step * scale * value * scale, size = s->now.magnitude * scale;
    s->now.potential += pairing - square / 2 - cost;
    s->now.noise += 1e-13 * (size * size + fabs(cost));
}

static peas_code evaluate(search *s) {
    peas_dual *dual = s->dual;
    const peas_sum_operator *sum = dual->sum;
    size_t n = sum->base.size;
    double *last_input = dual->inputs + dual->length, *last_point = dual->points + dual->length;
    peas_copy(n, s->y, last_input);
    for (size_t at = 0; at < dual->length; at += n) {
        peas_combine(n, 1, s->y, 1, dual->w + at, dual->inputs + at);
        peas_combine(n, 1, last_input, -1, dual->w + at, last_input);
    }
    s->now = (reading){0};
    for (int i = 0; i < sum->count; i++) {
        double value, *input = dual->inputs + i * n, *point = dual->points + i * n;
        double size = peas_norm(n, input);
        if (!isfinite(size))
            return PEAS_NOT_FINITE;
        PEAS_TRY(peas_prox(sum->terms[i], input, dual->step, point, &value));
        s->now.magnitude = peas_max(peas_max(peas_norm(n, point), size), s->now.magnitude);
        s->now.value += value;
        add_potential(s, input, point, value);
    }
    for (size_t at = 0; at < dual->length; at += n)
        peas_combine(n, 1, dual->points + at, -1, last_point, dual->gradient + at);
    s->now.mismatch = peas_norm(dual->length, dual->gradient);
    s->now.move = peas_distance(n, last_point, s->y);
    return isfinite(s->now.mismatch) ? PEAS_OK : PEAS_NOT_FINITE;
}

static double slope_along(const search *s) {
    double slope = 0, scale = 1 / s->unit;
    for (size_t j = 0; j < s->dual->length; j++)
        slope += (s->dual->gradient[j] * scale) * (s->dual->direction[j] * scale);
    return slope;
}

/* Finds a length that meets Wolfe's conditions. Where the decrease of Φ drowns in rounding, its
 * slope decides alone, as in Hager and Zhang's approximate conditions. */
static peas_code line_search(search *s, double *length) {
    peas_dual *dual = s->dual;
    const reading start = s->now;
    const double descent = slope_along(s);
    double low = 0, low_slope = descent, high = INFINITY, high_slope = 0, next = 1;
    *length = 0;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        dual->sum->base.context->poll(dual->sum->base.context);
        peas_combine(dual->length, 1, dual->w, next - *length, dual->direction, dual->w);
        *length = next;
        PEAS_TRY(evaluate(s));
        double slope = slope_along(s), rise = s->now.potential - start.potential;
        bool falls = rise < 1e-4 * next * descent - start.noise ||
                     (rise <= start.noise && slope <= -0.8 * descent);
        if (s->now.mismatch <= 1e-13 * start.magnitude || (falls && slope >= 0.9 * descent))
            break;
        *(falls ? &low : &high) = next;
        *(falls ? &low_slope : &high_slope) = slope;
        if (high - low <= 1e-3 * low || low > 1e6)
            break;
        double share = high_slope > 0 ? low_slope / (low_slope - high_slope) : 0.5;
        next = isinf(high) ? 8 * low : low + peas_clamp(share, 0.1, 0.9) * (high - low);
    }
    return PEAS_OK;
}

static peas_code descend(search *s, double target) {
    peas_dual *dual = s->dual;
    double length;
    if (!dual->first_order) {
        /* No more digits than the target asks for, and more as the mismatch falls. */
        double accuracy =
            peas_max(sqrt(s->now.mismatch / s->now.magnitude), target / s->now.mismatch / 2);
        peas_code code = peas_newton_direction(dual, peas_clamp(accuracy, 1e-4, 0.2));
        dual->first_order = code == PEAS_UNSUPPORTED;
        if (!dual->first_order)
            PEAS_TRY(code);
    }
    if (dual->first_order)
        peas_bfgs_direction(dual);
    PEAS_TRY(line_search(s, &length));
    if (dual->first_order)
        peas_bfgs_update(dual, length);
    dual->damping =
        peas_clamp(dual->damping * (length >= 1 ? 0.1 / length : 2 / sqrt(length)), 1e-14, 1);
    return PEAS_OK;
}

/* The multipliers are the step times subgradients, which change little from call to call. */
static void warm_start(peas_dual *dual, double step) {
    if (dual->step > 0) {
        peas_scale(dual->length, step / dual->step, dual->w, dual->w);
        dual->damping = peas_clamp(dual->damping * 10, 1e-10, 1e-2);
    } else {
        peas_fill(dual->length, 0, dual->w);
        dual->damping = 1e-2;
    }
    dual->step = step;
    dual->pairs = 0;
}

/* Where domains do not meet, or only touch at a barrier, the multipliers grow until rounding hides
 * the mismatch. It still shows beside the first inputs, or, times the multipliers, beside the
 * value. */
static bool is_genuine(const search *s, double first_magnitude) {
    double share = s->now.mismatch / first_magnitude, growth = s->now.magnitude / first_magnitude;
    double value = s->dual->step / first_magnitude * fabs(s->now.value) / first_magnitude;
    return share <= 1e-7 && share * growth <= 1e-6 * (1 + value);
}

static peas_code minimise(search *s) {
    peas_dual *dual = s->dual;
    peas_context *context = dual->sum->base.context;
    PEAS_TRY(evaluate(s));
    const double first_magnitude = s->now.magnitude;
    if (first_magnitude > 1e100 || (first_magnitude < 1e-100 && first_magnitude > DBL_MIN)) {
        s->unit = first_magnitude;
        PEAS_TRY(evaluate(s));
    }
    double best = INFINITY;
    for (int k = 0, idle = 0;; k++) {
        double mismatch = s->now.mismatch, target = dual->sum->accuracy * s->now.move;
        double magnitude = peas_max(s->now.magnitude, first_magnitude);
        idle = mismatch < best / 2 ? 0 : idle + 1;
        best = idle == 0 ? mismatch : best;
        if (mismatch <= target)
            return PEAS_OK;
        /* Rounding ends the descent. */
        if (mismatch <= 8 * DBL_EPSILON * magnitude ||
            (mismatch <= PEAS_ROUNDING * magnitude && idle >= (dual->first_order ? 20 : 2)))
            return is_genuine(s, first_magnitude) ? PEAS_OK : PEAS_INNER_LIMIT;
        if (k == (dual->first_order ? MOST_FIRST_ORDER_STEPS : MOST_NEWTON_STEPS))
            return PEAS_INNER_LIMIT;
        if (context->deadline > 0 && peas_clock() > context->deadline)
            return PEAS_OUT_OF_TIME;
        PEAS_TRY(descend(s, target));
    }
}

peas_code peas_dual_prox(peas_sum_operator *sum, const double *x, double step, double *point,
                         double *value) {
    if (!sum->dual)
        sum->dual = new_dual(sum);
    search s = {.dual = sum->dual, .y = x, .unit = 1};
    warm_start(s.dual, sum->count * step);
    peas_code code = minimise(&s);
    if (code != PEAS_OK) {
        peas_dual_forget(sum);
        return code;
    }
    peas_copy(sum->base.size, s.dual->points + s.dual->length, point);
    sum->mismatch = s.now.mismatch;
    sum->magnitude = s.now.magnitude;
    *value = s.now.value;
    return PEAS_OK;
}

void peas_dual_forget(peas_sum_operator *sum) {
    sum->dual->step = 0;
}
