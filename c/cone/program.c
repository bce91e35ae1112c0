#include "cone/program.h"

#include <math.h>
#include <string.h>

#include "matrix/matrix.h"

static size_t length_of(int rows, int cols, peas_aspect aspect) {
    return aspect == PEAS_EIGENVALUES ? peas_packed_size(rows) : (size_t)rows * (size_t)cols;
}

static bool is_number(peas_operand x) {
    return x.rows == 1 && x.cols == 1;
}

/* Once the program is full, nothing more is written to it. */
static peas_line new_line(peas_program *program, peas_row row, peas_line shape) {
    peas_context *context = program->entries.context;
    size_t length = length_of(shape.rows, shape.cols, shape.aspect),
           needed = program->count + length;
    program->entries.full |= needed > program->entries.most;
    if (program->entries.full)
        return PEAS_COST;
    if (needed > (size_t)program->capacity) {
        peas_row *old = program->rows;
        program->capacity += (int)needed;
        program->rows = context->allocate(context, program->capacity, sizeof row);
        if (old)
            memcpy(program->rows, old, program->count * sizeof row);
        context->release(context, old);
    }
    shape.first = program->count;
    for (size_t i = 0; i < length; i++)
        program->rows[program->count++] = row;
    return shape;
}

peas_program peas_program_new(peas_context *context, int unknowns, size_t most) {
    peas_program program = {{context, .most = most}, .unknowns = unknowns};
    new_line(&program, (peas_row){PEAS_NO_CONE, .weight = 0}, PEAS_COST);
    return program;
}

peas_operand peas_entries_of(peas_operand x, size_t first, size_t count, size_t stride) {
    x.first += (int)first * x.stride;
    x.offset.entries = x.offset.entries ? x.offset.entries + first * x.stride : NULL;
    x.stride *= (int)stride;
    x.rows = (int)count;
    x.cols = 1;
    x.symmetric = false;
    return x;
}

peas_operand peas_spectrum_of(peas_operand x, peas_aspect aspect, peas_field field) {
    x.aspect = aspect;
    x.field = field;
    x.doubled = field != PEAS_REAL;
    x.rows *= field == PEAS_FOLDED ? 2 : 1;
    x.cols *= x.doubled ? 2 : 1;
    return x;
}

peas_operand peas_unknown(peas_program *program, peas_operand like) {
    bool packed = like.aspect == PEAS_EIGENVALUES;
    size_t length = length_of(like.rows, like.cols, like.aspect);
    program->entries.full |= program->unknowns + length > program->entries.most;
    program->unknowns += program->entries.full ? 0 : (int)length;
    return (peas_operand){program->unknowns - (int)length,
                          1,
                          like.rows,
                          like.cols,
                          1,
                          .aspect = like.aspect,
                          .packed = packed,
                          .symmetric = packed,
                          .doubled = like.doubled};
}

peas_operand peas_reusable(peas_program *program, peas_operand x) {
    if (!x.mapped || x.aspect != PEAS_ENTRIES)
        return x;
    peas_operand copy = peas_unknown(program, x);
    peas_add(program, peas_constrain(program, PEAS_LINEAR, 0, 1, x), -1, copy);
    return copy;
}

static void put_stored(peas_program *program, size_t row, double a, const peas_operand *x,
                       size_t at) {
    if (program->entries.full)
        return;
    peas_append(&program->entries, row, x->first + at * x->stride, a * x->factor);
    program->rows[row].constant += a * peas_entry(x->offset, at * x->stride);
}

/* The row gets a times entry (i, j) of x. */
static void put(peas_program *program, size_t row, double a, const peas_operand *x, int i, int j) {
    if (x->field == PEAS_REAL) {
        put_stored(program, row, a, x,
                   x->packed ? peas_packed_index(x->rows, i, j) : peas_index(x->rows, i, j));
        return;
    }
    int m = x->rows / 2, n = x->cols / 2;
    bool imaginary = (i < m) != (j < n);
    size_t at = peas_index(m, i % m, j % n);
    a = i < m && imaginary ? -a : a;
    if (x->field == PEAS_INTERLEAVED) {
        put_stored(program, row, a, x, 2 * at + imaginary);
    } else if (!imaginary || i % m != j % n) {
        put_stored(program, row, a / 2, x, at);
        put_stored(program, row, imaginary ? -a / 2 : a / 2, x, peas_index(m, j % n, i % m));
    }
}

/* Adds a x to a symmetric line, as the block of this shape at (top, left) of its lower triangle. A
 * block on the diagonal takes the symmetric part. */
