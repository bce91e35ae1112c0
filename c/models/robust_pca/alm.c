/* The inexact augmented Lagrangian method for robust PCA (Lin, Chen and Ma, 2010), written as
 * Douglas–Rachford splitting on V = Z + t Y:
 *
 *   L = prox of t ‖·‖* at V,   Z = prox of t w ‖M − ·‖₁ at 2 L − V,   V += Z − L.
 *
 * Where a low rank and few errors explain M exactly, this converges fast for any t once it knows
 * the errors, and it finds an error e in about t w/|e| iterations. So t starts long and falls
 * whenever the residual Z − L stalls. Elsewhere, as with dense noise, a falling t does harm. The
 * method then goes on as ADMM does, with a balanced t, relaxation and Anderson's extrapolation. If
 * that stalls too, it gives up.
 *
 * All but the first prox is one pass over the arrays. The loop's iterate is the spectrum of L. */
#include "models/robust_pca/alm.h"
#include "matrix/machine/parallel.h"
#include "models/schedule.h"
#include "solve/anderson.h"
#include "solve/methods/admm/travel.h"

/* The residual should keep a share √freedom of its size, with `freedom` as below. It stalls if it
 * keeps SLACK more, or STALLING in all, and exceeds the move of Z. Then t is divided by their ratio
 * times SHRINKING, and by no more than MOST_SHRINKING. */
#define SLACK 0.4
#define STALLING 0.8
#define SHRINKING 2
#define MOST_SHRINKING 4
/* t grows if the residual is below this share of the move of Z. */
#define LAGGING 0.2
#define GROWTH 1.5
/* The rate of convergence tends to 1 as the degrees of freedom of L and the errors approach the
 * number of entries. Beyond this share of it, after the first iterations, a balanced t is faster.
 */
#define CROWDED 0.6
enum { FIRST_ITERATIONS = 4 };
/* So it is if the residual has not halved in this many iterations. */
enum { PATIENCE = 20 };
/* On tables whose columns differ widely in scale, a balanced t may need this many for that, and
 * still finishes sooner than Newton's method. */
enum { BALANCED_PATIENCE = 2000 };
/* The balanced t starts at this share of the last falling one that made progress. */
#define FIRST_BALANCE 0.1
/* These have the meanings and the values that they have in solve/methods/admm/admm.c. */
#define RELAXATION 1.6
#define DAMPING 0.6
#define LARGEST_CHANGE 1e3
#define SLIGHT 1.4
#define THINNING 1.3
enum { FIRST_INTERVAL = 4 };
/* Rough singular values may move L by this share of the residual. */
#define ROUGH_SHARE 0.01
/* The gap as a share of its free bound, until that has been measured. */
#define FIRST_RATIO 0.006

enum { BLOCK = 256 };

/* Sums over the entries, with lengths in units of t. */
typedef struct {
    double residual, move; /* ‖Z − L‖² and ‖ΔZ‖² */
    double misfit;         /* ‖observed(M − Z)‖₁ */
    double pairing;        /* ⟨Y, M⟩ for the multiplier of the second prox */
    double errors;         /* how many entries of Z differ from M */
} totals;

/* What a balanced t needs. */
typedef struct {
    double *beyond; /* what relaxation adds to V; NULL while t still falls */
    peas_anderson anderson;
    peas_travel of_points, of_multipliers;
    double due, interval; /* of the next review; the interval is 0 before the first */
} balance;

typedef struct {
    peas_method base;
    peas_test test;
    peas_rpca *problem;
    peas_alm_state *state;
    double *v, *low_rank;
    double t, factor;      /* the next step is their product */
    double residual;       /* ‖Z − L‖/t */
    double best, found;    /* the residual when it last halved, and the iteration */
    double freedom;        /* as a share of the entries */
    peas_rpca_bounds free; /* what the last step proves without a decomposition */
    peas_schedule schedule;
    balance balance;
    totals sums[PEAS_MOST_PARTS];
    double ones[BLOCK]; /* the mask where there is none */
} alm;

