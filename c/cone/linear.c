/* Equations and quadratic costs. Their condition s + W y = 0 is linear, with W = 0 or 1/w. */
#include <math.h>

#include "cone/cone.h"
#include "matrix/vector.h"

static void identity(const peas_cone *self, double *out) {
    peas_fill(self->size, 0, out);
}

static double margin(peas_cone *self, const double *v) {
    (void)self, (void)v;
    return INFINITY;
}

static void begin(peas_cone *self) {
    for (int i = 0; i < self->size; i++) {
        self->w[i] = self->weights[i] > 0 ? 1 / self->weights[i] : 0;
        self->s[i] = -self->w[i] * self->y[i];
    }
}

static bool scale(peas_cone *self) {
    (void)self;
    return true;
}

static void aim(peas_cone *self, double mu, double share) {
    (void)mu, (void)share;
    for (int i = 0; i < self->size; i++)
        self->q[i] = -self->s[i] - self->w[i] * self->y[i];
}

static void reach(peas_cone *self, peas_sides *lengths) {
    (void)self, (void)lengths;
}

static double gap(const peas_cone *self, peas_sides lengths) {
    (void)self, (void)lengths;
    return 0;
}

static double value(const peas_cone *self) {
    return -peas_dot(self->size, self->s, self->y) / 2;
}

peas_cone *peas_linear_cone(peas_cone rows) {
    static const peas_cone_class class = {identity, margin, begin, scale,
                                          aim,      reach,  gap,   .value = value};
    peas_cone *self = peas_object(rows.context, sizeof *self);
    *self = rows;
    self->class = &class;
    self->coupled = peas_largest(rows.size, rows.weights) > 0;
    return self;
}

double peas_pairing(const peas_cone *self, peas_sides lengths) {
    size_t n = self->size;
    double p = lengths.primal, d = lengths.dual, now = peas_dot(n, self->s, self->y);
    return p == 0 && d == 0
               ? now
               : now + p * peas_dot(n, self->ds, self->y) + d * peas_dot(n, self->s, self->dy) +
                     p * d * peas_dot(n, self->ds, self->dy);
}
