/* A method that runs three others.
 *
 * The interior-point method takes a known amount of work, whatever the conditioning. Where that is
 * little and constraints promise to slow the others down, it runs at once.
 *
 * ADMM's iterations are cheap, and it is done soon or else slow. So elsewhere it starts, and hands
 * over when the work that it still needs at its measured pace exceeds what another is expected to
 * take. It takes over again if the closed loop's measured pace is worse. Once the two have cost a
 * good part of what the interior-point method would and are not nearly done, that runs.
 *
 * A run that starts from an earlier one may try the closed loop at a long step first, whose Newton
 * steps are few near the answer. Once that has cost as much as the last run without it, it is
 * undone.
 *
 * Where its path ends short of tol, the others go on for as long as they gain. */
#include "solve/methods/interior/interior.h"
#include "solve/methods/methods.h"
#include "solve/methods/multipliers/multipliers.h"

/* The closed loop's first step is this multiple of ADMM's last. With a larger p, the steps outgrow
 * what conjugate gradients solve cheaply. */
static const peas_closed_loop_settings closed_loop_settings = {.step = 30,
                                                               .p = 1.4,
                                                               .feedback = PEAS_BY_RESIDUAL,
                                                               .normalize = true,
                                                               .adaptive = true,
                                                               .relative = true};
/* From an earlier run it is this multiple. On the sequences of spec/bench/resolve_bench.lua, a
 * tenth of it takes a quarter more iterations, and ten times as much derails a wide lasso. */
#define RESUMING_STEP 1e4

/* What the closed loop is expected to take, in iterations of ADMM: where its Newton system is
 * small, by itself or beside x, and elsewhere. */
enum { SMALL_ORDER = 500, SMALL_SHARE = 4, CHEAP = 60, DEAR = 600 };
/* A turn is first judged after this share of that, and then whenever it has grown by this
 * factor. */
#define FIRST_SHARE 0.33
#define LONGER 1.3
/* Newton's method is quick from about this residual on, so ADMM gets some time to reach it. */
#define NEAR 0.01

/* The interior-point method is expected to take so many iterations. It runs at once if they cost no
 * more than so many of ADMM, which is quickest where no two constraints share an unknown. */
enum { PATH_STEPS = 20, OVERLAPPING = 1000, DISJOINT = 150 };
/* ADMM often reaches this tol before the other has been priced, and in a tenth of its memory. */
#define ROUGH 1e-4
/* A prox by Newton's method counts as so many closed ones. */
enum { INNER_STEPS = 100 };
/* Its price is found at the start if the conic form has at most this many entries, and otherwise
 * once the run has spent this much work for each. ADMM's first iterations count as spent. */
enum { FIRST_ITERATIONS = 10 };
#define FIRST_ENTRIES 4e6
#define ENTRY_WORK 200
/* After it, the others may spend as much work as it did on halving the error, or at least this.
 * Each of their steps is charged a fee too, so that a tiny problem does not run on for long. */
#define LEAST_ALLOWANCE 3e6
#define SPLITTING_FEE 1e4
#define CLOSED_LOOP_FEE 2e5

/* The try from an earlier run comes first. After the path has ended short of tol, the closed loop
 * may finish from its best point. Then that is offered by its gap, and at last ADMM and the closed
 * loop begin afresh. */
typedef enum { RESUMING, CHOOSING, FINISHING, OFFERING, AFRESH } phase;

/* Where a run stood. */
typedef struct {
    double k, work, residual;
} mark;

typedef struct {
    peas_method base;
    peas_method *splitting, *closed_loop, *interior, *running;
    peas_operator *multipliers; /* their method, whose prox the closed loop takes */
    double *earlier;            /* the multipliers before the try */
    double tried;               /* the work until it was undone */
    double expected;            /* of the closed loop, in iterations of ADMM */
    double best;                /* the least residual of this turn */
    mark began, last;           /* this turn, and the stretch that is judged next */
    double due;                 /* an iteration of ADMM, or an amount of work of the closed loop */
    double pace_of_splitting, first_step;
    double iteration, least; /* the first estimates */
    bool dear_prox;
    bool alone;     /* the interior-point method was asked for */
    double price;   /* of that method; +∞ while it is unknown */
    double entries; /* the most that its form has been allowed; +∞ once that is settled */
    phase phase;
    bool near;        /* its path came close */
    double allowance; /* for halving the error after it */
    double lowest;    /* the accuracy when it last halved */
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
    peas_problem *problem = solver->problem;
    peas_rest(self->splitting, solver);
    if (self->phase != RESUMING)
        problem->cold_work = self->running != self->splitting || is_cheap(problem)
                                 ? solver->context->work - self->tried
                                 : 0;
}

static peas_code begin_turn(automatic *self, peas_method *method, peas_solver *solver) {
    self->running = method;
    self->best = solver->residual;
    self->began = self->last = here(self, solver);
    return method->start(method, solver);
}

