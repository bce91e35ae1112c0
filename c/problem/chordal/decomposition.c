#include "problem/chordal/decomposition.h"

#include "matrix/matrix.h"
#include "matrix/vector.h"
#include "problem/chordal/assembly.h"

/* No cone is tried that is smaller than this, or that has data in more than this share of its
 * entries. */
enum { LEAST_ORDER = 32 };
#define MOST_DENSITY 0.5

/* A cone that is decomposed. Its nodes are the unknowns that enter its rows, or with `dual` the
 * other rows that its unknowns enter. */
typedef struct {
    int first; /* of its old rows */
    bool dual; /* y is sparse */
    /* The sparse side: in column 0 its constant, and then what each node adds. */
    peas_sparse data;
    peas_clique_tree *tree;
    int first_row, first_unknown; /* of the copies */
    int first_link;
} block;

struct peas_decomposition {
    peas_context *context;
    peas_conic_data old, new;
    block *blocks;
    int count, largest;
    int *rows, *unknowns; /* the new number of each old one, or −1 */
    double *v, *y, *copies, *work;
};

#define EACH_BLOCK(b, self)                                                                        \
    for (block * (b) = (self)->blocks; (b) < (self)->blocks + (self)->count; (b)++)

static int size_of(const block *b) {
    return (int)peas_packed_size(b->tree->order);
}

/* How the unknowns enter the rows before the cones of matrices, and how often they enter those. */
typedef struct {
    peas_compressed columns;
    int *counts;
} usage;

static bool has_own_unknowns(const peas_compressed *g, const usage *uses, int first, int size) {
    for (int row = first; row < first + size; row++)
        if (peas_row_length(g, row) != 1 || uses->counts[g->indices[g->starts[row]]] != 1)
            return false;
    return true;
}

/* What the sparse side has in one row of a cone: the constant, and a row of a matrix, each over the
 * divisor. */
typedef struct {
    double constant, divisor;
    const peas_compressed *matrix;
    int row;
} line;

static line line_of(const peas_conic_data *old, const usage *uses, bool dual, int row) {
    if (!dual)
        return (line){old->rows[row].constant, 1, &old->g, row};
    int at = old->g.starts[row], own = old->g.indices[at];
    return (line){old->c[own], old->g.values[at], &uses->columns, own};
}

static void try_cone(peas_decomposition *self, const usage *uses, int first, int n) {
    int size = (int)peas_packed_size(n), filled = 0;
    bool dual = has_own_unknowns(&self->old.g, uses, first, size);
    for (int row = first; row < first + size; row++) {
        line l = line_of(&self->old, uses, dual, row);
        filled += l.constant != 0 || peas_row_length(l.matrix, l.row) > 0;
    }
    if (filled > MOST_DENSITY * size)
        return;
    peas_triplets list = {self->context, .most = PEAS_MAX_ENTRIES};
    for (int j = 0, row = first; j < n; j++)
        for (int i = j; i < n; i++, row++) {
            line l = line_of(&self->old, uses, dual, row);
            peas_append(&list, peas_index(n, i, j), 0, l.constant / l.divisor);
            PEAS_EACH_ENTRY(at, l.matrix, l.row) {
                peas_append(&list, peas_index(n, i, j), l.matrix->indices[at] + 1,
                            l.matrix->values[at] / l.divisor);
            }
        }
    peas_merge_repeats(&list);
    block b = {first, dual, .data = {.count = list.count, .entries = list.entries}};
    b.tree = list.count > 0 ? peas_clique_tree_new(self->context, n, &b.data) : NULL;
    if (!b.tree) {
        self->context->release(self->context, list.entries);
        return;
    }
    self->blocks[self->count++] = b;
    self->largest = n > self->largest ? n : self->largest;
}

static bool is_candidate(const peas_row *row) {
    return row->kind == PEAS_SEMIDEFINITE && row->weight == 0 && row->order >= LEAST_ORDER;
}

