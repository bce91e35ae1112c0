#include "solve/methods/interior/kkt.h"

#include "matrix/matrix.h"

enum { MOST_REFINEMENTS = 8 };
/* What an iteration spends on each row and on each entry of G, beside the factor, and its solves.
 */
enum { ROW_WORK = 60, ENTRY_WORK = 8, SOLVES = 3 };

typedef struct {
    peas_cone *cone;
    bool dual; /* its unknowns are condensed too */
} condensed;

struct peas_kkt {
    const peas_conic *conic;
    peas_context *context;
    int *column_nodes, *row_nodes; /* −1 if condensed */
    condensed *blocks;             /* one for each clique */
    size_t first_dyad;             /* among the edges */
    peas_quasidefinite matrix;
    peas_factor *factor;
    double rho, delta;
    double other_work; /* of an iteration, beside the factor */
    double *right, *left, *corrections[MOST_REFINEMENTS];
    peas_triple work;
};

peas_triple peas_triple_new(const peas_conic *conic) {
    size_t n = conic->g.cols, m = conic->g.rows;
    double *v = peas_object(conic->problem->context, (n + 2 * m) * sizeof *v);
    return (peas_triple){v, v + n, v + n + m};
}

/* Lists what touches the cone: entry (i, k) says that unknown i, or with `dual` row i, enters the
 * cone's row k. Returns false if the cone is not made of its own unknowns alone. */
static bool list_neighbours(const peas_kkt *self, const peas_compressed *columns,
                            const peas_cone *cone, bool dual, peas_triplets *list) {
    const peas_compressed *g = &self->conic->g;
    for (int k = 0, row = cone->first; k < cone->size; k++, row++) {
        if (dual && (cone->one_sided || peas_row_length(g, row) != 1))
            return false;
        PEAS_EACH_ENTRY(at, g, row) {
            int j = g->indices[at];
            if (!dual)
                peas_append(list, j, k, g->values[at]);
            for (int of = columns->starts[j]; dual && of < columns->starts[j + 1]; of++) {
                int other = columns->indices[of];
                if (other != row && self->row_nodes[other] < 0)
                    return false;
                if (other != row)
                    peas_append(list, other, k, columns->values[of] / g->values[at]);
            }
        }
    }
    return true;
}

/* Numbers the rows of the list from 0, and returns how many there are. `numbers` is all 0. */
static int renumber(peas_triplets *list, int *numbers, int *names) {
    int count = 0;
    for (peas_triplet *entry = list->entries; entry < list->entries + list->count; entry++) {
        if (!numbers[entry->row]) {
            names[count] = entry->row;
            numbers[entry->row] = ++count;
        }
        entry->row = numbers[entry->row] - 1;
    }
    for (int k = 0; k < count; k++)
        numbers[names[k]] = 0;
    return count;
}

/* Makes the cliques, whose nodes are at first unknowns or rows, and returns the cones' work. */
static double condense(peas_kkt *self) {
    peas_context *context = self->context;
    const peas_compressed *g = &self->conic->g;
    peas_compressed columns = peas_transposed(context, g);
    int *numbers = peas_integers(context, (size_t)g->rows + g->cols),
        *names = peas_integers(context, (size_t)g->rows + g->cols);
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    double work = 0, unknowns = 0;
    for (int c = 0; c < self->matrix.clique_count; c++) {
        size_t before = list.count;
        bool own = list_neighbours(self, &columns, self->blocks[c].cone, true, &list);
        unknowns += own ? self->blocks[c].cone->size : 0;
        list.count = own ? list.count : before;
    }
    /* Cones that share their rows are fewer to condense together than each by itself. */
    bool together = renumber(&list, numbers, names) < unknowns;
    for (int c = 0; c < self->matrix.clique_count; c++) {
        peas_cone *cone = self->blocks[c].cone;
        list.count = 0;
        bool dual = list_neighbours(self, &columns, cone, true, &list);
        int count = dual ? renumber(&list, numbers, names) : 0;
        if (!(self->blocks[c].dual = dual && (together || count < cone->size))) {
            list.count = 0;
            list_neighbours(self, &columns, cone, false, &list);
            count = renumber(&list, numbers, names);
        }
        for (int k = 0; self->blocks[c].dual && k < cone->size; k++)
            self->column_nodes[g->indices[g->starts[cone->first + k]]] = -1;
        int *nodes = peas_integers(context, count);
        for (int k = 0; k < count; k++)
            nodes[k] = names[k];
        peas_compressed rows = peas_compress(&list, count, cone->size);
        work += cone->class->condense(cone, self->blocks[c].dual, &rows, nodes);
        self->matrix.cliques[c] = (peas_clique){count, nodes, self->blocks[c].dual ? -1 : 1, NULL};
    }
    peas_release_compressed(context, &columns);
    context->release(context, list.entries);
    return work;
}

