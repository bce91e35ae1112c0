/* A tree of elimination is cut into pieces, and each piece becomes
 * a clique. A cut makes the matrices smaller, but adds a node to the Schur complement for each
 * entry that its two sides share. So each piece is cut where that gains most, until no cut gains.
 * The order of minimum degree is tried, and that of a breadth-first search, which suits a long
 * grid. */
#include "problem/chordal/tree.h"

#include <math.h>
#include <stdlib.h>

#include "linsys/quasidefinite/suitesparse.h"
#include "matrix/matrix.h"

/* Measured work of an iteration: for a cone, for an entry of its matrix and of its Schur
 * complement, and the products of matrices that it takes. */
enum { CONE_WORK = 5000, ENTRY_WORK = 150, SCHUR_WORK = 10, PRODUCTS = 7 };
/* That for an entry of the completed matrix. */
enum { COMPLETION_WORK = 15 };
/* Cliques take some more iterations, so they must save this factor on each. */
#define LEAST_GAIN 1.5

/* A node eliminates a row, or joins two siblings so that they can be cut off together. Children
 * come before their parents. */
typedef struct {
    int row, parent;       /* or −1 */
    uint64_t *separator;   /* the later rows that its subtree touches, as bits */
    int width;             /* their number */
    int settled, crossing; /* the columns of the data that end here, and that go on to the parent */
    int visitor;
    bool cut;           /* from its parent */
    int top;            /* of its piece */
    double rows, nodes; /* that the piece eliminates up to here, in the matrix and the complement */
    int best;           /* of a top: where to cut its piece, */
    double least;       /* and the work after that */
} node;

/* Rows are counted in the order of elimination. */
typedef struct {
    peas_context *context;
    int order, words, count;
    int *ranks; /* of the matrix's rows */
    int *eliminators;
    node *nodes;
    uint64_t *bits;
} elimination;

static bool separates(const node *t, int row) {
    return t->separator[row / 64] >> (row % 64) & 1;
}

/* The two rows of an entry, with the earlier one as the column. */
static peas_triplet ranked(const elimination *e, const peas_triplet *entry) {
    int i = e->ranks[entry->row % e->order], j = e->ranks[entry->row / e->order];
    return (peas_triplet){i > j ? i : j, i > j ? j : i, 1};
}

static peas_compressed graph_of(peas_context *context, int order, const peas_sparse *data) {
    peas_triplets list = {context, .most = PEAS_MAX_ENTRIES};
    for (const peas_triplet *entry = data->entries; entry < data->entries + data->count; entry++) {
        peas_append(&list, entry->row / order, entry->row % order, 1);
        peas_append(&list, entry->row % order, entry->row / order, 1);
    }
    peas_merge_repeats(&list);
    peas_compressed graph = peas_compress(&list, order, order);
    context->release(context, list.entries);
    return graph;
}

/* Lists the rows as a search from this one meets them. `seen` is all 0. */
static void search(const peas_compressed *graph, int start, int *rows, int *seen) {
    for (int next = 0, count = 0; next < graph->rows; next++) {
        for (; next == count; start = (start + 1) % graph->rows)
            if (!seen[start]++)
                rows[count++] = start;
        PEAS_EACH_ENTRY(at, graph, rows[next]) {
            if (!seen[graph->indices[at]]++)
                rows[count++] = graph->indices[at];
        }
    }
}

static void adopt(elimination *e, int parent, int child) {
    e->nodes[child].parent = parent;
    for (int w = 0; w < e->words; w++)
        e->nodes[parent].separator[w] |= e->nodes[child].separator[w];
}

