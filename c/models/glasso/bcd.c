/* Block coordinate descent on the dual of the graphical lasso (Banerjee, El Ghaoui and d'Aspremont,
 * 2008; Friedman, Hastie and Tibshirani, 2008). A step is a sweep over the columns of W, with
 * successive over-relaxation:
 *
 *   β = argmin ½ βᵀWβ − sⱼᵀβ + Σ αᵢⱼ |βᵢ| with βⱼ = 0,   wⱼ = W β,   xⱼ = (eⱼ − β)/(Wⱼⱼ − βᵀWβ).
 *
 * W stays positive definite because a column changes only if that Schur complement is positive,
 * however inexact β is. The loop's iterate is the diagonal of X. */
#include "models/glasso/bcd.h"
#include "matrix/matrix.h"
#include "models/glasso/lasso.h"

/* A lasso is solved to this share of how far the columns have lately moved. Before any has moved,
 * they are taken to move this far. */
#define INNER_SHARE 0.03
#define FIRST_CHANGE 0.01
/* Its error changes the Schur complement by up to tol ‖β‖₁, which may be this share of it. */
#define SCHUR_SHARE 0.25
/* From the second sweep on, a column goes beyond W β by a share of its move: that of its variance
 * which the others explain, up to this. It nearly halves the sweeps on correlations of genes and
 * stocks, and anything from 0.3 to 0.5 does as well. */
#define BEYOND 0.38
/* A diagonal entry above 1 falls until the Schur complement has this share left. If some are still
 * above 1 after so many sweeps, the box may hold no positive definite matrix. */
#define DEFLATION 0.5
enum { MOST_INFLATED_SWEEPS = 40 };
/* Entries of W decay along paths of the graph. Below this they are 0, and never get subnormal. */
#define NEGLIGIBLE 1e-100
/* A change of a column up to this multiple of 1 + ‖β‖₁ is rounding. */
#define ROUNDING (8 * DBL_EPSILON)
/* The first sweep may use this share of the budget. It can be costly for a sparse X too, and the
 * later ones tell more: on correlations of genes, stocks and noise, splitting won where those took
 * more than their share. A few columns show it, which may be EARLY of a sweep ahead. */
#define FIRST_SWEEP_SHARE 0.25
#define SWEEP_SHARE 0.05
#define EARLY 0.1
/* The pace is measured over this many sweeps. */
enum { STRETCH = 4 };

typedef struct {
    peas_method base;
    peas_bcd_settings settings;
    peas_glasso *problem;
    peas_lasso lasso;
    double change;                           /* the mean over the columns of their largest */
    double changes[STRETCH], works[STRETCH]; /* after the last sweeps, in a ring */
} bcd;

/* What the columns of a sweep add up to. */
typedef struct {
    double changes, largest, squares, movement, violation;
    bool moved; /* by more than rounding */
} sweep;

static peas_code start(peas_method *method, peas_solver *solver) {
    bcd *self = (bcd *)method;
    peas_glasso *problem = self->problem;
    peas_lasso_init(&self->lasso, solver->context, problem->n, problem->w, problem->scratch);
    self->change = FIRST_CHANGE;
    return PEAS_OK;
}

static peas_code give_up(bcd *self, peas_solver *solver, const char *message) {
    peas_lasso_flush(&self->lasso);
    *self->settings.gave_up = true;
    peas_finish(solver, PEAS_STALLED, message);
    return PEAS_OK;
}

/* w = image + beyond (image − w), and image = the change. */
PEAS_VECTORIZED static void replace(size_t n, double beyond, double *restrict image,
                                    double *restrict w) {
    for (size_t i = 0; i < n; i++) {
        double entry = image[i] + beyond * (image[i] - w[i]);
        entry = fabs(entry) < NEGLIGIBLE ? 0 : entry;
        image[i] = entry - w[i];
        w[i] = entry;
    }
}

/* Makes column j the start of the lasso. */
static void load(peas_lasso *lasso, const peas_columns *columns, int j) {
    for (int k = 0; k < lasso->count; k++)
        lasso->beta[lasso->set[k]] = 0;
    lasso->count = columns->counts[j];
    for (int k = 0; k < lasso->count; k++) {
        size_t place = peas_index(columns->n, j, k);
        lasso->beta[lasso->set[k] = columns->rows[place]] = columns->betas[place];
    }
}

static void store(const peas_lasso *lasso, peas_columns *columns, int j, double schur) {
    columns->diagonal[j] = 1 / schur;
    columns->counts[j] = lasso->count;
    for (int k = 0; k < lasso->count; k++) {
        size_t place = peas_index(columns->n, j, k);
        columns->betas[place] = lasso->beta[columns->rows[place] = lasso->set[k]];
    }
}

/* βᵀv */
static double along(const peas_lasso *lasso, const double *v) {
    double total = 0;
    for (int k = 0; k < lasso->count; k++)
        total += lasso->beta[lasso->set[k]] * v[lasso->set[k]];
    return total;
}

/* 1 + ‖β‖₁ */
static double size_of(const peas_lasso *lasso) {
    double total = 1;
    for (int k = 0; k < lasso->count; k++)
        total += fabs(lasso->beta[lasso->set[k]]);
    return total;
}

