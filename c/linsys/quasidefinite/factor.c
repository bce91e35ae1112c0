#include <math.h>

#include "linsys/quasidefinite/plan.h"
#include "linsys/quasidefinite/suitesparse.h"
#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/product.h"
#include "matrix/vector.h"

/* The shares by which the diagonal is raised: from a few roundings up to where a factor is of no
 * use even as a preconditioner. */
#define FIRST_SHIFT 1e-15
#define SHIFT_GROWTH 10
#define LAST_SHIFT 1e-6
enum { PANEL = 256 };

struct peas_factor {
    peas_context *context;
    const peas_quasidefinite *matrix;
    peas_plan plan;
    peas_layout layout;
    int core;
    int *edges;     /* the number of the edge for each entry of `later` */
    double *pivots; /* by place: inverted before the core, and within it the diagonal so far */
    double *work;
    double shift;
    /* The core times `sign`, which makes its leading block positive definite. */
    double sign, *dense, *panel;
    int *members; /* the places of a clique */
    peas_compressed sparse;
    peas_cholmod *cholmod;
};

peas_factor *peas_analyze(peas_context *context, const peas_quasidefinite *matrix,
                          peas_price *price) {
    peas_factor *self = peas_object(context, sizeof *self);
    *self = (peas_factor){context, matrix, .shift = 0};
    if (!peas_choose_plan(context, matrix, &self->plan))
        return NULL;
    *price = self->plan.price;
    self->core = matrix->order - self->plan.first;
    return self;
}

static double sign_at(const peas_factor *self, int place) {
    return self->plan.nodes[place] < self->matrix->positives ? 1 : -1;
}

static void prepare(peas_factor *self) {
    peas_context *context = self->context;
    self->layout = peas_lay_out(context, self->matrix, &self->plan);
    self->edges = peas_integers(context, self->matrix->edges.count);
    for (size_t at = 0; at < self->matrix->edges.count; at++)
        self->edges[at] = (int)self->layout.later.values[at];
    self->pivots = peas_doubles(context, self->matrix->order);
    self->work = peas_doubles(context, self->matrix->order);
    self->sign = self->core > 0 ? sign_at(self, self->plan.first) : 1;
    if (self->plan.kind == PEAS_DENSE_CORE) {
        self->dense = peas_doubles(context, (size_t)self->core * self->core);
        self->members = peas_integers(context, self->core);
    } else {
        self->sparse = peas_core_pattern(context, self->matrix, &self->plan, &self->layout);
        self->sparse.values = peas_doubles(context, self->sparse.starts[self->core]);
        self->cholmod =
            peas_cholmod_new(context, &self->sparse, self->plan.kind == PEAS_SUPERNODAL_CORE);
    }
    peas_release_compressed(context, &self->layout.earlier);
}

/* Takes the values, and eliminates the leaves. */
static void load(peas_factor *self) {
    const peas_compressed *later = &self->layout.later;
    const peas_quasidefinite *matrix = self->matrix;
    for (size_t at = 0; at < matrix->edges.count; at++)
        later->values[at] = matrix->edges.entries[self->edges[at]].value;
    for (int i = 0; i < matrix->order; i++)
        self->pivots[i] = matrix->diagonal[self->plan.nodes[i]];
    for (int i = 0; i < self->plan.first; i++) {
        int at = later->starts[i];
        self->pivots[i] = 1 / self->pivots[i];
        if (i < self->plan.leaves && at < later->starts[i + 1])
            self->pivots[later->indices[at]] -=
                later->values[at] * later->values[at] * self->pivots[i];
    }
}

static bool joins_by_panel(const peas_factor *self, int place) {
    return self->dense &&
           peas_is_dense_line(peas_row_length(&self->layout.later, place), self->core);
}

/* Adds column j of the core, from its diagonal on, to an array that has all its rows. */
static void assemble(const peas_factor *self, int j, double *restrict column) {
    const peas_compressed *later = &self->layout.later, *sources = &self->layout.sources;
    int first = self->plan.first, order = self->matrix->order;
    column[j] += self->sign * self->pivots[first + j];
    PEAS_EACH_ENTRY(at, later, first + j) {
        column[later->indices[at] - first] += self->sign * later->values[at];
    }
    PEAS_EACH_ENTRY(s, sources, j) {
        int source = sources->indices[s], own = (int)sources->values[s];
        if (source >= order) {
            const peas_clique *clique = &self->matrix->cliques[source - order];
            for (int k = 0; !self->dense && k < clique->count; k++) {
                int i = self->plan.places[clique->nodes[k]] - first;
                if (i >= j)
                    column[i] += self->sign * clique->sign *
                                 clique->values[peas_index(clique->count, k > own ? k : own,
                                                           k > own ? own : k)];
            }
        } else if (!joins_by_panel(self, source)) {
            double factor = self->sign * later->values[own] * self->pivots[source];
            for (int at = own, end = later->starts[source + 1]; at < end; at++)
                column[later->indices[at] - first] -= factor * later->values[at];
        }
    }
}

