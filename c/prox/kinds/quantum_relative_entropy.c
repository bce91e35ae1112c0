/* tr ρ (log ρ − log σ), for real or folded matrices. The argument is one of three:
 *
 *   σ alone, for a given ρ, whose entropy is then left out;
 *   ρ alone, with a marginal of it between identities for σ;
 *   the entries of ρ and then those of σ. If σ is larger, it meets τ = M ρ Mᴴ.
 *
 * Derivatives come from divided differences of the logarithm in the eigenvectors (Daleckii and
 * Krein). Only the projection on the domain is a closed prox. */
#include <float.h>

#include "cone/marginal.h"
#include "matrix/complex/basis.h"
#include "prox/kinds.h"

/* Within this share, three numbers take the second divided difference from their mean. */
#define CLOSE 1e-5

typedef struct {
    peas_operator base;
    peas_basis rho,
        sigma; /* of the order 0 for a given ρ; and that of the marginal if there is one */
    peas_marginal marginal;
    const double *given, *bridge; /* ρ and M, or NULL */
    double *link;                 /* Uᴴ M, for σ's eigenvectors U */
    double *tau, *a, *b, *c;      /* in those */
    double *slopes[2], *bends;    /* the divided differences; the second ones times τ */
    bool prepared;
    peas_operator *newton;
} divergence;

static size_t entries(const peas_basis *basis) {
    return peas_index(basis->n, 0, basis->n);
}

static bool has_sigma(const divergence *f) {
    return f->marginal.kept == 0;
}

static double *cleared(const divergence *f, double **slot) {
    size_t n = 2 * entries(f->sigma.n > f->rho.n ? &f->sigma : &f->rho);
    peas_fill(n, 0, peas_workspace(f->base.context, slot, n));
    return *slot;
}

static double entropy_of(const peas_basis *basis) {
    double total = 0;
    for (int i = 0; i < basis->n; i++)
        total += basis->values[i] > 0 ? basis->values[i] * log(basis->values[i]) : 0;
    return total;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    divergence *f = (divergence *)self;
    int p = f->rho.n, q = f->sigma.n;
    f->prepared = false;
    peas_trace_out(f->marginal, false, (double *)x, cleared(f, &f->a));
    if (p > 0)
        PEAS_TRY(peas_find_basis(&f->rho, x, true));
    PEAS_TRY(peas_find_basis(&f->sigma, has_sigma(f) ? x + entries(&f->rho) : f->a, true));
    double tolerance = self->slack + PEAS_ROUNDING * peas_largest(q, f->sigma.values);
    double least =
        self->slack + PEAS_ROUNDING * peas_norm(p > 0 ? entries(&f->rho) : entries(&f->sigma),
                                                p > 0 ? x : f->given);
    *value = entropy_of(&f->rho) - (has_sigma(f) ? 0 : entropy_of(&f->sigma));
    if (f->bridge) {
        peas_field_product(&f->sigma, true, false, q, p, q, f->sigma.vectors, f->bridge,
                           cleared(f, &f->link));
        peas_congruence(&f->sigma, false, p, f->link, x, cleared(f, &f->tau));
    } else if (has_sigma(f)) {
        peas_turn(&f->sigma, f->given, cleared(f, &f->tau));
    }
    for (int i = 0; has_sigma(f) && i < q; i++) {
        double share = f->tau[peas_index(q, i, i)], s = f->sigma.values[i];
        *value += s > 0 ? -share * log(s) : peas_indicator(share <= least);
    }
    *value +=
        peas_indicator(*f->sigma.values >= -tolerance && (p == 0 || *f->rho.values >= -least));
    return PEAS_OK;
}

/* Of the logarithm at the values i ≥ j ≥ k. */
static double bend(const divergence *f, int i, int j, int k) {
    const double *s = f->sigma.values, *slopes = f->slopes[1];
    double mean = (s[i] + s[j] + s[k]) / 3;
    return s[i] - s[k] <= CLOSE * s[k]
               ? -0.5 / mean / mean
               : (slopes[peas_index(f->sigma.n, i, j)] - slopes[peas_index(f->sigma.n, j, k)]) /
                     (s[i] - s[k]);
}

/* Matrix j has τᵢₖ times the second divided difference at i, j and k. */
static void prepare_bends(divergence *f) {
    int q = f->sigma.n;
    size_t width = peas_width(&f->sigma);
    double *out = peas_workspace(f->base.context, &f->bends, width * entries(&f->sigma) * q),
           *tau = f->tau;
    if (f->sigma.complex)
        peas_unfold(q, f->tau, tau = cleared(f, &f->a));
    for (int j = 0; j < q; j++)
        for (int k = 0; k < q; k++)
            for (int i = 0, high = j > k ? j : k, low = j + k - high; i < q; i++) {
                double factor = i >= high  ? bend(f, i, high, low)
                                : i >= low ? bend(f, high, i, low)
                                           : bend(f, high, low, i);
                for (size_t part = 0; part < width; part++)
                    *out++ = factor * tau[width * peas_index(q, i, k) + part];
            }
    f->prepared = true;
}

