/* The maps of a problem's terms as one map, in the problem's units: E⁻¹ A D, where D holds the
 * units of the variables and E those of the rows. */
#include <limits.h>

#include "matrix/matrix.h"
#include "problem/problem.h"

/* The work of one multiplication in a map: between that of a sparse and that of a dense one. */
#define MAP_WORK 0.5

/* A variable has a pattern if the maps touch at most one entry in this many. */
enum { SPARSE = 4 };

/* How often a unit enters an entry of each view. */
static const int exponents[PEAS_VIEWS] = {
    [PEAS_PLAIN] = 1, [PEAS_PATTERN] = 0, [PEAS_ABSOLUTE] = 1, [PEAS_SQUARED] = 2};

PEAS_VECTORIZED static void take(size_t n, peas_view view, const double *x, double *restrict out) {
    if (view != PEAS_ABSOLUTE)
        peas_copy(n, x, out);
    else
        for (size_t i = 0; i < n; i++)
            out[i] = fabs(x[i]);
}

PEAS_VECTORIZED static void add(size_t n, peas_view view, const double *x, double *restrict out) {
    if (view != PEAS_ABSOLUTE)
        peas_combine(n, 1, out, 1, x, out);
    else
        for (size_t i = 0; i < n; i++)
            out[i] += fabs(x[i]);
}

/* out = the variable's block of x in the user's units, on its pattern; out may be x. */
static void convert_sparsely(const peas_variable *variable, peas_view view, const double *x,
                             double *out) {
    for (size_t k = 0; k < variable->pattern->count; k++) {
        int i = variable->pattern->entries[k].row, j = variable->pattern->entries[k].col;
        size_t at = peas_index(variable->rows, i, j);
        size_t mirrored = variable->symmetric ? peas_index(variable->rows, j, i) : at;
        double entry = view == PEAS_ABSOLUTE ? fabs(x[at]) / 2 + fabs(x[mirrored]) / 2
                                             : x[at] / 2 + x[mirrored] / 2;
        for (int power = 0; power < exponents[view]; power++)
            entry *= peas_entry(variable->scales, at);
        out[at] = out[mirrored] = entry;
    }
}

/* D and the projection on the symmetric matrices commute, so this is its own adjoint. */
static void convert_columns(const peas_problem *problem, peas_view view, const double *x,
                            double *out) {
    PEAS_EACH_VARIABLE(variable, problem) {
        double *block = out + variable->offset;
        if (variable->pattern) {
            convert_sparsely(variable, view, x + variable->offset, block);
            continue;
        }
        if (x != out)
            take(variable->size, view, x + variable->offset, block);
        for (int i = 0; i < exponents[view]; i++)
            peas_convert(variable->size, variable->scales, 1, block, block);
        if (variable->symmetric)
            peas_symmetrize(variable->rows, block, block);
    }
}

static void convert_rows(const peas_term *term, peas_view view, double *y) {
    for (int i = 0; i < exponents[view]; i++)
        peas_convert(term->g->size, term->scales, -1, y, y);
}

static double stack_work(const peas_problem *problem) {
    double work = 2 * (double)problem->lengths[PEAS_MAPPED];
    PEAS_EACH_VARIABLE(variable, problem) {
        work += variable->pattern
                    ? (double)variable->size / SPARSE + 4 * (double)variable->pattern->count
                    : 2 * (double)variable->size;
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_MAPPED) {
        work += MAP_WORK * term->map->cost;
    }
    return work;
}

static peas_group mapped_part(peas_group group) {
    return group < PEAS_MAPPED ? group : PEAS_MAPPED;
}

void peas_stack_apply(peas_problem *problem, peas_group group, peas_view view, const double *x,
                      double *out) {
    peas_group mapped = mapped_part(group);
    if (problem->ends[mapped] > 0) {
        convert_columns(problem, view, x, problem->work);
        peas_fill(problem->lengths[mapped], 0, out);
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, mapped) {
        peas_apply(term->map, view, problem->work, out + term->offset);
        convert_rows(term, view, out + term->offset);
    }
    PEAS_EACH_TERM(term, problem, mapped, group) {
        take(term->g->size, view, x + peas_own_offset(problem, term), out + term->offset);
    }
    problem->context->work += stack_work(problem);
}

static double *row_workspace(peas_problem *problem) {
    size_t longest = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, problem->image ? PEAS_NO_TERMS : PEAS_MAPPED) {
        longest = term->g->size > longest ? term->g->size : longest;
    }
    return peas_workspace(problem->context, &problem->image, longest);
}

void peas_stack_adjoint(peas_problem *problem, peas_group group, peas_view view, const double *y,
                        double *out) {
    peas_group mapped = mapped_part(group);
    /* Without maps, the first term on a variable sets its block. */
    bool direct = problem->ends[mapped] == 0;
    int fewest = group == PEAS_ALL_TERMS ? 1 : group == PEAS_COUPLED ? 2 : INT_MAX;
    PEAS_EACH_VARIABLE(variable, problem) {
        if (!direct || variable->own < fewest)
            peas_fill(variable->size, 0, out + variable->offset);
    }
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, mapped) {
        take(term->g->size, view, y + term->offset, row_workspace(problem));
        convert_rows(term, view, problem->image);
        peas_adjoint(term->map, view, problem->image, out);
    }
    if (problem->ends[mapped] > 0)
        convert_columns(problem, view, out, out);
    PEAS_EACH_TERM(term, problem, mapped, group) {
        (direct && term->first ? take : add)(term->g->size, view, y + term->offset,
                                             out + peas_own_offset(problem, term));
    }
    problem->context->work += stack_work(problem);
}

