/* The matrix userdata: its fields, its entries and its parts. */
#include <math.h>
#include <string.h>

#include "bind/core/bind.h"
#include "matrix/vector.h"

peas_matrix *peas_push_matrix(lua_State *L, lua_Integer rows, lua_Integer cols) {
    if (rows < 1 || cols < 1)
        luaL_error(L, "a matrix needs at least one row and one column, got %Ix%I", rows, cols);
    else if (rows > PEAS_MAX_ENTRIES / cols)
        luaL_error(L, "a %Ix%I matrix is too large: the limit is %d entries", rows, cols,
                   PEAS_MAX_ENTRIES);
    size_t bytes = sizeof(peas_matrix) + (size_t)(rows * cols) * sizeof(double);
    peas_matrix *x = peas_push_block(L, (double)bytes, 1, "a %Ix%I matrix", rows, cols);
    peas_prepare_pages(x, bytes);
    *x = (peas_matrix){(int)rows, (int)cols, false, (double *)(x + 1)};
    luaL_setmetatable(L, PEAS_MATRIX_TYPE);
    return x;
}

peas_matrix *peas_push_zeros(lua_State *L, lua_Integer rows, lua_Integer cols) {
    peas_matrix *x = peas_push_matrix(L, rows, cols);
    peas_fill(peas_entries(x), 0, x->data);
    return x;
}

peas_matrix *peas_check_matrix(lua_State *L, int index) {
    return luaL_checkudata(L, index, PEAS_MATRIX_TYPE);
}

void peas_check_finite(lua_State *L, const peas_matrix *x, const char *name) {
    if (peas_all_finite(peas_entries(x), x->data))
        return;
    int at = 0;
    while (isfinite(x->data[at]))
        at++;
    luaL_error(L, "%s must be finite, but entry (%d, %d) is %s", name, at % x->rows + 1,
               at / x->rows + 1, isnan(x->data[at]) ? "NaN" : "Inf");
}

/* A 1-based index on the stack, as a 0-based one. */
static int check_index(lua_State *L, int argument, const char *axis, int count) {
    lua_Integer index = luaL_checkinteger(L, argument);
    if (index < 1 || index > count)
        luaL_error(L, "%s %I is out of range: the matrix has %d", axis, index, count);
    return (int)index - 1;
}

static bool is_vector(const peas_matrix *x) {
    return x->rows == 1 || x->cols == 1;
}

static int get(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (lua_isnoneornil(L, 3) && is_vector(x)) {
        lua_pushnumber(L, x->data[check_index(L, 2, "entry", x->rows * x->cols)]);
        return 1;
    }
    int i = check_index(L, 2, "row", x->rows), j = check_index(L, 3, "column", x->cols);
    lua_pushnumber(L, x->data[peas_index(x->rows, i, j)]);
    return 1;
}

static int set(lua_State *L) {
    peas_matrix *x = peas_check_matrix(L, 1);
    int i = check_index(L, 2, "row", x->rows), j = check_index(L, 3, "column", x->cols);
    luaL_checktype(L, 4, LUA_TNUMBER);
    x->data[peas_index(x->rows, i, j)] = lua_tonumber(L, 4);
    if (x->symmetric)
        x->data[peas_index(x->rows, j, i)] = lua_tonumber(L, 4);
    lua_settop(L, 1);
    return 1;
}

static int totable(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    lua_createtable(L, x->rows, 0);
    for (int i = 0; i < x->rows; i++) {
        lua_createtable(L, x->cols, 0);
        for (int j = 0; j < x->cols; j++) {
            lua_pushnumber(L, x->data[peas_index(x->rows, i, j)]);
            lua_rawseti(L, -2, j + 1);
        }
        lua_rawseti(L, -2, i + 1);
    }
    return 1;
}

static peas_matrix *push_copy(lua_State *L, const peas_matrix *x) {
    peas_matrix *out = peas_push_matrix(L, x->rows, x->cols);
    peas_copy(peas_entries(x), x->data, out->data);
    return out;
}

