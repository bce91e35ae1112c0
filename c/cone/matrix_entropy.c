/* w tr(S log S) with a barrier, whose path is Y = μ S⁻¹ − w (log S + I). In the eigenvectors of S,
 * W⁻¹ multiplies entry (i, j) by the rate
 *
 *   w (log λᵢ − log λⱼ)/(λᵢ − λⱼ) + (σᵢ/λⱼ + σⱼ/λᵢ)/2,
 *
 * where σ is the diagonal of the slack Y + w (log S + I). The rest of that is an error to remove.
 *
 * Taking away the entropy of a marginal leaves a convex function. In units of the roots of the
 * rates, W⁻¹ is then I − Z Zᵀ, where Z has a column for each entry of the marginal. */
#include <math.h>

#include "cone/marginal.h"
#include "cone/packed.h"
#include "matrix/complex/basis.h"
#include "matrix/factor.h"
#include "matrix/product.h"

/* A product λ σ counts as no less than this share of the last μ. */
#define LEAST_PRODUCT 0.03

typedef struct {
    peas_cone base;
    int n, rank; /* the columns of Z */
    bool dual;
    peas_marginal marginal;
    peas_compressed rows;
    peas_basis basis, small, relative; /* of S, of its marginal, and of a direction beside S */
    double mu, error;
    double *sigma, *d_lambda, *d_sigma, *targets;
    double *whole, *part;      /* scratch */
    double *slack, *roots, *a; /* rows in the eigenvectors: less diag σ; of the rates; scratch */
    double *z, *core, *images, *shares; /* `core` is the factor of I − Zᵀ Z */
} entropy;

static size_t diagonal(const entropy *self, int i) {
    return self->basis.complex ? peas_index(self->n, i, i) : peas_packed_index(self->n, i, i);
}

static double *unpack(const peas_basis *basis, const double *rows, double *out) {
    if (basis->complex)
        peas_copy(peas_index(basis->n, 0, basis->n), rows, out);
    else
        peas_unpack_whole(basis->n, rows, out);
    return out;
}

static void pack(const entropy *self, double *rows) {
    if (self->basis.complex)
        peas_copy(self->base.size, self->whole, rows);
    else
        peas_pack_lower(self->n, self->whole, rows);
}

/* `whole`, and out, become that matrix in the eigenvectors. */
static void turn(const entropy *self, double *out) {
    peas_turn(&self->basis, self->whole, self->whole);
    pack(self, out);
}

static void identity(const peas_cone *cone, double *out) {
    peas_fill(cone->size, 0, out);
    for (int i = 0; i < ((const entropy *)cone)->n; i++)
        out[diagonal((const entropy *)cone, i)] = 1;
}

static double margin(peas_cone *cone, const double *v) {
    entropy *self = (entropy *)cone;
    return peas_find_basis(&self->relative, unpack(&self->basis, v, self->whole), false) == PEAS_OK
               ? *self->relative.values
               : 0;
}

static void begin(peas_cone *cone) {
    entropy *self = (entropy *)cone;
    size_t n = self->n, size = cone->size, rank = self->rank;
    double **arrays[] = {&self->sigma, &self->d_lambda, &self->d_sigma, &self->targets,
                         &self->whole, &self->part,     &self->slack,   &self->roots,
                         &self->a,     &self->z,        &self->core};
    size_t lengths[] = {n, n, n, n, n * n, 3 * rank, size, size, size, size * rank, rank * rank};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++)
        peas_fill(lengths[k], 0, peas_workspace(cone->context, arrays[k], lengths[k]));
    self->mu = peas_pairing(cone, (peas_sides){0, 0}) / self->n;
}

/* The marginal's Hessian is diagonal in its own eigenvectors, which gives the columns of Z. */
static bool scale_marginal(entropy *self) {
    int k = self->marginal.kept, size = self->base.size;
    const double *values = self->small.values;
    double *z = self->z, *unit = self->part + 2 * (size_t)self->rank;
    for (int j = 0; j < k; j++)
        for (int i = self->basis.complex ? 0 : j; i < k; i++, z += size) {
            peas_fill(self->rank, 0, unit);
            unit[(z - self->z) / size] =
                sqrt(*self->base.weights * peas_log_slope(values[i], values[j]));
            peas_turn_back(&self->small, unpack(&self->small, unit, self->part), self->part);
            peas_fill(peas_index(self->n, 0, self->n), 0, self->whole);
            peas_trace_out(self->marginal, true, self->whole, self->part);
            turn(self, z);
            for (int at = 0; at < size; at++)
                z[at] /= self->roots[at];
        }
    peas_fill(peas_index(self->rank, 0, self->rank), 0, self->core);
    for (int j = 0; j < self->rank; j++)
        self->core[peas_index(self->rank, j, j)] = 1;
    peas_block_square(self->rank, size, -1, (peas_block){self->z, size, true}, 1, self->core,
                      self->rank);
    return peas_signed_cholesky(self->rank, self->rank, 0, self->core) == PEAS_OK;
}

