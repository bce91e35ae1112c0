#include "solve/system.h"

#include "matrix/factor.h"
#include "matrix/matrix.h"
#include "matrix/product.h"

/* The largest order that is factorised, the most products in one solve, and the most with a factor
 * of the very matrix, when they only mend its rounding. */
enum { LARGEST_FACTOR = 8000, MOST_PRODUCTS = 500, MOST_REFINEMENTS = 8 };
/* A is formed if it has at most this many entries for each unit of work in a product with it. */
enum { DENSE = 16 };
/* The factor is that of the matrix with its diagonal raised by this share, and by a thousand times
 * as much for each attempt that fails. */
#define FIRST_LIFT 1e-14
enum { MOST_ATTEMPTS = 5, PANEL = 256 };

static peas_side other_side(const peas_system *system) {
    return system->unknown == PEAS_ROWS ? PEAS_COLUMNS : PEAS_ROWS;
}

/* Carries v from a side to the other. */
static void cross(peas_system *system, peas_side from, peas_view view, const double *v,
                  double *out) {
    (from == PEAS_COLUMNS ? peas_stack_apply : peas_stack_adjoint)(system->problem, system->group,
                                                                   view, v, out);
}

static void multiply(peas_system *system, const double *v, double *out) {
    size_t n = peas_system_order(system);
    cross(system, system->unknown, PEAS_PLAIN, v, system->between);
    system->weigh(system->owner, other_side(system), system->between, system->weighed);
    cross(system, other_side(system), PEAS_PLAIN, system->weighed, out);
    system->weigh(system->owner, system->unknown, v, system->between);
    peas_combine(n, 1, out, 1, system->between, out);
    peas_combine(n, 1, out, system->regularization, v, out);
}

peas_code peas_system_update(peas_system *system) {
    peas_context *context = system->problem->context;
    size_t n = peas_system_order(system);
    peas_workspace(context, &system->jacobi, n);
    peas_workspace(context, &system->residual, n);
    peas_workspace(context, &system->search, n);
    peas_workspace(context, &system->image, n);
    system->between = peas_scratch(system->problem, 0);
    system->weighed = peas_scratch(system->problem, 1);
    PEAS_TRY(system->estimate(system->owner, other_side(system), system->weighed));
    cross(system, other_side(system), PEAS_SQUARED, system->weighed, system->jacobi);
    PEAS_TRY(system->estimate(system->owner, system->unknown, system->between));
    for (size_t i = 0; i < n; i++)
        system->jacobi[i] =
            1 / (peas_max(system->jacobi[i] + system->between[i], 0) + system->regularization);
    system->current = false;
    system->spent = system->behind ? system->spent : 0;
    system->behind = false;
    return PEAS_OK;
}

/* Whether the matrix is best formed from A itself, by products of matrices. */
static bool forms_map(const peas_system *system) {
    const peas_problem *problem = system->problem;
    double entries = (double)problem->size * (double)problem->lengths[system->group];
    return system->diagonal && problem->ends[system->group] == problem->ends[PEAS_MAPPED] &&
           entries <= peas_min(DENSE * peas_stack_work(problem), PEAS_MAX_ENTRIES);
}

static double factor_work(const peas_system *system, double product_work) {
    double n = (double)peas_system_order(system),
           others = (double)peas_side_length(system, other_side(system));
    double forming =
        forms_map(system) ? n * others * (1 + PEAS_PRODUCT_WORK * n / 2) + n * n : n * product_work;
    return n > LARGEST_FACTOR ? INFINITY : forming + PEAS_PRODUCT_WORK * n * n * n / 3;
}

/* Adds Σ wₖ aₖ aₖᵀ to the lower triangle, over the columns or rows aₖ of A whose weight is not
 * 0. */
static void add_gram(peas_system *system, const double *weights, double *out) {
    peas_problem *problem = system->problem;
    size_t rows = problem->lengths[PEAS_MAPPED], n = peas_system_order(system),
           entries = rows * problem->size;
    size_t others = entries / n, along = system->unknown == PEAS_ROWS ? 1 : rows;
    size_t across = system->unknown == PEAS_ROWS ? rows : 1;
    if (!system->dense)
        peas_stack_form(problem,
                        peas_workspace(problem->context, &system->dense, entries + n * PANEL));
    double *panel = system->dense + entries;
    for (size_t k = 0, width = 0; k < others; k++) {
        double root = sqrt(peas_max(weights[k], 0));
        for (size_t i = 0; root > 0 && i < n; i++)
            panel[width * n + i] = root * system->dense[k * across + i * along];
        width += root > 0;
        if (width == PANEL || (width > 0 && k == others - 1)) {
            peas_block_square((int)n, (int)width, 1, (peas_block){panel, (int)n, false}, 1, out,
                              (int)n);
            width = 0;
        }
    }
}

