#include "cone/schur.h"

#include <math.h>
#include <stdlib.h>

#include "cone/cone.h"
#include "matrix/matrix.h"
#include "matrix/product.h"
#include "matrix/vector.h"

/* A matrix within this share of each entry of a dyad is one. */
#define DYAD_ERROR 1e-14
/* The products of dyads are formed in so many columns at a time, from the diagonal down. */
enum { PANEL = 64 };

/* How X F Z is found where the later F need it. */
typedef enum { BY_DYAD, BY_PRODUCT, BY_DOTS, BY_ENTRIES } formula;

/* F = Σ value (Eᵢⱼ + Eⱼᵢ) */
typedef struct {
    peas_triplet *entries;
    int count, support; /* of entries, and of the rows that have any */
    int label;
    double sign; /* of a dyad, or 0 */
    formula by;
} member;

struct peas_schur {
    peas_context *context;
    int n, count, dyads;
    member *members; /* the dyads first, and then by falling number of entries */
    int *places, *support;
    double *vectors, *images, *gram;
};

/* Lists the rows that F touches, and notes for each its place in that list, counted from 1. */
static int find_support(peas_schur *self, const member *f) {
    int count = 0;
    for (const peas_triplet *e = f->entries; e < f->entries + f->count; e++)
        self->places[e->row] = self->places[e->col] = 0;
    for (int k = 0; k < 2 * f->count; k++) {
        int i = k % 2 ? f->entries[k / 2].row : f->entries[k / 2].col;
        if (!self->places[i]) {
            self->support[count++] = i;
            self->places[i] = count;
        }
    }
    return count;
}

/* Returns the sign for which F = ±v vᵀ, or 0. Its first entry is then on the diagonal. */
static double find_dyad(const peas_schur *self, const member *f, double *v) {
    if (f->support < 3 || (size_t)f->count != peas_packed_size(f->support))
        return 0;
    double sign = copysign(1, f->entries->value), root = sqrt(2 * fabs(f->entries->value));
    peas_fill(self->n, 0, v);
    for (int k = 0; k < f->support; k++)
        v[f->entries[k].row] = k == 0 ? root : sign * f->entries[k].value / root;
    for (const peas_triplet *e = f->entries; e < f->entries + f->count; e++) {
        double entry = e->row == e->col ? 2 * e->value : e->value;
        if (!(fabs(entry - sign * v[e->row] * v[e->col]) <= DYAD_ERROR * fabs(entry)))
            return 0;
    }
    return sign;
}

static int compare(const void *first, const void *second) {
    const member *a = first, *b = second;
    return (a->sign == 0) != (b->sign == 0) ? (a->sign == 0) - (b->sign == 0)
           : a->count != b->count           ? b->count - a->count
                                            : a->label - b->label;
}

static void unpack(int n, const peas_compressed *rows, int row, peas_triplet *out) {
    int j = 0;
    PEAS_EACH_ENTRY(at, rows, row) {
        size_t index = rows->indices[at];
        while (j < n - 1 && peas_packed_index(n, j + 1, j + 1) <= index)
            j++;
        int i = j + (int)(index - peas_packed_index(n, j, j));
        *out++ = (peas_triplet){i, j, rows->values[at] * (i == j ? 0.5 : M_SQRT1_2)};
    }
}

static double choose_formulas(peas_schur *self) {
    double n = self->n, later = 0, work = 0, dyads = self->dyads;
    for (member *f = self->members + self->count; f-- > self->members + self->dyads;) {
        later += f->count;
        double gathering = n * (f->count + f->support);
        double costs[] = {[BY_PRODUCT] = gathering +
                                         n * n * (0.5 + PEAS_PRODUCT_WORK * f->support) + 2 * later,
                          [BY_DOTS] = gathering + n * f->support + later * (4 + f->support),
                          [BY_ENTRIES] = 4 * later * f->count};
        f->by = costs[BY_PRODUCT] < costs[BY_DOTS] ? BY_PRODUCT : BY_DOTS;
        f->by = costs[BY_ENTRIES] <= costs[f->by] ? BY_ENTRIES : f->by;
        work += costs[f->by];
    }
    return work + dyads * (3 * later + 2 * PEAS_PRODUCT_WORK * n * (n + dyads));
}

peas_schur *peas_schur_new(peas_context *context, int order, const peas_compressed *rows,
                           int *labels, double *work) {
    peas_schur *self = peas_object(context, sizeof *self);
    *self = (peas_schur){context,
                         order,
                         rows->rows,
                         0,
                         peas_object(context, rows->rows * sizeof(member)),
                         peas_integers(context, order),
                         peas_integers(context, order),
                         .vectors = NULL};
    peas_triplet *entries = context->allocate(context, rows->starts[rows->rows], sizeof *entries);
    double *v = peas_doubles(context, order);
    for (int a = 0; a < self->count; a++) {
        member *f = &self->members[a];
        *f = (member){entries + rows->starts[a], peas_row_length(rows, a), .label = labels[a]};
        unpack(order, rows, a, f->entries);
        f->support = find_support(self, f);
        f->sign = find_dyad(self, f, v);
        self->dyads += f->sign != 0;
    }
    qsort(self->members, self->count, sizeof(member), compare);
    self->vectors = peas_doubles(context, (size_t)order * self->dyads);
    for (int a = 0; a < self->count; a++) {
        labels[a] = self->members[a].label;
        if (a < self->dyads)
            find_dyad(self, &self->members[a], self->vectors + peas_index(order, 0, a));
    }
    *work = choose_formulas(self);
    return self;
}