/* Returns false, and leaves W alone, if no positive Schur complement was found. */
static bool update(bcd *self, int j, double tol, double beyond, sweep *total) {
    peas_glasso *problem = self->problem;
    peas_lasso *lasso = &self->lasso;
    int n = problem->n;
    size_t at = peas_index(n, 0, j);
    double *w = problem->w + peas_index(problem->stride, 0, j);
    load(lasso, &problem->columns, j);
    double schur, diagonal, violation, size = size_of(lasso);
    tol = peas_min(tol, SCHUR_SHARE / problem->columns.diagonal[j] / size / 2);
    for (;;) {
        tol = peas_max(tol, ROUNDING / 4 * size);
        violation = peas_lasso_solve(lasso, j, problem->s + at, problem->alpha + at, tol);
        double explained = along(lasso, lasso->image);
        diagonal = peas_max(1, w[j] > 1 ? explained + DEFLATION * (w[j] - explained) : 1);
        schur = diagonal - explained;
        size = size_of(lasso);
        if (!(tol * size > SCHUR_SHARE * schur && tol > ROUNDING * size))
            break;
        tol *= SCHUR_SHARE;
    }
    if (!(schur > ROUNDING * size))
        return false;
    problem->inflated -= w[j] > 1 && diagonal == 1;
    peas_lasso_update_rows(lasso, j);
    lasso->image[j] = diagonal;
    beyond = peas_clamp(1 - schur, 0, beyond);
    /* Going θ Δ beyond W β leaves a Schur complement above (1 + θ)((1 − θ) schur − 2 θ βᵀΔ), since
     * the old column had a positive one. */
    double slope = along(lasso, lasso->image) - along(lasso, w);
    bool is_safe = w[j] == 1 && 4 * beyond * slope < (1 - beyond) * schur;
    replace(n, is_safe ? beyond : 0, lasso->image, w);
    peas_lasso_changed(lasso, j);
    store(lasso, &problem->columns, j, schur);

    double change = peas_largest(n, lasso->image),
           squares = peas_dot(n, lasso->image, lasso->image);
    total->changes += change;
    total->largest = peas_max(total->largest, change);
    total->squares += squares;
    total->movement += squares / schur / schur;
    total->violation = peas_max(total->violation, violation);
    total->moved |= change > ROUNDING * size || tol > ROUNDING * size;
    problem->context->work += 4 * (double)n;
    return true;
}

/* Whether the sweeps have used half their budget, and at their last pace need all of it again. The
 * gap falls like the square of the change. */
static bool is_slow(bcd *self, const peas_solver *solver) {
    int slot = (int)fmod(solver->now.k, STRETCH);
    double work = solver->context->work, budget = self->settings.budget;
    double pace = 2 * log(self->changes[slot] / self->change) / (work - self->works[slot]);
    double left = log(solver->residual / peas_max(solver->settings.tol, DBL_EPSILON));
    self->changes[slot] = self->change;
    self->works[slot] = work;
    return work > budget / 2 && !(left < pace * budget);
}

static peas_code step(peas_method *method, peas_solver *solver) {
    bcd *self = (bcd *)method;
    peas_glasso *problem = self->problem;
    peas_context *context = solver->context;
    int n = problem->n;
    double began = context->work;
    double allowed = (solver->now.k > 0 ? SWEEP_SHARE : FIRST_SWEEP_SHARE) * self->settings.budget;
    sweep total = {0};
    if (problem->inflated > 0 && solver->now.k >= MOST_INFLATED_SWEEPS)
        return give_up(self, solver, "coordinate descent found no feasible point of the dual");
    if (is_slow(self, solver))
        return give_up(self, solver, "coordinate descent is slow");
    for (int j = 0; j < n; j++) {
        double change = solver->now.k == 0 && j > 0 ? total.changes / j : self->change;
        if (!update(self, j, INNER_SHARE * change, solver->now.k > 0 ? BEYOND : 0, &total))
            return give_up(self, solver, "coordinate descent met a singular matrix");
        solver->next[j] = problem->columns.diagonal[j];
        if (context->work - began > allowed * (EARLY + (j + 1.0) / n))
            return give_up(self, solver, "coordinate descent is slow");
        if (j % PEAS_LINE == PEAS_LINE - 1) {
            context->poll(context);
            if (peas_is_late(context)) {
                peas_lasso_flush(&self->lasso);
                return PEAS_OUT_OF_TIME;
            }
        }
    }
    peas_lasso_flush(&self->lasso);
    PEAS_TRY(peas_advance(solver, 1));
    self->change = total.changes / n;
    problem->movement = total.movement;
    solver->at_rest = !total.moved;
    solver->now.velocity = solver->now.grad_norm = sqrt(2 * total.squares);
    solver->now.primal_residual = total.largest;
    solver->now.dual_residual = total.violation;
    return PEAS_OK;
}

peas_method *peas_bcd(peas_glasso *problem, peas_bcd_settings settings) {
    bcd *self = peas_object(problem->context, sizeof *self);
    *self = (bcd){{.name = "bcd", .start = start, .step = step}, settings, problem, .change = 0};
    return &self->base;
}
