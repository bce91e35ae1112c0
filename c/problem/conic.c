#include "problem/conic.h"

#include "matrix/matrix.h"

/* An entry of G that is this share of its parts has cancelled. */
#define CANCELLED 1e-14
/* The memory that an entry takes on its way into a factor. */
enum { ENTRY_BYTES = 150 };

static int number_unknowns(peas_conic *conic) {
    int count = 0;
    PEAS_EACH_VARIABLE(v, conic->problem) {
        int *unknowns = conic->unknowns + v->offset;
        for (int j = 0; j < v->cols; j++)
            for (int i = 0; i < v->rows; i++)
                unknowns[peas_index(v->rows, i, j)] =
                    v->symmetric && i < j ? unknowns[peas_index(v->rows, j, i)] : count++;
    }
    return count;
}

static bool is_symmetric_cone(peas_row row) {
    return row.weight == 0 && (row.kind == PEAS_LINEAR || row.kind == PEAS_NONNEGATIVE ||
                               row.kind == PEAS_SECOND_ORDER || row.kind == PEAS_SEMIDEFINITE);
}

static bool state_terms(peas_problem *problem, peas_program *program, bool linear,
                        const peas_term **refused) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_operand z = {(int)term->offset,
                          1,
                          term->g->rows,
                          term->g->cols,
                          1,
                          .symmetric = !term->map && problem->variables[term->variable].symmetric,
                          .mapped = term->map && term->map->cost > (double)term->g->size};
        int first = program->count;
        peas_state(term->g, program, z, 1);
        for (int i = first; linear && i < program->count; i++)
            program->refused |= !is_symmetric_cone(program->rows[i]);
        *refused = program->refused ? term : NULL;
        if (program->refused || program->entries.full)
            return false;
    }
    return true;
}

/* The stated rows by their kind, with the objective last. */
static int *sort_rows(const peas_program *program) {
    int starts[PEAS_NO_CONE + 2] = {0},
                              *rows = peas_integers(program->entries.context, program->count);
    for (int i = 0; i < program->count; i++)
        starts[program->rows[i].kind + 1]++;
    for (int kind = 0; kind < PEAS_NO_CONE; kind++)
        starts[kind + 1] += starts[kind];
    for (int i = 0; i < program->count; i++)
        rows[starts[program->rows[i].kind]++] = i;
    return rows;
}

/* Adds up a row of G. */
typedef struct {
    double *sums, *sizes;
    int *touched, count;
} accumulator;

static void accumulate(accumulator *row, int unknown, double value) {
    if (row->sizes[unknown] == 0 && value != 0)
        row->touched[row->count++] = unknown;
    row->sums[unknown] += value;
    row->sizes[unknown] += fabs(value);
}

/* Puts the maps A into the stated rows. Those that then say nothing are left out. */
static bool substitute(peas_conic *conic, const peas_program *program, const peas_compressed *a,
                       int own) {
    peas_context *context = conic->problem->context;
    int n = own + program->unknowns - a->rows, m = 0, *order = conic->sources = sort_rows(program);
    const peas_compressed *stated = &conic->stated;
    double bound = 0;
    for (int at = 0; at < stated->starts[stated->rows]; at++)
        bound += stated->indices[at] < a->rows ? peas_row_length(a, stated->indices[at]) : 1;
    if (bound > 2 * (double)program->entries.most)
        return false;
    peas_compressed *g = &conic->g;
    *g = (peas_compressed){0, n, peas_integers(context, program->count + 1),
                           context->allocate(context, (size_t)bound, sizeof(int)),
                           peas_doubles(context, (size_t)bound)};
    double *sums = peas_object(context, 2 * sizeof(double) * n);
    accumulator row = {sums, sums + n, peas_integers(context, n), 0};
    for (int k = 0; k < program->count; k++, row.count = 0) {
        const peas_row *source = &program->rows[order[k]];
        PEAS_EACH_ENTRY(at, stated, order[k]) {
            int z = stated->indices[at];
            if (z >= a->rows)
                accumulate(&row, own + z - a->rows, stated->values[at]);
            else
                PEAS_EACH_ENTRY(of, a, z) {
                    accumulate(&row, conic->unknowns[a->indices[of]],
                               stated->values[at] * a->values[of]);
                }
        }
        if (source->kind == PEAS_NO_CONE)
            break;
        int end = g->starts[m];
        for (const int *j = row.touched; j < row.touched + row.count; j++) {
            g->indices[end] = *j;
            g->values[end] = row.sums[*j];
            end += fabs(row.sums[*j]) > CANCELLED * row.sizes[*j];
            row.sums[*j] = row.sizes[*j] = 0;
        }
        double miss = source->kind == PEAS_LINEAR        ? fabs(source->constant)
                      : source->kind == PEAS_NONNEGATIVE ? -source->constant
                                                         : INFINITY;
        if (end > g->starts[m] || source->weight > 0 ||
            miss > PEAS_ROUNDING * conic->problem->typical_point) {
            order[m] = order[k];
            g->starts[++m] = end;
        }
    }
    g->rows = conic->kept = m;
    peas_sort_rows(context, g);
    conic->c = row.sums;
    conic->constant = program->rows->constant;
    return true;
}

