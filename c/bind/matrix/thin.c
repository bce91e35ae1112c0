/* The table core.thin: the kernels of a matrix that is held as sparse plus low rank. */
#include "matrix/thin.h"

#include <math.h>

#include "bind/matrix/sparse.h"
#include "matrix/product.h"
#include "matrix/vector.h"

static const double *check_values(lua_State *L, int index, size_t count) {
    const peas_matrix *values = peas_check_matrix(L, index);
    luaL_argcheck(L, peas_entries(values) == count, index, "a value for each place expected");
    return values->data;
}

static peas_matrix *check_shape(lua_State *L, int index, int rows, int cols) {
    peas_matrix *x = peas_check_matrix(L, index);
    luaL_argcheck(L, x->rows == rows && x->cols == cols, index, "the shapes do not agree");
    return x;
}

/* Pushes the matrix that a product is added to: the last argument, or else zeros. */
static double *push_total(lua_State *L, int index, int rows, int cols) {
    if (lua_isnoneornil(L, index))
        return peas_push_zeros(L, rows, cols)->data;
    peas_matrix *total = check_shape(L, index, rows, cols);
    for (int other = 1; other < index; other++)
        luaL_argcheck(L, !lua_rawequal(L, other, index), index, "it is also an operand");
    luaL_argcheck(L, !total->symmetric, index, "a general matrix expected");
    lua_pushvalue(L, index);
    return total->data;
}

static int residual(lua_State *L) {
    const peas_sparse *places = peas_check_sparse(L, 1);
    const double *values = check_values(L, 2, places->count);
    int depth = peas_check_matrix(L, 3)->rows;
    const double *left = check_shape(L, 3, depth, places->rows)->data;
    const double *right = check_shape(L, 4, depth, places->cols)->data;
    peas_thin_residual(places, values, depth, left, right,
                       peas_push_matrix(L, (lua_Integer)places->count, 1)->data);
    return 1;
}

static int entries(lua_State *L) {
    const peas_matrix *left = peas_check_matrix(L, 1), *right = peas_check_matrix(L, 2);
    size_t count = peas_entries(peas_check_matrix(L, 3));
    const double *rows = check_values(L, 3, count), *cols = check_values(L, 4, count);
    luaL_argcheck(L, left->rows == right->rows, 2, "the shapes do not agree");
    double *out = peas_push_matrix(L, (lua_Integer)count, 1)->data;
    for (size_t k = 0; k < count; k++) {
        if (!(rows[k] >= 1 && rows[k] <= left->cols && cols[k] >= 1 && cols[k] <= right->cols))
            return luaL_error(L, "place %I is out of range", (lua_Integer)k + 1);
        out[k] = peas_dot(left->rows, left->data + peas_index(left->rows, 0, (int)rows[k] - 1),
                          right->data + peas_index(left->rows, 0, (int)cols[k] - 1));
    }
    return 1;
}

static int sparse_product(lua_State *L) {
    const peas_sparse *places = peas_check_sparse(L, 2);
    const double *values = check_values(L, 3, places->count);
    bool transposed = lua_toboolean(L, 4);
    int depth = peas_check_matrix(L, 1)->rows;
    const double *x = check_shape(L, 1, depth, transposed ? places->cols : places->rows)->data;
    peas_thin_product(places, values, transposed, depth, x,
                      push_total(L, 5, depth, transposed ? places->rows : places->cols));
    return 1;
}

static int add_product(lua_State *L) {
    const peas_matrix *a = peas_check_matrix(L, 1), *b = peas_check_matrix(L, 2);
    luaL_argcheck(L, a->cols == b->rows, 2, "the shapes do not agree");
    peas_product(false, false, a->rows, b->cols, a->cols, 1, a->data, b->data, 1,
                 push_total(L, 3, a->rows, b->cols));
    return 1;
}

static int inner(lua_State *L) {
    const peas_matrix *a = peas_check_matrix(L, 1), *b = peas_check_matrix(L, 2);
    luaL_argcheck(L, a->cols == b->cols, 2, "the shapes do not agree");
    peas_matrix *out = peas_push_zeros(L, a->rows, b->rows);
    if (a != b) {
        peas_product(false, true, a->rows, b->rows, a->cols, 1, a->data, b->data, 0, out->data);
        return 1;
    }
    peas_block_square(a->rows, a->cols, 1, (peas_block){a->data, a->rows, false}, 0, out->data,
                      a->rows);
    peas_mirror(a->rows, out->data);
    out->symmetric = true;
    return 1;
}

static int gram(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    peas_matrix *out = peas_push_matrix(L, a->rows, a->rows);
    peas_sparse_gram(a, out->data);
    out->symmetric = true;
    return 1;
}

static int combine(lua_State *L) {
    double a = luaL_checknumber(L, 1), b = luaL_checknumber(L, 3);
    const peas_matrix *x = peas_check_matrix(L, 2), *y = check_shape(L, 4, x->rows, x->cols);
    peas_combine(peas_entries(x), a, x->data, b, y->data,
                 peas_push_matrix(L, x->rows, x->cols)->data);
    return 1;
}

static int distance(lua_State *L) {
    double a = luaL_checknumber(L, 1), squares = 0;
    const peas_matrix *x = peas_check_matrix(L, 2), *y = check_shape(L, 3, x->rows, x->cols);
    for (size_t k = 0; k < peas_entries(x); k++)
        squares += (a * x->data[k] - y->data[k]) * (a * x->data[k] - y->data[k]);
    lua_pushnumber(L, sqrt(squares));
    return 1;
}

/* The first count bounds the loop, since a finalizer may change the values during the
 * allocation. */
static int observed(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    const peas_sparse *places = lua_isnoneornil(L, 2) ? NULL : peas_check_sparse(L, 2);
    size_t size = peas_entries(x), most = 0, count = 0;
    const double *values = check_values(L, 1, places ? places->count : size);
    for (size_t k = 0; k < size; k++)
        most += !isnan(values[k]);
    peas_sparse *out =
        peas_push_sparse(L, places ? places->rows : x->rows, places ? places->cols : x->cols, most);
    for (size_t k = 0; k < size && count < most; k++) {
        if (isnan(values[k]))
            continue;
        int row = places ? places->entries[k].row : (int)k % x->rows;
        int col = places ? places->entries[k].col : (int)k / x->rows;
        out->entries[count++] = (peas_triplet){row, col, values[k]};
    }
    out->count = count;
    return 1;
}

static int overwrite(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 2);
    peas_matrix *x = check_shape(L, 1, a->rows, a->cols);
    luaL_argcheck(L, !x->symmetric, 1, "a general matrix expected");
    for (const peas_triplet *at = a->entries; at < a->entries + a->count; at++)
        x->data[peas_index(a->rows, at->row, at->col)] = at->value;
    lua_settop(L, 1);
    return 1;
}

static int find(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1);
    lua_Integer i = luaL_checkinteger(L, 2), j = luaL_checkinteger(L, 3);
    bool inside = i >= 1 && i <= a->rows && j >= 1 && j <= a->cols;
    const peas_triplet *entry = inside ? peas_sparse_find(a, (int)i - 1, (int)j - 1) : NULL;
    if (entry)
        lua_pushnumber(L, entry->value);
    else
        lua_pushnil(L);
    return 1;
}

void peas_open_thin(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"residual", residual},       {"entries", entries},   {"sparse_product", sparse_product},
        {"add_product", add_product}, {"inner", inner},       {"gram", gram},
        {"combine", combine},         {"distance", distance}, {"observed", observed},
        {"overwrite", overwrite},     {"find", find},         {NULL, NULL},
    };
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "thin");
}
