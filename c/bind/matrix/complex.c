/* The complex userdata, and its ways to and from real arrays. */
#include "bind/matrix/complex.h"

#include <math.h>

peas_parts peas_check_parts(lua_State *L, int index) {
    if (!luaL_testudata(L, index, PEAS_COMPLEX_TYPE))
        return (peas_parts){peas_check_matrix(L, index), NULL};
    index = lua_absindex(L, index);
    lua_getiuservalue(L, index, 1);
    lua_getiuservalue(L, index, 2);
    peas_parts z = {peas_check_matrix(L, -2), peas_check_matrix(L, -1)};
    lua_pop(L, 2);
    return z;
}

static bool is_skew(const peas_matrix *x) {
    for (int j = 0; j < x->cols; j++)
        for (int i = j; i < x->rows; i++)
            if (x->data[peas_index(x->rows, i, j)] != -x->data[peas_index(x->rows, j, i)])
                return false;
    return true;
}

/* Replaces the two matrices on top of the stack by the complex one that owns them. */
static int join(lua_State *L) {
    peas_matrix *re = peas_check_matrix(L, -2), *im = peas_check_matrix(L, -1);
    if (re->rows != im->rows || re->cols != im->cols)
        return luaL_error(L, "complex: the shapes of the parts differ: %dx%d and %dx%d", re->rows,
                          re->cols, im->rows, im->cols);
    re->symmetric = re->symmetric && is_skew(im);
    im->symmetric = false;
    lua_newuserdatauv(L, 0, 2);
    luaL_setmetatable(L, PEAS_COMPLEX_TYPE);
    lua_insert(L, -3);
    lua_setiuservalue(L, -3, 2);
    lua_setiuservalue(L, -2, 1);
    return 1;
}

static int from_parts(lua_State *L) {
    lua_settop(L, 2);
    return join(L);
}

static int parts(lua_State *L) {
    luaL_checkudata(L, 1, PEAS_COMPLEX_TYPE);
    lua_getiuservalue(L, 1, 1);
    lua_getiuservalue(L, 1, 2);
    return 2;
}

static int is_complex(lua_State *L) {
    lua_pushboolean(L, luaL_testudata(L, 1, PEAS_COMPLEX_TYPE) != NULL);
    return 1;
}

peas_matrix *peas_push_interleaved(lua_State *L, peas_parts z) {
    peas_matrix *out = peas_push_matrix(L, 2 * (lua_Integer)z.re->rows, z.re->cols);
    for (size_t k = 0; k < peas_entries(z.re); k++) {
        out->data[2 * k] = z.re->data[k];
        out->data[2 * k + 1] = z.im ? z.im->data[k] : 0;
    }
    return out;
}

peas_matrix *peas_push_folded(lua_State *L, peas_parts z) {
    peas_matrix *out = peas_push_matrix(L, z.re->rows, z.re->rows);
    peas_symmetrize(out->rows, z.re->data, out->data);
    if (z.im)
        peas_add_skew(out->rows, 1, z.im->data, out->data);
    return out;
}

void peas_to_complex(lua_State *L, int index) {
    index = lua_absindex(L, index);
    const peas_matrix *x = peas_check_matrix(L, index);
    luaL_argcheck(L, x->rows % 2 == 0, index, "an even number of rows expected");
    peas_matrix *re = peas_push_matrix(L, x->rows / 2, x->cols);
    peas_matrix *im = peas_push_matrix(L, x->rows / 2, x->cols);
    for (size_t k = 0; k < peas_entries(re); k++) {
        re->data[k] = x->data[2 * k];
        im->data[k] = x->data[2 * k + 1];
    }
    join(L);
    lua_replace(L, index);
}

static peas_parts check_square(lua_State *L) {
    peas_parts z = peas_check_parts(L, 1);
    if (z.re->rows != z.re->cols)
        luaL_error(L, "sym needs a square matrix, got %dx%d", z.re->rows, z.re->cols);
    return z;
}

/* Pushes the symmetric part of `first`, plus i times the skew part of `second`. */
static int push_hermitian(lua_State *L, const peas_matrix *first, const peas_matrix *second) {
    int n = first->rows;
    peas_matrix *re = peas_push_matrix(L, n, n), *im = peas_push_matrix(L, n, n);
    peas_symmetrize(n, first->data, re->data);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            im->data[peas_index(n, i, j)] =
                second->data[peas_index(n, i, j)] / 2 - second->data[peas_index(n, j, i)] / 2;
    join(L);
    re->symmetric = true; /* even with NaN */
    return 1;
}

static int sym(lua_State *L) {
    peas_parts z = check_square(L);
    return push_hermitian(L, z.re, z.im ? z.im : z.re);
}

static int interleaved(lua_State *L) {
    peas_push_interleaved(L, peas_check_parts(L, 1));
    return 1;
}

static int from_interleaved(lua_State *L) {
    bool hermitian = lua_toboolean(L, 2);
    lua_settop(L, 1);
    peas_to_complex(L, 1);
    return hermitian ? sym(L) : 1;
}

static int folded(lua_State *L) {
    peas_push_folded(L, check_square(L));
    return 1;
}

static int from_folded(lua_State *L) {
    return push_hermitian(L, check_square(L).re, peas_check_matrix(L, 1));
}

static int modulus(lua_State *L) {
    peas_parts z = peas_check_parts(L, 1);
    peas_matrix *out = peas_push_matrix(L, z.re->rows, z.re->cols);
    for (size_t k = 0; k < peas_entries(out); k++)
        out->data[k] = hypot(z.re->data[k], z.im ? z.im->data[k] : 0);
    out->symmetric = z.re->symmetric;
    return 1;
}

void peas_open_complex(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"from_parts", from_parts},
        {"parts", parts},
        {"is_complex", is_complex},
        {"interleaved", interleaved},
        {"from_interleaved", from_interleaved},
        {"folded", folded},
        {"from_folded", from_folded},
        {NULL, NULL},
    };
    static const luaL_Reg methods[] = {{"sym", sym}, {"abs", modulus}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, PEAS_COMPLEX_TYPE);
    lua_pop(L, 1);
    luaL_newlib(L, methods);
    peas_open_factor(L);
    lua_setfield(L, -2, "complex_methods");
}