static peas_code begin_splitting(automatic *self, peas_solver *solver) {
    if (peas_newton_order(solver->problem) == 0)
        return begin_turn(self, self->closed_loop, solver);
    self->due = solver->now.k + FIRST_SHARE * self->expected / 2;
    PEAS_TRY(begin_turn(self, self->splitting, solver));
    self->last.residual = INFINITY;
    return PEAS_OK;
}

/* The work of an iteration of ADMM, and the least for one of the interior-point method, whose Schur
 * complement for a spectral term is dense. At best a chordal decomposition divides it into parts,
 * as many as the term has entries for each of its rows. */
static double first_estimates(peas_problem *problem, double *least) {
    double work = 30 * (double)problem->lengths[PEAS_ALL_TERMS] +
                  10 * peas_stack_coupling(problem, PEAS_MAPPED)->work;
    *least = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        double size = term->g->spectral ? (double)term->g->size : 0;
        double order = peas_min(size / 2, (double)peas_newton_order(problem));
        double part = 2 * order * order / peas_max(size, 1);
        work += size * (30 + 3 * PEAS_PRODUCT_WORK * sqrt(size));
        *least = peas_max(*least, PEAS_PRODUCT_WORK * order * part * part / 5);
    }
    return work;
}

/* Whether the interior-point method is expected to take no more than this work. */
static bool affords(automatic *self, peas_solver *solver, double work) {
    double least, spent = peas_max(FIRST_ITERATIONS * self->iteration, solver->context->work);
    double entries = peas_max(FIRST_ENTRIES, spent / ENTRY_WORK);
    if (solver->settings.convex && entries > 2 * self->entries) {
        const peas_term *refused;
        if (PATH_STEPS * self->least > work)
            return false;
        self->interior = peas_interior(solver->problem, entries, &refused, &least);
        self->entries = self->interior || refused ? INFINITY : entries;
        self->price = self->interior ? PATH_STEPS * least : INFINITY;
    }
    return self->phase == CHOOSING && self->price <= work;
}

static peas_code begin_interior(automatic *self, peas_solver *solver) {
    peas_rest(self->splitting, solver);
    return begin_turn(self, self->interior, solver);
}

static bool is_constrained(const peas_problem *problem) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_MAPPED) {
        if (!term->smooth)
            return true;
    }
    return false;
}

static bool rows_overlap(peas_problem *problem) {
    peas_coupling *a = peas_stack_coupling(problem, PEAS_MAPPED);
    double *ones = a->scratch(a, 0), *counts = a->scratch(a, 1);
    peas_fill(a->lengths[PEAS_ROWS], 1, ones);
    a->cross(a, PEAS_ROWS, PEAS_PATTERN, ones, counts);
    return peas_largest(a->lengths[PEAS_COLUMNS], counts) > 1;
}

static peas_code choose(automatic *self, peas_solver *solver, bool near) {
    peas_problem *problem = solver->problem;
    self->phase = CHOOSING;
    problem->resuming = false;
    problem->most_work = self->due = 0;
    bool far = !near && solver->settings.tol < ROUGH;
    if (self->alone ||
        ((self->dear_prox || (far && is_constrained(problem))) && !solver->settings.gap &&
         affords(self, solver, (rows_overlap(problem) ? OVERLAPPING : DISJOINT) * self->iteration)))
        return begin_interior(self, solver);
    return begin_splitting(self, solver);
}

static peas_code start(peas_method *method, peas_solver *solver) {
    automatic *self = (automatic *)method;
    peas_problem *problem = solver->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    self->iteration = first_estimates(problem, &self->least) * (self->dear_prox ? INNER_STEPS : 1);
    self->expected = is_cheap(problem) ? CHEAP : DEAR;
    self->first_step = problem->admm_step;
    if (self->alone || self->dear_prox || solver->settings.gap || !problem->warm ||
        !(problem->cold_work > 0))
        return choose(self, solver, problem->warm);
    self->phase = RESUMING;
    problem->resuming = true;
    problem->most_work = solver->context->work + peas_max(problem->cold_work, LEAST_ALLOWANCE);
    peas_copy(length, problem->multipliers,
              peas_workspace(problem->context, &self->earlier, length));
    peas_closed_loop_settings settings = closed_loop_settings;
    settings.step = RESUMING_STEP;
    return begin_turn(self, peas_closed_loop(self->multipliers, settings), solver);
}

/* Where Newton's system is large, ADMM still gains from the near start. */
static peas_code undo(automatic *self, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    self->tried = solver->context->work;
    peas_copy(problem->lengths[PEAS_ALL_TERMS], self->earlier, problem->multipliers);
    peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, solver->y, problem->points);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        term->step = 0;
    }
    return choose(self, solver, !is_cheap(problem));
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
    if (slow &&
        affords(self, solver,
                peas_min(peas_max(is_constrained(solver->problem) ? self->expected * iteration : 0,
                                  2 * now.work),
                         needed * iteration)))
        return begin_interior(self, solver);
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

