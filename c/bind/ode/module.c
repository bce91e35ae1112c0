/* The module peas.cvode. A state is a table from names to numbers and matrices. */
#include <lauxlib.h>
#include <lua.h>
#include <math.h>
#include <string.h>

#include "bind/core/block.h"
#include "matrix/matrix.h"
#include "ode/ode.h"

#define MATRIX_TYPE "peas.matrix"
#define INTEGRATOR_TYPE "peas.integrator"

enum { MOST_PARTS = 32, MOST_DENSE = 10000 };
enum { NAMES = 1, RATES, BLOCK }; /* an integrator's user values */

typedef struct {
    peas_ode *ode; /* NULL once closed */
    peas_ode_problem problem;
    peas_ode_part parts[MOST_PARTS];
    int rows[MOST_PARTS]; /* 0 for a number */
    /* During a step: its thread, and the arguments of the rates. */
    lua_State *stepping;
    double time;
    const double *state;
    double *rates;
    bool moved, broken;
} integrator;

/* In every function below, the integrator stands at index 1. */
static void push_name(lua_State *L, int part) {
    lua_getiuservalue(L, 1, NAMES);
    lua_rawgeti(L, -1, part + 1);
    lua_remove(L, -2);
}

/* Pushes a part's name, and what the table has under it. */
static int push_entry(lua_State *L, int table, int part) {
    push_name(L, part);
    lua_pushvalue(L, -1);
    return lua_rawget(L, table);
}

/* The layout is that of peas.core, which this module cannot link against. */
static void push_state(lua_State *L, const integrator *self, const double *entries) {
    lua_createtable(L, 0, self->problem.count);
    for (int i = 0; i < self->problem.count; entries += self->parts[i++].size) {
        push_name(L, i);
        size_t size = self->parts[i].size;
        if (self->rows[i] == 0) {
            lua_pushnumber(L, *entries);
        } else {
            peas_matrix *x = lua_newuserdatauv(L, sizeof *x + size * sizeof(double), 1);
            *x = (peas_matrix){self->rows[i], (int)size / self->rows[i], false, (double *)(x + 1)};
            memcpy(x->data, entries, size * sizeof(double));
            luaL_setmetatable(L, MATRIX_TYPE);
        }
        lua_rawset(L, -3);
    }
}

static void read_state(lua_State *L, const integrator *self, int table, double factor,
                       double *out) {
    for (int i = 0; i < self->problem.count; i++) {
        int type = push_entry(L, table, i), rows = self->rows[i];
        size_t size = self->parts[i].size;
        const peas_matrix *x = luaL_testudata(L, -1, MATRIX_TYPE);
        if (rows == 0 && type == LUA_TNUMBER)
            *out++ = lua_tonumber(L, -1) * factor;
        else if (rows == 0)
            luaL_error(L, "the rate of %s must be a number", lua_tostring(L, -2));
        else if (x && x->rows == rows && peas_entries(x) == size)
            for (size_t j = 0; j < size; j++)
                *out++ = x->data[j] * factor;
        else
            luaL_error(L, "the rate of %s must be a %dx%d matrix", lua_tostring(L, -2), rows,
                       (int)size / rows);
        lua_pop(L, 2);
    }
}

/* All that may raise an error during a step, allocation included. Returns whether rates exist. */
static int protected_rates(lua_State *L) {
    const integrator *self = luaL_checkudata(L, 1, INTEGRATOR_TYPE);
    luaL_argcheck(L, self->state, 1, "no rates are wanted");
    lua_getiuservalue(L, 1, RATES);
    lua_pushnumber(L, self->time);
    push_state(L, self, self->state);
    lua_call(L, 2, 2);
    if (lua_istable(L, 2))
        read_state(L, self, 2, lua_type(L, 3) == LUA_TNUMBER ? 1 / lua_tonumber(L, 3) : 1,
                   self->rates);
    lua_pushboolean(L, lua_istable(L, 2));
    return 1;
}