static void find_slopes(const peas_basis *basis, double **slot) {
    double *out = peas_workspace(basis->context, slot, entries(basis));
    for (int j = 0; j < basis->n; j++)
        for (int i = 0; i < basis->n; i++)
            *out++ = peas_log_slope(basis->values[i], basis->values[j]);
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    divergence *f = (divergence *)self;
    int p = f->rho.n, q = f->sigma.n;
    self->slack = 0;
    PEAS_TRY(value_of(self, x, value));
    if (!(*f->sigma.values > 0 && (p == 0 || *f->rho.values > 0)))
        return PEAS_OUTSIDE_DOMAIN;
    find_slopes(&f->rho, &f->slopes[0]);
    find_slopes(&f->sigma, &f->slopes[1]);
    double *a = cleared(f, &f->a), *of_sigma = gradient + entries(&f->rho);
    peas_fill(self->size, 0, gradient);
    if (p > 0)
        peas_add_logarithm(&f->rho, 1, gradient);
    if (!has_sigma(f)) {
        peas_add_logarithm(&f->sigma, -1, a);
        peas_trace_out(f->marginal, true, gradient, a);
        return PEAS_OK;
    }
    for (int i = 0; i < q; i++)
        a[peas_index(q, i, i)] = 1 - log(f->sigma.values[i]);
    if (p > 0)
        peas_congruence(&f->sigma, true, p, f->link, a, a);
    peas_combine(entries(&f->rho), 1, gradient, 1, a, gradient);
    peas_multiply(entries(&f->sigma), f->slopes[1], f->tau, a);
    peas_scale(entries(&f->sigma), -1, a, a);
    peas_turn_back(&f->sigma, a, of_sigma);
    return PEAS_OK;
}

/* The derivative of the logarithm, which may be taken in place. */
static void log_change(const peas_basis *basis, const double *slopes, const double *direction,
                       double *out) {
    peas_turn(basis, direction, out);
    peas_multiply(entries(basis), slopes, out, out);
    peas_turn_back(basis, out, out);
}

/* Replaces the direction d of σ by the second derivative of tr τ log σ, both in the eigenvectors.
 */
static void second_change(divergence *f, double *d) {
    int q = f->sigma.n;
    size_t column = peas_width(&f->sigma) * q;
    double *whole = d, *half = cleared(f, &f->c);
    if (f->sigma.complex)
        peas_unfold(q, d, whole = f->b);
    for (size_t j = 0; j < (size_t)q; j++)
        peas_field_product(&f->sigma, false, false, q, 1, q, f->bends + j * q * column,
                           whole + j * column, half + j * column);
    (f->sigma.complex ? peas_fold : peas_symmetrize)(q, half, d);
    peas_scale(entries(&f->sigma), 2, d, d);
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    divergence *f = (divergence *)self;
    size_t first = entries(&f->rho), second = entries(&f->sigma);
    bool moves_rho = peas_largest(first, direction) > 0;
    (void)x;
    if (has_sigma(f) && !f->prepared)
        prepare_bends(f);
    double *a = cleared(f, &f->a), *b = cleared(f, &f->b);
    peas_fill(first, 0, product);
    if (moves_rho)
        log_change(&f->rho, f->slopes[0], direction, product);
    if (!has_sigma(f)) {
        peas_trace_out(f->marginal, false, (double *)direction, a);
        log_change(&f->sigma, f->slopes[1], a, a);
        peas_scale(second, -1, a, a);
        peas_trace_out(f->marginal, true, product, a);
        return PEAS_OK;
    }
    if (peas_largest(second, direction + first) > 0) {
        peas_turn(&f->sigma, direction + first, a);
        peas_multiply(second, f->slopes[1], a, b);
        if (first > 0)
            peas_congruence(&f->sigma, true, f->rho.n, f->link, b, b);
        peas_combine(first, 1, product, -1, b, product);
        second_change(f, a);
    }
    if (moves_rho)
        peas_congruence(&f->sigma, false, f->rho.n, f->link, direction, b);
    for (size_t i = 0; i < second; i++)
        a[i] = -a[i] - (moves_rho ? f->slopes[1][i] * b[i] : 0);
    peas_turn_back(&f->sigma, a, product + first);
    return PEAS_OK;
}

/* The matrices of the argument, and where each begins. */
#define EACH_BLOCK(basis, at, f)                                                                   \
    for (size_t k = (f)->rho.n == 0, (at) = 0;                                                     \
         k <= has_sigma(f) && ((basis) = k ? &(f)->sigma : &(f)->rho);                             \
         (at) += entries(basis), k++)

