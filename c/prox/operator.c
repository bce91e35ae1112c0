#include "prox/operator.h"

#include <float.h>

void *peas_operator_new(peas_space space, const peas_operator_class *class, size_t bytes) {
    peas_operator *f = peas_object(space.context, bytes);
    f->class = class;
    f->context = space.context;
    f->rows = space.rows;
    f->cols = space.cols;
    f->size = (size_t)space.rows * (size_t)space.cols;
    return f;
}

peas_code peas_value(peas_operator *f, const double *x, double *value) {
    return peas_value_within(f, x, 0, value);
}

peas_code peas_value_within(peas_operator *f, const double *x, double slack, double *value) {
    f->slack = slack;
    return f->class->value(f, x, value);
}

peas_code peas_prox(peas_operator *f, const double *x, double step, double *point, double *value) {
    if (!f->class->prox)
        return PEAS_UNSUPPORTED;
    f->last.x = x;
    f->last.point = point;
    f->last.step = step;
    return f->class->prox(f, x, step, point, value);
}

peas_code peas_gradient(peas_operator *f, const double *x, double *gradient, double *value) {
    return f->class->gradient ? f->class->gradient(f, x, gradient, value) : PEAS_UNSUPPORTED;
}

/* The width follows each entry down to a thousandth of the largest, and stays within the domain. */
static peas_code difference(peas_operator *f, const double *x, const double *direction,
                            double *product) {
    size_t n = f->size;
    double *probe = peas_workspace(f->context, &f->probes, 2 * n), *behind = probe + n;
    double floor = peas_largest(n, x) > 0 ? 1e-3 * peas_largest(n, x) : 1, rate = 0, value;
    for (size_t i = 0; i < n; i++)
        rate = peas_max(rate, fabs(direction[i]) / (fabs(x[i]) + floor));
    peas_fill(n, 0, product);
    peas_code code = rate > 0 ? PEAS_OUTSIDE_DOMAIN : PEAS_OK;
    for (int tries = 0; code == PEAS_OUTSIDE_DOMAIN && tries < 40; tries++, rate *= 1e3) {
        double width = cbrt(DBL_EPSILON) / rate;
        peas_combine(n, 1, x, -width, direction, probe);
        code = peas_gradient(f, probe, behind, &value);
        peas_combine(n, 1, x, width, direction, probe);
        code = code == PEAS_OK ? peas_gradient(f, probe, product, &value) : code;
        if (code == PEAS_OK)
            peas_combine(n, 1, product, -1, behind, product);
        peas_scale(code == PEAS_OK ? n : 0, 0.5 / width, product, product);
    }
    return code;
}

peas_code peas_hessian(peas_operator *f, const double *x, const double *direction,
                       double *product) {
    peas_code code =
        f->class->hessian ? f->class->hessian(f, x, direction, product) : PEAS_UNSUPPORTED;
    return code == PEAS_UNSUPPORTED ? difference(f, x, direction, product) : code;
}

peas_code peas_retry(peas_operator *f, double step, bool whole, double *point, double *value) {
    f->last.point = point;
    f->last.step = step;
    return f->class->retry ? f->class->retry(f, step, whole ? point : NULL, value)
                           : peas_prox(f, f->last.x, step, point, value);
}

peas_code peas_linearize(peas_operator *f, double *diagonal) {
    return f->class->linearize ? f->class->linearize(f, diagonal) : PEAS_UNSUPPORTED;
}

void peas_jacobian(peas_operator *f, const double *direction, double *product) {
    f->class->jacobian(f, direction, product);
}

void peas_focus(peas_operator *f, const peas_pattern *pattern) {
    if (f->class->focus)
        f->class->focus(f, pattern);
}

void peas_describe(peas_operator *f, peas_datum datum, double *out) {
    if (f->class->describe)
        f->class->describe(f, datum, out);
    else
        peas_fill(f->size, 0, out);
}

peas_code peas_value_of_both(peas_operator *f, peas_operator *g, const double *x, double slack,
                             double *value) {
    double second;
    PEAS_TRY(peas_value_within(f, x, slack, value));
    PEAS_TRY(peas_value_within(g, x, slack, &second));
    *value += second;
    return PEAS_OK;
}

void peas_add_coefficient(size_t n, double a, const double *x, double b, peas_coefficient c,
                          double *out) {
    if (c.entries) {
        peas_combine(n, a, x, b, c.entries, out);
        return;
    }
    peas_scale(n, a, x, out);
    for (size_t i = 0; c.all != 0 && i < n; i++)
        out[i] += b * c.all;
}

static double scaled_entry(double a, double unit, int power) {
    return power < 0 ? a / unit : power == 1 ? a * unit : a * unit * unit;
}

peas_coefficient peas_scaled(const peas_operator *f, peas_coefficient a, peas_coefficient scales,
                             int power) {
    if (!a.entries && (a.all == 0 || isinf(a.all)))
        return a;
    if (!a.entries && !scales.entries)
        return (peas_coefficient){NULL, scaled_entry(a.all, scales.all, power)};
    double *entries = peas_doubles(f->context, f->size);
    for (size_t i = 0; i < f->size; i++)
        entries[i] = scaled_entry(peas_entry(a, i), peas_entry(scales, i), power);
    return (peas_coefficient){entries, 0};
}