/* An error stays on the stack until CVODE has returned. */
static peas_ode_code call_rates(void *owner, double time, const double *state, double *rates) {
    integrator *self = owner;
    lua_State *L = self->stepping;
    self->time = time;
    self->state = state;
    self->rates = rates;
    lua_pushcfunction(L, protected_rates);
    lua_pushvalue(L, 1);
    int status = lua_pcall(L, 1, 1, 0);
    self->state = NULL;
    if (status != LUA_OK)
        return PEAS_ODE_ABORTED;
    bool defined = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return defined ? PEAS_ODE_OK : PEAS_ODE_UNDEFINED;
}

static void read_layout(lua_State *L, integrator *self, int names, int start) {
    size_t count = lua_rawlen(L, names);
    if (count < 1 || count > MOST_PARTS)
        luaL_error(L, "a state has from 1 to %d parts", MOST_PARTS);
    lua_createtable(L, (int)count, 0);
    for (int i = 0; i < (int)count; i++) {
        if (lua_rawgeti(L, names, i + 1) != LUA_TSTRING)
            luaL_error(L, "the parts of a state must have names");
        lua_pushvalue(L, -1);
        int type = lua_rawget(L, start);
        const peas_matrix *x = luaL_testudata(L, -1, MATRIX_TYPE);
        if (!x && type != LUA_TNUMBER)
            luaL_error(L, "%s must be a number or a matrix", lua_tostring(L, -2));
        self->rows[i] = x ? x->rows : 0;
        self->problem.size += self->parts[i].size = x ? peas_entries(x) : 1;
        lua_pop(L, 1);
        lua_rawseti(L, -2, i + 1);
    }
    lua_setiuservalue(L, 1, NAMES);
    self->problem.count = (int)count;
    if (self->problem.size > (self->problem.dense ? MOST_DENSE : PEAS_MAX_ENTRIES))
        luaL_error(L, "a state of %I numbers is too large for this linear solver",
                   (lua_Integer)self->problem.size);
}

/* SUNDIALS does not tell how much it has asked for. */
static int out_of_memory(lua_State *L, const integrator *self) {
    return luaL_error(L, "not enough memory for SUNDIALS to integrate a state of %I numbers",
                      (lua_Integer)self->problem.size);
}

static int new_integrator(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    luaL_checktype(L, 2, LUA_TTABLE);
    luaL_checktype(L, 3, LUA_TFUNCTION);
    bool dense = lua_toboolean(L, 4);
    double stop = luaL_optnumber(L, 5, INFINITY);
    luaL_argcheck(L, stop > 0, 5, "a time > 0 expected");
    lua_settop(L, 3);
    integrator *self = memset(lua_newuserdatauv(L, sizeof *self, BLOCK), 0, sizeof *self);
    luaL_setmetatable(L, INTEGRATOR_TYPE);
    lua_insert(L, 1);
    lua_setiuservalue(L, 1, RATES);
    self->problem = (peas_ode_problem){
        .rates = call_rates, .owner = self, .parts = self->parts, .dense = dense, .stop = stop};
    read_layout(L, self, 2, 3);
    double *start = peas_push_block(L, (double)(self->problem.size * sizeof(double)), 0, "a state");
    read_state(L, self, 3, 1, start);
    void *block = peas_push_block(L, (double)peas_ode_bytes(&self->problem), 0, "the integrator");
    lua_setiuservalue(L, 1, BLOCK);
    self->ode = peas_ode_new(block, &self->problem, start);
    if (!self->ode)
        return out_of_memory(L, self);
    lua_settop(L, 1);
    return 1;
}

static integrator *check_idle(lua_State *L) {
    integrator *self = luaL_checkudata(L, 1, INTEGRATOR_TYPE);
    luaL_argcheck(L, !self->stepping, 1, "the integrator is taking a step");
    return self;
}

