/* The nonnegative orthant, whose central path is s y = w + μ, and the two entropic cones. In those,
 * one side a has a barrier and the other side b has a slack σ with a σ = μ:
 *
 *   y = σ − w (log s + 1)   for the entropy,   s = σ − log(y/w)   for the exponential. */
#include <math.h>

#include "cone/cone.h"
#include "matrix/vector.h"

static void identity(const peas_cone *self, double *out) {
    peas_fill(self->size, 1, out);
}

static double margin(peas_cone *self, const double *v) {
    double least = INFINITY;
    for (int i = 0; i < self->size; i++)
        least = peas_min(least, v[i]);
    return least;
}

/* The longest step along dv that keeps v positive, up to `most`. */
PEAS_VECTORIZED static double longest(size_t n, const double *v, const double *dv, double most) {
    enum { BLOCK = 256 };
    double falls[BLOCK], worst = 1 / most;
    for (size_t first = 0; first < n; first += BLOCK) {
        size_t count = n - first < BLOCK ? n - first : BLOCK;
        for (size_t i = 0; i < count; i++)
            falls[i] = peas_min(dv[first + i], 0) / v[first + i];
        worst = peas_max(worst, peas_largest(count, falls));
    }
    return 1 / worst;
}

PEAS_VECTORIZED static bool scale(peas_cone *self) {
    for (int i = 0, n = self->size; i < n; i++)
        self->w[i] = self->s[i] / self->y[i];
    return true;
}

PEAS_VECTORIZED static void aim(peas_cone *self, double mu, double share) {
    for (int i = 0, n = self->size; i < n; i++)
        self->q[i] =
            (self->weights[i] + mu - share * self->ds[i] * self->dy[i]) / self->y[i] - self->s[i];
}

static void reach(peas_cone *self, peas_sides *lengths) {
    lengths->primal = longest(self->size, self->s, self->ds, lengths->primal);
    lengths->dual = longest(self->size, self->y, self->dy, lengths->dual);
}

static double gap(const peas_cone *self, peas_sides lengths) {
    double total = 0;
    for (int i = 0; i < self->size; i++)
        total += fabs((self->s[i] + lengths.primal * self->ds[i]) *
                          (self->y[i] + lengths.dual * self->dy[i]) -
                      self->weights[i]);
    return total;
}

static double value(const peas_cone *self) {
    double total = 0;
    for (int i = 0; self->coupled && i < self->size; i++)
        total -= self->weights[i] * log(self->s[i]);
    return total;
}

/* Products that stray from μ by more than a factor of 10 are called back (Gondzio, 1996). */
PEAS_VECTORIZED static void recentre(peas_cone *self, peas_sides lengths, double mu) {
    for (int i = 0, n = self->size; i < n; i++) {
        double product = (self->s[i] + lengths.primal * self->ds[i]) *
                             (self->y[i] + lengths.dual * self->dy[i]) -
                         self->weights[i];
        self->q[i] +=
            peas_max(peas_clamp(product, mu / 10, 10 * mu) - product, -10 * mu) / self->y[i];
    }
}

/* After a step, σ makes up for the bend of the logarithm within this factor. The rest is left to
 * the residuals. */
#define SLACK_RANGE 3

typedef struct {
    peas_cone base;
    bool dual; /* a is y */
    double *slack, *change;
} entropic;

/* The factor on log a. */
static double steepness(const entropic *self, int i) {
    return self->dual ? 1 : self->base.weights[i];
}

/* σ − b */
static double curve(const entropic *self, int i) {
    const peas_cone *c = &self->base;
    return self->dual ? log(c->y[i] / c->weights[i]) : c->weights[i] * (log(c->s[i]) + 1);
}

static void entropic_follow(peas_cone *cone, peas_sides lengths) {
    entropic *self = (entropic *)cone;
    double *b = self->dual ? cone->s : cone->y;
    for (int i = 0; i < cone->size; i++) {
        double linear = self->slack[i] + lengths.primal * self->change[i], bend = curve(self, i);
        self->slack[i] = peas_clamp(b[i] + bend, linear / SLACK_RANGE, linear * SLACK_RANGE);
        b[i] = self->slack[i] - bend;
    }
}

static void entropic_begin(peas_cone *cone) {
    entropic *self = (entropic *)cone;
    peas_copy(cone->size, self->dual ? cone->s : cone->y, self->slack);
    peas_fill(cone->size, 0, self->change);
    entropic_follow(cone, (peas_sides){0, 0});
}

static bool entropic_scale(peas_cone *cone) {
    const entropic *self = (entropic *)cone;
    for (int i = 0; i < cone->size; i++) {
        double rate = self->slack[i] + steepness(self, i);
        cone->w[i] = self->dual ? rate / cone->y[i] : cone->s[i] / rate;
    }
    return true;
}

static void entropic_aim(peas_cone *cone, double mu, double share) {
    const entropic *self = (entropic *)cone;
    const double *a = self->dual ? cone->y : cone->s, *da = self->dual ? cone->dy : cone->ds;
    for (int i = 0; i < cone->size; i++)
        cone->q[i] = ((mu - share * da[i] * self->change[i]) / a[i] - self->slack[i]) *
                     (self->dual ? 1 : cone->w[i]);
}

static void entropic_reach(peas_cone *cone, peas_sides *lengths) {
    entropic *self = (entropic *)cone;
    const double *a = self->dual ? cone->y : cone->s, *da = self->dual ? cone->dy : cone->ds;
    for (int i = 0; i < cone->size; i++)
        self->change[i] = (self->dual ? cone->ds : cone->dy)[i] + steepness(self, i) * da[i] / a[i];
    lengths->primal = longest(cone->size, a, da, lengths->primal);
    lengths->dual = longest(cone->size, self->slack, self->change, lengths->dual);
}

static double entropic_gap(const peas_cone *cone, peas_sides lengths) {
    const entropic *self = (const entropic *)cone;
    peas_cone pair = {.size = cone->size,
                      .s = self->dual ? cone->y : cone->s,
                      .ds = self->dual ? cone->dy : cone->ds,
                      .y = self->slack,
                      .dy = self->change};
    return peas_pairing(&pair, lengths);
}

static double entropic_value(const peas_cone *cone) {
    double total = 0;
    for (int i = 0; i < cone->size; i++)
        total += cone->weights[i] *
                 (((const entropic *)cone)->dual ? exp(-cone->s[i]) : cone->s[i] * log(cone->s[i]));
    return total;
}

peas_cone *peas_orthant(peas_cone rows, peas_cone_kind kind) {
    static const peas_cone_class classes[] = {
        {identity, margin, NULL, scale, aim, reach, gap, NULL, value, .recentre = recentre},
        {identity, margin, entropic_begin, entropic_scale, entropic_aim, entropic_reach,
         entropic_gap, entropic_follow, .value = entropic_value}};
    entropic *self = peas_object(rows.context, sizeof *self);
    *self = (entropic){rows, .dual = kind == PEAS_EXPONENTIAL};
    self->base.class = &classes[kind != PEAS_NONNEGATIVE];
    self->base.degree = rows.size;
    self->base.coupled = peas_largest(rows.size, rows.weights) > 0;
    if (kind != PEAS_NONNEGATIVE) {
        self->slack = peas_doubles(rows.context, 2 * (size_t)rows.size);
        self->change = self->slack + rows.size;
    }
    return &self->base;
}
