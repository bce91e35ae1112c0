/* The prox of a function that has only a gradient: the zero of r = p − x + step ∇f(p), by Newton's
 * method with conjugate gradients. It stays inside the domain, and so needs one point of that. */
#include <float.h>

#include "matrix/matrix.h"
#include "prox/kinds.h"

enum { MOST_STEPS = 500, MOST_HALVINGS = 200, MOST_PRODUCTS = 500 };
/* An r that has stopped falling is rounding, if the step would gain no more than this share. */
#define NEGLIGIBLE 1e-18

typedef struct {
    peas_operator base;
    peas_operator *f;
    bool known;     /* whether there is a point in `inside` */
    double *inside; /* the last prox, or before that any point of the domain */
    double *r, *direction, *trial, *left, *search, *image;
} newton_prox;

static peas_code note(newton_prox *self, peas_code code, const double *x, double value) {
    if (code == PEAS_OK && isfinite(value) && !self->known)
        peas_copy(self->base.size, x, self->inside);
    self->known |= code == PEAS_OK && isfinite(value);
    return code;
}

static peas_code value_of(peas_operator *base, const double *x, double *value) {
    peas_code code = peas_value(((newton_prox *)base)->f, x, value);
    return note((newton_prox *)base, code, x, *value);
}

static peas_code gradient_of(peas_operator *base, const double *x, double *gradient,
                             double *value) {
    peas_code code = peas_gradient(((newton_prox *)base)->f, x, gradient, value);
    return note((newton_prox *)base, code, x, *value);
}

static peas_code hessian(peas_operator *base, const double *x, const double *direction,
                         double *product) {
    return peas_hessian(((newton_prox *)base)->f, x, direction, product);
}

/* Tries x, and then multiples of the identity and of the matrix of ones: ±1, ±2, ±1/2, ±4 and so
 * on. */
static peas_code find_domain(newton_prox *self, const double *x) {
    const peas_operator *f = self->f;
    double value;
    PEAS_TRY(value_of(&self->base, x, &value));
    for (int k = 0; k < 400 && !self->known; k++) {
        double entry = ldexp(k & 2 ? -1 : 1, k & 4 ? (k + 4) / 8 : -(k / 8));
        bool identity = k % 2 == 0 && f->rows == f->cols;
        for (size_t i = 0; i < f->size; i++)
            self->trial[i] = !identity || i % (f->rows + 1) == 0 ? entry : 0;
        PEAS_TRY(value_of(&self->base, self->trial, &value));
    }
    return self->known ? PEAS_OK : PEAS_UNKNOWN_DOMAIN;
}

/* out = (I + step H)⁻¹ b at the point `inside`, to this share of b. */
static peas_code solve(newton_prox *self, const double *b, double accuracy, double *out) {
    size_t n = self->base.size;
    double size = peas_norm(n, b), squares = 1;
    peas_fill(n, 0, out);
    if (!isnormal(size))
        return PEAS_OK;
    peas_scale(n, 1 / size, b, self->left);
    peas_copy(n, self->left, self->search);
    for (int k = 0; k < MOST_PRODUCTS && squares > accuracy * accuracy; k++) {
        PEAS_TRY(peas_hessian(self->f, self->inside, self->search, self->image));
        peas_combine(n, 1, self->search, self->base.last.step, self->image, self->image);
        self->base.context->work += 100 * (double)n;
        double before = squares,
               length = squares / peas_max(peas_dot(n, self->search, self->image),
                                           peas_dot(n, self->search, self->search));
        peas_combine(n, 1, out, length * size, self->search, out);
        peas_combine(n, 1, self->left, -length, self->image, self->left);
        squares = peas_dot(n, self->left, self->left);
        peas_combine(n, 1, self->left, squares / before, self->search, self->search);
    }
    return peas_all_finite(n, out) ? PEAS_OK : PEAS_NOT_FINITE;
}

