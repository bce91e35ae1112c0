#include "solve/methods/interior/interior.h"

#include "solve/methods/interior/rays.h"

/* Pairs are made for the stopping test once the path's own error is within this factor of tol. */
#define NEAR 100
/* The path has ended after so many steps in which no residual and no gap has fallen by a tenth, and
 * the iterate has not doubled. The last three numbers are where that no longer counts. */
enum { MOST_IDLE_STEPS = 12 };
#define LEAST_MISS 1e-14
#define LEAST_GAP 1e-20
#define MOST_GROWTH 1e30
/* On curved cones, rounding ends it sooner: below this merit, once that has not fallen by a third
 * in so many steps. */
#define LATE_MERIT 1e-4
enum { MOST_STALE_STEPS = 4 };

/* What a run knows of its way so far. */
typedef struct {
    double lows[3], size; /* the two residuals and the gap, and the size, when they last counted */
    double merit;         /* and the merit */
    int idle, stale;
    double least_merit;
    double settled_size; /* of v, when half the digits were found */
    double accuracy;     /* before the last step */
    int centrings, retreats;
    bool started;
} history;

typedef struct {
    peas_method base;
    peas_path path;
    history past;
    peas_ray_search search;
    double *best, *input;
} interior;

static peas_code start(peas_method *method, peas_solver *solver) {
    interior *self = (interior *)method;
    (void)solver;
    self->past =
        (history){{INFINITY, INFINITY, INFINITY}, .merit = INFINITY, .least_merit = INFINITY};
    self->search.suspect.primal = 0;
    return PEAS_OK;
}

/* A point of the path is inside the cones, and its multipliers are not quite subgradients. One prox
 * of each term at A x + t u gives pairs that are, and puts the leads' exact zeros into x. On a
 * curved cone that costs accuracy, up to the root of the gap. So `by_gap` each term keeps its
 * multiplier, and the gap counts against the value. */
static peas_code make_pairs(interior *self, peas_solver *solver, bool by_gap) {
    const peas_path *path = &self->path;
    peas_problem *problem = solver->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    double *input = peas_workspace(problem->context, &self->input, length);
    peas_conic_point(path->conic, path->at.v, solver->y);
    peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, solver->y, input);
    peas_conic_multipliers(path->conic, 1, path->at.y, problem->multipliers);
    double multipliers = peas_absolute_sum(length, problem->multipliers) + path->typical.dual;
    double points = peas_absolute_sum(length, input) + path->typical.primal,
           ratio = points / multipliers;
    problem->admm_step = isnormal(ratio) ? ratio : problem->admm_step;
    /* A long step rounds small points away, and a short one small multipliers. An entrywise term
     * does not pass on the rounding of the huge multipliers of its bounds. */
    double entrywise = sqrt(path->typical.primal * (points / (double)length)) / path->typical.dual;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        double *own = input + term->offset;
        double t = by_gap ? 0 : term->g->scaling == PEAS_ENTRYWISE ? entrywise : problem->admm_step;
        peas_combine(term->g->size, 1, own, t, term->multiplier, own);
        if (!peas_all_finite(term->g->size, own))
            return PEAS_NOT_FINITE;
        term->step = INFINITY;
        PEAS_TRY(by_gap ? peas_prox(term->g, own, PEAS_PROJECTING_STEP, term->point, &term->value)
                        : peas_term_prox(term, own, t));
    }
    if (!by_gap)
        peas_take_leads(problem, solver->y);
    problem->warm = true;
    solver->slackness = by_gap ? path->effect : 0;
    solver->now.value = peas_points_value(problem);
    solver->now.prox_calls++;
    solver->norm = peas_norm(solver->size, solver->y);
    solver->estimated = false;
    return PEAS_OK;
}

static bool ends_by_gap(const interior *self, const peas_solver *solver) {
    return solver->settings.by_gap && self->path.curved;
}

static peas_code complete(peas_method *method, peas_solver *solver) {
    return make_pairs((interior *)method, solver, ends_by_gap((interior *)method, solver));
}