static integrator *check_open(lua_State *L) {
    integrator *self = check_idle(L);
    luaL_argcheck(L, self->ode && !self->broken, 1, "the integrator is closed or has failed");
    return self;
}

static double check_length(lua_State *L, int table, int part) {
    luaL_checktype(L, table, LUA_TTABLE);
    double length = push_entry(L, table, part) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    luaL_argcheck(L, length > 0 && length < INFINITY, table, "a length > 0 for each part expected");
    lua_pop(L, 2);
    return length;
}

/* Pushing may run finalizers, so the integrator counts as busy while its memory is read. */
static int protected_state(lua_State *L) {
    const integrator *self = luaL_checkudata(L, 1, INTEGRATOR_TYPE);
    luaL_argcheck(L, self->state, 1, "no state is wanted");
    push_state(L, self, self->state);
    return 1;
}

static int return_state(lua_State *L, integrator *self, const double *state) {
    self->stepping = L;
    self->state = state;
    lua_pushcfunction(L, protected_state);
    lua_pushvalue(L, 1);
    int status = lua_pcall(L, 1, 1, 0);
    self->stepping = NULL;
    self->state = NULL;
    return status == LUA_OK ? 1 : lua_error(L);
}

static int step(lua_State *L) {
    static const char *const failures[] = {[PEAS_ODE_UNDEFINED] = "undefined",
                                           [PEAS_ODE_INACCURATE] = "inaccurate",
                                           [PEAS_ODE_NO_CONVERGENCE] = "no_convergence",
                                           [PEAS_ODE_FAILED] = "failed"};
    integrator *self = check_open(L);
    for (int i = 0; i < self->problem.count; i++) {
        self->parts[i].tolerance = check_length(L, 2, i);
        self->parts[i].increment = check_length(L, 3, i);
    }
    double horizon = luaL_checknumber(L, 4), time = 0;
    luaL_argcheck(L, horizon > 0 && horizon < INFINITY, 4, "a finite time > 0 expected");
    self->stepping = L;
    peas_ode_code code = peas_ode_step(self->ode, horizon, &time);
    self->stepping = NULL;
    self->moved = true;
    self->broken = code != PEAS_ODE_OK;
    if (code == PEAS_ODE_ABORTED)
        return lua_error(L);
    if (code == PEAS_ODE_NO_MEMORY)
        return out_of_memory(L, self);
    if (code != PEAS_ODE_OK) {
        lua_pushnil(L);
        lua_pushstring(L, failures[code]);
        return 2;
    }
    lua_pushnumber(L, time);
    return 1 + return_state(L, self, peas_ode_state(self->ode));
}

static int at(lua_State *L) {
    integrator *self = check_open(L);
    double time = luaL_checknumber(L, 2);
    const double *state = self->moved ? peas_ode_interpolate(self->ode, time) : NULL;
    luaL_argcheck(L, state, 2, "a time within the last step expected");
    return return_state(L, self, state);
}

static int shortfalls(lua_State *L) {
    lua_pushinteger(L, peas_ode_shortfalls(check_open(L)->ode));
    return 1;
}

static int close_integrator(lua_State *L) {
    integrator *self = check_idle(L);
    peas_ode_free(self->ode);
    self->ode = NULL;
    lua_pushnil(L);
    lua_setiuservalue(L, 1, BLOCK);
    return 0;
}

int luaopen_peas_cvode(lua_State *L) {
    static const luaL_Reg methods[] = {{"step", step},
                                       {"at", at},
                                       {"shortfalls", shortfalls},
                                       {"close", close_integrator},
                                       {NULL, NULL}};
    static const luaL_Reg metamethods[] = {
        {"__gc", close_integrator}, {"__close", close_integrator}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"new", new_integrator}, {NULL, NULL}};
    luaL_newmetatable(L, INTEGRATOR_TYPE);
    luaL_setfuncs(L, metamethods, 0);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    luaL_newlib(L, functions);
    return 1;
}