static void form(peas_system *system, double *out) {
    peas_context *context = system->problem->context;
    size_t n = peas_system_order(system), others = peas_side_length(system, other_side(system));
    bool whole = !forms_map(system);
    double *unit = system->search;
    peas_fill(n, 0, unit);
    for (size_t j = 0; j < n; j++) {
        context->poll(context);
        unit[j] = 1;
        if (whole)
            multiply(system, unit, out + j * n);
        else
            system->weigh(system->owner, system->unknown, unit, out + j * n);
        out[j * n + j] += whole ? 0 : system->regularization;
        unit[j] = 0;
    }
    if (whole)
        return;
    peas_fill(others, 1, system->between);
    system->weigh(system->owner, other_side(system), system->between, system->weighed);
    add_gram(system, system->weighed, out);
}

/* If no attempt gives a factor, the diagonal serves on. */
static void factorize(peas_system *system) {
    peas_context *context = system->problem->context;
    size_t n = peas_system_order(system);
    double *matrix = peas_workspace(context, &system->factor, n * n),
           lift = peas_max(FIRST_LIFT, system->noise);
    double work = context->work + factor_work(system, 0);
    system->factored = false;
    system->current = true;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && !system->factored; attempt++, lift *= 1e3) {
        form(system, matrix);
        double largest = 0;
        for (size_t i = 0; i < n; i++)
            largest = peas_max(largest, matrix[i * n + i]);
        for (size_t i = 0; i < n; i++)
            matrix[i * n + i] += lift * (attempt == 0 ? matrix[i * n + i] : largest);
        system->factored = peas_cholesky((int)n, matrix, matrix) == PEAS_OK;
    }
    context->work = forms_map(system) ? work : context->work + factor_work(system, 0);
}

static void precondition(const peas_system *system, const double *residual, double *out) {
    size_t n = peas_system_order(system);
    if (!system->factored) {
        peas_multiply(n, system->jacobi, residual, out);
        return;
    }
    peas_copy(n, residual, out);
    peas_cholesky_solve((int)n, system->factor, out);
    system->problem->context->work += (double)n * (double)n / 2;
}

/* Adds `size` times the solution for `residual` to x. Returns false if it stops for a new
 * factor. */
static bool iterate(peas_system *system, double accuracy, double size, double *x) {
    peas_context *context = system->problem->context;
    size_t n = peas_system_order(system);
    double *residual = system->residual, *search = system->search, *image = system->image;
    precondition(system, residual, search);
    double energy = peas_dot(n, residual, search);
    int most = system->factored && system->current ? MOST_REFINEMENTS : MOST_PRODUCTS;
    for (int k = 0; k < most; k++) {
        double before = context->work;
        context->poll(context);
        multiply(system, search, image);
        context->products++;
        context->work += 4 * (double)n;
        double product_work = context->work - before, curvature = peas_dot(n, search, image);
        if (!(curvature > 0 && energy > 0))
            return system->current || isinf(factor_work(system, product_work));
        peas_combine(n, 1, x, energy / curvature * size, search, x);
        peas_combine(n, 1, residual, -energy / curvature, image, residual);
        if (peas_norm(n, residual) <= accuracy)
            break;
        precondition(system, residual, image);
        system->spent += context->work - before -
                         (system->factored ? 0 : (double)n * (double)n / (k + 2) / (k + 1));
        double price = factor_work(system, product_work);
        if (!system->current && system->spent > price)
            return false;
        system->behind = k == most - 1;
        double last = energy;
        energy = peas_dot(n, residual, image);
        peas_combine(n, 1, image, energy / last, search, search);
    }
    return true;
}

/* The right side gets the norm 1, so that no square overflows. */
void peas_system_solve(peas_system *system, double accuracy, double *x) {
    size_t n = peas_system_order(system);
    double size = peas_norm(n, x);
    if (!isnormal(size))
        return;
    peas_scale(n, 1 / size, x, system->residual);
    peas_fill(n, 0, x);
    if (iterate(system, accuracy, size, x))
        return;
    factorize(system);
    iterate(system, accuracy, size, x);
}