/* The nodes are the unknowns, one for each dyad that a W adds and each that it takes away, and the
 * rows. */
static void make_graph(peas_kkt *self, int dyads) {
    const peas_compressed *g = &self->conic->g;
    peas_quasidefinite *matrix = &self->matrix;
    for (int j = 0; j < g->cols; j++)
        self->column_nodes[j] = self->column_nodes[j] < 0 ? -1 : matrix->order++;
    matrix->positives = matrix->order + dyads;
    matrix->order += 2 * dyads;
    matrix->edges = (peas_triplets){self->context, .most = PEAS_MAX_ENTRIES};
    for (int i = 0; i < g->rows; i++) {
        if (self->row_nodes[i] < 0)
            continue;
        self->row_nodes[i] = matrix->order++;
        PEAS_EACH_ENTRY(at, g, i) {
            if (self->column_nodes[g->indices[at]] >= 0)
                peas_append(&matrix->edges, self->row_nodes[i], self->column_nodes[g->indices[at]],
                            g->values[at]);
        }
    }
    matrix->diagonal = peas_doubles(self->context, matrix->order);
    matrix->weak = peas_object(self->context, matrix->order);
    for (int j = 0; j < matrix->positives - dyads; j++)
        matrix->weak[j] = true;
    self->first_dyad = matrix->edges.count;
    int plus = matrix->positives - dyads;
    PEAS_EACH_CONE(cone, self->conic) {
        for (int k = 0; k < cone->size && !cone->class->condense; k++) {
            int node = self->row_nodes[cone->first + k];
            matrix->weak[node] = cone->degree == 0 && cone->weights[k] == 0;
            peas_append(&matrix->edges, node, plus, cone->plus != NULL);
            peas_append(&matrix->edges, node, plus + dyads, cone->plus != NULL);
        }
        if (cone->plus) {
            matrix->diagonal[plus] = 1;
            matrix->diagonal[dyads + plus++] = -1;
        }
    }
    for (int c = 0; c < matrix->clique_count; c++)
        for (int k = 0, *nodes = matrix->cliques[c].nodes; k < matrix->cliques[c].count; k++)
            nodes[k] = (self->blocks[c].dual ? self->row_nodes : self->column_nodes)[nodes[k]];
}

peas_kkt *peas_kkt_new(const peas_conic *conic, double *work) {
    peas_context *context = conic->problem->context;
    const peas_compressed *g = &conic->g;
    peas_kkt *self = peas_object(context, sizeof *self);
    *self = (peas_kkt){conic,
                       context,
                       peas_integers(context, g->cols),
                       peas_integers(context, g->rows),
                       peas_object(context, conic->count * sizeof(condensed)),
                       .matrix.cliques = peas_object(context, conic->count * sizeof(peas_clique))};
    int dyads = 0;
    PEAS_EACH_CONE(cone, conic) {
        dyads += cone->plus != NULL;
        if (!cone->class->condense)
            continue;
        self->blocks[self->matrix.clique_count++].cone = cone;
        for (int k = 0; k < cone->size; k++)
            self->row_nodes[cone->first + k] = -1;
    }
    *work = self->matrix.clique_count > 0 ? condense(self) : 0;
    make_graph(self, dyads);
    peas_price price = {0};
    self->factor = peas_analyze(context, &self->matrix, &price);
    self->other_work = *work + ROW_WORK * (double)g->rows + ENTRY_WORK * (double)g->starts[g->rows];
    *work = self->other_work + price.factor + SOLVES * price.solve;
    return self->factor ? self : NULL;
}

