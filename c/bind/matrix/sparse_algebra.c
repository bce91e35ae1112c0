/* The kernels under the operators of sparse matrices and under the structural operations. The Lua
 * layer chooses among them, and words the errors that users see. */
#include <string.h>

#include "bind/matrix/sparse.h"
#include "linsys/quasidefinite/factor.h"
#include "map/kinds.h"
#include "matrix/vector.h"

static void check_fit(lua_State *L, bool fit) {
    if (!fit)
        luaL_error(L, "the shapes do not fit");
}

static int add(lua_State *L) {
    double alpha = luaL_checknumber(L, 1), beta = luaL_checknumber(L, 3);
    const peas_sparse *a = peas_check_sparse(L, 2), *b = peas_check_sparse(L, 4);
    check_fit(L, a->rows == b->rows && a->cols == b->cols);
    size_t count = peas_sparse_add(alpha, a, beta, b, NULL);
    peas_sparse_add(alpha, a, beta, b, peas_push_sparse(L, a->rows, a->cols, count)->entries);
    return 1;
}

static int work(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1), *b = peas_check_sparse(L, 2);
    check_fit(L, a->cols == b->rows);
    lua_pushnumber(L, peas_sparse_work(peas_push_context(L), a, b));
    return 1;
}

static int sparse_times_dense(lua_State *L, const peas_sparse *a, const peas_matrix *x) {
    check_fit(L, a->cols == x->rows);
    peas_map *map = peas_sparse_map(peas_push_context(L), 1, x->cols, a, 1);
    peas_apply(map, PEAS_PLAIN, x->data, peas_push_zeros(L, a->rows, x->cols)->data);
    return 1;
}

static int dense_times_sparse(lua_State *L, const peas_matrix *x, const peas_sparse *a) {
    check_fit(L, x->cols == a->rows);
    peas_map *map = peas_sparse_map(peas_push_context(L), 1, 1, a, x->rows);
    peas_adjoint(map, PEAS_PLAIN, x->data, peas_push_zeros(L, x->rows, a->cols)->data);
    return 1;
}

static int product(lua_State *L) {
    const peas_sparse *a = luaL_testudata(L, 1, PEAS_SPARSE_TYPE);
    const peas_sparse *b = luaL_testudata(L, 2, PEAS_SPARSE_TYPE);
    if (!a)
        return dense_times_sparse(L, peas_check_matrix(L, 1), peas_check_sparse(L, 2));
    if (!b)
        return sparse_times_dense(L, a, peas_check_matrix(L, 2));
    check_fit(L, a->cols == b->rows);
    peas_sparse c = peas_sparse_product(peas_push_context(L), a, b);
    memcpy(peas_push_sparse(L, c.rows, c.cols, c.count)->entries, c.entries,
           c.count * sizeof(peas_triplet));
    return 1;
}

/* The entries of a sparse matrix times those of a dense or a sparse one, at the same places. */
static int hadamard(lua_State *L) {
    const peas_sparse *a = peas_check_sparse(L, 1), *b = luaL_testudata(L, 2, PEAS_SPARSE_TYPE);
    const peas_matrix *x = b ? NULL : peas_check_matrix(L, 2);
    check_fit(L, a->rows == (b ? b->rows : x->rows) && a->cols == (b ? b->cols : x->cols));
    peas_sparse *out = peas_push_sparse(L, a->rows, a->cols, a->count);
    out->count = 0;
    for (size_t k = 0; k < a->count; k++) {
        peas_triplet entry = a->entries[k];
        const peas_triplet *other = b ? peas_sparse_find(b, entry.row, entry.col) : NULL;
        if (b && !other)
            continue;
        entry.value *= b ? other->value : x->data[peas_index(x->rows, entry.row, entry.col)];
        out->entries[out->count++] = entry;
    }
    return 1;
}

/* A block of a larger matrix, whose corner has `top` rows above it and `left` columns before it. */
typedef struct {
    const peas_sparse *sparse;
    const peas_matrix *dense;
    int top, left;
} piece;

