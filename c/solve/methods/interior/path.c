/* The constants were chosen on every second problem of Netlib and of Maros and Mészáros, and on a
 * quarter of SDPLIB. docs/benchmarks.md measures them on all. */
#include "solve/methods/interior/path.h"

#include <float.h>

/* A direction may miss its equations by this share of the residual that it is to remove. */
#define INEXACTNESS 1e-2
/* A residual that is far ahead of the rest counts as this share of the error, unless it could then
 * outweigh this multiple of the gap. */
#define AHEAD 1e-3
#define GAP_SHARE 30
/* ρ and δ fall by at most this factor in a full step, and rise by at most the others: of their own
 * accord, and after a solve that rounding has spoilt. */
#define FASTEST_FALL 100
#define FASTEST_RISE 10
#define RESCUE 30
/* A step shorter than this gets up to so many of Gondzio's correctors. */
#define SHORT_STEP 0.7
enum { MOST_CORRECTORS = 3 };
/* A corrector that keeps less than this share of the predictor's length gives way to a plain step,
 * which lowers the gap to no less than that share either. */
#define CAUTION 0.3
/* With a barrier, a step on curved cones leaves this share of σ of the residuals. Where there is no
 * interior they would otherwise run ahead of the gap, and the iterate away. For the same reason δ
 * keeps this share of the sizes. */
#define LAG 0.9
#define LEAST_CURVED_DELTA 1e-10
/* A step whose end rounding puts outside a cone is shortened by a quarter, so many times. */
enum { MOST_RETREATS = 12 };

static double gap_after(const peas_path *self, peas_sides lengths) {
    double gap = 0;
    PEAS_EACH_CONE(cone, self->conic) {
        gap += cone->class->gap(cone, lengths);
    }
    return gap;
}

bool peas_path_measure(peas_path *self) {
    const peas_conic *conic = self->conic;
    size_t n = peas_unknowns(self), m = peas_rows(self);
    peas_triple at = self->at;
    self->value = conic->constant + peas_dot(n, conic->c, at.v);
    PEAS_EACH_CONE(cone, conic) {
        if (!cone->class->scale(cone))
            return false;
        self->value += cone->class->value ? cone->class->value(cone) : 0;
    }
    peas_scale(n, -1, conic->c, self->a);
    peas_compressed_adjoint(&conic->g, 1, at.y, self->a);
    peas_combine(m, 1, at.s, -1, conic->h, self->b);
    peas_compressed_apply(&conic->g, -1, at.v, self->b);
    self->misses = (peas_sides){peas_largest(m, self->b), peas_largest(n, self->a)};
    self->sizes.primal = peas_max(peas_largest(n, at.v), self->typical.primal);
    self->sizes.dual =
        peas_max(peas_largest(m, at.y), peas_max(peas_largest(n, conic->c), self->typical.dual));
    self->gap = gap_after(self, (peas_sides){0, 0});
    self->effect = self->gap + fabs(peas_dot(m, self->b, at.y)) + fabs(peas_dot(n, self->a, at.v));
    /* The value may tend to 0, so the sizes that it is made of count a little. */
    double lenient = peas_max(fabs(self->value), 1e-3 * peas_absolute_dot(n, conic->c, at.v)) +
                     1e-6 * self->sizes.primal * self->sizes.dual;
    double strict = fabs(self->value) + 1e-3 * self->typical.primal * self->typical.dual;
    self->error = peas_max(self->gap / lenient, peas_max(self->misses.primal / self->sizes.primal,
                                                         self->misses.dual / self->sizes.dual));
    self->merit = peas_max(self->error, self->effect / strict);
    return isfinite(self->value + self->error) && peas_all_finite(n + m, self->a);
}

/* `partner` is the sum of the sizes that the residual is paired with. */
static double slack_of(const peas_path *self, double miss, double size, double partner) {
    double least =
        peas_min(AHEAD * size * peas_min(1, self->error), GAP_SHARE * self->gap / partner);
    return INEXACTNESS * peas_max(miss, least) + 4 * DBL_EPSILON * size;
}

/* The proximal step is a feedback of the residuals. A weight is as large as leaves its equation
 * within the slack, since the rounding of the other equation grows with its inverse. */
static void adjust(const peas_path *self, peas_regularization *weight, double harmless,
                   double excess) {
    if (excess > 1) {
        weight->value *= peas_min(excess, RESCUE);
        weight->most = peas_max(weight->most, weight->value);
    } else {
        weight->value = peas_clamp(harmless, weight->value / pow(FASTEST_FALL, self->length),
                                   peas_min(weight->most, weight->value * FASTEST_RISE));
    }
}

bool peas_path_factorize(peas_path *self) {
    size_t n = peas_unknowns(self), m = peas_rows(self);
    peas_sides misses = self->misses, sizes = self->sizes;
    self->slack.primal =
        slack_of(self, misses.primal, sizes.primal, peas_absolute_sum(m, self->at.y));
    self->slack.dual = slack_of(self, misses.dual, sizes.dual, peas_absolute_sum(n, self->at.v));
    adjust(self, &self->rho, self->slack.dual / (peas_largest(n, self->step.v) + sizes.primal),
           self->excess.primal);
    adjust(self, &self->delta, self->slack.primal / (peas_largest(m, self->step.y) + sizes.dual),
           self->excess.dual);
    if (self->curved)
        self->delta.value =
            peas_max(self->delta.value, LEAST_CURVED_DELTA * sizes.primal / sizes.dual);
    return peas_kkt_factorize(self->kkt, self->rho.value, self->delta.value);
}

