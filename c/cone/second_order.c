/* The second-order cone, with Nesterov and Todd's scaling. With J = diag(1, −I), that is
 * W = η² (2 v vᵀ − J) for a v with vᵀJ v = 1, and λ = W^½ y = W^−½ s. W is handed on as a diagonal
 * and two dyads (Domahidi, Chu and Boyd, 2013), so that a long cone stays sparse. */
#include <math.h>

#include "cone/cone.h"
#include "matrix/vector.h"

typedef struct {
    peas_cone base;
    double eta, *v, *lambda, *a, *b;
} second_order;

static void identity(const peas_cone *self, double *out) {
    peas_fill(self->size, 0, out);
    out[0] = 1;
}

static double margin(peas_cone *self, const double *v) {
    return v[0] - peas_norm(self->size - 1, v + 1);
}

/* √(vᵀJ v), or NaN outside the cone. */
static double hyperbolic_norm(size_t n, const double *v) {
    double radius = peas_norm(n - 1, v + 1);
    return sqrt(v[0] - radius) * sqrt(v[0] + radius);
}

/* out = factor times the hyperbolic rotation that takes e to v/norm, or its inverse, of x. */
static void rotate(size_t n, const double *v, double norm, int power, double factor,
                   const double *x, double *out) {
    double head = v[0] / norm, along = power * peas_dot(n - 1, v + 1, x + 1) / norm, first = x[0];
    peas_combine(n - 1, factor, x + 1, factor * power * (first + along / (1 + head)) / norm, v + 1,
                 out + 1);
    out[0] = factor * (head * first + along);
}

static bool scale(peas_cone *cone) {
    second_order *self = (second_order *)cone;
    size_t n = cone->size;
    double s = hyperbolic_norm(n, cone->s), y = hyperbolic_norm(n, cone->y), *v = self->v;
    if (!(s > 0 && y > 0))
        return false;
    double twice = sqrt(2 + 2 * peas_max(peas_dot(n, cone->s, cone->y) / s / y, 1));
    peas_combine(n - 1, 1 / s / twice, cone->s + 1, -1 / y / twice, cone->y + 1, v + 1);
    v[0] = hypot(1, peas_norm(n - 1, v + 1));
    self->eta = sqrt(s / y);
    rotate(n, v, 1, 1, self->eta, cone->y, self->lambda);

    double squares = 2 * v[0] * v[0] - 1, corner = 0.5 / squares, head = sqrt(squares - corner);
    peas_fill(n, s / y, cone->w);
    cone->w[0] *= corner;
    peas_scale(n, self->eta * 2 * v[0] / head, v, cone->plus);
    peas_scale(n, self->eta * sqrt(2 + 2 * corner) / head, v, cone->minus);
    cone->plus[0] = self->eta * head;
    cone->minus[0] = 0;
    return true;
}

/* In the cone's Jordan algebra, q = W^½ (μ e − W^−½ Δs ∘ W^½ Δy)/λ − s. */
static void aim(peas_cone *cone, double mu, double share) {
    const second_order *self = (second_order *)cone;
    size_t n = cone->size;
    double *a = self->a, *b = self->b, *q = cone->q;
    const double *lambda = self->lambda;
    rotate(n, self->v, 1, -1, -share, cone->ds, a);
    rotate(n, self->v, 1, 1, 1, cone->dy, b);
    peas_combine(n - 1, a[0], b + 1, b[0], a + 1, q + 1);
    double determinant = hyperbolic_norm(n, cone->s) * hyperbolic_norm(n, cone->y);
    q[0] =
        (lambda[0] * (mu + peas_dot(n, a, b)) - peas_dot(n - 1, lambda + 1, q + 1)) / determinant;
    peas_combine(n - 1, 1 / lambda[0], q + 1, -q[0] / lambda[0], lambda + 1, q + 1);
    rotate(n, self->v, 1, 1, self->eta, q, q);
    peas_combine(n, 1, q, -1, cone->s, q);
}

/* The direction as it is seen where v is the centre. */
static double longest(second_order *self, const double *v, const double *dv, double most) {
    double norm = hyperbolic_norm(self->base.size, v);
    rotate(self->base.size, v, norm, -1, 1 / norm, dv, self->a);
    return 1 / peas_max(1 / most, -margin(&self->base, self->a));
}

static void reach(peas_cone *cone, peas_sides *lengths) {
    lengths->primal = longest((second_order *)cone, cone->s, cone->ds, lengths->primal);
    lengths->dual = longest((second_order *)cone, cone->y, cone->dy, lengths->dual);
}

peas_cone *peas_second_order_cone(peas_cone rows) {
    static const peas_cone_class class = {identity,           margin, NULL, scale, aim, reach,
                                          .gap = peas_pairing};
    size_t n = rows.size;
    second_order *self = peas_object(rows.context, sizeof *self + 6 * n * sizeof(double));
    double *arrays = (double *)(self + 1);
    *self = (second_order){rows, 1, arrays, arrays + n, arrays + 2 * n, arrays + 3 * n};
    self->base.class = &class;
    self->base.degree = 1;
    self->base.curved = true;
    self->base.plus = arrays + 4 * n;
    self->base.minus = arrays + 5 * n;
    return &self->base;
}