static bool is_inside(peas_basis *basis, const double *x) {
    return peas_find_basis(basis, x, true) == PEAS_OK && *basis->values > 0;
}

static bool scale(peas_cone *cone) {
    entropy *self = (entropy *)cone;
    int n = self->n;
    double w = *cone->weights;
    peas_trace_out(self->marginal, false, unpack(&self->basis, cone->s, self->whole), self->part);
    if (!is_inside(&self->basis, self->whole) ||
        (self->rank > 0 && !is_inside(&self->small, self->part)))
        return false;
    const double *lambda = self->basis.values;
    unpack(&self->basis, cone->y, self->whole);
    if (self->rank > 0) {
        peas_fill(peas_index(self->small.n, 0, self->small.n), 0, self->part);
        peas_add_logarithm(&self->small, -w, self->part);
        peas_trace_out(self->marginal, true, self->whole, self->part);
    }
    turn(self, self->slack);
    for (int i = 0; i < n; i++) {
        double *own = self->slack + diagonal(self, i);
        *own += w * (log(lambda[i]) + (self->rank == 0));
        *own -= self->sigma[i] = peas_max(*own, LEAST_PRODUCT * self->mu / lambda[i]);
    }
    self->error = 0;
    for (int j = 0, at = 0; j < n; j++)
        for (int i = self->basis.complex ? 0 : j; i < n; i++, at++) {
            double rate = w * peas_log_slope(lambda[i], lambda[j]) +
                          (self->sigma[i] / lambda[j] + self->sigma[j] / lambda[i]) / 2,
                   error = fabs(self->slack[at]);
            self->roots[at] = sqrt(rate);
            self->error += peas_min(error * error / rate, error * sqrt(lambda[i] * lambda[j])) /
                           (i == j ? 1 : 2);
        }
    return self->rank == 0 || scale_marginal(self);
}

static void aim(peas_cone *cone, double mu, double share) {
    entropy *self = (entropy *)cone;
    self->mu = mu > 0 ? mu : self->mu;
    for (int i = 0; i < self->n; i++)
        self->targets[i] =
            (mu - share * self->d_lambda[i] * self->d_sigma[i]) / self->basis.values[i] -
            self->sigma[i];
}

/* Sets `shares` to Zᵀ a, and after those to what Z takes of them in W or in its inverse. */
static void share_out(const entropy *self, int count, const double *a) {
    size_t length = peas_index(self->rank, 0, count);
    peas_product(true, false, self->rank, count, self->base.size, 1, self->z, a, 0, self->shares);
    peas_scale(length, self->dual ? 1 : -1, self->shares, self->shares + length);
    for (int k = 0; self->dual && k < count; k++)
        peas_cholesky_solve(self->rank, self->core,
                            self->shares + length + peas_index(self->rank, 0, k));
}

static void by_roots(const entropy *self, double *a) {
    for (int at = 0; at < self->base.size; at++)
        a[at] = self->dual ? a[at] / self->roots[at] : a[at] * self->roots[at];
}

static void add_aim(const entropy *self, double *a) {
    peas_combine(self->base.size, 1, a, -1, self->slack, a);
    for (int i = 0; i < self->n; i++)
        a[diagonal(self, i)] += self->targets[i];
}

/* In the eigenvectors, W⁻¹ ΔS + ΔY = diag(targets) − slack. */
static void answer(peas_cone *cone, const double *given, bool aimed, bool whole, double *out) {
    const entropy *self = (entropy *)cone;
    double *a = self->a;
    (void)whole;
    unpack(&self->basis, given, self->whole);
    turn(self, a);
    peas_scale(cone->size, -1, a, a);
    if (aimed && self->dual)
        add_aim(self, a);
    by_roots(self, a);
    if (self->rank > 0) {
        share_out(self, 1, a);
        peas_product(false, false, cone->size, 1, self->rank, 1, self->z, self->shares + self->rank,
                     1, a);
    }
    by_roots(self, a);
    if (aimed && !self->dual)
        add_aim(self, a);
    peas_turn_back(&self->basis, unpack(&self->basis, a, self->whole), self->whole);
    pack(self, out);
}