/* The second prox and the update of V, on one block. */
PEAS_VECTORIZED static void split(const alm *self, size_t at, size_t n, double *restrict v,
                                  double *restrict z, totals *sum) {
    const peas_rpca *problem = self->problem;
    const double *m = problem->m + at, *low_rank = self->low_rank + at;
    const double *mask = problem->mask ? problem->mask + at : self->ones;
    double pairing[BLOCK], residual[BLOCK], move[BLOCK], errors[BLOCK];
    double limit = self->t * problem->weight, unit = 1 / self->t;
    for (size_t i = 0; i < n; i++) {
        double beyond = 2 * low_rank[i] - v[i] - m[i];
        double clipped = mask[i] * peas_clamp(beyond, -limit, limit);
        errors[i] = beyond - clipped;
        pairing[i] = clipped * unit * m[i];
    }
    for (size_t i = 0; i < n; i++) {
        double next = m[i] + errors[i];
        residual[i] = (next - low_rank[i]) * unit;
        move[i] = (next - z[i]) * unit;
        v[i] += next - low_rank[i];
        z[i] = next;
    }
    if (self->balance.beyond)
        peas_scale(n, (RELAXATION - 1) * self->t, residual, self->balance.beyond + at);
    sum->residual += peas_dot(n, residual, residual);
    sum->move += peas_dot(n, move, move);
    sum->misfit += peas_absolute_dot(n, mask, errors);
    sum->pairing -= peas_sum(n, pairing);
    sum->errors += peas_count_above(n, errors, 0);
}

static void split_part(void *job, peas_part part) {
    alm *self = job;
    totals sum = {0};
    size_t end = peas_part_end(part, self->problem->size);
    for (size_t at = peas_part_first(part, self->problem->size); at < end; at += BLOCK)
        split(self, at, end - at < BLOCK ? end - at : BLOCK, self->v + at, self->state->z + at,
              &sum);
    self->sums[part.index] = sum;
}

/* Leaves L in `low_rank`, and its spectrum in `values`. */
static peas_code threshold(alm *self, double *values) {
    peas_spectrum *spectrum = &self->problem->spectrum;
    PEAS_TRY(peas_spectrum_singular(spectrum, self->v));
    double ratio = peas_largest(spectrum->count, spectrum->values) / self->t;
    double error = PEAS_ROUGH_ERROR * ratio * ratio * sqrt(spectrum->rough);
    if (peas_largest(spectrum->rough, spectrum->values) > self->t &&
        !(error < ROUGH_SHARE * peas_min(self->residual, 1)))
        PEAS_TRY(peas_spectrum_refine(spectrum, true));
    for (int i = 0; i < spectrum->count; i++)
        values[i] = spectrum->values[i] - peas_clamp(spectrum->values[i], -self->t, self->t);
    return peas_spectrum_rebuild(spectrum, values, 0, self->low_rank);
}

static peas_code give_up(alm *self, peas_solver *solver) {
    self->state->gave_up = true;
    peas_finish(solver, PEAS_STALLED, "the augmented Lagrangian method is slow");
    return PEAS_OK;
}

/* Both proxes at V. */
static peas_code evaluate(alm *self, peas_solver *solver, totals *sum) {
    PEAS_TRY(threshold(self, solver->next));
    int parts = peas_parts(4.0 * (double)self->problem->size);
    peas_parallel(parts, split_part, self);
    *sum = (totals){0};
    for (const totals *part = self->sums; part < self->sums + parts; part++)
        *sum = (totals){sum->residual + part->residual, sum->move + part->move,
                        sum->misfit + part->misfit, sum->pairing + part->pairing,
                        sum->errors + part->errors};
    solver->now.prox_calls++;
    return PEAS_OK;
}

