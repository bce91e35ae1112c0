/* f(Vᵀ X), where X is read as a matrix of V's height and V has orthonormal columns. Without V, f
 * takes all entries of a vector but the last. If `confined`, it is +∞ off the range of V. */
#include "prox/kinds.h"

typedef struct {
    peas_operator base;
    peas_operator *inner;
    int height;
    const double *v;
    bool confined;
    double *input, *output, *change, *image; /* coordinates */
    double *work;
} basis;

/* Vᵀ x, into a workspace */
static double *coordinates(const basis *f, const double *x, double **slot) {
    const peas_operator *inner = f->inner;
    double *out = peas_buffer(inner, slot);
    if (f->v)
        peas_product(true, false, inner->rows, inner->cols, f->height, 1, f->v, x, 0, out);
    else
        peas_copy(inner->size, x, out);
    return out;
}

/* out += factor V c */
static void add_expanded(const basis *f, double factor, const double *c, double *out) {
    const peas_operator *inner = f->inner;
    if (f->v)
        peas_product(false, false, f->height, inner->cols, inner->rows, factor, f->v, c, 1, out);
    else
        peas_combine(inner->size, 1, out, factor, c, out);
}

static bool is_complete(const basis *f) {
    return f->inner->size == f->base.size;
}

/* out = V c, plus the part of x that V leaves out, unless f is confined. `own` is Vᵀ x. */
static void replace(basis *f, const double *x, const double *own, const double *c, double *out) {
    size_t n = f->base.size;
    if (f->confined || is_complete(f)) {
        peas_fill(n, 0, out);
    } else {
        peas_copy(n, x, out);
        add_expanded(f, -1, own, out);
        /* If most of x has cancelled, what is left is not yet orthogonal to V. */
        if (peas_norm(n, out) < 1e-2 * peas_norm(n, x))
            add_expanded(f, -1, coordinates(f, out, &f->change), out);
    }
    add_expanded(f, 1, c, out);
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    basis *f = (basis *)self;
    double tolerance = self->slack + PEAS_ROUNDING * peas_norm(self->size, x);
    const double *input = coordinates(f, x, &f->input);
    if (f->confined && !is_complete(f)) {
        peas_copy(self->size, x, peas_buffer(self, &f->work));
        add_expanded(f, -1, input, f->work);
        *value = INFINITY;
        if (peas_norm(self->size, f->work) > tolerance)
            return PEAS_OK;
    }
    return peas_value_within(f->inner, input, tolerance, value);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    basis *f = (basis *)self;
    const double *input = coordinates(f, x, &f->input);
    PEAS_TRY(peas_prox(f->inner, input, step, peas_buffer(f->inner, &f->output), value));
    if (!f->confined && peas_distance(f->inner->size, input, f->output) == 0)
        peas_copy(self->size, x, point);
    else
        replace(f, x, input, f->output, point);
    return PEAS_OK;
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    basis *f = (basis *)self;
    if (f->confined) {
        PEAS_TRY(value_of(self, x, value));
        if (*value == INFINITY)
            return PEAS_OUTSIDE_DOMAIN;
    }
    double *output = peas_buffer(f->inner, &f->output);
    PEAS_TRY(peas_gradient(f->inner, coordinates(f, x, &f->input), output, value));
    peas_fill(self->size, 0, gradient);
    add_expanded(f, 1, output, gradient);
    return PEAS_OK;
}

/* The diagonal of V D Vᵀ + (I − V Vᵀ), without the second part if f is confined. */
static peas_code linearize(peas_operator *self, double *diagonal) {
    basis *f = (basis *)self;
    double *slopes = peas_buffer(f->inner, &f->change), rest = f->confined ? 0 : 1;
    int count = f->inner->rows;
    PEAS_TRY(peas_linearize(f->inner, slopes));
    peas_fill(self->size, rest, diagonal);
    if (!f->v)
        peas_copy(f->inner->size, slopes, diagonal);
    for (int j = 0; f->v && j < f->inner->cols; j++)
        for (int k = 0; k < count; k++)
            for (int i = 0; i < f->height; i++) {
                double entry = f->v[peas_index(f->height, i, k)];
                diagonal[peas_index(f->height, i, j)] +=
                    entry * entry * (slopes[peas_index(count, k, j)] - rest);
            }
    return PEAS_OK;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    basis *f = (basis *)self;
    const double *own = coordinates(f, direction, &f->change);
    peas_jacobian(f->inner, own, peas_buffer(f->inner, &f->image));
    replace(f, direction, own, f->image, product);
}

peas_operator *peas_read_change_of_basis(const peas_node *node) {
    static const peas_operator_class class = {.value = value_of,
                                              .prox = prox,
                                              .gradient = gradient_of,
                                              .linearize = linearize,
                                              .jacobian = jacobian};
    basis *f = peas_operator_new(node->space, &class, sizeof *f);
    const peas_matrix *v = node->matrix(node, "vectors");
    int size = (int)f->base.size, count = v ? v->cols : size - 1;
    f->height = v ? v->rows : size;
    node->require(
        node, (f->height == size || f->height == f->base.rows) && count >= 1 && count <= f->height,
        "a basis that fits");
    f->inner = node->part(node, "inner", count, size / f->height);
    f->v = v ? v->data : NULL;
    f->confined = node->flag(node, "confined");
    return &f->base;
}
