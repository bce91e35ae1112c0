/* The sparse userdata: the ways to make one, its fields and its entries. */
#include "bind/matrix/sparse.h"

#include <math.h>
#include <string.h>

peas_sparse *peas_push_sparse(lua_State *L, lua_Integer rows, lua_Integer cols, size_t count) {
    if (rows < 1 || cols < 1 || rows > INT_MAX || cols > INT_MAX)
        luaL_error(L, "a sparse matrix has from 1 to %d rows and columns, got %Ix%I", INT_MAX, rows,
                   cols);
    if (count > PEAS_MAX_ENTRIES)
        luaL_error(L, "a sparse matrix with %I entries is too large", (lua_Integer)count);
    size_t bytes = sizeof(peas_sparse) + count * sizeof(peas_triplet);
    peas_sparse *a =
        peas_push_block(L, (double)bytes, 0, "a sparse matrix with %I entries", (lua_Integer)count);
    peas_prepare_pages(a, bytes);
    *a = (peas_sparse){(int)rows, (int)cols, count, (peas_triplet *)(a + 1)};
    luaL_setmetatable(L, PEAS_SPARSE_TYPE);
    return a;
}

const peas_sparse *peas_check_sparse(lua_State *L, int index) {
    return luaL_checkudata(L, index, PEAS_SPARSE_TYPE);
}

void peas_finish_sparse(lua_State *L) {
    peas_sparse *a = lua_touserdata(L, -1);
    size_t given = a->count;
    peas_sparse_sort(peas_push_context(L), a);
    lua_pop(L, 1);
    if (a->count < given) {
        memcpy(peas_push_sparse(L, a->rows, a->cols, a->count)->entries, a->entries,
               a->count * sizeof(peas_triplet));
        lua_remove(L, -2);
    }
}

/* An argument that is a list of numbers, or a matrix whose entries are taken column by column. */
typedef struct {
    const char *name;
    int index;
    const peas_matrix *matrix;
    size_t length;
} list;

static list check_list(lua_State *L, int index, const char *name) {
    const peas_matrix *x = luaL_testudata(L, index, PEAS_MATRIX_TYPE);
    if (!x && !lua_istable(L, index))
        luaL_error(L, "sparse: %s must be a list or a vector, got %s", name,
                   luaL_typename(L, index));
    return (list){name, index, x, x ? peas_entries(x) : lua_rawlen(L, index)};
}

static double number_at(lua_State *L, const list *numbers, size_t k) {
    if (numbers->matrix)
        return numbers->matrix->data[k];
    if (lua_rawgeti(L, numbers->index, (lua_Integer)k + 1) != LUA_TNUMBER)
        luaL_error(L, "sparse: %s[%I] must be a number, got %s", numbers->name, (lua_Integer)k + 1,
                   luaL_typename(L, -1));
    double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

static int index_at(lua_State *L, const list *indices, size_t k, int limit) {
    double index = number_at(L, indices, k);
    if (index >= 1 && index <= limit && index == (int)index)
        return (int)index - 1;
    const char *shown = fabs(index) < 0x1p53 && index == floor(index)
                            ? lua_pushfstring(L, "%I", (lua_Integer)index)
                            : lua_pushfstring(L, "%f", index);
    return luaL_error(L, "sparse: %s[%I] must be a whole number from 1 to %d, got %s",
                      indices->name, (lua_Integer)k + 1, limit, shown);
}

static int from_triplets(lua_State *L) {
    lua_Integer height = luaL_checkinteger(L, 1), width = luaL_checkinteger(L, 2);
    list rows = check_list(L, 3, "rows"), cols = check_list(L, 4, "cols");
    bool constant = lua_type(L, 5) == LUA_TNUMBER;
    double value = lua_tonumber(L, 5);
    list values = constant ? rows : check_list(L, 5, "values");
    if (cols.length != rows.length || values.length != rows.length)
        return luaL_error(
            L, "sparse: rows, cols and values must have one length, got %I, %I and %I",
            (lua_Integer)rows.length, (lua_Integer)cols.length, (lua_Integer)values.length);
    peas_sparse *a = peas_push_sparse(L, height, width, rows.length);
    for (size_t k = 0; k < a->count; k++) {
        a->entries[k].row = index_at(L, &rows, k, a->rows);
        a->entries[k].col = index_at(L, &cols, k, a->cols);
        a->entries[k].value = constant ? value : number_at(L, &values, k);
    }
    peas_finish_sparse(L);
    return 1;
}

static size_t count_dense(const peas_matrix *x) {
    size_t count = 0;
    for (size_t k = 0; k < peas_entries(x); k++)
        count += x->data[k] != 0;
    return count;
}

static int count_nonzeros(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)count_dense(peas_check_matrix(L, 1)));
    return 1;
}

/* The count bounds the loop, since a finalizer may have changed x during the allocation. */
static int from_dense(lua_State *L, const peas_matrix *x) {
    peas_sparse *a = peas_push_sparse(L, x->rows, x->cols, count_dense(x));
    size_t count = 0;
    for (int j = 0; j < x->cols; j++)
        for (int i = 0; i < x->rows && count < a->count; i++)
            if (x->data[peas_index(x->rows, i, j)] != 0)
                a->entries[count++] = (peas_triplet){i, j, x->data[peas_index(x->rows, i, j)]};
    a->count = count;
    return 1;
}