static void form_dyads(peas_schur *self, const double *x, const double *z, double *out) {
    int n = self->n, p = self->dyads, m = self->count;
    double *xv = peas_workspace(self->context, &self->images, 2 * (size_t)n * p),
           *zv = xv + (size_t)n * p;
    double *gram = peas_workspace(self->context, &self->gram, (size_t)p * PANEL);
    peas_product(false, false, n, p, n, 1, x, self->vectors, 0, xv);
    peas_product(false, false, n, p, n, 1, z, self->vectors, 0, zv);
    for (int b = 0; b < p; b++, xv += n, zv += n, out += m) {
        if (b % PANEL == 0) {
            peas_block later = {self->vectors + peas_index(n, 0, b), n, true};
            int width = p - b < PANEL ? p - b : PANEL;
            peas_block_product(p - b, width, n, 1, later, (peas_block){xv, n, false}, 0, out + b,
                               m);
            peas_block_product(p - b, width, n, 1, later, (peas_block){zv, n, false}, 0, gram + b,
                               p);
        }
        for (int a = b; a < m; a++) {
            const member *f = &self->members[a];
            double sum = a < p ? f->sign * out[a] * gram[peas_index(p, a, b % PANEL)] : 0;
            for (const peas_triplet *e = f->entries; a >= p && e < f->entries + f->count; e++)
                sum += e->value * (xv[e->row] * zv[e->col] + xv[e->col] * zv[e->row]);
            out[a] = self->members[b].sign * sum;
        }
    }
}

static void by_entries(const peas_schur *self, int b, const double *x, const double *z,
                       double *out) {
    const member *g = &self->members[b];
    size_t n = self->n;
    peas_fill(self->count - b, 0, out + b);
    for (const peas_triplet *own = g->entries; own < g->entries + g->count; own++) {
        const double *xk = x + n * own->row, *xl = x + n * own->col, *zk = z + n * own->row,
                     *zl = z + n * own->col;
        for (int a = b; a < self->count; a++) {
            const member *f = &self->members[a];
            double sum = 0;
            for (const peas_triplet *e = f->entries; e < f->entries + f->count; e++)
                sum += e->value * (xk[e->col] * zl[e->row] + xl[e->col] * zk[e->row] +
                                   xk[e->row] * zl[e->col] + xl[e->row] * zk[e->col]);
            out[a] += own->value * sum;
        }
    }
}

/* For X F Z = leftᵀ right, where both have r rows. */
static void by_dots(const peas_schur *self, int b, size_t r, const double *left,
                    const double *right, double *out) {
    for (int a = b; a < self->count; a++) {
        const member *f = &self->members[a];
        double sum = 0;
        for (const peas_triplet *e = f->entries; e < f->entries + f->count; e++) {
            size_t i = r * e->row, j = r * e->col;
            double both = 0;
            for (size_t k = 0; k < r; k++)
                both += left[i + k] * right[j + k] + left[j + k] * right[i + k];
            sum += e->value * both;
        }
        out[a] = sum;
    }
}

/* X F Z = left rightᵀ, where `left` has the columns of X in the support of F. */
static void by_factors(peas_schur *self, int b, const double *x, const double *z, double *scratch,
                       double *out) {
    const member *g = &self->members[b];
    size_t n = self->n, r = find_support(self, g);
    double *left = scratch, *right = left + n * n, *u = right + n * n;
    peas_fill(n * r, 0, right);
    for (size_t k = 0; k < r; k++)
        peas_copy(n, x + n * self->support[k], left + n * k);
    if (g->count > PEAS_PRODUCT_WORK * (double)(n * r)) {
        peas_fill(n * r, 0, u);
        for (const peas_triplet *e = g->entries; e < g->entries + g->count; e++) {
            u[e->col + n * (self->places[e->row] - 1)] += e->value;
            u[e->row + n * (self->places[e->col] - 1)] += e->value;
        }
        peas_product(false, false, (int)n, (int)r, (int)n, 1, z, u, 0, right);
    } else {
        for (const peas_triplet *e = g->entries; e < g->entries + g->count; e++) {
            double *of_row = right + n * (self->places[e->row] - 1),
                   *of_col = right + n * (self->places[e->col] - 1);
            peas_combine(n, 1, of_row, e->value, z + n * e->col, of_row);
            peas_combine(n, 1, of_col, e->value, z + n * e->row, of_col);
        }
    }
    if (g->by == BY_DOTS) {
        peas_transpose((int)n, (int)r, left, u);
        peas_transpose((int)n, (int)r, right, left);
        by_dots(self, b, r, u, left, out);
        return;
    }
    peas_product(false, true, (int)n, (int)n, (int)r, 1, left, right, 0, u);
    for (int a = b; a < self->count; a++) {
        const member *f = &self->members[a];
        double below = 0, above = 0;
        for (const peas_triplet *e = f->entries; e < f->entries + f->count; e++) {
            below += e->value * u[e->row + n * e->col];
            above += e->value * u[e->col + n * e->row];
        }
        out[a] = below + above;
    }
}

void peas_schur_form(peas_schur *self, const double *x, const double *z, double *scratch,
                     double *out) {
    if (self->dyads > 0)
        form_dyads(self, x, z, out);
    for (int b = self->dyads; b < self->count; b++) {
        double *column = out + peas_index(self->count, 0, b);
        if (self->members[b].by == BY_ENTRIES)
            by_entries(self, b, x, z, column);
        else
            by_factors(self, b, x, z, scratch, column);
    }
}
