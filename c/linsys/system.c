#include <math.h>

#include "linsys/backend.h"
#include "matrix/vector.h"

/* The most products in one solve, and the most with a factor of the very matrix, when they only
 * mend its rounding. */
enum { MOST_PRODUCTS = 500, MOST_REFINEMENTS = 8 };

void peas_system_multiply(peas_system *system, const double *v, double *out) {
    size_t n = peas_system_order(system);
    peas_side own = system->unknown, other = peas_other_side(system);
    system->a->cross(system->a, own, PEAS_PLAIN, v, system->between);
    system->weights.apply(system->weights.owner, other, system->between, system->weighed);
    system->a->cross(system->a, other, PEAS_PLAIN, system->weighed, out);
    system->weights.apply(system->weights.owner, own, v, system->between);
    peas_combine(n, 1, out, 1, system->between, out);
    peas_combine(n, 1, out, system->regularization, v, out);
}

peas_code peas_system_update(peas_system *system) {
    peas_coupling *a = system->a;
    const peas_weights *weights = &system->weights;
    size_t n = peas_system_order(system);
    if (!system->factors->backends[0] && !system->factors->backends[1]) {
        system->factors->backends[0] = peas_sparse_backend(system);
        system->factors->backends[1] = peas_dense_backend(system);
    }
    peas_workspace(a->context, &system->jacobi, n);
    peas_workspace(a->context, &system->residual, n);
    peas_workspace(a->context, &system->search, n);
    peas_workspace(a->context, &system->image, n);
    system->between = a->scratch(a, 0);
    system->weighed = a->scratch(a, 1);
    PEAS_TRY(weights->estimate(weights->owner, peas_other_side(system), system->weighed));
    if (!system->factors->factor)
        a->cross(a, peas_other_side(system), PEAS_SQUARED, system->weighed, system->jacobi);
    PEAS_TRY(weights->estimate(weights->owner, system->unknown, system->between));
    for (size_t i = 0; i < n && !system->factors->factor; i++)
        system->jacobi[i] =
            1 / (peas_max(system->jacobi[i] + system->between[i], 0) + system->regularization);
    system->current = false;
    for (int k = 0; k < 2; k++)
        if (system->factors->backends[k] && !system->behind)
            system->factors->backends[k]->saved = 0;
    system->behind = false;
    return PEAS_OK;
}

/* Books the work of the k-th product of a solve, and returns the back end that would have paid for
 * itself by now. The shares of its own solve that are set against the products add up to twice
 * that. */
static peas_backend *worthwhile(peas_system *system, int k, double work, double product_work) {
    for (int i = 0; i < 2 && !system->current; i++) {
        peas_backend *backend = system->factors->backends[i];
        if (!backend)
            continue;
        backend->saved +=
            work - (system->factors->factor ? 0 : 2 * backend->solve_work / (k + 2) / (k + 1));
        if (backend->saved > backend->price(backend, system, product_work))
            return backend;
    }
    return NULL;
}

static void precondition(peas_system *system, const double *residual, double *out) {
    size_t n = peas_system_order(system);
    if (!system->factors->factor) {
        peas_multiply(n, system->jacobi, residual, out);
        return;
    }
    peas_copy(n, residual, out);
    system->factors->factor->solve(system->factors->factor, system, out);
}

/* Adds `size` times the solution for `residual` to x. Returns a back end if it stops for a new
 * factor. */
static peas_backend *iterate(peas_system *system, double accuracy, double size, double *x) {
    peas_context *context = system->a->context;
    size_t n = peas_system_order(system);
    double *residual = system->residual, *search = system->search, *image = system->image;
    precondition(system, residual, search);
    double energy = peas_dot(n, residual, search);
    int most = system->factors->factor && system->current ? MOST_REFINEMENTS : MOST_PRODUCTS;
    for (int k = 0; k < most; k++) {
        double before = context->work;
        context->poll(context);
        peas_system_multiply(system, search, image);
        context->products++;
        context->work += 4 * (double)n;
        double product_work = context->work - before, curvature = peas_dot(n, search, image);
        if (!(curvature > 0 && energy > 0))
            return worthwhile(system, k, INFINITY, product_work);
        peas_combine(n, 1, x, energy / curvature * size, search, x);
        peas_combine(n, 1, residual, -energy / curvature, image, residual);
        if (peas_norm(n, residual) <= accuracy)
            break;
        precondition(system, residual, image);
        peas_backend *backend = worthwhile(system, k, context->work - before, product_work);
        if (backend)
            return backend;
        system->behind = k == most - 1;
        double last = energy;
        energy = peas_dot(n, residual, image);
        peas_combine(n, 1, image, energy / last, search, search);
    }
    return NULL;
}

/* The right side gets the norm 1, so that no square overflows. */
void peas_system_solve(peas_system *system, double accuracy, double *x) {
    size_t n = peas_system_order(system);
    double size = peas_norm(n, x);
    if (!isnormal(size))
        return;
    peas_scale(n, 1 / size, x, system->residual);
    peas_fill(n, 0, x);
    peas_backend *backend = iterate(system, accuracy, size, x);
    if (!backend)
        return;
    /* If the factorisation fails, the diagonal serves on. */
    system->factors->factor = backend->factorize(backend, system) ? backend : NULL;
    if (!system->factors->factor && peas_system_update(system) != PEAS_OK)
        return;
    system->current = true;
    iterate(system, accuracy, size, x);
}
