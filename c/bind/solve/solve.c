/* core.solve(settings, start): the loop, with its callbacks and its result as Lua values. Whatever
 * crosses to or from Lua here is in the user's units. */
#include "bind/solve/methods.h"
#include "bind/solve/trace.h"
#include "solve/sum.h"
#include "solve/zero.h"

/* The stack of a running solve. */
enum { SETTINGS = 1, START, HOST, LOOK };
/* A run leaves at least this many copies of its terms to the collector. */
enum { LEAST_COPIES = 5 };

typedef struct {
    peas_host host;
    peas_solver solver;
    peas_term **terms; /* by their place */
    bool calling;      /* a callback is running, so `look` may read the solver */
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

/* look("x"), look("y"), look("point", i) and look("multiplier", i), during a callback. */
static int look(lua_State *L) {
    static const char *const names[] = {"x", "y", "point", "multiplier", NULL};
    const run *self = lua_touserdata(L, lua_upvalueindex(1));
    const peas_solver *solver = &self->solver;
    int what = luaL_checkoption(L, 1, NULL, names);
    if (!self->calling)
        return luaL_error(L, "the iterate can be read only during the callback");
    if (what < 2) {
        push_variables(L, solver->problem, what == 0 ? peas_answer(solver) : solver->y);
        return 1;
    }
    lua_Integer i = luaL_checkinteger(L, 2);
    const peas_term *term = i >= 1 && i <= solver->problem->count ? self->terms[i - 1] : NULL;
    if (!term || term->step == 0)
        return 0;
    push_block(L, term, what == 2 ? 1 : -1, what == 2 ? term->point : term->multiplier);
    return 1;
}

/* Calls settings[name](record, look), and leaves its answer on the stack. */
static lua_State *call_back(peas_solver *solver, const char *name) {
    run *self = (run *)solver->context;
    lua_State *L = self->host.state;
    lua_getfield(L, SETTINGS, name);
    peas_push_record(L, &solver->now);
    lua_pushvalue(L, LOOK);
    self->calling = true;
    lua_call(L, 2, 1);
    self->calling = false;
    return L;
}

static double number_from(peas_solver *solver, const char *name) {
    lua_State *L = call_back(solver, name);
    double number = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    lua_pop(L, 1);
    return number;
}

static double call_feedback(peas_solver *solver) {
    return number_from(solver, "feedback");
}

static double call_gap(peas_solver *solver) {
    return number_from(solver, "gap");
}

static bool call_observe(peas_solver *solver) {
    lua_State *L = call_back(solver, "observe");
    bool stop = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return stop;
}

static bool flag(lua_State *L, const char *name) {
    return peas_flag_field(L, SETTINGS, name);
}

static double number(lua_State *L, const char *name) {
    return peas_number_field(L, SETTINGS, name);
}

/* Takes those of an earlier run, if the settings have any. */
static void read_multipliers(lua_State *L, peas_problem *problem) {
    problem->warm = lua_getfield(L, SETTINGS, "multipliers") == LUA_TTABLE;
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

static void read_problem(lua_State *L, run *self) {
    lua_getfield(L, SETTINGS, "statement");
    peas_problem *problem = self->solver.problem = peas_build_problem(&self->host.context, -1, 0);
    lua_pop(L, 1);
    if (flag(L, "equilibrate_rows"))
        peas_equilibrate(problem, flag(L, "equilibrate_variables"));
    problem->admm_step = flag(L, "admm_step") ? number(L, "admm_step") : 0;
    peas_survey(problem);
    read_multipliers(L, problem);
    self->solver.f = peas_sum_of_terms(problem, NULL);
    if (flag(L, "cocoercivity"))
        self->solver.f = peas_resolvent_of_map(self->solver.f, number(L, "cocoercivity"));
    self->terms = peas_object(problem->context, (size_t)problem->count * sizeof(void *));
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        self->terms[term->place] = term;
    }
}

static peas_test *read_test(lua_State *L, const peas_problem *problem) {
    if (!flag(L, "single"))
        return peas_optimality_test(problem->context);
    luaL_argcheck(L, problem->count == 1 && problem->variable_count == 1 && !problem->terms->map,
                  SETTINGS, "one term expected");
    if (flag(L, "zero"))
        return peas_zero_test(problem->context, flag(L, "adaptive"),
                              flag(L, "first_residual") ? number(L, "first_residual") : INFINITY);
    return peas_paper_test(
        problem->context,
        (peas_paper_settings){flag(L, "by_change"), flag(L, "adaptive"), flag(L, "scripted")});
}

static void read_settings(lua_State *L, run *self) {
    peas_solver *solver = &self->solver;
    lua_getfield(L, SETTINGS, "method");
    solver->settings = (peas_settings){
        .method = peas_build_method(solver, lua_gettop(L), call_feedback),
        .test = read_test(L, solver->problem),
        .first_velocity = number(L, "first_velocity"),
        .average = flag(L, "average"),
        .convex = flag(L, "convex"),
        .traced = true,
        .tol = number(L, "tol"),
        .max_iter = number(L, "max_iter"),
        .began = number(L, "began"),
        .gap = flag(L, "gap") ? call_gap : NULL,
        .observe = flag(L, "observe") ? call_observe : NULL,
    };
    lua_pop(L, 1);
    self->host.context.deadline = solver->settings.began + number(L, "max_seconds");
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
    if (!flag(L, "evaluate") ||
        peas_value_nearby(solver->f, peas_answer(solver), &value, &inside) != PEAS_OK)
        return;
    peas_set_number(L, "value", value);
    lua_pushboolean(L, !inside);
    lua_setfield(L, -2, "outside");
}

static void push_result(lua_State *L, const peas_solver *solver) {
    const peas_problem *problem = solver->problem;
    peas_push_run(L, solver, SETTINGS);
    peas_set_number(L, "admm_step", problem->admm_step);
    set_value(L, solver);
    set_certificate(L, solver);
    if (flag(L, "keep_pairs")) {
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
    luaL_checktype(L, SETTINGS, LUA_TTABLE);
    const peas_matrix *start = peas_check_matrix(L, START);
    peas_check_finite(L, start, "start");
    lua_settop(L, START);
    run *self = peas_push_host(L, sizeof *self);
    lua_pushvalue(L, HOST);
    lua_pushcclosure(L, look, 1);
    read_problem(L, self);
    read_settings(L, self);
    peas_solver *solver = &self->solver;
    luaL_argcheck(L, peas_entries(start) == solver->problem->size, START,
                  "it does not fit the variables");
    solver->y = peas_doubles(&self->host.context, solver->problem->size);
    peas_convert_variables(solver->problem, -1, start->data, solver->y);
    peas_solve(solver, solver->y);
    peas_rest(solver->settings.method, solver);
    push_result(L, solver);
    size_t least = LEAST_COPIES * solver->problem->lengths[PEAS_ALL_TERMS] * sizeof(double);
    lua_replace(L, SETTINGS);
    lua_settop(L, SETTINGS);
    peas_collect(L, least);
    return 1;
}

void peas_open_solve(lua_State *L) {
    static const luaL_Reg functions[] = {{"solve", solve}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