/* Returns the rows of the form that is left. */
static const peas_row *decompose(peas_conic *conic, const peas_program *program, bool whole) {
    peas_context *context = conic->problem->context;
    peas_conic_data data = {conic->g, conic->c,
                            context->allocate(context, conic->kept, sizeof(peas_row))};
    for (int i = 0; i < conic->kept; i++)
        data.rows[i] = program->rows[conic->sources[i]];
    conic->decomposition = whole ? NULL : peas_decompose(context, &data);
    conic->g = data.g;
    conic->c = data.c;
    return data.rows;
}

static void make_cones(peas_conic *conic, const peas_row *stated, peas_recipe *last) {
    peas_context *context = conic->problem->context;
    int m = conic->g.rows;
    double *weights = peas_doubles(context, m);
    conic->rows = stated;
    conic->h = peas_doubles(context, m);
    conic->cones = context->allocate(context, m, sizeof(void *));
    for (int i = 0; i < m; i++) {
        conic->h[i] = stated[i].constant;
        weights[i] = stated[i].weight;
    }
    peas_recipe **recipes = context->allocate(context, last ? m : 0, sizeof(void *));
    for (; last; last = last->earlier)
        *recipes++ = last;
    for (int first = 0; first < m;) {
        const peas_row *row = &stated[first];
        int size = row->kind >= PEAS_SEMIDEFINITE ? (int)peas_packed_size(row->order) : row->order;
        while (row->order == 0 && first + size < m && stated[first + size].kind == row->kind)
            size++;
        peas_cone rows = {NULL, context, first, size, .weights = weights + first};
        recipes -= row->kind == PEAS_BY_RECIPE;
        conic->cones[conic->count++] =
            row->kind == PEAS_LINEAR         ? peas_linear_cone(rows)
            : row->kind == PEAS_SECOND_ORDER ? peas_second_order_cone(rows)
            : row->kind == PEAS_BY_RECIPE    ? (*recipes)->make(rows, *recipes)
            : row->kind == PEAS_SEMIDEFINITE ? peas_semidefinite_cone(rows, row->order)

                                             : peas_orthant(rows, row->kind);
        first += size;
    }
}

static peas_conic *form(peas_problem *problem, double most, bool linear,
                        const peas_term **refused) {
    peas_context *context = problem->context;
    double length = (double)problem->lengths[PEAS_ALL_TERMS];
    most = peas_min(most, PEAS_MAX_ENTRIES / 8.0);
    *refused = NULL;
    while (most > 1e6 && !context->admits(context, ENTRY_BYTES * most))
        most /= 2;
    if (length + (double)problem->size > most)
        return NULL;
    peas_program program = peas_program_new(context, (int)length, (size_t)most);
    peas_triplets maps = {context, .most = (size_t)most};
    peas_conic *conic = NULL;
    if (state_terms(problem, &program, linear, refused))
        peas_stack_nonzeros(problem, PEAS_ALL_TERMS, &maps);
    if (!*refused && !program.entries.full && !maps.full) {
        peas_compressed a = peas_compress(&maps, (int)length, (int)problem->size);
        conic = peas_object(context, sizeof *conic);
        *conic = (peas_conic){.problem = problem,
                              peas_integers(context, problem->size),
                              peas_compress(&program.entries, program.count, program.unknowns),
                              NULL};
        if (substitute(conic, &program, &a, number_unknowns(conic)))
            make_cones(conic, decompose(conic, &program, linear), program.recipe);
        else
            conic = NULL;
        peas_release_compressed(context, &a);
    }
    context->release(context, maps.entries);
    context->release(context, program.entries.entries);
    context->release(context, program.rows);
    return conic;
}

peas_conic *peas_conic_form(peas_problem *problem, double most, const peas_term **refused) {
    return form(problem, most, false, refused);
}

peas_conic *peas_linear_conic_form(peas_problem *problem, const peas_term **refused) {
    return form(problem, INFINITY, true, refused);
}

static void go_back(const peas_conic *conic, double constant, const double *v, double *x) {
    v = conic->decomposition ? peas_whole_unknowns(conic->decomposition, constant, v) : v;
    for (size_t i = 0; i < conic->problem->size; i++)
        x[i] = v[conic->unknowns[i]];
}

void peas_conic_point(const peas_conic *conic, const double *v, double *x) {
    go_back(conic, 1, v, x);
}

void peas_conic_direction(const peas_conic *conic, const double *v, double *x) {
    go_back(conic, 0, v, x);
}

void peas_conic_multipliers(const peas_conic *conic, double cost, const double *y, double *out) {
    const peas_compressed *stated = &conic->stated;
    size_t length = conic->problem->lengths[PEAS_ALL_TERMS];
    peas_fill(length, 0, out);
    y = conic->decomposition ? peas_whole_multipliers(conic->decomposition, y) : y;
    for (int i = -1; i < conic->kept; i++) {
        double factor = i < 0 ? cost : -y[i];
        PEAS_EACH_ENTRY(at, stated, i < 0 ? 0 : conic->sources[i]) {
            if ((size_t)stated->indices[at] < length)
                out[stated->indices[at]] += factor * stated->values[at];
        }
    }
}