bool peas_kkt_factorize(peas_kkt *self, double rho, double delta) {
    peas_quasidefinite *matrix = &self->matrix;
    peas_triplet *dyad = matrix->edges.entries + self->first_dyad;
    self->context->work += self->other_work;
    self->rho = rho;
    self->delta = delta;
    for (int j = 0; j < self->conic->g.cols; j++)
        if (self->column_nodes[j] >= 0)
            matrix->diagonal[self->column_nodes[j]] = rho;
    PEAS_EACH_CONE(cone, self->conic) {
        for (int k = 0; k < cone->size && !cone->class->condense; k++) {
            matrix->diagonal[self->row_nodes[cone->first + k]] = -cone->w[k] - delta;
            if (cone->plus) {
                dyad++->value = cone->plus[k];
                dyad++->value = cone->minus[k];
            }
        }
    }
    for (int c = 0; c < matrix->clique_count; c++) {
        peas_clique *clique = &matrix->cliques[c];
        size_t entries = (size_t)clique->count * clique->count;
        self->context->poll(self->context);
        self->blocks[c].cone->class->schur(self->blocks[c].cone,
                                           peas_workspace(self->context, &clique->values, entries));
    }
    return peas_factorize(self->factor);
}

/* The rows of G that belong to a cone, or with none those that are not condensed. */
static peas_compressed rows_of(const peas_kkt *self, const peas_cone *cone) {
    peas_compressed rows = self->conic->g;
    rows.starts += cone ? cone->first : 0;
    rows.rows = cone                            ? cone->size
                : self->matrix.clique_count > 0 ? self->blocks->cone->first
                                                : rows.rows;
    return rows;
}

/* Finds what is condensed from the rest of a direction. */
static void expand(peas_kkt *self, const double *a, const double *b, bool aimed, bool whole,
                   peas_triple d) {
    peas_compressed kept = rows_of(self, NULL);
    double *pressure = self->work.v;
    peas_copy(kept.cols, a, pressure);
    if (whole)
        peas_compressed_adjoint(&kept, 1, d.y, pressure);
    for (const condensed *block = self->blocks; block < self->blocks + self->matrix.clique_count;
         block++) {
        peas_cone *cone = block->cone;
        peas_compressed rows = rows_of(self, cone);
        const int *own = rows.indices + *rows.starts;
        const double *factors = rows.values + *rows.starts;
        double *ds = d.s + cone->first, *dy = d.y + cone->first;
        if (!block->dual) {
            peas_scale(cone->size, -1, b + cone->first, ds);
            if (whole)
                peas_compressed_apply(&rows, 1, d.v, ds);
            cone->class->answer(cone, ds, aimed, whole, dy);
            continue;
        }
        for (int k = 0; k < cone->size; k++)
            dy[k] = -pressure[own[k]] / factors[k];
        cone->class->answer(cone, dy, aimed, whole, ds);
        for (int k = 0; k < cone->size; k++)
            d.v[own[k]] = (ds[k] + b[cone->first + k]) / factors[k];
    }
}

/* What a direction leaves of a and b. What is condensed has no proximal term. */
static void leftover(const peas_kkt *self, const double *a, const double *b, peas_triple d,
                     double *a_out, double *b_out) {
    const peas_compressed *g = &self->conic->g;
    for (int j = 0; j < g->cols; j++)
        a_out[j] = a[j] - (self->column_nodes[j] < 0 ? 0 : self->rho * d.v[j]);
    peas_compressed_adjoint(g, 1, d.y, a_out);
    peas_combine(g->rows, 1, b, 1, d.s, b_out);
    peas_combine(rows_of(self, NULL).rows, 1, b_out, -self->delta, d.y, b_out);
    peas_compressed_apply(g, -1, d.v, b_out);
}

