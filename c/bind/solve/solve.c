/* core.solve(settings, start): the loop, with its callbacks and its result as Lua values. Whatever
 * crosses to or from Lua here is in the user's units. */
#include "bind/solve/methods.h"
#include "bind/solve/problem.h"
#include "bind/solve/run.h"
#include "models/schedule.h"
#include "solve/sum.h"
#include "solve/zero.h"

/* A run leaves at least this many copies of its terms to the collector. */
enum { LEAST_COPIES = 5 };

/* A memory is renewed after so many listings, which keeps it within a few copies of the maps. */
enum { MOST_LISTINGS = 4 };
#define MEMORY_TYPE "peas.memory"

typedef struct {
    peas_host host;
    peas_memory memory;
} keeper;

typedef struct {
    peas_run base;
    keeper *keeper;    /* on the stack during the solve, or NULL */
    peas_term **terms; /* by their place */
} run;

static void push_variables(lua_State *L, const peas_problem *problem, const double *x) {
    peas_space space = peas_problem_space(problem);
    peas_convert_variables(problem, 1, x, peas_push_matrix(L, space.rows, space.cols)->data);
}

/* A point has the power 1 of the term's units, and a multiplier −1. */
static void push_block(lua_State *L, const peas_term *term, int power, const double *block) {
    peas_convert(term->g->size, term->scales, power, block,
                 peas_push_matrix(L, term->g->rows, term->g->cols)->data);
}

static void look(lua_State *L, const peas_run *base, peas_look what) {
    const peas_solver *solver = &base->solver;
    if (what == PEAS_LOOK_X || what == PEAS_LOOK_Y) {
        push_variables(L, solver->problem, what == PEAS_LOOK_X ? peas_answer(solver) : solver->y);
        return;
    }
    lua_Integer i = luaL_checkinteger(L, 2);
    const peas_term *term =
        i >= 1 && i <= solver->problem->count ? ((const run *)base)->terms[i - 1] : NULL;
    if (!term || term->step == 0)
        lua_pushnil(L);
    else if (what == PEAS_LOOK_POINT)
        push_block(L, term, 1, term->point);
    else
        push_block(L, term, -1, term->multiplier);
}

/* Takes those of an earlier run, if the settings have any. */
static void read_multipliers(lua_State *L, peas_problem *problem) {
    problem->warm = lua_getfield(L, PEAS_RUN_SETTINGS, "multipliers") == LUA_TTABLE;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, problem->warm ? PEAS_ALL_TERMS : PEAS_NO_TERMS) {
        lua_rawgeti(L, -1, term->place + 1);
        const peas_matrix *u = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
        if (u && peas_entries(u) == term->g->size && peas_all_finite(term->g->size, u->data))
            peas_convert(term->g->size, term->scales, 1, u->data, term->multiplier);
        else
            peas_fill(term->g->size, 0, term->multiplier);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
}

/* Pushes the memory of the settings, or a new one in the place of any other true value. One that is
 * in use, or that an error has left half written, is busy. */
static keeper *push_keeper(lua_State *L) {
    lua_getfield(L, PEAS_RUN_SETTINGS, "memory");
    if (!lua_toboolean(L, -1) || !peas_run_flag(L, "equilibrate_rows"))
        return NULL;
    keeper *kept = luaL_testudata(L, -1, MEMORY_TYPE);
    if (kept && !kept->host.busy && kept->memory.listings < MOST_LISTINGS) {
        peas_enter_host(L, -1);
        return kept;
    }
    kept = peas_push_host(L, sizeof *kept);
    luaL_newmetatable(L, MEMORY_TYPE);
    lua_setmetatable(L, -2);
    kept->memory = peas_empty_memory(&kept->host.context);
    return kept;
}

static void read_problem(lua_State *L, run *self) {
    self->keeper = push_keeper(L);
    lua_getfield(L, PEAS_RUN_SETTINGS, "statement");
    peas_problem *problem = self->base.solver.problem = peas_read_problem(
        &self->base.host.context, -1, 0, self->keeper ? &self->keeper->memory : NULL);
    lua_pop(L, 1);
    if (peas_run_flag(L, "equilibrate_rows"))
        peas_equilibrate(problem, peas_run_flag(L, "equilibrate_variables"));
    problem->admm_step = peas_run_flag(L, "admm_step") ? peas_run_number(L, "admm_step") : 0;
    problem->cold_work = peas_run_flag(L, "cold_work") ? peas_run_number(L, "cold_work") : 0;
    peas_survey(problem);
    read_multipliers(L, problem);
    self->base.solver.f = peas_sum_of_terms(problem, NULL);
    if (peas_run_flag(L, "cocoercivity"))
        self->base.solver.f =
            peas_resolvent_of_map(self->base.solver.f, peas_run_number(L, "cocoercivity"));
    self->terms = peas_object(problem->context, (size_t)problem->count * sizeof(void *));
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        self->terms[term->place] = term;
    }
}

static peas_test *read_test(lua_State *L, const peas_problem *problem) {
    if (!peas_run_flag(L, "single"))
        return peas_optimality_test(problem->context);
    luaL_argcheck(L, problem->count == 1 && problem->variable_count == 1 && !problem->terms->map,
                  PEAS_RUN_SETTINGS, "one term expected");
    if (peas_run_flag(L, "zero"))
        return peas_zero_test(
            problem->context, peas_run_flag(L, "adaptive"),
            peas_run_flag(L, "first_residual") ? peas_run_number(L, "first_residual") : INFINITY);
    return peas_paper_test(problem->context, (peas_paper_settings){peas_run_flag(L, "by_change"),
                                                                   peas_run_flag(L, "adaptive"),
                                                                   peas_run_flag(L, "scripted")});
}