/* The rows have the first sets of bits, and the joints take theirs from the end. */
static void eliminate(elimination *e, const peas_sparse *data) {
    int n = e->order, *waiting = peas_integers(e->context, n + 1); /* a child of each row, from 1 */
    uint64_t *spare = e->bits + peas_index(e->words, 0, 2 * n);
    for (size_t k = 0; k < data->count; k++) {
        peas_triplet at = ranked(e, data->entries + k);
        e->bits[peas_index(e->words, at.row / 64, at.col)] |= (uint64_t)1 << (at.row % 64);
    }
    for (int row = 0; row < n; row++) {
        int t = e->eliminators[row] = e->count++, next = row + 1;
        e->nodes[t] = (node){row, -1, .separator = e->bits + peas_index(e->words, 0, row)};
        if (waiting[row])
            adopt(e, t, waiting[row] - 1);
        e->nodes[t].separator[row / 64] &= ~((uint64_t)1 << (row % 64));
        while (next < n && !separates(e->nodes + t, next))
            next++;
        if (waiting[next]) {
            e->nodes[e->count] = (node){-1, -1, .separator = spare -= e->words};
            adopt(e, e->count, waiting[next] - 1);
            adopt(e, e->count++, t);
        }
        waiting[next] = e->count;
    }
    for (node *t = e->nodes; t < e->nodes + e->count; t++)
        for (int w = 0; w < e->words; w++)
            t->width += __builtin_popcountll(t->separator[w]);
    e->context->release(e->context, waiting);
}

/* A column begins at the first row that it touches, and climbs until it has met all its entries. */
static void trace_column(elimination *e, const peas_triplet *first, const peas_triplet *end) {
    int home = e->order, visitor = first->col + 1;
    for (const peas_triplet *entry = first; entry < end; entry++)
        home = ranked(e, entry).col < home ? ranked(e, entry).col : home;
    node *start = e->nodes + e->eliminators[home], *top = start;
    top->visitor = visitor;
    for (const peas_triplet *entry = first; entry < end; entry++) {
        peas_triplet at = ranked(e, entry);
        if (separates(start, at.row) && separates(start, at.col))
            continue;
        for (node *t = e->nodes + e->eliminators[at.col]; t->visitor != visitor;) {
            node **lower = t < top ? &t : &top;
            (*lower)->visitor = visitor;
            (*lower)->crossing++;
            *lower = e->nodes + (*lower)->parent;
            top->visitor = visitor;
        }
    }
    top->settled++;
}

static double links(const node *t) {
    return (double)peas_packed_size(t->width);
}

/* Of a piece with this top. A cone has two rows or more. */
static double work_of(const node *top, double rows, double nodes) {
    double k = rows + top->width, passed = links(top) + top->crossing, front = nodes + passed;
    return k < 2 ? INFINITY
                 : CONE_WORK + k * k * (ENTRY_WORK + PRODUCTS * PEAS_PRODUCT_WORK * k) +
                       SCHUR_WORK * front * front +
                       PEAS_PRODUCT_WORK * (front * front * front - passed * passed * passed) / 3;
}

/* Finds the pieces between the cuts, and returns their work. */
static double measure_pieces(elimination *e) {
    double work = 0;
    for (int k = e->count; k-- > 0;) {
        node *t = e->nodes + k;
        t->top = t->cut ? k : e->nodes[t->parent].top;
        t->rows = t->row >= 0;
        t->nodes = t->settled;
        t->best = -1;
    }
    for (node *t = e->nodes; t < e->nodes + e->count; t++) {
        if (t->cut)
            work += t->least = work_of(t, t->rows, t->nodes);
        if (t->parent >= 0) {
            e->nodes[t->parent].rows += t->cut ? 0 : t->rows;
            e->nodes[t->parent].nodes += t->cut ? links(t) : t->nodes;
        }
    }
    return work;
}

static bool cut_pieces(elimination *e) {
    bool any = false;
    for (int k = 0; k < e->count; k++) {
        node *t = e->nodes + k, *top = e->nodes + t->top;
        if (t != top) {
            double work = work_of(t, t->rows, t->nodes) +
                          work_of(top, top->rows - t->rows, top->nodes - t->nodes + links(t));
            top->best = work < top->least ? k : top->best;
            top->least = fmin(work, top->least);
        } else if (top->best >= 0) {
            any = e->nodes[top->best].cut = true;
        }
    }
    return any;
}

static int compare(const void *a, const void *b) {
    return *(const int *)a - *(const int *)b;
}

