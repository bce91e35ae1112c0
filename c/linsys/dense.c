/* The back end that forms the matrix, and takes its Cholesky factor. */
#include <math.h>

#include "linsys/backend.h"
#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/product.h"
#include "matrix/vector.h"

/* The factor of this order takes half a gigabyte. */
enum { LARGEST_ORDER = 8000 };
/* A is formed if it has at most this many entries for each unit of work in a product with it. */
enum { DENSE = 16 };
/* The factor is that of the matrix with its diagonal raised by this share, and by a thousand times
 * as much for each attempt that fails. */
#define FIRST_SHIFT 1e-14
/* Weights within this ratio of a multiple of earlier ones take that multiple of the earlier sum.
 * The ratio bounds the condition number that is left, so a refinement still gains two digits. */
#define PROPORTIONAL 1.04
enum { MOST_ATTEMPTS = 5, PANEL = 256 };

typedef struct {
    peas_backend base;
    double *factor, *map;
    double *gram,
        *weights; /* the last Σ wₖ aₖ aₖᵀ and its w, where the factors outlast the solve */
} dense;

/* Whether the matrix is best formed from A itself, by products of matrices. */
static bool forms_map(const peas_system *system) {
    const peas_coupling *a = system->a;
    double entries = (double)a->lengths[PEAS_ROWS] * (double)a->lengths[PEAS_COLUMNS];
    return system->weights.diagonal[peas_other_side(system)] && a->form &&
           entries <= peas_min(DENSE * a->work, PEAS_MAX_ENTRIES);
}

/* Leaves the weights of the other side in `weighed`. Returns the c for which they are about c times
 * the kept ones, or 0. */
static double proportion(const dense *self, peas_system *system) {
    size_t others = system->a->lengths[peas_other_side(system)];
    double least = INFINITY, most = 0, *weights = system->weighed;
    peas_fill(others, 1, system->between);
    system->weights.apply(system->weights.owner, peas_other_side(system), system->between, weights);
    for (size_t k = 0; self->gram && k < others; k++)
        if (weights[k] != 0 || self->weights[k] != 0) {
            least = peas_min(least, weights[k] / self->weights[k]);
            most = peas_max(most, weights[k] / self->weights[k]);
        }
    return isnormal(most) && most <= PROPORTIONAL * least ? sqrt(least) * sqrt(most) : 0;
}

/* Once A has been formed for good, only the lines that must be added up count. */
static double price(peas_backend *base, peas_system *system, double product_work) {
    const dense *self = (dense *)base;
    size_t others = system->a->lengths[peas_other_side(system)];
    double n = (double)peas_system_order(system), lines = self->gram ? 0 : (double)others;
    if (self->gram && proportion(self, system) == 0)
        for (size_t k = 0; k < others; k++)
            lines += system->weighed[k] > 0;
    double forming =
        forms_map(system) ? n * lines * (1 + PEAS_PRODUCT_WORK * n / 2) + n * n : n * product_work;
    return forming + PEAS_PRODUCT_WORK * n * n * n / 3;
}

/* Adds Σ wₖ aₖ aₖᵀ to the lower triangle, over the columns or rows aₖ of A whose weight is not
 * 0. */
static void add_gram(dense *self, peas_system *system, const double *weights, double *out) {
    peas_coupling *a = system->a;
    size_t rows = a->lengths[PEAS_ROWS], n = peas_system_order(system),
           others = a->lengths[peas_other_side(system)];
    size_t along = system->unknown == PEAS_ROWS ? 1 : rows;
    size_t across = system->unknown == PEAS_ROWS ? rows : 1;
    if (!self->map)
        a->form(a, peas_workspace(system->factors->context, &self->map, n * (others + PANEL)));
    double *panel = self->map + n * others;
    for (size_t k = 0, width = 0; k < others; k++) {
        double root = sqrt(peas_max(weights[k], 0));
        for (size_t i = 0; root > 0 && i < n; i++)
            panel[width * n + i] = root * self->map[k * across + i * along];
        width += root > 0;
        if (width == PANEL || (width > 0 && k == others - 1)) {
            peas_block_square((int)n, (int)width, 1, (peas_block){panel, (int)n, false}, 1, out,
                              (int)n);
            width = 0;
        }
    }
}

static void form(dense *self, peas_system *system) {
    peas_context *context = system->a->context;
    const peas_weights *weights = &system->weights;
    size_t n = peas_system_order(system);
    bool whole = !forms_map(system);
    double *unit = system->search;
    peas_fill(n, 0, unit);
    for (size_t j = 0; j < n; j++) {
        context->poll(context);
        unit[j] = 1;
        if (whole)
            peas_system_multiply(system, unit, self->factor + j * n);
        else
            weights->apply(weights->owner, system->unknown, unit, self->factor + j * n);
        self->factor[j * n + j] += whole ? 0 : system->regularization;
        unit[j] = 0;
    }
    if (whole)
        return;
    double c = proportion(self, system);
    if (!peas_lasts(system)) {
        add_gram(self, system, system->weighed, self->factor);
        return;
    }
    if (c == 0) {
        size_t others = system->a->lengths[peas_other_side(system)];
        peas_context *home = system->factors->context;
        peas_copy(others, system->weighed, peas_workspace(home, &self->weights, others));
        peas_fill(n * n, 0, peas_workspace(home, &self->gram, n * n));
        add_gram(self, system, system->weighed, self->gram);
    }
    peas_combine(n * n, 1, self->factor, c > 0 ? c : 1, self->gram, self->factor);
}

static bool factorize(peas_backend *base, peas_system *system) {
    dense *self = (dense *)base;
    peas_context *context = system->a->context;
    size_t n = peas_system_order(system);
    if (!self->factor && !context->admits(context, 8.0 * (double)n * (double)n))
        return false;
    double *matrix = peas_workspace(system->factors->context, &self->factor, n * n);
    double shift = peas_max(FIRST_SHIFT, system->noise), before = context->work;
    double work = price(base, system, 0);
    bool done = false;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && !done; attempt++, shift *= 1e3) {
        form(self, system);
        double largest = 0;
        for (size_t i = 0; i < n; i++)
            largest = peas_max(largest, matrix[i * n + i]);
        for (size_t i = 0; i < n; i++)
            matrix[i * n + i] += shift * (attempt == 0 ? matrix[i * n + i] : largest);
        done = peas_cholesky((int)n, matrix, matrix) == PEAS_OK;
    }
    context->work = (forms_map(system) ? before : context->work) + work;
    return done;
}

static void solve(peas_backend *self, peas_system *system, double *x) {
    size_t n = peas_system_order(system);
    peas_cholesky_solve((int)n, ((dense *)self)->factor, x);
    system->a->context->work += self->solve_work;
}

peas_backend *peas_dense_backend(const peas_system *system) {
    double n = (double)peas_system_order(system);
    if (n > LARGEST_ORDER)
        return NULL;
    dense *self = peas_object(system->factors->context, sizeof *self);
    self->base = (peas_backend){price, factorize, solve, .solve_work = n * n / 2};
    return &self->base;
}