static int without_zeros(lua_State *L, const peas_sparse *a) {
    size_t count = 0;
    for (size_t k = 0; k < a->count; k++)
        count += a->entries[k].value != 0;
    if (count == a->count)
        return 1;
    peas_triplet *out = peas_push_sparse(L, a->rows, a->cols, count)->entries;
    for (size_t k = 0; k < a->count; k++)
        if (a->entries[k].value != 0)
            *out++ = a->entries[k];
    return 1;
}

static int sparse(lua_State *L) {
    const peas_matrix *x = luaL_testudata(L, 1, PEAS_MATRIX_TYPE);
    const peas_sparse *a = luaL_testudata(L, 1, PEAS_SPARSE_TYPE);
    if (lua_gettop(L) != 1 || (!x && !a))
        return from_triplets(L);
    return x ? from_dense(L, x) : without_zeros(L, a);
}

static int is_sparse(lua_State *L) {
    lua_pushboolean(L, luaL_testudata(L, 1, PEAS_SPARSE_TYPE) != NULL);
    return 1;
}

static int get(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    lua_Integer i = luaL_checkinteger(L, 2), j = luaL_checkinteger(L, 3);
    if (i < 1 || i > a->rows || j < 1 || j > a->cols)
        return luaL_error(L, "entry (%I, %I) is out of range: the matrix is %dx%d", i, j, a->rows,
                          a->cols);
    const peas_triplet *entry = peas_sparse_find(a, (int)i - 1, (int)j - 1);
    lua_pushnumber(L, entry ? entry->value : 0);
    return 1;
}

static int transpose(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    peas_triplet *out = peas_push_sparse(L, a->cols, a->rows, a->count)->entries;
    for (size_t k = 0; k < a->count; k++)
        out[k] = (peas_triplet){a->entries[k].col, a->entries[k].row, a->entries[k].value};
    peas_finish_sparse(L);
    return 1;
}

static int reshape(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    peas_sparse *out =
        peas_push_sparse(L, luaL_checkinteger(L, 2), luaL_checkinteger(L, 3), a->count);
    if (peas_index(out->rows, 0, out->cols) != peas_index(a->rows, 0, a->cols))
        return luaL_error(L, "cannot reshape a %dx%d matrix to %dx%d", a->rows, a->cols, out->rows,
                          out->cols);
    for (size_t k = 0; k < a->count; k++) {
        size_t at = peas_index(a->rows, a->entries[k].row, a->entries[k].col);
        out->entries[k] =
            (peas_triplet){(int)(at % out->rows), (int)(at / out->rows), a->entries[k].value};
    }
    return 1;
}

static int dense(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    double *out = peas_push_zeros(L, a->rows, a->cols)->data;
    for (size_t k = 0; k < a->count; k++)
        out[peas_index(a->rows, a->entries[k].row, a->entries[k].col)] = a->entries[k].value;
    return 1;
}

/* A vector cannot be empty, so an empty list stands for one. */
static double *push_vector(lua_State *L, size_t count) {
    if (count > 0)
        return peas_push_matrix(L, (lua_Integer)count, 1)->data;
    lua_newtable(L);
    return NULL;
}

static int values(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    size_t count = a->count;
    double *out = push_vector(L, count);
    for (size_t k = 0; k < count; k++)
        out[k] = a->entries[k].value;
    return 1;
}

static int triplets(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    size_t count = a->count;
    double *rows = push_vector(L, count), *cols = push_vector(L, count);
    for (size_t k = 0; k < count; k++) {
        rows[k] = a->entries[k].row + 1;
        cols[k] = a->entries[k].col + 1;
    }
    return 2 + values(L);
}

/* The upvalue is the table of methods. */
static int index_field(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    if (lua_type(L, 2) != LUA_TSTRING)
        return luaL_error(L, "a sparse matrix takes no index; use S:get(i, j)");
    const char *key = lua_tostring(L, 2);
    if (strcmp(key, "rows") == 0)
        lua_pushinteger(L, a->rows);
    else if (strcmp(key, "cols") == 0)
        lua_pushinteger(L, a->cols);
    else if (strcmp(key, "count") == 0)
        lua_pushinteger(L, (lua_Integer)a->count);
    else
        lua_getfield(L, lua_upvalueindex(1), key);
    return 1;
}

static int set_field(lua_State *L) {
    return luaL_error(L, "a sparse matrix cannot be changed");
}

void peas_open_sparse(lua_State *L) {
    static const luaL_Reg functions[] = {{"sparse", sparse},
                                         {"is_sparse", is_sparse},
                                         {"count_nonzeros", count_nonzeros},
                                         {NULL, NULL}};
    static const luaL_Reg methods[] = {{"get", get},     {"t", transpose},   {"reshape", reshape},
                                       {"dense", dense}, {"values", values}, {"triplets", triplets},
                                       {NULL, NULL}};
    static const luaL_Reg metamethods[] = {
        {"__index", index_field}, {"__newindex", set_field}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newlib(L, methods);
    luaL_newmetatable(L, PEAS_SPARSE_TYPE);
    lua_pushvalue(L, -2);
    luaL_setfuncs(L, metamethods, 1);
    lua_pop(L, 1);
    lua_setfield(L, -2, "sparse_methods");
}
