#include "bind/solve/run.h"

#include <stddef.h>

typedef enum { NUMBER, WHOLE, TEXT } cell_type;

#define COLUMN(name, type)                                                                         \
    { #name, offsetof(peas_record, name), type }

static const struct {
    const char *name;
    size_t offset;
    cell_type type;
} columns[] = {
    COLUMN(k, WHOLE),
    COLUMN(value, NUMBER),
    COLUMN(step, NUMBER),
    COLUMN(tau, NUMBER),
    COLUMN(velocity, NUMBER),
    COLUMN(grad_norm, NUMBER),
    COLUMN(seconds, NUMBER),
    COLUMN(prox_value, NUMBER),
    COLUMN(gap, NUMBER),
    COLUMN(decompositions, WHOLE),
    COLUMN(prox_calls, WHOLE),
    COLUMN(primal_residual, NUMBER),
    COLUMN(dual_residual, NUMBER),
    COLUMN(method, TEXT),
};
enum { COLUMNS = sizeof columns / sizeof *columns };

static void push_cell(lua_State *L, const peas_record *record, int column) {
    const void *cell = (const char *)record + columns[column].offset;
    if (columns[column].type == TEXT)
        lua_pushstring(L, *(const char *const *)cell);
    else if (columns[column].type == WHOLE)
        lua_pushinteger(L, (lua_Integer) * (const double *)cell);
    else
        lua_pushnumber(L, *(const double *)cell);
}

static void push_record(lua_State *L, const peas_record *record) {
    lua_createtable(L, 0, COLUMNS);
    for (int column = 0; column < COLUMNS; column++) {
        push_cell(L, record, column);
        lua_setfield(L, -2, columns[column].name);
    }
}

/* A table of arrays, for the columns that are keys of the table at `wanted`. */
static void push_trace(lua_State *L, const peas_solver *solver, int wanted) {
    lua_newtable(L);
    for (int column = 0; column < COLUMNS; column++) {
        if (!peas_flag_field(L, wanted, columns[column].name))
            continue;
        lua_createtable(L, solver->length < INT_MAX ? (int)solver->length : 0, 0);
        for (size_t i = 0; i < solver->length; i++) {
            push_cell(L, &solver->trace[i], column);
            lua_rawseti(L, -2, (lua_Integer)i + 1);
        }
        lua_setfield(L, -2, columns[column].name);
    }
}

void peas_push_result(lua_State *L, const peas_solver *solver) {
    static const char *const statuses[] = {"running", "converged", "max_iter", "max_seconds",
                                           "stopped", "stalled",   "diverged", "failed"};
    lua_newtable(L);
    peas_set_text(L, "status", statuses[solver->status]);
    peas_set_text(L, "message", solver->message);
    peas_set_text(L, "method", solver->now.method);
    peas_set_integer(L, "decompositions", solver->context->decompositions);
    peas_set_integer(L, "products", solver->context->products);
    peas_set_integer(L, "prox_calls", (lua_Integer)solver->now.prox_calls);
    luaL_argcheck(L, lua_getfield(L, PEAS_RUN_SETTINGS, "columns") == LUA_TTABLE, PEAS_RUN_SETTINGS,
                  "no columns");
    push_trace(L, solver, lua_gettop(L));
    lua_setfield(L, -3, "trace");
    lua_pop(L, 1);
}

/* look("x"), look("y"), look("point", i) and look("multiplier", i), during a callback. */
static int look(lua_State *L) {
    static const char *const names[] = {"x", "y", "point", "multiplier", NULL};
    const peas_run *self = lua_touserdata(L, lua_upvalueindex(1));
    peas_look what = (peas_look)luaL_checkoption(L, 1, NULL, names);
    if (!self->calling)
        return luaL_error(L, "the iterate can be read only during the callback");
    self->look(L, self, what);
    return 1;
}

void *peas_push_run(lua_State *L, size_t bytes) {
    luaL_checktype(L, PEAS_RUN_SETTINGS, LUA_TTABLE);
    lua_settop(L, PEAS_RUN_START);
    void *self = peas_push_host(L, bytes);
    lua_pushvalue(L, PEAS_RUN_HOST);
    lua_pushcclosure(L, look, 1);
    return self;
}

/* Calls settings[name](record, look). An answer of true is 1, and one of false or nil is NaN. */
static double call_back(peas_solver *solver, const char *name) {
    peas_run *self = (peas_run *)solver->context;
    lua_State *L = self->host.state;
    lua_getfield(L, PEAS_RUN_SETTINGS, name);
    push_record(L, &solver->now);
    lua_pushvalue(L, PEAS_RUN_LOOK);
    self->calling = true;
    lua_call(L, 2, 1);
    self->calling = false;
    double answer = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1)
                    : lua_toboolean(L, -1)         ? 1
                                                   : NAN;
    lua_pop(L, 1);
    return answer;
}

double peas_call_feedback(peas_solver *solver) {
    return call_back(solver, "feedback");
}

static double call_gap(peas_solver *solver) {
    return call_back(solver, "gap");
}

static bool call_observe(peas_solver *solver) {
    return !isnan(call_back(solver, "observe"));
}

void peas_run_loop(peas_run *self, size_t length, double *start) {
    lua_State *L = self->host.state;
    peas_solver *solver = &self->solver;
    peas_settings *settings = &solver->settings;
    if (!solver->problem) {
        peas_variable *variable = peas_object(&self->host.context, sizeof *variable);
        *variable = (peas_variable){(int)length, 1, .scales.all = 1};
        solver->problem = peas_problem_new(&self->host.context, variable, 1);
    }
    settings->traced = true;
    settings->tol = peas_run_number(L, "tol");
    settings->max_iter = peas_run_number(L, "max_iter");
    settings->began = peas_run_number(L, "began");
    settings->gap = peas_run_flag(L, "gap") ? call_gap : NULL;
    settings->observe = peas_run_flag(L, "observe") ? call_observe : NULL;
    self->host.context.deadline = settings->began + peas_run_number(L, "max_seconds");
    solver->y = start;
    peas_solve(solver, start);
}
