#include "matrix/matrix.h"
#include "prox/catalogue.h"

typedef struct {
    peas_operator base;
    int samples;
    const double *a, *labels;
    double *scores;
} logistic;

/* Leaves the derivative of each sample's loss in `scores`. No exponent is positive. */
static peas_code value_of(peas_operator *self, const double *x, double *value) {
    logistic *f = (logistic *)self;
    size_t count = (size_t)f->samples * (size_t)self->cols;
    double *scores = peas_workspace(self->context, &f->scores, count);
    peas_product(false, false, f->samples, self->cols, self->rows, 1, f->a, x, 0, scores);
    *value = 0;
    for (size_t i = 0; i < count; i++) {
        double margin = f->labels[i] * scores[i], small = exp(-fabs(margin));
        *value += log1p(small) + peas_max(-margin, 0);
        scores[i] = -f->labels[i] * (margin > 0 ? small : 1) / (1 + small);
    }
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    const logistic *f = (logistic *)self;
    PEAS_TRY(value_of(self, x, value));
    peas_product(true, false, self->rows, self->cols, f->samples, 1, f->a, f->scores, 0, gradient);
    return PEAS_OK;
}

peas_operator *peas_logistic(peas_space space, int samples, const double *a, const double *labels) {
    static const peas_operator_class class = {.value = value_of, .gradient = gradient_of};
    logistic *f = peas_operator_new(space, &class, sizeof *f);
    f->samples = samples;
    f->a = a;
    f->labels = labels;
    return &f->base;
}