/* The factor on a falling t. */
static double fall(const alm *self, double residual, double move) {
    double share = peas_min(sqrt(self->freedom) + SLACK, STALLING);
    bool stalls = residual > share * self->residual && residual > move;
    return stalls                      ? peas_max(move / residual / SHRINKING, 1.0 / MOST_SHRINKING)
           : residual < LAGGING * move ? GROWTH
                                       : 1;
}

/* The factor that balances how far Z and t Y have travelled since the last review. */
static double rebalance(alm *self, double k) {
    balance *b = &self->balance;
    if (k < b->due)
        return 1;
    size_t n = self->problem->size;
    peas_combine(n, 1 / self->t, self->v, -1 / self->t, self->state->z, self->low_rank);
    double primal = peas_travelled(&b->of_points, n, self->state->z);
    double dual = self->t * peas_travelled(&b->of_multipliers, n, self->low_rank);
    double factor = b->interval > 0 ? pow(primal / dual, DAMPING) : 1;
    b->interval = peas_max(THINNING * b->interval, FIRST_INTERVAL);
    b->due = k + b->interval;
    return peas_max(factor, 1 / factor) >= SLIGHT
               ? peas_clamp(factor, 1 / LARGEST_CHANGE, LARGEST_CHANGE)
               : 1;
}

/* Newton's method needs far fewer iterations, so half of those that are allowed are left to it. */
static bool is_stuck(const alm *self, const peas_solver *solver) {
    double patience = solver->now.primal_residual < PEAS_ROUNDING ? PATIENCE : BALANCED_PATIENCE;
    return !isnormal(self->t * self->factor) || solver->now.k >= self->found + patience ||
           (self->balance.beyond && solver->now.k >= solver->settings.max_iter / 2);
}

static peas_code step(peas_method *method, peas_solver *solver) {
    alm *self = (alm *)method;
    peas_rpca *problem = self->problem;
    const peas_spectrum *spectrum = &problem->spectrum;
    balance *b = &self->balance;
    double k = solver->now.k;
    bool extrapolated = false;
    if (is_stuck(self, solver))
        return give_up(self, solver);
    if (!b->beyond &&
        ((k >= FIRST_ITERATIONS && self->freedom > CROWDED) || k >= self->found + PATIENCE)) {
        b->beyond = peas_doubles(solver->context, problem->size);
        b->anderson = peas_anderson_new(solver->context, problem->size, false);
        self->factor = FIRST_BALANCE * self->state->step / self->t;
        self->best = INFINITY;
    } else if (b->beyond && self->factor == 1) {
        extrapolated = peas_anderson_step(&b->anderson, self->v, b->beyond,
                                          RELAXATION * self->t * self->residual);
    }
    if (self->factor != 1) {
        peas_combine(problem->size, 1 - self->factor, self->state->z, self->factor, self->v,
                     self->v);
        b->anderson.seen = 0;
    }
    self->t *= self->factor;
    totals sum;
    PEAS_TRY(evaluate(self, solver, &sum));
    if (extrapolated && !(sqrt(sum.residual) <= self->residual)) {
        peas_copy(problem->size, b->anderson.plain, self->v);
        b->anderson.seen = 1;
        PEAS_TRY(evaluate(self, solver, &sum));
    }
    PEAS_TRY(peas_advance(solver, self->t));
    double rank = 0, residual = sqrt(sum.residual), move = sqrt(sum.move);
    for (int i = 0; i < spectrum->count; i++)
        rank += solver->y[i] != 0;
    self->freedom = (rank * ((double)spectrum->rows + spectrum->cols - rank) + sum.errors) /
                    (double)problem->size;
    self->factor = b->beyond ? rebalance(self, solver->now.k) : fall(self, residual, move);
    self->residual = residual;
    if (residual < self->best / 2) {
        self->best = residual;
        self->found = solver->now.k;
        self->state->step = self->t;
    }

    /* ‖Z‖* ≤ ‖L‖* + √count ‖Z − L‖, and the two multipliers differ by the residual. */
    self->free.size = peas_absolute_sum(spectrum->count, solver->y);
    self->free.value =
        self->free.size + sqrt(spectrum->count) * self->t * residual + problem->weight * sum.misfit;
    self->free.lower = sum.pairing / (1 + residual);
    solver->now.velocity = self->t * move;
    solver->now.grad_norm = solver->now.dual_residual = residual;
    solver->now.primal_residual = self->t * residual / peas_max(solver->norm, self->t);
    return PEAS_OK;
}

