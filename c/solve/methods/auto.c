/* A method that runs two others. ADMM's iterations are cheap, and it is done soon or else slow. The
 * closed loop pays for Newton steps, and its pace hardly depends on the conditioning. So ADMM
 * starts, and hands over when the work that it still needs at its measured pace exceeds what the
 * closed loop is expected to take. It takes over again if the closed loop's measured pace is
 * worse. */
#include "solve/methods/methods.h"
#include "solve/methods/multipliers/multipliers.h"

/* The closed loop's first step is this multiple of ADMM's last. With a larger p, the steps outgrow
 * what conjugate gradients solve cheaply. */
const peas_closed_loop_settings peas_default_closed_loop = {.step = 30,
                                                            .p = 1.4,
                                                            .feedback = PEAS_BY_RESIDUAL,
                                                            .normalize = true,
                                                            .adaptive = true,
                                                            .relative = true};
const peas_admm_settings peas_default_splitting = {.adaptive = true};

/* What the closed loop is expected to take, in iterations of ADMM: where its Newton system is
 * small, by itself or beside x, and elsewhere. */
enum { SMALL_ORDER = 500, SMALL_SHARE = 4, CHEAP = 60, DEAR = 600 };
/* A turn is first judged after this share of that, and then whenever it has grown by this
 * factor. */
#define FIRST_SHARE 0.33
#define LONGER 1.3
/* Newton's method is quick from about this residual on, so ADMM gets some time to reach it. */
#define NEAR 0.01

/* Where a run stood. */
typedef struct {
    double k, work, residual;
} mark;

typedef struct {
    peas_method base;
    peas_method *splitting, *closed_loop, *running;
    double expected;  /* of the closed loop, in iterations of ADMM */
    double best;      /* the least residual of this turn */
    mark began, last; /* this turn, and the stretch that is judged next */
    double due;       /* an iteration of ADMM, or an amount of work of the closed loop */
    double pace_of_splitting;
} automatic;

static bool is_cheap(const peas_problem *problem) {
    size_t order = peas_newton_order(problem);
    return order <= SMALL_ORDER || order <= problem->size / SMALL_SHARE;
}

static mark here(const automatic *self, const peas_solver *solver) {
    return (mark){solver->now.k, solver->context->work, self->best};
}

/* By how much the logarithm of the residual has fallen for each unit of work. */
static double pace(mark from, mark to) {
    return log(from.residual / to.residual) / (to.work - from.work);
}

static void rest(peas_method *method, peas_solver *solver) {
    automatic *self = (automatic *)method;
    peas_rest(self->splitting, solver);
}

static peas_code begin_turn(automatic *self, peas_method *method, peas_solver *solver) {
    self->running = method;
    self->best = solver->residual;
    self->began = self->last = here(self, solver);
    return method->start(method, solver);
}

static peas_code begin_splitting(automatic *self, peas_solver *solver) {
    self->due = solver->now.k + FIRST_SHARE * self->expected / 2;
    PEAS_TRY(begin_turn(self, self->splitting, solver));
    self->last.residual = INFINITY;
    return PEAS_OK;
}

static peas_code start(peas_method *method, peas_solver *solver) {
    automatic *self = (automatic *)method;
    self->expected = is_cheap(solver->problem) ? CHEAP : DEAR;
    return peas_newton_order(solver->problem) == 0 ? begin_turn(self, self->closed_loop, solver)
                                                   : begin_splitting(self, solver);
}

static peas_code judge_splitting(automatic *self, peas_solver *solver) {
    mark now = here(self, solver), last = self->last;
    double iteration = (now.work - last.work) / (now.k - last.k);
    double tol = peas_max(solver->settings.tol, PEAS_ROUNDING);
    self->pace_of_splitting = pace(last, now);
    double needed = peas_max(log(now.residual / tol), 1) / self->pace_of_splitting / iteration;
    self->last = now;
    self->due = self->began.k + (now.k - self->began.k) * (isinf(last.residual) ? 2 : LONGER);
    bool slow =
        isnan(needed) || needed > peas_min(self->expected, (solver->settings.max_iter - now.k) / 2);
    bool near = now.residual < NEAR || now.k - self->began.k > self->expected;
    if (!slow || !near)
        return PEAS_OK;
    self->due = self->expected > CHEAP ? now.work + self->expected * iteration : 0;
    peas_rest(self->splitting, solver);
    return begin_turn(self, self->closed_loop, solver);
}

static peas_code judge_closed_loop(automatic *self, peas_solver *solver) {
    mark now = here(self, solver);
    self->due = self->began.work + (now.work - self->began.work) * LONGER;
    double needed = log(now.residual / solver->settings.tol) / self->pace_of_splitting;
    if (!(pace(self->began, now) < self->pace_of_splitting) || now.work - self->began.work < needed)
        return PEAS_OK;
    self->expected *= 4;
    return begin_splitting(self, solver);
}

static peas_code step(peas_method *method, peas_solver *solver) {
    automatic *self = (automatic *)method;
    self->best = peas_min(solver->residual, self->best);
    if (self->running == self->splitting && solver->now.k >= self->due)
        PEAS_TRY(judge_splitting(self, solver));
    else if (self->running == self->closed_loop && self->due > 0 &&
             solver->context->work >= self->due)
        PEAS_TRY(judge_closed_loop(self, solver));
    return peas_step(self->running, solver);
}

peas_method *peas_auto(peas_problem *problem, peas_admm_settings splitting,
                       peas_closed_loop_settings closed_loop) {
    automatic *self = peas_object(problem->context, sizeof *self);
    self->base = (peas_method){"auto", start, step, rest};
    splitting.brief = is_cheap(problem);
    self->splitting = peas_admm(problem, splitting);
    self->closed_loop = peas_closed_loop(peas_method_of_multipliers(problem), closed_loop);
    return &self->base;
}