static void centre(peas_operator *self, double *out) {
    peas_basis *basis;
    peas_fill(self->size, 0, out);
    EACH_BLOCK(basis, at, (divergence *)self) {
        for (int i = 0; i < basis->n; i++)
            out[at + peas_index(basis->n, i, i)] = 1;
    }
}

/* A bound on the trace norm of S^½ E S^½. */
static double effect(peas_operator *self, const double *error) {
    divergence *f = (divergence *)self;
    peas_basis *basis;
    double total = 0, *e = cleared(f, &f->a);
    EACH_BLOCK(basis, at, f) {
        peas_turn(basis, error + at, e);
        for (int j = 0; j < basis->n; j++) {
            double squares = 0;
            for (int i = 0; i < basis->n; i++)
                squares += basis->values[i] * e[peas_index(basis->n, i, j)] *
                           e[peas_index(basis->n, i, j)];
            total += sqrt(basis->values[j] * squares);
        }
    }
    return total;
}

/* Eigenvalues rise to the rounding of the largest, where the value is finite. */
static peas_code project(divergence *f, const double *x, double *point, double *value) {
    peas_basis *basis;
    peas_copy(f->base.size, x, point);
    EACH_BLOCK(basis, at, f) {
        PEAS_TRY(peas_find_basis(basis, x + at, true));
        double *rise = cleared(f, &f->a),
               least = 8 * DBL_EPSILON * peas_largest(basis->n, basis->values);
        for (int i = 0; i < basis->n; i++)
            rise[peas_index(basis->n, i, i)] = peas_max(least - basis->values[i], 0);
        peas_turn_back(basis, rise, rise);
        peas_combine(entries(basis), 1, point + at, 1, rise, point + at);
    }
    return peas_value(&f->base, point, value);
}

static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    divergence *f = (divergence *)self;
    if (step <= PEAS_PROJECTING_STEP)
        return project(f, x, point, value);
    if (!f->newton) {
        centre(self, point);
        PEAS_TRY(peas_value(f->newton = peas_with_prox(self), point, value));
    }
    return peas_prox(f->newton, x, step, point, value);
}

static peas_code linearize(peas_operator *self, double *diagonal) {
    return self->last.step > PEAS_PROJECTING_STEP
               ? peas_linearize(((divergence *)self)->newton, diagonal)
               : PEAS_UNSUPPORTED;
}

static void jacobian(peas_operator *self, const double *direction, double *product) {
    peas_jacobian(((divergence *)self)->newton, direction, product);
}

/* A difference of two entropies has a cone. Otherwise only the domain has. */
static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    divergence *f = (divergence *)self;
    peas_basis *basis;
    if ((program->refused = x.aspect != PEAS_ENTRIES || (weight > 0 && has_sigma(f))))
        return;
    EACH_BLOCK(basis, at, f) {
        peas_operand block = peas_entries_of(x, at, entries(basis), 1);
        block.rows = block.cols = basis->n;
        block = peas_spectrum_of(block, PEAS_EIGENVALUES, basis->complex ? PEAS_FOLDED : PEAS_REAL);
        if (weight > 0)
            peas_add_entropy(program, weight, 1, block, f->marginal);
        else
            peas_constrain(program, PEAS_NONNEGATIVE, 0, 1, block);
    }
}

static int order_in(const peas_node *node, const char *name) {
    return (int)peas_clamp(node->number(node, name), 0, PEAS_MAX_EIGENVALUES);
}

peas_operator *peas_read_quantum_relative_entropy(const peas_node *node) {
    static const peas_operator_class class = {
        value_of,        prox,           gradient_of,        linearize,
        jacobian,        .state = state, .hessian = hessian, .centre = centre,
        .effect = effect};
    divergence *f = peas_operator_new(node->space, &class, sizeof *f);
    int p = order_in(node, "first"), q = order_in(node, "second");
    const peas_matrix *data = node->matrix(node, "data");
    f->rho = f->sigma = (peas_basis){node->space.context, p, .complex = node->flag(node, "folded")};
    f->sigma.n = q;
    f->base.spectral = true;
    bool fits = q > 0 && f->base.size == entries(&f->rho) + (data ? entries(&f->sigma) : 0);
    if (data) {
        fits = fits && p <= q &&
               peas_entries(data) == (p > 0 ? peas_width(&f->rho) * q * p : entries(&f->sigma));
        *(p > 0 ? &f->bridge : &f->given) = data->data;
    } else {
        f->marginal = (peas_marginal){order_in(node, "outer"), q, order_in(node, "after")};
        fits = fits && (double)f->marginal.outer * q * f->marginal.inner == p;
    }
    node->require(node, fits, "matrices that fit");
    return &f->base;
}
