#include "prox/operator.h"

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

peas_code peas_linearize(peas_operator *f, double *diagonal) {
    return f->class->linearize ? f->class->linearize(f, diagonal) : PEAS_UNSUPPORTED;
}

void peas_jacobian(peas_operator *f, const double *direction, double *product) {
    f->class->jacobian(f, direction, product);
}