static bool progresses(history *past, const peas_path *path) {
    peas_sides sizes = path->sizes;
    const double now[] = {peas_max(path->misses.primal, LEAST_MISS * sizes.primal),
                          peas_max(path->misses.dual, LEAST_MISS * sizes.dual),
                          peas_max(path->gap, LEAST_GAP * sizes.primal * sizes.dual)};
    double size = peas_min(sizes.primal / path->typical.primal * sizes.dual / path->typical.dual,
                           MOST_GROWTH);
    past->idle = size > 2 * past->size ? 0 : past->idle + 1;
    past->size = past->idle == 0 ? size : past->size;
    for (int k = 0; k < 3; k++)
        if (now[k] < 0.9 * past->lows[k]) {
            past->lows[k] = now[k];
            past->idle = 0;
        }
    past->stale = path->merit < 0.7 * past->merit ? 0 : past->stale + 1;
    past->merit = past->stale == 0 ? path->merit : past->merit;
    return past->idle <= MOST_IDLE_STEPS &&
           !(path->curved && past->merit < LATE_MERIT && past->stale > MOST_STALE_STEPS);
}

/* Where the minimiser is not unique, the path wanders among them. That is no running away, as long
 * as v stays of one size. */
static peas_code advance(interior *self, peas_solver *solver) {
    const peas_path *path = &self->path;
    history *past = &self->past;
    double tol = peas_max(solver->settings.tol, PEAS_ROUNDING);
    if (path->merit < past->least_merit) {
        past->least_merit = path->merit;
        peas_copy(peas_path_size(path), path->at.v,
                  peas_workspace(solver->context, &self->best, peas_path_size(path)));
    }
    if (path->error > sqrt(tol) || past->settled_size == 0)
        past->settled_size = path->sizes.primal;
    peas_conic_point(path->conic, path->at.v, solver->next);
    PEAS_TRY(peas_advance(solver, path->length));
    solver->now.value = path->value;
    solver->now.grad_norm = peas_norm(peas_unknowns(path), path->a);
    solver->now.primal_residual = path->misses.primal / path->sizes.primal;
    solver->now.dual_residual = path->misses.dual / path->sizes.dual;
    solver->residual = path->error;
    solver->drifts = path->sizes.primal < 2 * past->settled_size && path->merit <= tol;
    solver->estimated = true;
    return PEAS_OK;
}

static peas_code retreat(interior *self, peas_solver *solver) {
    peas_path *path = &self->path;
    int retreats = self->past.retreats++;
    if (isinf(self->past.least_merit) || retreats > (path->curved ? 1 : 0))
        return PEAS_EXHAUSTED;
    peas_copy(peas_path_size(path), self->best, path->at.v);
    if (!peas_path_measure(path))
        return PEAS_EXHAUSTED;
    if (retreats == 1)
        PEAS_TRY(advance(self, solver));
    PEAS_TRY(make_pairs(self, solver, retreats == 1));
    return retreats == 1 ? PEAS_OK : PEAS_EXHAUSTED;
}

/* What the prox costs on a curved cone vanishes on the path itself. So once the gap is small
 * enough, two steps go back to the path, and more while each gains a factor of 3. */
static bool centres(history *past, const peas_path *path, const peas_solver *solver) {
    bool off_path = path->touches && !solver->settings.by_gap && !solver->estimated &&
                    path->error < solver->settings.tol && solver->accuracy > 3 * path->error;
    past->centrings = off_path && (past->centrings < 2 || solver->accuracy < past->accuracy / 3)
                          ? past->centrings + 1
                          : 0;
    past->accuracy = solver->accuracy;
    return past->centrings > 0;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    interior *self = (interior *)method;
    peas_path *path = &self->path;
    history *past = &self->past;
    const peas_settings *settings = &solver->settings;
    bool going = past->retreats == 0 && (past->started || peas_path_start(path)) &&
                 progresses(past, path) && peas_path_factorize(path);
    past->started = true;
    if (going && peas_finds_ray(&self->search, path, solver))
        return PEAS_OK;
    if (!going || !peas_path_step(path, centres(past, path, solver)))
        return retreat(self, solver);
    PEAS_TRY(advance(self, solver));
    bool near = ends_by_gap(self, solver)
                    ? path->merit <= 2 * settings->tol
                    : path->error <= NEAR * peas_max(settings->tol, PEAS_ROUNDING);
    return near || settings->gap || settings->observe ? complete(method, solver) : PEAS_OK;
}

peas_method *peas_interior(peas_problem *problem, double most, const peas_term **refused,
                           double *work) {
    problem->memory->listings++;
    peas_conic *conic = peas_conic_form(problem, most, refused);
    peas_kkt *kkt = conic ? peas_kkt_new(conic, work) : NULL;
    if (!kkt)
        return NULL;
    interior *self = peas_object(problem->context, sizeof *self);
    self->base = (peas_method){"interior", start, step, .complete = complete};
    self->path = (peas_path){conic, kkt, .degree = 0};
    return &self->base;
}