static void read_settings(lua_State *L, run *self) {
    peas_solver *solver = &self->base.solver;
    lua_getfield(L, PEAS_RUN_SETTINGS, "method");
    solver->settings = (peas_settings){
        .method = peas_build_method(solver, lua_gettop(L), peas_call_feedback),
        .test = read_test(L, solver->problem),
        .first_velocity = peas_run_number(L, "first_velocity"),
        .average = peas_run_flag(L, "average"),
        .by_gap = peas_run_flag(L, "by_gap"),
        .convex = peas_run_flag(L, "convex"),
    };
    lua_pop(L, 1);
}

/* A list of one block for each term. */
static void set_blocks(lua_State *L, const peas_problem *problem, const char *name, int power,
                       const double *blocks) {
    lua_createtable(L, problem->count, 0);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        push_block(L, term, power, blocks + term->offset);
        lua_rawseti(L, -2, term->place + 1);
    }
    lua_setfield(L, -2, name);
}

static void set_certificate(lua_State *L, const peas_solver *solver) {
    if (solver->reason == PEAS_INFEASIBLE) {
        peas_set_text(L, "reason", "infeasible");
        set_blocks(L, solver->problem, "certificate", -1, solver->certificate);
    } else if (solver->reason == PEAS_UNBOUNDED) {
        peas_set_text(L, "reason", "unbounded");
        push_variables(L, solver->problem, solver->certificate);
        lua_setfield(L, -2, "certificate");
    }
}

/* The trace of a sum adds each term's value at its own point. This is the value at the answer. */
static void set_value(lua_State *L, const peas_solver *solver) {
    double value;
    bool inside;
    if (!peas_run_flag(L, "evaluate") ||
        peas_value_nearby(solver->f, peas_answer(solver), &value, &inside) != PEAS_OK)
        return;
    peas_set_number(L, "value", value);
    peas_set_flag(L, "outside", !inside);
}

static void push_result(lua_State *L, const peas_solver *solver) {
    const peas_problem *problem = solver->problem;
    peas_push_result(L, solver);
    peas_set_number(L, "admm_step", problem->admm_step);
    peas_set_number(L, "cold_work", problem->cold_work);
    if (!peas_run_flag(L, "single")) {
        peas_set_number(L, "accuracy", solver->accuracy);
        peas_set_number(L, "primal_residual", solver->now.primal_residual);
        peas_set_number(L, "dual_residual", solver->now.dual_residual);
    }
    set_value(L, solver);
    set_certificate(L, solver);
    if (peas_run_flag(L, "keep_pairs")) {
        set_blocks(L, problem, "points", 1, problem->points);
        set_blocks(L, problem, "multipliers", -1, problem->multipliers);
    }
    push_variables(L, problem, peas_answer(solver));
    lua_setfield(L, -2, "x");
    if (solver->average) {
        push_variables(L, problem, solver->y);
        lua_setfield(L, -2, "y");
    }
}

static int solve(lua_State *L) {
    run *self = peas_push_run(L, sizeof *self);
    const peas_matrix *start = peas_check_matrix(L, PEAS_RUN_START);
    peas_check_finite(L, start, "start");
    self->base.look = look;
    read_problem(L, self);
    read_settings(L, self);
    peas_solver *solver = &self->base.solver;
    luaL_argcheck(L, peas_entries(start) == solver->problem->size, PEAS_RUN_START,
                  "it does not fit the variables");
    solver->y = peas_doubles(&self->base.host.context, solver->problem->size);
    peas_convert_variables(solver->problem, -1, start->data, solver->y);
    peas_run_loop(&self->base, solver->problem->size, solver->y);
    peas_rest(solver->settings.method, solver);
    push_result(L, solver);
    if (self->keeper && solver->problem->memory == &self->keeper->memory) {
        peas_leave_host(&self->keeper->host);
        lua_pushvalue(L, self->keeper->host.index);
        lua_setfield(L, -2, "memory");
    }
    size_t least = LEAST_COPIES * solver->problem->lengths[PEAS_ALL_TERMS] * sizeof(double);
    lua_replace(L, PEAS_RUN_SETTINGS);
    lua_settop(L, PEAS_RUN_SETTINGS);
    peas_collect(L, least);
    return 1;
}

/* The two functions that core.gap_schedule returns. Their second upvalue tells them apart. */
static int consult(lua_State *L) {
    peas_schedule *schedule = lua_touserdata(L, lua_upvalueindex(1));
    peas_moment now = {luaL_checknumber(L, 1), luaL_checknumber(L, 2), luaL_checknumber(L, 3)};
    double gap = luaL_checknumber(L, 4);
    if (lua_toboolean(L, lua_upvalueindex(2))) {
        peas_gap_measured(schedule, now, gap);
        return 0;
    }
    lua_pushboolean(L, peas_gap_is_due(schedule, now, gap));
    return 1;
}

static int gap_schedule(lua_State *L) {
    peas_schedule first = {luaL_checknumber(L, 1), luaL_checknumber(L, 2), .ratio = 0};
    *(peas_schedule *)lua_newuserdatauv(L, sizeof first, 0) = first;
    for (int measured = 0; measured < 2; measured++) {
        lua_pushvalue(L, -1 - measured);
        lua_pushboolean(L, measured);
        lua_pushcclosure(L, consult, 2);
    }
    return 2;
}

void peas_open_solve(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"solve", solve}, {"gap_schedule", gap_schedule}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
