/* How an operator enters a conic program: by its cones, or else as a smooth function within the
 * cones of its domain. The rows of a symmetric matrix are packed. */
#include "cone/packed.h"
#include "matrix/matrix.h"
#include "prox/operator.h"

typedef struct {
    peas_smooth base;
    peas_operator *f;
    double *x, *input, *output;
} adapter;

static const double *unpacked(const peas_operator *f, const double *rows, double *out) {
    if (f->symmetric)
        peas_unpack_whole(f->rows, rows, out);
    else
        peas_copy(f->size, rows, out);
    return out;
}

static void pack(const peas_operator *f, const double *x, double *rows) {
    if (f->symmetric)
        peas_pack_lower(f->rows, x, rows);
    else
        peas_copy(f->size, x, rows);
}

static bool evaluate(peas_smooth *base, const double *s, double *gradient, double *value) {
    const adapter *self = (adapter *)base;
    unpacked(self->f, s, self->x);
    bool inside = peas_all_finite(self->f->size, self->x) &&
                  peas_gradient(self->f, self->x, self->output, value) == PEAS_OK;
    pack(self->f, self->output, gradient);
    return inside;
}

static void hessian(peas_smooth *base, const double *direction, double *product) {
    const adapter *self = (adapter *)base;
    unpacked(self->f, direction, self->input);
    if (!peas_all_finite(self->f->size, self->input) ||
        peas_hessian(self->f, self->x, self->input, self->output) != PEAS_OK)
        peas_fill(self->f->size, NAN, self->output);
    pack(self->f, self->output, product);
}

static void enter(peas_smooth *base, double *s) {
    const adapter *self = (adapter *)base;
    double value;
    peas_fill(self->f->size, 0, self->input);
    if (peas_prox(self->f, self->input, 1, self->output, &value) == PEAS_OK)
        pack(self->f, self->output, s);
}

static double effect(peas_smooth *base, const double *error) {
    const adapter *self = (adapter *)base;
    return self->f->class->effect
               ? self->f->class->effect(self->f, unpacked(self->f, error, self->input))
               : NAN;
}

/* States f by its cones, or else leaves the program as it was. */
static bool try_cones(peas_operator *f, peas_program *program, peas_operand x, double weight) {
    peas_program before = *program;
    double constant = program->rows[program->bound].constant;
    if (f->class->state)
        f->class->state(f, program, x, weight);
    if (f->class->state && !program->refused)
        return true;
    program->entries.count = before.entries.count;
    program->count = before.count;
    program->unknowns = before.unknowns;
    program->recipe = before.recipe;
    program->rows[program->bound].constant = constant;
    return program->refused = false;
}

void peas_state(peas_operator *f, peas_program *program, peas_operand x, double weight) {
    if (program->refused || try_cones(f, program, x, weight))
        return;
    if ((program->refused = !f->differentiable || x.aspect != PEAS_ENTRIES || weight == 0))
        return;
    int before = program->count;
    try_cones(f, program, x, 0);
    size_t n = f->size;
    adapter *self = peas_object(f->context, sizeof *self + 4 * n * sizeof(double));
    double *arrays = (double *)(self + 1), *inward = arrays + 3 * n;
    *self = (adapter){{.evaluate = evaluate, hessian, enter, effect, inward},
                      f,
                      arrays,
                      arrays + n,
                      arrays + 2 * n};
    self->base.work = (double)n * (100 + (f->spectral ? 4 * PEAS_PRODUCT_WORK * f->rows : 0));
    for (size_t i = 0; program->count > before && i < n; i++)
        self->input[i] = !f->symmetric || i % (f->rows + 1) == 0;
    if (f->class->centre)
        f->class->centre(f, self->input);
    pack(f, self->input, inward);
    peas_begin_smooth(program, &self->base, f->symmetric ? peas_packed_size(f->rows) : n, weight);
    x.aspect = f->symmetric ? PEAS_EIGENVALUES : PEAS_ENTRIES;
    peas_constrain(program, PEAS_BY_RECIPE, 0, 1, x);
}