/* Reads { matrix, top, left } from the list in argument 3. No Lua code runs meanwhile. */
static piece check_piece(lua_State *L, lua_Integer k, int rows, int cols) {
    luaL_argcheck(L, lua_rawgeti(L, 3, k) == LUA_TTABLE, 3, "a list of pieces expected");
    for (int field = 1; field <= 3; field++)
        lua_rawgeti(L, -field, field);
    piece p = {luaL_testudata(L, -3, PEAS_SPARSE_TYPE), NULL, 0, 0};
    p.dense = p.sparse ? NULL : peas_check_matrix(L, -3);
    lua_Integer top = luaL_checkinteger(L, -2), left = luaL_checkinteger(L, -1);
    check_fit(L, top >= 0 && top <= rows - (p.sparse ? p.sparse->rows : p.dense->rows));
    check_fit(L, left >= 0 && left <= cols - (p.sparse ? p.sparse->cols : p.dense->cols));
    p.top = (int)top;
    p.left = (int)left;
    lua_pop(L, 4);
    return p;
}

static int assemble_dense(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    peas_matrix *x = peas_push_zeros(L, luaL_checkinteger(L, 1), luaL_checkinteger(L, 2));
    for (lua_Integer k = 1, pieces = (lua_Integer)lua_rawlen(L, 3); k <= pieces; k++) {
        piece p = check_piece(L, k, x->rows, x->cols);
        double *corner = x->data + peas_index(x->rows, p.top, p.left);
        for (int j = 0; p.dense && j < p.dense->cols; j++)
            peas_copy(p.dense->rows, p.dense->data + peas_index(p.dense->rows, 0, j),
                      corner + peas_index(x->rows, 0, j));
        for (size_t at = 0; p.sparse && at < p.sparse->count; at++) {
            peas_triplet entry = p.sparse->entries[at];
            corner[peas_index(x->rows, entry.row, entry.col)] = entry.value;
        }
    }
    return 1;
}

/* Argument 4 is the number of entries in all the pieces, which must be sparse. */
static int assemble_sparse(lua_State *L) {
    luaL_checktype(L, 3, LUA_TTABLE);
    size_t room = (size_t)luaL_checkinteger(L, 4);
    peas_sparse *a = peas_push_sparse(L, luaL_checkinteger(L, 1), luaL_checkinteger(L, 2), room);
    a->count = 0;
    for (lua_Integer k = 1, pieces = (lua_Integer)lua_rawlen(L, 3); k <= pieces; k++) {
        piece p = check_piece(L, k, a->rows, a->cols);
        if (!p.sparse || p.sparse->count > room - a->count)
            return luaL_error(L,
                              "the pieces must be sparse, and have the stated number of entries");
        for (size_t at = 0; at < p.sparse->count; at++) {
            peas_triplet entry = p.sparse->entries[at];
            a->entries[a->count++] =
                (peas_triplet){entry.row + p.top, entry.col + p.left, entry.value};
        }
    }
    peas_finish_sparse(L);
    return 1;
}

/* The matrix with the entries first + i down + j across, for i and j from 0. */
static int progression(lua_State *L) {
    double first = luaL_checknumber(L, 3), down = luaL_checknumber(L, 4);
    double across = luaL_checknumber(L, 5);
    peas_matrix *x = peas_push_matrix(L, luaL_checkinteger(L, 1), luaL_checkinteger(L, 2));
    for (int j = 0; j < x->cols; j++)
        for (int i = 0; i < x->rows; i++)
            x->data[peas_index(x->rows, i, j)] = first + i * down + j * across;
    return 1;
}

/* Returns false for a matrix that is not semidefinite, and nothing without a sparse factor. */
static int root(lua_State *L) {
    const peas_sparse *q = peas_check_sparse(L, 1);
    double tolerance = luaL_checknumber(L, 2);
    luaL_argcheck(L, q->rows == q->cols && tolerance < 1, 1,
                  "a square matrix and a tolerance below 1 expected");
    peas_sparse r;
    peas_code code = peas_sparse_root(peas_push_context(L), q, tolerance, &r);
    if (code != PEAS_OK) {
        lua_pushboolean(L, false);
        return code == PEAS_NOT_POSITIVE;
    }
    peas_sparse *out = peas_push_sparse(L, r.rows, r.cols, r.count);
    for (size_t k = 0; k < r.count; k++)
        out->entries[k] = r.entries[k];
    return 1;
}

void peas_open_sparse_algebra(lua_State *L) {
    static const luaL_Reg functions[] = {{"sparse_add", add},
                                         {"sparse_work", work},
                                         {"sparse_product", product},
                                         {"sparse_root", root},
                                         {"sparse_hadamard", hadamard},
                                         {"assemble_dense", assemble_dense},
                                         {"assemble_sparse", assemble_sparse},
                                         {"progression", progression},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
