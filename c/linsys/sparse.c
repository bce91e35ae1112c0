/* The back end for diagonal weights. With the unknown's weights D, those of the other side W and
 * the map B from one to the other, it factorises [D + ε I, Bᵀ; B, −W⁻¹], which dense rows and
 * columns do not fill. */
#include <math.h>

#include "linsys/backend.h"
#include "linsys/quasidefinite/factor.h"
#include "matrix/matrix.h"
#include "matrix/vector.h"

/* Before the pattern is analysed, that and a solve are taken to cost so many products with A. */
enum { ANALYSIS = 300, SOLVE = 20 };
/* An analysis that outlasts its solve is taken to serve so many. */
enum { LASTING_USES = 10 };
/* A map with more entries for each unit of work in a product is faster through its structure. */
enum { MOST_ENTRIES = 4 };
/* Stands for the weight 0. */
#define LEAST_WEIGHT 1e-100

typedef struct {
    peas_backend base;
    peas_quasidefinite matrix;
    peas_factor *factor;
    peas_price price;
    double *right;
} sparse;

static void analyze(sparse *self, peas_system *system) {
    peas_coupling *a = system->a;
    size_t n = peas_system_order(system), order = n + a->lengths[peas_other_side(system)];
    peas_triplets *edges = &self->matrix.edges;
    *edges =
        (peas_triplets){system->factors->context,
                        .most = (size_t)peas_min(MOST_ENTRIES * a->work, PEAS_MAX_ENTRIES / 4.0)};
    a->context->work += ANALYSIS * a->work;
    self->price.factor = INFINITY;
    if (order > edges->most || !a->context->admits(a->context, 100 * a->work))
        return;
    a->nonzeros(a, edges);
    if (edges->full)
        return;
    for (peas_triplet *edge = edges->entries; edge < edges->entries + edges->count; edge++)
        *(system->unknown == PEAS_ROWS ? &edge->col : &edge->row) += (int)n;
    self->matrix.order = (int)order;
    self->matrix.positives = (int)n;
    self->factor = peas_analyze(edges->context, &self->matrix, &self->price);
    self->base.solve_work = self->price.solve;
}

static double price(peas_backend *base, peas_system *system, double product_work) {
    sparse *self = (sparse *)base;
    (void)product_work;
    double uses = peas_lasts(system) ? LASTING_USES : 1;
    if (!self->matrix.edges.context && uses * base->saved > ANALYSIS * system->a->work)
        analyze(self, system);
    return self->factor ? self->price.factor : INFINITY;
}

/* The factor books its work in the context of its memory, which may be another than the solve's. */
static void book(peas_system *system) {
    double work = system->factors->context->work;
    system->factors->context->work = 0;
    system->a->context->work += work;
}

static bool factorize(peas_backend *base, peas_system *system) {
    sparse *self = (sparse *)base;
    size_t n = peas_system_order(system), order = self->matrix.order;
    double *ones = peas_workspace(system->factors->context, &self->right, order);
    double *diagonal = peas_workspace(system->factors->context, &self->matrix.diagonal, order);
    peas_fill(order, 1, ones);
    system->weights.apply(system->weights.owner, system->unknown, ones, diagonal);
    system->weights.apply(system->weights.owner, peas_other_side(system), ones, diagonal + n);
    for (size_t i = 0; i < order; i++)
        diagonal[i] = i < n ? peas_max(diagonal[i] + system->regularization, LEAST_WEIGHT)
                            : -1 / peas_max(diagonal[i], LEAST_WEIGHT);
    bool done = peas_factorize(self->factor);
    book(system);
    return done;
}

static void solve(peas_backend *base, peas_system *system, double *x) {
    sparse *self = (sparse *)base;
    size_t n = peas_system_order(system);
    peas_copy(n, x, self->right);
    peas_fill(self->matrix.order - n, 0, self->right + n);
    peas_factor_solve(self->factor, self->right);
    book(system);
    peas_copy(n, self->right, x);
}

peas_backend *peas_sparse_backend(const peas_system *system) {
    if (!peas_sparse_library() || !system->weights.diagonal[PEAS_ROWS] ||
        !system->weights.diagonal[PEAS_COLUMNS])
        return NULL;
    sparse *self = peas_object(system->factors->context, sizeof *self);
    self->base = (peas_backend){price, factorize, solve, .solve_work = SOLVE * system->a->work};
    return &self->base;
}