static peas_code measure(newton_prox *self, const double *p, double *value) {
    const peas_operator *base = &self->base;
    PEAS_TRY(peas_gradient(self->f, p, self->r, value));
    for (size_t i = 0; i < base->size; i++)
        self->r[i] = p[i] - base->last.x[i] + base->last.step * self->r[i];
    return PEAS_OK;
}

/* Goes against `direction`, to where the slope is at most half the first in size, or negative. */
static peas_code descend(newton_prox *self, double gain, double *value) {
    size_t n = self->base.size;
    for (int k = 0; k < MOST_HALVINGS; k++) {
        peas_combine(n, 1, self->inside, -ldexp(1, -k), self->direction, self->trial);
        peas_code code = measure(self, self->trial, value);
        if (code != PEAS_OUTSIDE_DOMAIN)
            PEAS_TRY(code);
        if (code == PEAS_OK && -peas_dot(n, self->r, self->direction) <= (k > 0 ? 0 : gain / 2)) {
            peas_copy(n, self->trial, self->inside);
            return PEAS_OK;
        }
    }
    return PEAS_INNER_LIMIT;
}

/* Starts at the last prox, or at x if that has the smaller r: at a minimiser it is exact. */
static peas_code choose_start(newton_prox *self, double *value) {
    size_t n = self->base.size;
    peas_code code = measure(self, self->base.last.x, value);
    if (code != PEAS_OUTSIDE_DOMAIN && code != PEAS_NOT_FINITE)
        PEAS_TRY(code);
    double at_x = code == PEAS_OK ? peas_norm(n, self->r) : INFINITY;
    PEAS_TRY(measure(self, self->inside, value));
    if (!(at_x < peas_norm(n, self->r)))
        return PEAS_OK;
    peas_copy(n, self->base.last.x, self->inside);
    return measure(self, self->inside, value);
}

static peas_code prox(peas_operator *base, const double *x, double step, double *point,
                      double *value) {
    newton_prox *self = (newton_prox *)base;
    size_t n = base->size;
    if (step <= PEAS_PROJECTING_STEP) {
        peas_copy(n, x, point);
        return gradient_of(base, x, self->r, value);
    }
    if (!self->known)
        PEAS_TRY(find_domain(self, x));
    PEAS_TRY(choose_start(self, value));
    double before = INFINITY, gain = INFINITY;
    for (int k = 0; k < MOST_STEPS; k++) {
        double error = peas_norm(n, self->r), size = peas_norm(n, self->inside) + peas_norm(n, x);
        peas_copy(n, self->inside, point);
        if (error <= 2 * DBL_EPSILON * size ||
            (error > 0.999 * before && gain <= NEGLIGIBLE * (size * size + step * fabs(*value))))
            return PEAS_OK;
        if (peas_is_late(base->context))
            return PEAS_OUT_OF_TIME;
        base->context->poll(base->context);
        PEAS_TRY(solve(self, self->r, 1e-3, self->direction));
        gain = peas_dot(n, self->r, self->direction);
        before = error;
        PEAS_TRY(descend(self, gain, value));
    }
    return PEAS_INNER_LIMIT;
}

static peas_code linearize(peas_operator *base, double *diagonal) {
    double value;
    peas_fill(base->size, 0.5, diagonal);
    if (base->last.step > PEAS_PROJECTING_STEP)
        return measure((newton_prox *)base, ((newton_prox *)base)->inside, &value);
    return PEAS_UNSUPPORTED;
}

static void jacobian(peas_operator *base, const double *direction, double *product) {
    if (solve((newton_prox *)base, direction, 1e-8, product) != PEAS_OK)
        peas_scale(base->size, 0.5, direction, product);
}

peas_operator *peas_with_prox(peas_operator *f) {
    static const peas_operator_class class = {value_of,  prox,     gradient_of,
                                              linearize, jacobian, .hessian = hessian};
    newton_prox *self = peas_operator_new(peas_space_of(f), &class, sizeof *self);
    double **arrays[] = {&self->inside, &self->r,      &self->direction, &self->trial,
                         &self->left,   &self->search, &self->image};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        peas_buffer(f, arrays[k]);
    self->f = f;
    return &self->base;
}
