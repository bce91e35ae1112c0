#include "bind/solve/trace.h"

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

void peas_push_record(lua_State *L, const peas_record *record) {
    lua_createtable(L, 0, COLUMNS);
    for (int column = 0; column < COLUMNS; column++) {
        push_cell(L, record, column);
        lua_setfield(L, -2, columns[column].name);
    }
}

void peas_push_trace(lua_State *L, const peas_solver *solver, int wanted) {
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

void peas_set_text(lua_State *L, const char *name, const char *text) {
    lua_pushstring(L, text);
    lua_setfield(L, -2, name);
}

void peas_set_number(lua_State *L, const char *name, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
}

static void set_count(lua_State *L, const char *name, lua_Integer count) {
    lua_pushinteger(L, count);
    lua_setfield(L, -2, name);
}

void peas_push_run(lua_State *L, const peas_solver *solver, int settings) {
    static const char *const statuses[] = {"running", "converged", "max_iter", "max_seconds",
                                           "stopped", "stalled",   "diverged", "failed"};
    lua_newtable(L);
    peas_set_text(L, "status", statuses[solver->status]);
    peas_set_text(L, "message", solver->message);
    peas_set_text(L, "method", solver->now.method);
    set_count(L, "decompositions", solver->context->decompositions);
    set_count(L, "products", solver->context->products);
    set_count(L, "prox_calls", (lua_Integer)solver->now.prox_calls);
    luaL_argcheck(L, lua_getfield(L, settings, "columns") == LUA_TTABLE, settings, "no columns");
    peas_push_trace(L, solver, lua_gettop(L));
    lua_setfield(L, -3, "trace");
    lua_pop(L, 1);
}