static int general(lua_State *L) {
    push_copy(L, peas_check_matrix(L, 1));
    return 1;
}

static int copy(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    push_copy(L, x)->symmetric = x->symmetric;
    lua_getiuservalue(L, 1, 1);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static int reshape(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    lua_Integer rows = luaL_checkinteger(L, 2), cols = luaL_checkinteger(L, 3);
    if ((double)rows * (double)cols != (double)peas_entries(x))
        return luaL_error(L, "cannot reshape a %dx%d matrix to %Ix%I", x->rows, x->cols, rows,
                          cols);
    peas_copy(peas_entries(x), x->data, peas_push_matrix(L, rows, cols)->data);
    return 1;
}

static int transpose(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    peas_matrix *out = peas_push_matrix(L, x->cols, x->rows);
    peas_transpose(x->rows, x->cols, x->data, out->data);
    out->symmetric = x->symmetric;
    return 1;
}

static int sym(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (x->rows != x->cols)
        return luaL_error(L, "sym needs a square matrix, got %dx%d", x->rows, x->cols);
    peas_matrix *out = peas_push_matrix(L, x->rows, x->cols);
    peas_symmetrize(x->rows, x->data, out->data);
    out->symmetric = true;
    return 1;
}

static int slice(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    int top = check_index(L, 2, "row", x->rows), bottom = check_index(L, 3, "row", x->rows);
    int left = check_index(L, 4, "column", x->cols), right = check_index(L, 5, "column", x->cols);
    if (bottom < top || right < left)
        return luaL_error(L, "slice needs i1 <= i2 and j1 <= j2");
    peas_matrix *out = peas_push_matrix(L, bottom - top + 1, right - left + 1);
    for (int j = 0; j < out->cols; j++)
        peas_copy(out->rows, x->data + peas_index(x->rows, top, left + j),
                  out->data + peas_index(out->rows, 0, j));
    out->symmetric = x->symmetric && top == left && bottom == right;
    return 1;
}

const int *peas_check_indices(lua_State *L, int argument, const char *axis, int limit, int *count) {
    luaL_checktype(L, argument, LUA_TTABLE);
    size_t length = lua_rawlen(L, argument);
    luaL_argcheck(L, length <= INT_MAX, argument, "too many indices");
    int *indices = lua_newuserdatauv(L, length * sizeof(int), 0);
    *count = (int)length;
    for (int i = 0; i < *count; i++) {
        lua_rawgeti(L, argument, i + 1);
        luaL_argcheck(L, lua_type(L, -1) == LUA_TNUMBER, argument, "a list of indices expected");
        indices[i] = check_index(L, lua_gettop(L), axis, limit);
        lua_pop(L, 1);
    }
    return indices;
}

static int select_entries(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    int height, width;
    lua_settop(L, 3);
    const int *rows = peas_check_indices(L, 2, "row", x->rows, &height);
    const int *cols = peas_check_indices(L, 3, "column", x->cols, &width);
    peas_matrix *out = peas_push_matrix(L, height, width);
    for (int j = 0; j < width; j++)
        for (int i = 0; i < height; i++)
            out->data[peas_index(height, i, j)] = x->data[peas_index(x->rows, rows[i], cols[j])];
    out->symmetric =
        x->symmetric && height == width && memcmp(rows, cols, (size_t)height * sizeof(int)) == 0;
    return 1;
}

static int assign(lua_State *L) {
    peas_matrix *x = peas_check_matrix(L, 1);
    const peas_matrix *block = peas_check_matrix(L, 4);
    int height, width;
    const int *rows = peas_check_indices(L, 2, "row", x->rows, &height);
    const int *cols = peas_check_indices(L, 3, "column", x->cols, &width);
    if (block->rows != height || block->cols != width)
        return luaL_error(L, "assign needs a %dx%d block, got %dx%d", height, width, block->rows,
                          block->cols);
    if (block == x)
        block = push_copy(L, x);
    for (int j = 0; j < width; j++)
        for (int i = 0; i < height; i++) {
            double entry = block->data[peas_index(height, i, j)];
            x->data[peas_index(x->rows, rows[i], cols[j])] = entry;
            if (x->symmetric)
                x->data[peas_index(x->rows, cols[j], rows[i])] = entry;
        }
    lua_settop(L, 1);
    return 1;
}

static int diagonal(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    peas_matrix *out = peas_push_matrix(L, x->rows < x->cols ? x->rows : x->cols, 1);
    for (int i = 0; i < out->rows; i++)
        out->data[i] = x->data[peas_index(x->rows, i, i)];
    return 1;
}

/* v[i] on a vector, nil beyond its end, so that ipairs works. */
static int index_entry(lua_State *L, const peas_matrix *x) {
    if (!is_vector(x))
        return luaL_error(L, "only a vector takes one index; use X:get(i, j)");
    lua_Integer at = luaL_checkinteger(L, 2);
    if (at < 1 || at > (lua_Integer)peas_entries(x))
        return 0;
    lua_pushnumber(L, x->data[at - 1]);
    return 1;
}

/* The upvalue is the table of methods. */
static int index_field(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (lua_type(L, 2) == LUA_TNUMBER)
        return index_entry(L, x);
    lua_settop(L, 2);
    lua_pushvalue(L, 2);
    if (lua_rawget(L, lua_upvalueindex(1)) != LUA_TNIL || lua_type(L, 2) != LUA_TSTRING)
        return 1;
    const char *key = lua_tostring(L, 2);
    if (strcmp(key, "rows") == 0)
        lua_pushinteger(L, x->rows);
    else if (strcmp(key, "cols") == 0)
        lua_pushinteger(L, x->cols);
    else if (strcmp(key, "symmetric") == 0)
        lua_pushboolean(L, x->symmetric);
    else if (strcmp(key, "names") == 0)
        lua_getiuservalue(L, 1, 1);
    return 1;
}

/* Whether the table at index 3 has a table or nothing in this field. */
static bool has_list(lua_State *L, const char *field) {
    int type = lua_getfield(L, 3, field);
    lua_pop(L, 1);
    return type == LUA_TTABLE || type == LUA_TNIL;
}

static int set_field(lua_State *L) {
    peas_check_matrix(L, 1);
    if (lua_type(L, 2) != LUA_TSTRING || strcmp(lua_tostring(L, 2), "names") != 0)
        return luaL_error(L, "only X.names can be assigned; X:set(i, j, value) sets an entry");
    lua_settop(L, 3);
    if (!lua_isnil(L, 3) && !(lua_istable(L, 3) && has_list(L, "rows") && has_list(L, "cols")))
        return luaL_error(L, "names must be a table { rows = a list, cols = a list } or nil");
    lua_setiuservalue(L, 1, 1);
    return 0;
}

static int length(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (!is_vector(x))
        return luaL_error(L, "only a vector has a length; use X.rows and X.cols");
    lua_pushinteger(L, (lua_Integer)peas_entries(x));
    return 1;
}

/* The table on top of the stack becomes the table of methods. */
void peas_open_matrix(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"get", get},
        {"set", set},
        {"totable", totable},
        {"copy", copy},
        {"general", general},
        {"t", transpose},
        {"sym", sym},
        {"reshape", reshape},
        {"slice", slice},
        {"assign", assign},
        {"select", select_entries},
        {"diagonal", diagonal},
        {NULL, NULL},
    };
    static const luaL_Reg metamethods[] = {
        {"__index", index_field}, {"__newindex", set_field}, {"__len", length}, {NULL, NULL}};
    luaL_setfuncs(L, methods, 0);
    luaL_newmetatable(L, PEAS_MATRIX_TYPE);
    lua_pushvalue(L, -2);
    luaL_setfuncs(L, metamethods, 1);
    peas_open_arithmetic(L);
    lua_pop(L, 1);
}