static void solve_once(peas_kkt *self, const double *a, const double *b, const double *q,
                       peas_triple d) {
    const peas_compressed *g = &self->conic->g;
    int kept = rows_of(self, NULL).rows;
    const double *a_left = a, *b_left = b;
    double *right = self->right;
    if (self->matrix.clique_count > 0) {
        peas_fill(g->cols + 2 * (size_t)g->rows, 0, d.v);
        expand(self, a, b, q, false, d);
        leftover(self, a, b, d, self->work.v, self->work.s);
        a_left = self->work.v;
        b_left = self->work.s;
    }
    double *of_rows = right + self->matrix.order - kept;
    peas_fill(self->matrix.order - kept, 0, right);
    for (int j = 0; j < g->cols; j++)
        if (self->column_nodes[j] >= 0)
            right[self->column_nodes[j]] = a_left[j];
    peas_combine(kept, 1, b_left, q ? 1 : 0, q ? q : b_left, of_rows);
    peas_factor_solve(self->factor, right);
    for (int j = 0; j < g->cols; j++)
        if (self->column_nodes[j] >= 0)
            d.v[j] = right[self->column_nodes[j]];
    peas_scale(kept, -1, of_rows, d.y);
    PEAS_EACH_CONE(cone, self->conic) {
        if (cone->class->condense)
            break;
        double *ds = d.s + cone->first, *minus_dy = of_rows + cone->first;
        peas_multiply(cone->size, cone->w, minus_dy, ds);
        for (int sign = -1; cone->plus && sign <= 1; sign += 2) {
            const double *dyad = sign > 0 ? cone->plus : cone->minus;
            peas_combine(cone->size, 1, ds, sign * peas_dot(cone->size, dyad, minus_dy), dyad, ds);
        }
    }
    if (q)
        peas_combine(kept, 1, d.s, 1, q, d.s);
    if (self->matrix.clique_count > 0)
        expand(self, a, b, q, true, d);
}

/* What is left of the equations, in units of the slack. */
static void weigh(const peas_kkt *self, peas_sides slack, int power, const double *left,
                  double *out) {
    size_t n = self->conic->g.cols;
    peas_scale(n, pow(slack.dual, power), left, out);
    peas_scale(self->conic->g.rows, pow(slack.primal, power), left + n, out + n);
}

/* Refinement by the generalised conjugate residual method, which also mends a factor that rounding
 * has spoilt in a few directions. A correction is kept with its effect, which follows it. */
static peas_sides refine(peas_kkt *self, peas_sides slack, peas_triple out) {
    size_t n = self->conic->g.cols, m = self->conic->g.rows, size = n + 2 * m;
    double *left = self->left, before = INFINITY;
    for (int k = 0, slow = 0;; k++) {
        peas_sides errors = {peas_largest(m, left + n) / slack.primal,
                             peas_largest(n, left) / slack.dual};
        double error = peas_max(errors.primal, errors.dual), *scaled = self->work.v;
        slow = error < before / 2 ? 0 : slow + 1;
        before = peas_min(before, error);
        if (!(error > 1) || k == MOST_REFINEMENTS || slow == 2)
            return errors;
        double *own = peas_workspace(self->context, &self->corrections[k], size + n + m),
               *effect = own + size;
        peas_triple d = {own, own + n, own + n + m};
        solve_once(self, left, left + n, NULL, d);
        leftover(self, left, left + n, d, effect, effect + n);
        peas_combine(n + m, 1, left, -1, effect, effect);
        weigh(self, slack, -1, effect, effect);
        for (int j = 0; j < k; j++)
            peas_combine(size + n + m, 1, own,
                         -peas_dot(n + m, effect, self->corrections[j] + size),
                         self->corrections[j], own);
        double norm = peas_norm(n + m, effect);
        if (!isnormal(norm))
            return errors;
        peas_scale(size + n + m, 1 / norm, own, own);
        weigh(self, slack, -1, left, scaled);
        double share = peas_dot(n + m, scaled, effect);
        peas_combine(size, 1, out.v, share, own, out.v);
        peas_combine(n + m, 1, scaled, -share, effect, scaled);
        weigh(self, slack, 1, scaled, left);
    }
}

peas_sides peas_kkt_solve(peas_kkt *self, const double *a, const double *b, const double *q,
                          const peas_sides *slack, peas_triple out) {
    size_t n = self->conic->g.cols, m = self->conic->g.rows;
    if (!self->right) {
        self->right = peas_doubles(self->context, self->matrix.order + n + m);
        self->left = self->right + self->matrix.order;
        self->work = peas_triple_new(self->conic);
    }
    solve_once(self, a, b, q, out);
    if (!slack)
        return (peas_sides){0, 0};
    leftover(self, a, b, out, self->left, self->left + n);
    return refine(self, *slack, out);
}