static void add_panels(peas_factor *self) {
    const peas_compressed *later = &self->layout.later;
    int n = self->core, first = self->plan.first;
    for (int i = self->plan.leaves, width = 0; i < first; i++) {
        if (joins_by_panel(self, i)) {
            double *column = peas_workspace(self->context, &self->panel, (size_t)n * PANEL) +
                             peas_index(n, 0, width++);
            double root = sqrt(fabs(self->pivots[i]));
            peas_fill(n, 0, column);
            PEAS_EACH_ENTRY(at, later, i) {
                column[later->indices[at] - first] = root * later->values[at];
            }
        }
        if (width == PANEL || (width > 0 && i == first - 1)) {
            peas_block_square(n, width, -self->sign * sign_at(self, i),
                              (peas_block){self->panel, n, false}, 1, self->dense, n);
            width = 0;
        }
    }
}

static void add_clique(peas_factor *self, const peas_clique *clique) {
    size_t n = self->core;
    double sign = self->sign * clique->sign;
    for (int k = 0; k < clique->count; k++)
        self->members[k] = self->plan.places[clique->nodes[k]] - self->plan.first;
    for (int b = 0; b < clique->count; b++) {
        const double *values = clique->values + peas_index(clique->count, 0, b);
        for (size_t a = b, j = self->members[b]; a < (size_t)clique->count; a++) {
            size_t i = self->members[a];
            self->dense[i > j ? i + n * j : j + n * i] += sign * values[a];
        }
    }
}

static bool factorize_dense(peas_factor *self) {
    int n = self->core;
    for (int j = 0; j < n; j++) {
        peas_fill(n - j, 0, self->dense + peas_index(n, j, j));
        assemble(self, j, self->dense + peas_index(n, 0, j));
    }
    add_panels(self);
    for (int c = 0; c < self->matrix->clique_count; c++)
        add_clique(self, &self->matrix->cliques[c]);
    return peas_signed_cholesky(n, self->plan.leading > 0 ? self->plan.leading : n, self->shift,
                                self->dense) == PEAS_OK;
}

/* What cancels in a pivot is about what the earlier neighbours add to it at the first step. */
static void raise_diagonal(peas_factor *self) {
    const peas_compressed *a = &self->sparse;
    double *added = self->work;
    for (int j = 0; j < a->rows; j++) {
        double *diagonal = a->values + a->starts[j];
        *diagonal += copysign(self->shift * (fabs(*diagonal) + added[j]), *diagonal);
        for (int at = a->starts[j] + 1; at < a->starts[j + 1]; at++)
            added[a->indices[at]] += a->values[at] * a->values[at] / (fabs(*diagonal) + added[j]);
    }
}

static bool factorize_sparse(peas_factor *self) {
    const peas_compressed *a = &self->sparse;
    peas_fill(a->rows, 0, self->work);
    for (int j = 0; j < a->rows; j++) {
        assemble(self, j, self->work);
        PEAS_EACH_ENTRY(at, a, j) {
            a->values[at] = self->work[a->indices[at]];
            self->work[a->indices[at]] = 0;
        }
    }
    if (self->shift > 0)
        raise_diagonal(self);
    if (!self->cholmod || !peas_all_finite(a->starts[a->rows], a->values) ||
        !peas_cholmod_factorize(self->cholmod))
        return false;
    if (self->plan.kind == PEAS_SUPERNODAL_CORE)
        return true;
    peas_compressed l = peas_cholmod_factor(self->cholmod);
    for (int j = 0; j < l.rows; j++)
        if (!(l.values[l.starts[j]] * self->sign * sign_at(self, self->plan.first + j) > 0))
            return false;
    return true;
}

bool peas_factorize(peas_factor *self) {
    if (!self->pivots)
        prepare(self);
    load(self);
    self->shift = self->shift > FIRST_SHIFT ? self->shift / SHIFT_GROWTH : self->shift;
    for (;;) {
        self->context->poll(self->context);
        self->context->work += self->plan.price.factor;
        if (self->dense ? factorize_dense(self) : factorize_sparse(self))
            return true;
        self->shift = peas_max(self->shift * SHIFT_GROWTH, FIRST_SHIFT);
        if (self->shift > LAST_SHIFT) {
            self->shift = 0;
            return false;
        }
    }
}

void peas_factor_solve(peas_factor *self, double *x) {
    const peas_compressed *later = &self->layout.later;
    int n = self->matrix->order, first = self->plan.first;
    double *b = self->work;
    for (int i = 0; i < n; i++)
        b[i] = x[self->plan.nodes[i]];
    for (int i = 0; i < first; i++) {
        double share = b[i] * self->pivots[i];
        PEAS_EACH_ENTRY(at, later, i) {
            b[later->indices[at]] -= later->values[at] * share;
        }
    }
    peas_scale(self->core, self->sign, b + first, b + first);
    if (self->dense)
        peas_signed_solve(self->core, self->plan.leading > 0 ? self->plan.leading : self->core,
                          self->dense, b + first);
    else
        peas_cholmod_solve(self->cholmod, b + first);
    for (int i = first; i-- > 0;) {
        double rest = b[i];
        PEAS_EACH_ENTRY(at, later, i) {
            rest -= later->values[at] * b[later->indices[at]];
        }
        b[i] = rest * self->pivots[i];
    }
    for (int i = 0; i < n; i++)
        x[self->plan.nodes[i]] = b[i];
    self->context->work += self->plan.price.solve;
}
