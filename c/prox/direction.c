/* Descent directions for the dual of a sum's prox. */
#include "prox/dual.h"

enum { MOST_PRODUCTS = 300 };

static double *vector(peas_dual *dual, double **slot) {
    return peas_workspace(dual->sum->base.context, slot, dual->length);
}

static void hessian_product(peas_dual *dual, const double *v, double *product) {
    const peas_sum_operator *sum = dual->sum;
    size_t n = sum->base.size;
    int last = sum->count - 1;
    const double *total = v;
    for (int i = 1; i < last; i++) {
        peas_combine(n, 1, total, 1, v + i * n, peas_buffer(&sum->base, &dual->total));
        total = dual->total;
    }
    peas_jacobian(sum->terms[last], total, dual->last_image);
    for (int i = 0; i < last; i++) {
        peas_jacobian(sum->terms[i], v + i * n, product + i * n);
        peas_combine(n, 1, product + i * n, 1, dual->last_image, product + i * n);
    }
    peas_combine(dual->length, 1, product, dual->damping, v, product);
    sum->base.context->products++;
}

/* Linearises every term, and leaves the inverse of the Hessian's diagonal in `diagonal`. */
static peas_code precondition(peas_dual *dual) {
    const peas_sum_operator *sum = dual->sum;
    size_t n = sum->base.size;
    int last = sum->count - 1;
    double *shared = peas_buffer(&sum->base, &dual->last_image);
    PEAS_TRY(peas_linearize(sum->terms[last], shared));
    for (int i = 0; i < last; i++) {
        double *block = vector(dual, &dual->diagonal) + i * n;
        PEAS_TRY(peas_linearize(sum->terms[i], block));
        for (size_t j = 0; j < n; j++)
            block[j] = 1 / (peas_max(block[j] + shared[j], 0) + dual->damping);
    }
    return PEAS_OK;
}

/* Preconditioned conjugate gradients, on a right side of norm 1 so that no square overflows. */
peas_code peas_newton_direction(peas_dual *dual, double accuracy) {
    PEAS_TRY(precondition(dual));
    peas_context *context = dual->sum->base.context;
    size_t n = dual->length;
    double *residual = vector(dual, &dual->residual), *search = vector(dual, &dual->search);
    double *image = vector(dual, &dual->image), size = peas_norm(n, dual->gradient);
    peas_scale(n, -1 / size, dual->gradient, residual);
    peas_fill(n, 0, dual->direction);
    peas_multiply(n, dual->diagonal, residual, search);
    double energy = peas_dot(n, residual, search);
    for (int k = 0; k < MOST_PRODUCTS; k++) {
        context->poll(context);
        hessian_product(dual, search, image);
        double curvature = peas_dot(n, search, image), length = energy / curvature;
        if (!(curvature > 0)) {
            if (k == 0)
                peas_scale(n, -0.5, dual->gradient, dual->direction);
            break;
        }
        peas_combine(n, 1, dual->direction, length * size, search, dual->direction);
        peas_combine(n, 1, residual, -length, image, residual);
        if (peas_norm(n, residual) <= accuracy)
            break;
        peas_multiply(n, dual->diagonal, residual, image);
        double before = energy;
        energy = peas_dot(n, residual, image);
        peas_combine(n, 1, image, energy / before, search, search);
    }
    return PEAS_OK;
}

/* The two-loop recursion. Each pair is scaled so that its change of gradient has norm 1. */
void peas_bfgs_direction(peas_dual *dual) {
    size_t n = dual->length;
    int oldest = dual->pairs > PEAS_PAIRS ? dual->pairs - PEAS_PAIRS : 0;
    double weights[PEAS_PAIRS] = {0}, *d = dual->direction;
    peas_copy(n, dual->gradient, vector(dual, &dual->residual));
    peas_scale(n, -1, dual->gradient, d);
    for (int k = dual->pairs - 1; k >= oldest; k--) {
        int i = k % PEAS_PAIRS;
        weights[i] = peas_dot(n, dual->moves[i], d) / dual->pairing[i];
        peas_combine(n, 1, d, -weights[i], dual->changes[i], d);
    }
    /* The Hessian is at most m I. */
    peas_scale(n,
               dual->pairs ? dual->pairing[(dual->pairs - 1) % PEAS_PAIRS] : 1.0 / dual->sum->count,
               d, d);
    for (int k = oldest; k < dual->pairs; k++) {
        int i = k % PEAS_PAIRS;
        double correction = weights[i] - peas_dot(n, dual->changes[i], d) / dual->pairing[i];
        peas_combine(n, 1, d, correction, dual->moves[i], d);
    }
}

void peas_bfgs_update(peas_dual *dual, double length) {
    size_t n = dual->length;
    int i = dual->pairs % PEAS_PAIRS;
    double *change = vector(dual, &dual->changes[i]), *move = vector(dual, &dual->moves[i]);
    peas_combine(n, 1, dual->gradient, -1, dual->residual, change);
    double size = peas_norm(n, change);
    peas_scale(n, 1 / size, change, change);
    peas_scale(n, length / size, dual->direction, move);
    dual->pairing[i] = peas_dot(n, move, change);
    dual->pairs = dual->pairing[i] > 0 && isfinite(dual->pairing[i]) ? dual->pairs + 1 : 0;
}