static peas_clique_tree *make_cliques(const elimination *e) {
    peas_context *context = e->context;
    int n = e->order, owned = 0, pieces = 0;
    for (int k = 0; k < e->count; k++)
        pieces += e->nodes[k].cut;
    peas_clique_tree *tree = peas_object(context, sizeof *tree);
    *tree = (peas_clique_tree){context,
                               n,
                               .cliques = peas_object(context, pieces * sizeof *tree->cliques),
                               peas_integers(context, n),
                               peas_integers(context, n),
                               peas_integers(context, n)};
    int *places = peas_integers(context, (size_t)n + e->count), *numbers = places + n;
    for (int k = e->count; k-- > 0;) {
        const node *top = e->nodes + k;
        if (!top->cut)
            continue;
        int order = top->width + (int)top->rows, *members = peas_integers(context, order), size = 0;
        for (int row = 0; row < n; row++)
            if (separates(top, row))
                members[size++] = places[row];
        qsort(members, size, sizeof *members, compare);
        for (int row = 0; row < n; row++)
            if (e->nodes[e->eliminators[row]].top == k) {
                tree->owners[owned] = tree->count;
                members[size++] = places[row] = owned++;
            }
        tree->cliques[numbers[k] = tree->count++] = (peas_tree_clique){
            order, top->width, members, top->parent < 0 ? -1 : numbers[e->nodes[top->parent].top],
            tree->copies};
        tree->copies += (int)peas_packed_size(order);
        tree->repeats += (int)links(top);
    }
    for (int i = 0; i < n; i++) {
        tree->places[i] = places[e->ranks[i]];
        tree->rows[tree->places[i]] = i;
    }
    context->release(context, places);
    return tree;
}

/* The cliques for one order of the rows, if their work is below `least`, which it then becomes. */
static peas_clique_tree *try_order(peas_context *context, int order, const peas_sparse *data,
                                   const int *rows, double *least) {
    size_t n = order, words = (n + 63) / 64;
    elimination e = {context,
                     order,
                     (int)words,
                     0,
                     peas_integers(context, n),
                     peas_integers(context, n),
                     peas_object(context, 2 * n * sizeof(node)),
                     peas_object(context, 2 * n * words * sizeof(uint64_t))};
    for (int k = 0; k < order; k++)
        e.ranks[rows[k]] = k;
    eliminate(&e, data);
    for (const peas_triplet *first = data->entries, *end; first < data->entries + data->count;
         first = end)
        trace_column(&e, first, end = peas_column_end(data, first));
    e.nodes[e.count - 1].cut = true;
    double work = measure_pieces(&e);
    *least = fmin(*least, work / LEAST_GAIN - COMPLETION_WORK * (double)(n * n));
    while (cut_pieces(&e)) {
        context->poll(context);
        work = measure_pieces(&e);
    }
    peas_clique_tree *tree = work < *least ? make_cliques(&e) : NULL;
    *least = fmin(*least, work);
    context->release(context, e.bits);
    context->release(context, e.nodes);
    return tree;
}

peas_clique_tree *peas_clique_tree_new(peas_context *context, int order, const peas_sparse *data) {
    peas_compressed graph = graph_of(context, order, data);
    int *rows = peas_integers(context, order);
    double nonzeros, multiplications, least = INFINITY;
    peas_clique_tree *tree = NULL, *better;
    if (peas_minimum_degree(&graph, rows, &nonzeros, &multiplications))
        tree = try_order(context, order, data, rows, &least);
    for (int round = 0; round < 2; round++) /* the first finds a far end */
        search(&graph, rows[order - 1], rows, peas_integers(context, order));
    better = try_order(context, order, data, rows, &least);
    peas_release_compressed(context, &graph);
    return better ? better : tree;
}

int peas_find_copy(const peas_tree_clique *clique, int p, int q) {
    const int *members = clique->members;
    const int *i = bsearch(&p, members, clique->order, sizeof p, compare),
              *j = bsearch(&q, members, clique->order, sizeof p, compare);
    return i && j ? clique->first +
                        (int)peas_packed_pair(clique->order, (int)(i - members), (int)(j - members))
                  : -1;
}
