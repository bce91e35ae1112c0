/* The ways to make a matrix. */
#include "bind/core/bind.h"
#include "matrix/vector.h"

/* Pops entry (i, j), counted from 0, of a table that is being read. */
static double pop_entry(lua_State *L, int i, int j) {
    if (lua_type(L, -1) != LUA_TNUMBER)
        luaL_error(L, "entry (%d, %d) must be a number, got %s", i + 1, j + 1,
                   luaL_typename(L, -1));
    double entry = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return entry;
}

static peas_matrix *push_list(lua_State *L, int index) {
    peas_matrix *x = peas_push_matrix(L, (lua_Integer)lua_rawlen(L, index), 1);
    for (int i = 0; i < x->rows; i++) {
        lua_rawgeti(L, index, i + 1);
        x->data[i] = pop_entry(L, i, 0);
    }
    return x;
}

static int from_rows(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    if (lua_rawgeti(L, 1, 1) != LUA_TTABLE) {
        push_list(L, 1);
        return 1;
    }
    peas_matrix *x =
        peas_push_matrix(L, (lua_Integer)lua_rawlen(L, 1), (lua_Integer)lua_rawlen(L, -1));
    for (int i = 0; i < x->rows; i++) {
        if (lua_rawgeti(L, 1, i + 1) != LUA_TTABLE || lua_rawlen(L, -1) != (size_t)x->cols)
            return luaL_error(L, "row %d must be a list of %d numbers, like row 1", i + 1, x->cols);
        for (int j = 0; j < x->cols; j++) {
            lua_rawgeti(L, -1, j + 1);
            x->data[peas_index(x->rows, i, j)] = pop_entry(L, i, j);
        }
        lua_pop(L, 1);
    }
    return 1;
}

static peas_matrix *push_shaped(lua_State *L) {
    lua_Integer rows = luaL_checkinteger(L, 1);
    return peas_push_matrix(L, rows, luaL_optinteger(L, 2, rows));
}

static int filled(lua_State *L, double value) {
    peas_matrix *x = push_shaped(L);
    peas_fill(peas_entries(x), value, x->data);
    return 1;
}

static int zeros(lua_State *L) {
    return filled(L, 0);
}

static int ones(lua_State *L) {
    return filled(L, 1);
}

/* The identity where `entries` is NULL. */
static int push_diagonal(lua_State *L, lua_Integer n, const double *entries) {
    peas_matrix *x = peas_push_zeros(L, n, n);
    for (int i = 0; i < x->rows; i++)
        x->data[peas_index(x->rows, i, i)] = entries ? entries[i] : 1;
    x->symmetric = true;
    return 1;
}

static int eye(lua_State *L) {
    lua_Integer n = luaL_checkinteger(L, 1);
    luaL_argcheck(L, luaL_optinteger(L, 2, n) == n, 2, "eye(n) is square");
    return push_diagonal(L, n, NULL);
}

static int diag(lua_State *L) {
    if (peas_defer(L, "diag"))
        return 1;
    const peas_matrix *list = lua_istable(L, 1) ? push_list(L, 1) : peas_check_matrix(L, 1);
    luaL_argcheck(L, list->rows == 1 || list->cols == 1, 1,
                  "a list or a vector expected; X:diagonal() reads a diagonal");
    return push_diagonal(L, (lua_Integer)peas_entries(list), list->data);
}

/* Without a seed, one comes from math.random, so that math.randomseed governs it. */
static uint64_t check_seed(lua_State *L) {
    if (!lua_isnoneornil(L, 3))
        return (uint64_t)luaL_checkinteger(L, 3);
    lua_settop(L, 2);
    lua_getglobal(L, "math");
    lua_getfield(L, -1, "random");
    lua_pushinteger(L, 0);
    lua_call(L, 1, 1);
    return (uint64_t)lua_tointeger(L, -1);
}

static int drawn(lua_State *L, void (*draw)(size_t, uint64_t, double *)) {
    uint64_t seed = check_seed(L);
    peas_matrix *x = push_shaped(L);
    draw(peas_entries(x), seed, x->data);
    return 1;
}

static int uniform(lua_State *L) {
    return drawn(L, peas_uniform);
}

static int normal(lua_State *L) {
    return drawn(L, peas_normal);
}

static int is_matrix(lua_State *L) {
    lua_pushboolean(L, luaL_testudata(L, 1, PEAS_MATRIX_TYPE) != NULL);
    return 1;
}

void peas_open_constructors(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"new", from_rows}, {"zeros", zeros},         {"ones", ones},
        {"eye", eye},       {"diag", diag},           {"rand", uniform},
        {"randn", normal},  {"is_matrix", is_matrix}, {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