static bool is_far(const automatic *self, const peas_solver *solver) {
    mark now = here(self, solver);
    double needed =
        log(now.residual / peas_max(solver->settings.tol, PEAS_ROUNDING)) / pace(self->began, now);
    return !(needed < self->price / 2);
}

static peas_code judge(automatic *self, peas_solver *solver) {
    double work = solver->context->work;
    self->best = peas_min(solver->residual, self->best);
    if (self->running == self->splitting)
        return solver->now.k >= self->due ? judge_splitting(self, solver) : PEAS_OK;
    if (self->running != self->closed_loop)
        return PEAS_OK;
    if (solver->now.k > self->began.k + 2 && affords(self, solver, 2 * work) &&
        is_far(self, solver))
        return begin_interior(self, solver);
    return self->due > 0 && work >= self->due ? judge_closed_loop(self, solver) : PEAS_OK;
}

/* The closed loop goes on from a path that has come near, unless only the gap was asked for. */
static peas_code begin_next_phase(automatic *self, peas_solver *solver) {
    peas_problem *problem = solver->problem;
    if (self->phase == CHOOSING) {
        self->near = self->best < NEAR * NEAR;
        self->allowance = peas_max(solver->context->work - self->began.work, LEAST_ALLOWANCE);
        if (self->near ? solver->settings.by_gap : !self->alone)
            self->phase = FINISHING;
    }
    self->phase++;
    if (self->phase > AFRESH ||
        (self->phase == AFRESH && (self->alone || (self->near && solver->settings.by_gap))))
        return PEAS_EXHAUSTED;
    if (self->phase == AFRESH) {
        self->allowance += DEAR * self->iteration;
        problem->admm_step = self->first_step;
        peas_fill(problem->lengths[PEAS_ALL_TERMS], 0, problem->multipliers);
    }
    self->lowest = INFINITY;
    self->due = 0;
    self->running = self->interior;
    problem->most_work = solver->context->work + self->allowance;
    return self->phase == OFFERING    ? PEAS_OK
           : self->phase == FINISHING ? begin_turn(self, self->closed_loop, solver)
                                      : begin_splitting(self, solver);
}

/* Charges a step of the try, or one after the path. Returns whether there is anything left. */
static bool charges(automatic *self, peas_solver *solver) {
    double work = solver->context->work, *most = &solver->problem->most_work;
    if (self->phase != RESUMING && solver->accuracy < self->lowest / 2) {
        self->lowest = solver->accuracy;
        *most = work + self->allowance;
    }
    *most -= self->running == self->splitting ? SPLITTING_FEE : CLOSED_LOOP_FEE;
    return work < *most;
}

static peas_code step(peas_method *method, peas_solver *solver) {
    automatic *self = (automatic *)method;
    for (;;) {
        PEAS_TRY(judge(self, solver));
        peas_code code = self->phase == CHOOSING || charges(self, solver)
                             ? peas_step(self->running, solver)
                             : PEAS_EXHAUSTED;
        if (code != PEAS_EXHAUSTED && code != PEAS_INNER_LIMIT && code != PEAS_NOT_FINITE)
            return code;
        if (self->phase == RESUMING)
            PEAS_TRY(undo(self, solver));
        else if (self->phase != CHOOSING || self->running == self->interior)
            PEAS_TRY(begin_next_phase(self, solver));
        else if (affords(self, solver, DBL_MAX))
            PEAS_TRY(begin_interior(self, solver));
        else
            return code;
    }
}

static peas_code complete(peas_method *method, peas_solver *solver) {
    peas_method *running = ((automatic *)method)->running;
    return running->complete ? running->complete(running, solver) : PEAS_OK;
}

peas_method *peas_auto(peas_problem *problem, bool dear_prox) {
    automatic *self = peas_object(problem->context, sizeof *self);
    self->base = (peas_method){"auto", start, step, rest, complete};
    self->splitting = peas_admm(problem, (peas_admm_settings){true, is_cheap(problem)});
    self->multipliers = peas_method_of_multipliers(problem);
    self->closed_loop = peas_closed_loop(self->multipliers, closed_loop_settings);
    self->price = INFINITY;
    self->dear_prox = dear_prox;
    return &self->base;
}

peas_method *peas_interior_first(peas_problem *problem, const peas_term **refused) {
    automatic *self = (automatic *)peas_auto(problem, false);
    double work;
    self->alone = true;
    self->entries = INFINITY;
    self->interior = peas_interior(problem, INFINITY, refused, &work);
    return self->interior ? &self->base : NULL;
}