static void put_block(peas_program *program, peas_line line, int top, int left, int rows, int cols,
                      double a, peas_operand x) {
    bool diagonal = top == left, halves = diagonal && !x.packed;
    for (int j = 0; j < cols && !program->entries.full; j++)
        for (int i = diagonal || is_number(x) ? j : 0; i < (is_number(x) ? j + 1 : rows); i++) {
            size_t row = line.first + peas_packed_index(line.rows, top + i, left + j);
            double share = top + i == left + j ? a : a * (halves ? M_SQRT1_2 : M_SQRT2);
            put(program, row, share, &x, is_number(x) ? 0 : i, is_number(x) ? 0 : j);
            if (halves && i != j)
                put(program, row, share, &x, j, i);
        }
}

void peas_add(peas_program *program, peas_line line, double a, peas_operand x) {
    if (a == 0 || program->entries.full)
        return;
    if (line.first == 0 && program->bound > 0) {
        line.first = program->bound;
        a = -a;
    }
    a *= line.share;
    if (line.rows == 1 && line.cols == 1) {
        a /= x.doubled ? 2 : 1;
        bool trace = x.aspect == PEAS_EIGENVALUES;
        for (int j = 0; j < x.cols; j++)
            for (int i = trace ? j : 0; i < (trace ? j + 1 : x.rows); i++)
                put(program, line.first, a, &x, i, j);
    } else if (line.aspect == PEAS_EIGENVALUES) {
        put_block(program, line, 0, 0, line.rows, line.rows, a, x);
    } else {
        for (int j = 0; j < line.cols; j++)
            for (int i = 0; i < line.rows; i++)
                put(program, line.first + peas_index(line.rows, i, j), a, &x, is_number(x) ? 0 : i,
                    is_number(x) ? 0 : j);
    }
}

static peas_line matrix_line(peas_program *program, int order, double weight) {
    return new_line(program, (peas_row){PEAS_SEMIDEFINITE, order, weight, 0},
                    (peas_line){0, order, order, PEAS_EIGENVALUES, false, 1});
}

/* Within a constraint, ‖x‖²/2 ≤ r is ‖(r − 1/2, x)‖ ≤ r + 1/2. Returns the line of x. */
static peas_line bound_square(peas_program *program, double weight, double a, peas_operand x) {
    peas_operand r = peas_unknown(program, peas_constant(0));
    peas_add(program, PEAS_COST, weight, r);
    r.offset.all = 0.5;
    peas_line head = peas_constrain(program, PEAS_SECOND_ORDER, 0, 1, r);
    r.offset.all = -0.5;
    peas_constrain(program, PEAS_SECOND_ORDER, 0, 1, r);
    peas_line line = peas_constrain(program, PEAS_SECOND_ORDER, 0, a, x);
    program->rows[head.first].order = program->count - head.first;
    return line;
}

peas_line peas_constrain(peas_program *program, peas_cone_kind kind, double weight, double a,
                         peas_operand x) {
    bool spectral = x.aspect != PEAS_ENTRIES && !is_number(x) && kind != PEAS_LINEAR &&
                    kind != PEAS_SECOND_ORDER && kind != PEAS_BY_RECIPE;
    if (program->bound > 0 && weight > 0 && kind == PEAS_LINEAR)
        return bound_square(program, weight, a, x);
    program->refused |= program->bound > 0 && weight > 0;
    program->refused |= spectral && (kind == PEAS_EXPONENTIAL || x.aspect != PEAS_EIGENVALUES);
    if (program->refused)
        return PEAS_COST;
    if (spectral && kind == PEAS_ENTROPY) {
        peas_add_entropy(program, weight, a, x, (peas_marginal){0});
        return PEAS_COST;
    }
    peas_line line = spectral ? matrix_line(program, x.rows, weight / (x.doubled ? 2 : 1))
                              : new_line(program, (peas_row){kind, 0, weight, 0},
                                         (peas_line){0, x.rows, x.cols, x.aspect, x.doubled,
                                                     x.doubled ? M_SQRT1_2 : 1});
    peas_add(program, line, a, x);
    return line;
}

peas_line peas_at_least_zero(peas_program *program, double a, peas_operand x, double b,
                             peas_operand y) {
    peas_line line = peas_constrain(program, PEAS_NONNEGATIVE, 0, a, x);
    peas_add(program, line, b, y);
    return line;
}