static void reach(peas_cone *cone, peas_sides *lengths) {
    entropy *self = (entropy *)cone;
    size_t n = self->n;
    const double *lambda = self->basis.values;
    double *change = unpack(&self->basis, cone->ds, self->whole), fall = 1 / lengths->dual;
    peas_turn(&self->basis, change, change);
    for (size_t j = 0; j < n; j++) {
        self->d_lambda[j] = change[j + n * j];
        self->d_sigma[j] = self->targets[j] - self->sigma[j] * self->d_lambda[j] / lambda[j];
        fall = peas_max(fall, -self->d_sigma[j] / self->sigma[j]);
        for (size_t i = 0; i < n; i++)
            change[i + n * j] /= sqrt(lambda[i] * lambda[j]);
    }
    lengths->dual = 1 / fall;
    if (peas_find_basis(&self->relative, change, false) == PEAS_OK)
        lengths->primal = 1 / peas_max(1 / lengths->primal, -*self->relative.values);
}

static double gap(const peas_cone *cone, peas_sides lengths) {
    const entropy *self = (const entropy *)cone;
    peas_cone pair = {.size = self->n,
                      .s = self->basis.values,
                      .y = self->sigma,
                      .ds = self->d_lambda,
                      .dy = self->d_sigma};
    return peas_pairing(&pair, lengths) + (1 - lengths.primal) * self->error;
}

static double entropy_of(const peas_basis *basis) {
    double total = 0;
    for (int i = 0; i < basis->n; i++)
        total += basis->values[i] * log(basis->values[i]);
    return total;
}

static double value(const peas_cone *cone) {
    const entropy *self = (const entropy *)cone;
    return *cone->weights * (entropy_of(&self->basis) - entropy_of(&self->small));
}

static double condense(peas_cone *cone, bool dual, const peas_compressed *rows, int *nodes) {
    entropy *self = (entropy *)cone;
    double n = self->n, m = rows->rows + self->rank, width = (double)peas_width(&self->basis);
    (void)nodes;
    self->dual = dual;
    self->rows = *rows;
    self->shares = peas_doubles(cone->context, 2 * peas_index(self->rank, 0, rows->rows + 1));
    return width * n * n *
           ((m + 20) * (5 + 2 * width * PEAS_PRODUCT_WORK * n) + PEAS_PRODUCT_WORK * m * m / 4);
}

static void schur(peas_cone *cone, double *out) {
    entropy *self = (entropy *)cone;
    int m = self->rows.rows;
    double *image = peas_workspace(cone->context, &self->images, (size_t)cone->size * m);
    for (int a = 0; a < m; a++, image += cone->size) {
        peas_fill(cone->size, 0, image);
        PEAS_EACH_ENTRY(at, &self->rows, a) {
            image[self->rows.indices[at]] = self->rows.values[at];
        }
        unpack(&self->basis, image, self->whole);
        turn(self, image);
        by_roots(self, image);
    }
    if (m > 0)
        peas_block_square(m, cone->size, 1, (peas_block){self->images, cone->size, true}, 0, out,
                          m);
    if (m > 0 && self->rank > 0) {
        share_out(self, m, self->images);
        peas_product(true, false, m, m, self->rank, 1, self->shares,
                     self->shares + peas_index(self->rank, 0, m), 1, out);
    }
}

peas_cone *peas_matrix_entropy_cone(peas_cone rows, peas_recipe *recipe) {
    static const peas_cone_class class = {identity, margin, begin, scale,    aim,   reach, gap,
                                          NULL,     value,  NULL,  condense, schur, answer};
    const peas_entropy_recipe *given = (peas_entropy_recipe *)recipe;
    int k = given->marginal.kept;
    entropy *self = peas_object(rows.context, sizeof *self);
    *self = (entropy){rows, given->order, given->complex ? k * k : (int)peas_packed_size(k),
                      .marginal = given->marginal};
    self->basis = self->relative = self->small =
        (peas_basis){rows.context, given->order, .complex = given->complex};
    self->small.n = k;
    self->base.class = &class;
    self->base.degree = given->order;
    self->base.curved = self->base.coupled = true;
    return &self->base;
}