static void find_blocks(peas_decomposition *self) {
    peas_context *context = self->context;
    const peas_compressed *g = &self->old.g;
    const peas_row *rows = self->old.rows;
    peas_compressed before = *g;
    int candidates = 0;
    while (before.rows > 0 && rows[before.rows - 1].kind >= PEAS_SEMIDEFINITE) {
        before.rows -= (int)peas_packed_size(rows[before.rows - 1].order);
        candidates += is_candidate(rows + before.rows);
    }
    if (candidates == 0)
        return;
    self->blocks = peas_object(context, candidates * sizeof(block));
    usage uses = {peas_transposed(context, &before), peas_integers(context, g->cols)};
    for (int at = g->starts[before.rows]; at < g->starts[g->rows]; at++)
        uses.counts[g->indices[at]]++;
    for (int row = before.rows; row < g->rows; row += (int)peas_packed_size(rows[row].order))
        if (is_candidate(rows + row))
            try_cone(self, &uses, row, rows[row].order);
    context->release(context, uses.counts);
    peas_release_compressed(context, &uses.columns);
}

/* Links that are equations come first among the rows, and the cliques take their cone's place. New
 * unknowns come before the old. Returns the shape of the new G. */
static peas_compressed renumber(peas_decomposition *self) {
    const peas_compressed *old = &self->old.g;
    int m = 0, n = 0;
    self->rows = peas_integers(self->context, old->rows);
    self->unknowns = peas_integers(self->context, old->cols);
    EACH_BLOCK(b, self) {
        b->first_link = b->dual ? m : n;
        b->first_unknown = n;
        m += b->dual ? b->tree->repeats : 0;
        n += b->dual ? b->tree->copies : b->tree->repeats;
        for (int row = b->first, end = row + size_of(b); row < end; row++) {
            self->rows[row] = -1;
            if (b->dual)
                self->unknowns[old->indices[old->starts[row]]] = -1;
        }
    }
    block *next = self->blocks;
    for (int row = 0; row < old->rows; row++)
        if (self->rows[row] == 0) {
            self->rows[row] = m++;
        } else if (next < self->blocks + self->count && row == next->first) {
            next->first_row = m;
            m += next++->tree->copies;
        }
    for (int j = 0; j < old->cols; j++)
        self->unknowns[j] = self->unknowns[j] < 0 ? -1 : n++;
    return (peas_compressed){.rows = m, .cols = n};
}

/* Lets a node, by its new number, add to a copy on the sparse side. */
static void couple(const block *b, int node, int copy, double value, peas_triplets *g) {
    if (b->dual)
        peas_append(g, node, b->first_unknown + copy, value);
    else
        peas_append(g, b->first_row + copy, node, value);
}

/* Any clique that has an entry can take its data. A node keeps to one clique where it can, so that
 * the Schur complement stays sparse. */
static void state_node(const peas_decomposition *self, const block *b, const peas_triplet *first,
                       const peas_triplet *end, peas_conic_data *out, peas_triplets *g) {
    const peas_clique_tree *tree = b->tree;
    int n = tree->order, last = 0;
    for (const peas_triplet *entry = first; entry < end; entry++) {
        int p = tree->places[entry->row % n], q = tree->places[entry->row / n];
        last = p > last ? p : last;
        last = q > last ? q : last;
    }
    for (const peas_triplet *entry = first; entry < end; entry++) {
        int p = tree->places[entry->row % n], q = tree->places[entry->row / n];
        int copy = peas_find_copy(tree->cliques + tree->owners[last], p, q);
        copy = copy >= 0 ? copy : peas_find_copy(tree->cliques + tree->owners[p > q ? p : q], p, q);
        if (entry->col > 0)
            couple(b, (b->dual ? self->rows : self->unknowns)[entry->col - 1], copy, entry->value,
                   g);
        else if (b->dual)
            out->c[b->first_unknown + copy] = entry->value;
        else
            out->rows[b->first_row + copy].constant = entry->value;
    }
}

/* With `dual`, a copy is its unknown plus the old row's constant. */
static void state_cliques(const peas_decomposition *self, const block *b, peas_conic_data *out,
                          peas_triplets *g) {
    const peas_clique_tree *tree = b->tree;
    int n = tree->order, link = b->first_link, copy = 0;
    PEAS_EACH_CLIQUE(clique, tree) {
        for (int q = 0; q < clique->order; q++)
            for (int p = q; p < clique->order; p++, copy++) {
                int i = tree->rows[clique->members[p]], j = tree->rows[clique->members[q]];
                peas_row *row = out->rows + b->first_row + copy;
                *row = (peas_row){PEAS_SEMIDEFINITE, .order = clique->order};
                if (b->dual) {
                    row->constant = self->old.rows[b->first + peas_packed_pair(n, i, j)].constant;
                    peas_append(g, b->first_row + copy, b->first_unknown + copy, 1);
                }
                if (p >= clique->shared)
                    continue;
                int above = peas_find_copy(tree->cliques + clique->parent, clique->members[p],
                                           clique->members[q]);
                if (b->dual)
                    out->rows[link] = (peas_row){PEAS_LINEAR, .constant = 0};
                couple(b, link, copy, 1, g);
                couple(b, link++, above, -1, g);
            }
    }
}