/* Returns the number of entries, and lists them if the pattern has room. */
static size_t list_entries(const peas_variable *variable, const double *touched,
                           peas_pattern *pattern) {
    size_t count = 0;
    for (int j = 0; j < variable->cols; j++)
        for (int i = variable->symmetric ? j : 0; i < variable->rows; i++) {
            if (touched[peas_index(variable->rows, i, j)] == 0)
                continue;
            if (pattern) {
                pattern->entries[count].row = i;
                pattern->entries[count].col = j;
            }
            count++;
        }
    return count;
}

/* Off the patterns, `work` stays 0 from here on. */
void peas_find_patterns(peas_problem *problem) {
    peas_context *context = problem->context;
    size_t rows = problem->lengths[PEAS_MAPPED];
    if (rows == 0)
        return;
    double *touched = problem->work = peas_doubles(context, problem->size),
           *ones = peas_doubles(context, rows);
    peas_fill(rows, 1, ones);
    peas_stack_adjoint(problem, PEAS_MAPPED, PEAS_PATTERN, ones, touched);
    context->release(context, ones);
    PEAS_EACH_VARIABLE(variable, problem) {
        size_t count = list_entries(variable, touched + variable->offset, NULL);
        if (count * (variable->symmetric ? 2 : 1) > variable->size / SPARSE)
            continue;
        variable->pattern = peas_object(context, sizeof *variable->pattern);
        variable->pattern->entries =
            context->allocate(context, count, sizeof *variable->pattern->entries);
        variable->pattern->count =
            list_entries(variable, touched + variable->offset, variable->pattern);
    }
}

static void average_columns(size_t rows, double *a, double *b) {
    peas_combine(rows, 0.5, a, 0.5, b, a);
    peas_copy(rows, a, b);
}

void peas_stack_nonzeros(const peas_problem *problem, peas_group group, peas_triplets *out) {
    double *scales = peas_doubles(problem->context, problem->size);
    peas_fill(problem->size, 1, scales);
    peas_convert_variables(problem, 1, scales, scales);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, mapped_part(group)) {
        size_t k = out->count;
        for (peas_nonzeros(term->map, false, NULL, out); k < out->count; k++) {
            peas_triplet *entry = &out->entries[k];
            entry->value *= scales[entry->col] / peas_entry(term->scales, entry->row);
            entry->row += (int)term->offset;
        }
    }
    peas_make_room(out, problem->lengths[group] - problem->lengths[mapped_part(group)]);
    PEAS_EACH_TERM(term, problem, mapped_part(group), group) {
        for (size_t i = 0; i < term->g->size && !out->full; i++)
            peas_append(out, term->offset + i, peas_own_offset(problem, term) + i, 1);
    }
    problem->context->release(problem->context, scales);
}

static const peas_variable *variable_at(const peas_problem *problem, size_t entry) {
    int low = 0, high = problem->variable_count - 1;
    while (low < high) {
        int middle = (low + high + 1) / 2;
        if (problem->variables[middle].offset <= entry)
            low = middle;
        else
            high = middle - 1;
    }
    return &problem->variables[low];
}

typedef struct {
    peas_coupling base;
    peas_problem *problem;
    peas_group group;
} coupling;

static void cross(peas_coupling *base, peas_side from, peas_view view, const double *v,
                  double *out) {
    const coupling *self = (coupling *)base;
    (from == PEAS_COLUMNS ? peas_stack_apply : peas_stack_adjoint)(self->problem, self->group, view,
                                                                   v, out);
}

static void nonzeros(peas_coupling *base, peas_triplets *out) {
    const coupling *self = (coupling *)base;
    peas_stack_nonzeros(self->problem, self->group, out);
    for (size_t k = 0, count = out->count; k < count; k++) {
        peas_triplet entry = out->entries[k];
        const peas_variable *v = variable_at(self->problem, entry.col);
        int at = entry.col - (int)v->offset;
        if (v->symmetric && (size_t)entry.row < self->problem->lengths[PEAS_MAPPED])
            peas_append(out, entry.row, v->offset + peas_index(v->rows, at / v->rows, at % v->rows),
                        out->entries[k].value /= 2);
    }
    peas_merge_repeats(out);
}

static double *scratch(peas_coupling *self, int which) {
    return peas_scratch(((coupling *)self)->problem, which);
}

static void form(peas_coupling *self, double *out) {
    const peas_problem *problem = ((coupling *)self)->problem;
    size_t rows = problem->lengths[PEAS_MAPPED];
    peas_fill(rows * problem->size, 0, out);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_MAPPED) {
        peas_form(term->map, out + term->offset, rows);
        for (size_t j = 0; j < problem->size; j++)
            convert_rows(term, PEAS_PLAIN, out + j * rows + term->offset);
    }
    PEAS_EACH_VARIABLE(variable, problem) {
        double *block = out + variable->offset * rows;
        for (size_t j = 0; j < variable->size; j++)
            peas_scale(rows, peas_entry(variable->scales, j), block + j * rows, block + j * rows);
        for (int j = 0; variable->symmetric && j < variable->rows; j++)
            for (int i = 0; i < j; i++)
                average_columns(rows, block + peas_index(variable->rows, i, j) * rows,
                                block + peas_index(variable->rows, j, i) * rows);
    }
}

peas_coupling *peas_stack_coupling(peas_problem *problem, peas_group group) {
    coupling *self = peas_object(problem->context, sizeof *self);
    bool mapped = problem->ends[group] == problem->ends[PEAS_MAPPED];
    *self = (coupling){{problem->context,
                        {problem->size, problem->lengths[group]},
                        stack_work(problem),
                        cross,
                        mapped ? form : NULL,
                        nonzeros,
                        scratch},
                       problem,
                       group};
    return &self->base;
}