/* For singular values, [t I, xᵀ; x, t I] ⪰ 0. */
void peas_bound_sizes(peas_program *program, peas_operand x, peas_operand t) {
    if (x.aspect == PEAS_SINGULAR_VALUES) {
        peas_line line = matrix_line(program, x.rows + x.cols, 0);
        peas_add(program, line, 1, t);
        put_block(program, line, x.cols, 0, x.rows, x.cols, 1, x);
        return;
    }
    x = peas_reusable(program, x);
    peas_at_least_zero(program, 1, x, 1, t);
    peas_at_least_zero(program, -1, x, 1, t);
}

peas_line peas_bound_norm(peas_program *program, peas_operand x, peas_operand t) {
    peas_line head = peas_constrain(program, PEAS_SECOND_ORDER, 0, 1, t);
    peas_line tail = peas_constrain(program, PEAS_SECOND_ORDER, 0, 1, x);
    program->rows[head.first].order = program->count - head.first;
    return tail;
}

/* v is the difference of two nonnegative parts. For singular values it is the corner of a
 * semidefinite matrix, whose trace is at least twice their sum. */
void peas_relax_line(peas_program *program, peas_line line, peas_line sum, double a) {
    peas_operand like = {
        .rows = line.rows, .cols = line.cols, .aspect = line.aspect, .doubled = line.doubled};
    if (line.aspect == PEAS_SINGULAR_VALUES) {
        int order = line.rows + line.cols;
        peas_operand z = peas_unknown(program, (peas_operand){.rows = order,
                                                              .cols = order,
                                                              .aspect = PEAS_EIGENVALUES,
                                                              .doubled = line.doubled});
        peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, z);
        peas_add(program, sum, a / 2, z);
        for (int j = 0; j < line.cols; j++)
            for (int i = 0; i < line.rows; i++)
                put(program, line.first + peas_index(line.rows, i, j), -line.share, &z,
                    line.cols + i, j);
        return;
    }
    for (int sign = -1; sign <= 1; sign += 2) {
        peas_operand part = peas_unknown(program, like);
        peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, part);
        peas_add(program, line, sign, part);
        peas_add(program, sum, a, part);
    }
}

peas_operand peas_level(peas_program *program, double weight) {
    peas_operand t = peas_unknown(program, peas_constant(0));
    peas_add(program, PEAS_COST, weight, t);
    peas_add(program, PEAS_COST, -weight, peas_constant(1));
    return t;
}

void peas_begin_smooth(peas_program *program, peas_smooth *phi, size_t length, double weight) {
    peas_operand r =
        program->bound > 0 ? peas_unknown(program, peas_constant(0)) : peas_constant(0);
    peas_add(program, PEAS_COST, 1, r);
    peas_line head = peas_constrain(program, PEAS_BY_RECIPE, 0, 1, r);
    program->rows[head.first].order = 1 + (int)length;
    phi->weight = weight;
    phi->bounded = program->bound > 0;
    phi->base = (peas_recipe){peas_smooth_cone, program->recipe};
    program->recipe = &phi->base;
}

/* A folded matrix needs no embedding here. */
void peas_add_entropy(peas_program *program, double weight, double a, peas_operand x,
                      peas_marginal marginal) {
    bool folded = x.field == PEAS_FOLDED;
    if (folded)
        x = (peas_operand){x.first, x.stride, x.rows / 2, x.cols / 2, x.factor, .offset = x.offset};
    peas_entropy_recipe *recipe = peas_object(program->entries.context, sizeof *recipe);
    *recipe = (peas_entropy_recipe){
        {peas_matrix_entropy_cone, program->recipe}, x.rows, folded, marginal};
    program->recipe = &recipe->base;
    program->refused |= program->bound > 0;
    peas_row row = {PEAS_BY_RECIPE, (int)length_of(x.rows, x.cols, x.aspect),
                    weight / (x.doubled ? 2 : 1), 0};
    peas_add(program, new_line(program, row, (peas_line){0, x.rows, x.cols, x.aspect, false, 1}), a,
             x);
}

/* [t, I; I, x] ⪰ 0 */
peas_operand peas_bound_inverse(peas_program *program, peas_operand x) {
    int n = x.rows;
    peas_operand t = peas_unknown(program, x);
    peas_line line = matrix_line(program, 2 * n, 0);
    put_block(program, line, 0, 0, n, n, 1, t);
    put_block(program, line, n, 0, n, n, 1, peas_constant(1));
    put_block(program, line, n, n, n, n, 1, x);
    return t;
}