static peas_conic_data restate(peas_decomposition *self) {
    peas_context *context = self->context;
    const peas_conic_data *old = &self->old;
    peas_compressed shape = renumber(self);
    peas_conic_data out = {.c = peas_object(context, shape.cols * sizeof(double)),
                           peas_object(context, shape.rows * sizeof(peas_row))};
    peas_triplets g = {context, .most = PEAS_MAX_ENTRIES};
    for (int j = 0; j < old->g.cols; j++)
        if (self->unknowns[j] >= 0)
            out.c[self->unknowns[j]] = old->c[j];
    for (int row = 0; row < old->g.rows; row++) {
        if (self->rows[row] < 0)
            continue;
        out.rows[self->rows[row]] = old->rows[row];
        PEAS_EACH_ENTRY(at, &old->g, row) {
            if (self->unknowns[old->g.indices[at]] >= 0)
                peas_append(&g, self->rows[row], self->unknowns[old->g.indices[at]],
                            old->g.values[at]);
        }
    }
    EACH_BLOCK(b, self) {
        state_cliques(self, b, &out, &g);
        for (const peas_triplet *first = b->data.entries, *end;
             first < b->data.entries + b->data.count; first = end)
            state_node(self, b, first, end = peas_column_end(&b->data, first), &out, &g);
        context->release(context, b->data.entries);
    }
    out.g = peas_compress(&g, shape.rows, shape.cols);
    context->release(context, g.entries);
    peas_sort_rows(context, &out.g);
    return out;
}

peas_decomposition *peas_decompose(peas_context *context, peas_conic_data *data) {
    peas_decomposition *self = peas_object(context, sizeof *self);
    *self = (peas_decomposition){context, *data, .count = 0};
    find_blocks(self);
    if (self->count == 0)
        return NULL;
    *data = restate(self);
    self->new = *data;
    return self;
}

static void complete(peas_decomposition *self, const block *b, const double *copies, double *out) {
    size_t n = self->largest;
    peas_complete_cliques(b->tree, copies, peas_workspace(self->context, &self->work, 3 * n * n),
                          out);
}

const double *peas_whole_unknowns(peas_decomposition *self, double constant, const double *v) {
    const peas_compressed *g = &self->old.g;
    double *out = peas_workspace(self->context, &self->v, g->cols);
    for (int j = 0; j < g->cols; j++)
        out[j] = self->unknowns[j] < 0 ? 0 : v[self->unknowns[j]];
    EACH_BLOCK(b, self) {
        if (!b->dual)
            continue;
        double *s = peas_workspace(self->context, &self->y, g->rows),
               *copies = peas_workspace(self->context, &self->copies, self->new.g.rows);
        for (int k = 0; k < b->tree->copies; k++)
            copies[k] =
                v[b->first_unknown + k] + constant * self->new.rows[b->first_row + k].constant;
        complete(self, b, copies, s + b->first);
        for (int row = b->first, end = row + size_of(b); row < end; row++)
            out[g->indices[g->starts[row]]] =
                (s[row] - constant * self->old.rows[row].constant) / g->values[g->starts[row]];
    }
    return out;
}

const double *peas_whole_multipliers(peas_decomposition *self, const double *y) {
    double *out = peas_workspace(self->context, &self->y, self->old.g.rows);
    for (int row = 0; row < self->old.g.rows; row++)
        out[row] = self->rows[row] < 0 ? 0 : y[self->rows[row]];
    EACH_BLOCK(b, self) {
        if (b->dual)
            peas_add_cliques(b->tree, y + b->first_row, out + b->first);
        else
            complete(self, b, y + b->first_row, out + b->first);
    }
    return out;
}