/* −Y = (Z − V)/t. Where Z differs from M, it takes the value that is optimal for that sign. */
PEAS_VECTORIZED static void multiplier(const alm *self, double *restrict out) {
    const double *z = self->state->z, *m = self->problem->m, *v = self->v;
    double unit = 1 / self->t, weight = self->problem->weight;
    for (size_t i = 0; i < self->problem->size; i++) {
        double inside = (z[i] - v[i]) * unit;
        out[i] = z[i] == m[i] ? inside : copysign(weight, z[i] - m[i]);
    }
}

void peas_alm_multiplier(const peas_method *method, double *out) {
    const alm *self = (const alm *)method;
    multiplier(self, out);
    if (self->problem->mask)
        peas_multiply(self->problem->size, self->problem->mask, out, out);
}

peas_code peas_alm_bound(peas_method *method) {
    alm *self = (alm *)method;
    multiplier(self, self->low_rank);
    PEAS_TRY(peas_rpca_value(self->problem, self->state->z, &self->state->bounds));
    return peas_rpca_lower(self->problem, self->low_rank, &self->state->bounds);
}

/* The free bounds fill the record, and say when the true ones are worth their three
 * decompositions. Only those can end the run. */
static void measure(peas_test *test, peas_solver *solver) {
    alm *self = (alm *)((char *)test - offsetof(alm, test));
    double tol = solver->settings.tol, free_gap = peas_rpca_gap(self->free, tol);
    peas_moment now = {.k = solver->now.k, .signal = free_gap};
    solver->now.value = self->free.value;
    solver->now.gap = free_gap;
    if (now.k > 0 && !peas_gap_is_due(&self->schedule, now, tol) &&
        now.k < solver->settings.max_iter)
        return;
    self->state->code = peas_alm_bound(&self->base);
    self->state->measured = solver->now.k;
    solver->now.value = self->state->bounds.value;
    solver->now.gap =
        self->state->code == PEAS_OK ? peas_rpca_gap(self->state->bounds, tol) : INFINITY;
    if (now.k > 0)
        peas_gap_measured(&self->schedule, now, peas_min(solver->now.gap, free_gap));
}

static void judge(peas_test *test, peas_solver *solver) {
    const alm *self = (alm *)((char *)test - offsetof(alm, test));
    if (self->state->code != PEAS_OK)
        peas_finish(solver, PEAS_FAILED, peas_message(self->state->code));
}

static peas_code start(peas_method *method, peas_solver *solver) {
    (void)method;
    (void)solver;
    return PEAS_OK;
}

peas_method *peas_alm(peas_rpca *problem, peas_alm_state *state, peas_test **test) {
    peas_context *context = problem->spectrum.context;
    alm *self = peas_object(context, sizeof *self);
    *self = (alm){.base = {.name = "alm", .start = start, .step = step},
                  .test = {.measure = measure, .judge = judge},
                  .problem = problem,
                  .state = state,
                  .v = peas_object(context, problem->size * sizeof(double)),
                  .low_rank = peas_doubles(context, problem->size),
                  .t = state->step,
                  .factor = 1,
                  .residual = INFINITY,
                  .best = INFINITY,
                  .schedule = {INFINITY, INFINITY, .ratio = FIRST_RATIO}};
    peas_fill(BLOCK, 1, self->ones);
    state->bounds.lower = state->bounds.unclipped = -INFINITY;
    *test = &self->test;
    return &self->base;
}
