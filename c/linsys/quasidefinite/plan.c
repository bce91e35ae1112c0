#include "linsys/quasidefinite/plan.h"

#include <math.h>
#include <string.h>

#include "linsys/quasidefinite/suitesparse.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Measured work: to order an entry, to multiply in a simplicial and in a supernodal factor, and to
 * set up an entry and a column of the latter. */
#define ORDERING_WORK 100
#define SIMPLICIAL_WORK 1.3
#define SUPERNODAL_WORK 0.12
#define SUPERNODAL_ENTRY_WORK 15
#define NODE_WORK 40
/* A factor is typically made this often, and serves this many solves each time. */
enum { FACTORS = 20, SOLVES = 3 };

typedef struct {
    peas_context *context;
    const peas_quasidefinite *matrix;
    peas_compressed graph;
    int *degrees; /* among the nodes that are not leaves; −1 for those */
    bool *pinned; /* in a clique */
    bool *weak;
    int *nodes, leaves;
    double clique_entries;
    int largest_clique;
} planner;

static double total(peas_price price) {
    return price.factor + SOLVES * price.solve;
}

static void peel_leaves(planner *p) {
    for (int start = 0; start < p->matrix->order; start++)
        for (int node = start;
             node >= 0 && !p->pinned[node] && p->degrees[node] >= 0 && p->degrees[node] <= 1;) {
            int parent = -1;
            PEAS_EACH_ENTRY(at, &p->graph, node) {
                parent = p->degrees[p->graph.indices[at]] >= 0 ? p->graph.indices[at] : parent;
            }
            p->degrees[node] = -1;
            p->nodes[p->leaves++] = node;
            if (parent >= 0) {
                p->degrees[parent]--;
                p->weak[parent] = false;
            }
            node = parent;
        }
}

static planner new_planner(peas_context *context, const peas_quasidefinite *matrix) {
    int n = matrix->order;
    peas_triplets both = {context, .most = PEAS_MAX_ENTRIES};
    peas_make_room(&both, 2 * matrix->edges.count);
    for (size_t k = 0; k < matrix->edges.count; k++) {
        peas_append(&both, matrix->edges.entries[k].row, matrix->edges.entries[k].col, 1);
        peas_append(&both, matrix->edges.entries[k].col, matrix->edges.entries[k].row, 1);
    }
    planner p = {context,
                 matrix,
                 peas_compress(&both, n, n),
                 peas_integers(context, n),
                 peas_object(context, n),
                 peas_object(context, n),
                 peas_integers(context, n),
                 .leaves = 0};
    context->release(context, both.entries);
    for (int node = 0; node < n; node++) {
        p.degrees[node] = peas_row_length(&p.graph, node);
        p.weak[node] = matrix->weak && matrix->weak[node];
    }
    for (const peas_clique *c = matrix->cliques; c < matrix->cliques + matrix->clique_count; c++) {
        p.largest_clique = c->count > p.largest_clique ? c->count : p.largest_clique;
        p.clique_entries += (double)c->count * c->count;
        for (int k = 0; k < c->count; k++) {
            p.pinned[c->nodes[k]] = true;
            p.weak[c->nodes[k]] = false;
        }
    }
    peel_leaves(&p);
    return p;
}

static int sign_of(const planner *p, int node) {
    return node < p->matrix->positives ? 1 : -1;
}

static void place(peas_plan *plan, int *count, int node) {
    plan->places[node] = *count;
    plan->nodes[(*count)++] = node;
}

/* Eliminates what it can of one sign, or nothing for the sign 0. A dense core keeps the weak nodes,
 * whose inverses would swamp it, and takes them last. */
static peas_plan eliminating(const planner *p, int sign, peas_core_kind kind) {
    int n = p->matrix->order, count = 0;
    peas_plan plan = {kind, peas_integers(p->context, 2 * (size_t)n), .leaves = p->leaves};
    plan.places = memset(plan.nodes + n, -1, n * sizeof(int));
    while (count < p->leaves)
        place(&plan, &count, p->nodes[count]);
    for (int node = 0; node < n; node++) {
        bool apart = sign_of(p, node) == sign && plan.places[node] < 0 && !p->pinned[node] &&
                     !(kind == PEAS_DENSE_CORE && p->weak[node]);
        for (int at = p->graph.starts[node]; apart && at < p->graph.starts[node + 1]; at++)
            apart = plan.places[p->graph.indices[at]] < p->leaves;
        if (apart)
            place(&plan, &count, node);
    }
    plan.first = count;
    for (int node = 0; node < n; node++)
        if (plan.places[node] < 0 && sign_of(p, node) != sign)
            place(&plan, &count, node);
    plan.leading = count - plan.first;
    for (int node = 0; node < n; node++)
        if (plan.places[node] < 0)
            place(&plan, &count, node);
    return plan;
}

