/* The dense product X ↦ factor L X R, whose matrix is factor (Rᵀ ⊗ L). */
#include "map/kinds.h"
#include "matrix/vector.h"

typedef struct {
    peas_map base;
    double factor;
    peas_dense *left, *right; /* an identity has no views */
    bool left_first;          /* (L X) R is cheaper than L (X R) */
    double *between;          /* L X or X R */
} product;

/* A side or its transpose, as a factor of a product. */
typedef struct {
    const double *data;
    int rows, cols; /* after the transposition */
    bool transposed;
} operand;

/* A vector with at most one nonzero in this many is multiplied entry by entry. Reading a row of a
 * matrix takes a cache line for each entry, so gemv is faster on any denser one. */
enum { SPARSE_VECTOR = 32 };

static operand view_of(peas_context *context, peas_dense *s, peas_view view, bool transposed) {
    const double *plain = s->views[PEAS_PLAIN];
    if (plain && !s->views[view]) {
        size_t count = (size_t)s->rows * (size_t)s->cols;
        double *entries = peas_doubles(context, count);
        for (size_t k = 0; k < count; k++)
            entries[k] = peas_viewed(view, plain[k]);
        s->views[view] = entries;
    }
    return (operand){s->views[view], transposed ? s->cols : s->rows, transposed ? s->rows : s->cols,
                     transposed};
}

static bool is_sparse(int n, const double *x) {
    int allowed = n / SPARSE_VECTOR;
    for (int k = 0; k < n && allowed >= 0; k++)
        allowed -= x[k] != 0;
    return allowed >= 0;
}

/* out += alpha a x */
static void times_vector(double alpha, operand a, const double *x, double *out) {
    if (!is_sparse(a.cols, x)) {
        peas_product(a.transposed, false, a.rows, 1, a.cols, alpha, a.data, x, 1, out);
        return;
    }
    size_t down = a.transposed ? a.cols : 1, across = a.transposed ? 1 : a.rows;
    for (int k = 0; k < a.cols; k++)
        for (int i = 0; x[k] != 0 && i < a.rows; i++)
            out[i] += alpha * x[k] * a.data[i * down + k * across];
}

/* out += alpha a b */
static void multiply(double alpha, operand a, operand b, double *out) {
    if (b.cols == 1)
        times_vector(alpha, a, b.data, out);
    else if (a.rows == 1)
        times_vector(alpha, (operand){b.data, b.cols, b.rows, !b.transposed}, a.data, out);
    else
        peas_product(a.transposed, b.transposed, a.rows, b.cols, a.cols, alpha, a.data, b.data, 1,
                     out);
}

/* a b, in the workspace. */
static operand partial(product *p, operand a, operand b) {
    size_t count = (size_t)a.rows * (size_t)b.cols;
    peas_fill(count, 0, peas_workspace(p->base.context, &p->between, count));
    multiply(1, a, b, p->between);
    return (operand){p->between, a.rows, b.cols, false};
}

/* The adjoint Y ↦ Lᵀ Y Rᵀ takes the sides in the other order, through a matrix of the same shape.
 */
static void run(product *p, peas_view view, bool adjoint, const double *in, double *out) {
    operand left = view_of(p->base.context, p->left, view, adjoint);
    operand right = view_of(p->base.context, p->right, view, adjoint);
    operand x = {in, left.cols, right.rows, false};
    double alpha = peas_viewed(view, p->factor);
    if (!left.data && !right.data)
        peas_combine(p->base.inputs, alpha, in, 1, out, out);
    else if (!right.data)
        multiply(alpha, left, x, out);
    else if (!left.data)
        multiply(alpha, x, right, out);
    else if (p->left_first != adjoint)
        multiply(alpha, partial(p, left, x), right, out);
    else
        multiply(alpha, left, partial(p, x, right), out);
}

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    run((product *)self, view, false, x, out);
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    run((product *)self, view, true, y, out);
}

/* out += alpha s */
static void add_side(double alpha, const peas_dense *s, double *out, size_t stride) {
    const double *data = s->views[PEAS_PLAIN];
    for (int k = 0; k < s->cols; k++, out += stride)
        if (data)
            peas_combine(s->rows, alpha, data + peas_index(s->rows, 0, k), 1, out, out);
        else
            out[k] += alpha;
}

/* Block (j, l) of Rᵀ ⊗ L is R[l, j] L. */
static void form(peas_map *self, double *out, size_t stride) {
    const product *p = (product *)self;
    const double *right = p->right->views[PEAS_PLAIN];
    for (int l = 0; l < p->right->rows; l++)
        for (int j = right ? 0 : l; j < (right ? p->right->cols : l + 1); j++)
            add_side(p->factor * (right ? right[peas_index(p->right->rows, l, j)] : 1), p->left,
                     out + peas_index(p->left->rows, 0, j) +
                         peas_index(p->left->cols, 0, l) * stride,
                     stride);
}

/* How many entries a side makes of one, on average over its `inputs`. */
static double spread(operand a, int inputs) {
    return a.data ? peas_count_above((size_t)a.rows * a.cols, a.data, 0) / inputs : 1;
}

static double entry_of(operand a, int i, int j) {
    return !a.data ? 1 : a.data[a.transposed ? peas_index(a.cols, j, i) : peas_index(a.rows, i, j)];
}

static void nonzeros(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out) {
    const product *p = (product *)self;
    operand left = view_of(self->context, p->left, PEAS_PLAIN, adjoint),
            right = view_of(self->context, p->right, PEAS_PLAIN, adjoint);
    size_t count = peas_input_count(self, adjoint, b);
    double expected = (double)count * spread(left, left.cols) * spread(right, right.rows);
    peas_make_room(out, (size_t)peas_min(expected, (double)out->most + 1));
    for (size_t k = 0; k < count && !out->full; k++) {
        peas_triplet input = peas_input(b, k);
        int from = input.row % left.cols, l = input.row / left.cols;
        for (int j = right.data ? 0 : l; j < (right.data ? right.cols : l + 1); j++) {
            double alpha = p->factor * input.value * entry_of(right, l, j);
            for (int i = left.data ? 0 : from; alpha != 0 && i < (left.data ? left.rows : from + 1);
                 i++)
                peas_append(out, peas_index(left.rows, i, j), input.col,
                            alpha * entry_of(left, i, from));
        }
    }
}

static peas_dense *identity(peas_context *context, int order) {
    peas_dense *side = peas_object(context, sizeof *side);
    side->rows = side->cols = order;
    return side;
}

peas_map *peas_product_map(peas_context *context, double factor, peas_dense *left, int rows,
                           int cols, peas_dense *right) {
    static const peas_map_class class = {apply, adjoint, form, nonzeros};
    peas_dense *l = left ? left : identity(context, rows);
    peas_dense *r = right ? right : identity(context, cols);
    double in_left = left ? (double)l->rows * l->cols : 0;
    double in_right = right ? (double)r->rows * r->cols : 0;
    double left_first = in_left * cols + in_right * l->rows;
    double right_first = in_right * rows + in_left * r->cols;
    size_t inputs = (size_t)rows * (size_t)cols, outputs = (size_t)l->rows * (size_t)r->cols;
    double cost = left || right ? peas_min(left_first, right_first) : (double)inputs;
    product *p = peas_map_new((peas_map){&class, context, inputs, outputs, cost}, sizeof *p);
    p->factor = factor;
    p->left = l;
    p->right = r;
    p->left_first = left_first <= right_first;
    return &p->base;
}