static void aim(peas_path *self, double mu, double share) {
    PEAS_EACH_CONE(cone, self->conic) {
        cone->class->aim(cone, mu, share);
    }
}

static double shorter(peas_sides lengths) {
    return peas_min(lengths.primal, lengths.dual);
}

/* The lengths that go this share of the way to the boundary. */
static peas_sides reach(peas_path *self, double fraction) {
    peas_sides lengths = {1 / fraction, 1 / fraction};
    PEAS_EACH_CONE(cone, self->conic) {
        cone->class->reach(cone, &lengths);
    }
    if (self->coupled)
        lengths.primal = lengths.dual = shorter(lengths);
    return (peas_sides){fraction * lengths.primal, fraction * lengths.dual};
}

static peas_sides direct(peas_path *self, const peas_sides *slack, double fraction) {
    self->excess = peas_kkt_solve(self->kkt, self->a, self->b, self->q, slack, self->step);
    return reach(self, fraction);
}

/* Each corrector tries for half as much again and a fifth more, as long as that gains. */
static peas_sides lengthen(peas_path *self, peas_sides lengths, double mu, double fraction) {
    size_t size = peas_path_size(self);
    for (int k = 0; k < MOST_CORRECTORS && shorter(lengths) < SHORT_STEP; k++) {
        peas_sides wanted = {peas_min(1, 1.5 * lengths.primal + 0.2),
                             peas_min(1, 1.5 * lengths.dual + 0.2)};
        PEAS_EACH_CONE(cone, self->conic) {
            if (cone->class->recentre)
                cone->class->recentre(cone, wanted, mu);
        }
        peas_copy(size, self->step.v,
                  peas_workspace(self->conic->problem->context, &self->spare, size));
        wanted = direct(self, &self->slack, fraction);
        if (!(wanted.primal * wanted.dual > lengths.primal * lengths.dual)) {
            peas_copy(size, self->spare, self->step.v);
            return reach(self, fraction);
        }
        lengths = wanted;
    }
    return lengths;
}

/* The corrector after a predictor of the length `reached`, which keeps this share of the gap. That
 * of a short predictor misleads, and is damped. */
static peas_sides correct_polyhedral(peas_path *self, double mu, double kept, double reached) {
    double fraction = peas_clamp(1 - self->error, 0.99, 0.9999);
    mu *= kept * kept * kept;
    aim(self, mu, peas_min(1, 3 * reached));
    return lengthen(self, direct(self, &self->slack, fraction), mu, fraction);
}

/* Curved cones need more room, as Toh, Todd and Tütüncü (1999) give them. Where the residuals weigh
 * more than the gap, the start was too small, and the gap may grow. */
static peas_sides correct_curved(peas_path *self, double mu, double kept, double reached) {
    double shortfall = peas_dot(peas_rows(self), self->b, self->at.y) +
                       peas_dot(peas_unknowns(self), self->a, self->at.v);
    double sigma =
        peas_max(pow(kept, peas_max(1, 3 * reached * reached)),
                 (1 - reached) * (1 - reached) * shortfall / peas_max(self->gap, DBL_MIN));
    double fraction = 0.9 + 0.09 * reached;
    aim(self, sigma * mu, 1);
    double lag = self->degree > 0 ? LAG * peas_min(sigma, 1) : 0;
    peas_scale(peas_unknowns(self) + peas_rows(self), 1 - lag, self->a, self->a);
    peas_sides lengths = direct(self, &self->slack, fraction);
    if (shorter(lengths) >= CAUTION * reached)
        return lengths;
    aim(self, peas_max(sigma, CAUTION) * mu, 0);
    return direct(self, &self->slack, fraction);
}

static void move(peas_path *self, peas_sides lengths) {
    peas_combine(peas_unknowns(self) + peas_rows(self), 1, self->at.v, lengths.primal, self->step.v,
                 self->at.v);
    peas_combine(peas_rows(self), 1, self->at.y, lengths.dual, self->step.y, self->at.y);
    PEAS_EACH_CONE(cone, self->conic) {
        if (cone->class->follow)
            cone->class->follow(cone, lengths);
    }
}

bool peas_path_step(peas_path *self, bool centre) {
    double mu = self->gap / peas_max(self->degree, 1);
    aim(self, centre ? mu : 0, 0);
    peas_sides lengths = centre ? direct(self, &self->slack, 0.99) : direct(self, NULL, 1);
    if (!centre) {
        double kept = peas_min(1, gap_after(self, lengths) / self->gap);
        lengths =
            (self->curved ? correct_curved : correct_polyhedral)(self, mu, kept, shorter(lengths));
    }
    if (!peas_all_finite(peas_path_size(self), self->step.v))
        return false;
    move(self, lengths);
    for (int retreats = 0; retreats < MOST_RETREATS; retreats++) {
        self->length = shorter(lengths);
        if (peas_path_measure(self))
            return true;
        move(self, (peas_sides){-0.25 * lengths.primal, -0.25 * lengths.dual});
        lengths = (peas_sides){0.75 * lengths.primal, 0.75 * lengths.dual};
    }
    return false;
}