/* The work of forming the core. */
static double assembly(const planner *p, const peas_plan *plan) {
    int core = p->matrix->order - plan->first;
    double work = p->clique_entries + 3 * (double)p->matrix->edges.count;
    for (int i = plan->leaves; i < plan->first; i++) {
        double length = p->degrees[plan->nodes[i]];
        work += plan->kind == PEAS_DENSE_CORE && peas_is_dense_line((int)length, core)
                    ? core * (1 + PEAS_PRODUCT_WORK * core / 2)
                    : length * (length / 2 + 4);
    }
    return work;
}

static double sweeps(const planner *p) {
    return 2 * (double)p->matrix->edges.count + 4.0 * p->matrix->order;
}

/* Whether the leading block of a dense core has a pivot that is only a regularisation. */
static bool is_fragile(const planner *p, const peas_plan *plan) {
    for (int i = plan->first; i < plan->first + plan->leading; i++) {
        bool weak = p->weak[plan->nodes[i]];
        PEAS_EACH_ENTRY(at, &p->graph, plan->nodes[i]) {
            weak &= plan->places[p->graph.indices[at]] >= plan->first;
        }
        if (weak)
            return true;
    }
    return false;
}

static peas_plan dense_plan(const planner *p, int sign) {
    peas_plan plan = eliminating(p, sign, PEAS_DENSE_CORE);
    double core = p->matrix->order - plan.first;
    plan.price = (peas_price){assembly(p, &plan) + core * core * (3 + PEAS_PRODUCT_WORK * core / 5),
                              sweeps(p) + core * core / 2};
    plan.price.factor *= is_fragile(p, &plan) ? 2 : 1;
    plan.bytes = core * core < PEAS_MAX_ENTRIES ? 8 * core * core : INFINITY;
    return plan;
}

/* Orders the core by minimum degree, unless that alone would cost more than the best plan. Only a
 * definite core can have supernodes. */
static peas_plan sparse_plan(const planner *p, int sign, double best) {
    peas_context *context = p->context;
    peas_plan plan = eliminating(p, sign, sign ? PEAS_SUPERNODAL_CORE : PEAS_SIMPLICIAL_CORE);
    int core = p->matrix->order - plan.first;
    double forming = assembly(p, &plan), nonzeros, multiplications;
    plan.bytes = INFINITY;
    if (!peas_sparse_library() || plan.leading < core || core <= 2 * p->largest_clique ||
        forming * (1 + (double)ORDERING_WORK / FACTORS / 3) > best ||
        forming > PEAS_MAX_ENTRIES / 2.0 || !context->admits(context, 16 * forming))
        return plan;
    peas_layout layout = peas_lay_out(context, p->matrix, &plan);
    peas_compressed pattern = peas_core_pattern(context, p->matrix, &plan, &layout);
    int *order = peas_integers(context, core);
    if (peas_minimum_degree(&pattern, order, &nonzeros, &multiplications)) {
        for (int k = 0; k < core; k++)
            order[k] = plan.nodes[plan.first + order[k]];
        for (int k = 0, count = plan.first; k < core; k++)
            place(&plan, &count, order[k]);
        plan.price.factor =
            forming + NODE_WORK * (double)core +
            (sign ? SUPERNODAL_WORK * multiplications + SUPERNODAL_ENTRY_WORK * nonzeros
                  : SIMPLICIAL_WORK * multiplications + 4 * nonzeros);
        plan.price.solve = sweeps(p) + 2 * nonzeros;
        plan.bytes = nonzeros < PEAS_MAX_ENTRIES / 2.0 ? 16 * nonzeros + 100.0 * core : INFINITY;
    }
    peas_release_compressed(context, &pattern);
    peas_release_compressed(context, &layout.sources);
    peas_release_compressed(context, &layout.later);
    peas_release_compressed(context, &layout.earlier);
    return plan;
}

static void consider(const planner *p, peas_plan plan, peas_plan *best) {
    bool better = total(plan.price) < total(best->price) && isfinite(plan.bytes) &&
                  p->context->admits(p->context, plan.bytes);
    p->context->release(p->context, better ? best->nodes : plan.nodes);
    *best = better ? plan : *best;
}

bool peas_choose_plan(peas_context *context, const peas_quasidefinite *matrix, peas_plan *plan) {
    planner p = new_planner(context, matrix);
    *plan = (peas_plan){.price.factor = INFINITY};
    consider(&p, dense_plan(&p, 1), plan);
    consider(&p, dense_plan(&p, -1), plan);
    consider(&p, sparse_plan(&p, 0, total(plan->price)), plan);
    /* The normal equations gain only on the factor itself. */
    for (int sign = 1; sign >= -1; sign -= 2)
        consider(&p, sparse_plan(&p, sign, plan->price.factor / 2), plan);
    peas_release_compressed(context, &p.graph);
    return plan->nodes != NULL;
}
