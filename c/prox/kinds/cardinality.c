/* The set of at most `count` nonzero entries, which is not convex. A projection keeps the largest;
 * of equals, the first. */
#include "prox/kinds.h"
#include "prox/select.h"

typedef struct {
    peas_operator base;
    size_t count;
    double *work;
} cardinality;

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    double tolerance = peas_tolerance(self, x);
    size_t nonzero = 0;
    for (size_t i = 0; i < self->size; i++)
        nonzero += fabs(x[i]) > tolerance;
    *value = peas_indicator(nonzero <= ((cardinality *)self)->count);
    return PEAS_OK;
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    (void)step;
    cardinality *f = (cardinality *)self;
    double *work = peas_buffer(self, &f->work);
    for (size_t i = 0; i < self->size; i++)
        work[i] = fabs(x[i]);
    double least = peas_select(self->size, work, f->count);
    size_t ties = 0;
    for (size_t i = 0; i < f->count; i++)
        ties += work[i] == least;
    for (size_t i = 0; i < self->size; i++) {
        bool tie = fabs(x[i]) == least && ties > 0;
        ties -= tie;
        point[i] = tie || fabs(x[i]) > least ? x[i] : 0;
    }
    *value = 0;
    return PEAS_OK;
}

peas_operator *peas_read_cardinality(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of, .prox = prox};
    cardinality *f = peas_operator_new(node->space, &class, sizeof *f);
    double count = node->number(node, "count");
    node->require(node, count >= 1, "k >= 1");
    f->count = (size_t)peas_min(count, (double)f->base.size);
    return &f->base;
}
