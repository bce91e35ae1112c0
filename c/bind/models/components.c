/* Taking a symmetric matrix apart into diagonal blocks and putting it together, without the
 * temporaries of its full size that Lua would need. */
#include <math.h>

#include "bind/core/bind.h"
#include "matrix/vector.h"
#include "prox/operator.h"

/* An order of 0 takes any. */
static peas_matrix *check_square(lua_State *L, int argument, int order) {
    peas_matrix *x = peas_check_matrix(L, argument);
    luaL_argcheck(L, x->rows == x->cols && (order == 0 || x->rows == order), argument,
                  "a square matrix of the same order expected");
    return x;
}

static peas_coefficient check_coefficient(lua_State *L, int argument, int order) {
    if (lua_type(L, argument) == LUA_TNUMBER)
        return (peas_coefficient){NULL, lua_tonumber(L, argument)};
    return (peas_coefficient){check_square(L, argument, order)->data, 0};
}

/* core.asymmetry(X) */
static int asymmetry(lua_State *L) {
    enum { TILE = 32 };
    const peas_matrix *x = check_square(L, 1, 0);
    int n = x->rows, row = 0, column = 0;
    double worst = 0;
    for (int top = 0; top < n; top += TILE)
        for (int j = 0, end = n - top < TILE ? n : top + TILE; j < end; j++)
            for (int i = j < top ? top : j + 1; i < end; i++) {
                double a = x->data[peas_index(n, i, j)], b = x->data[peas_index(n, j, i)];
                if (a == b)
                    continue;
                double scale = sqrt(fabs(x->data[peas_index(n, i, i)])) *
                               sqrt(fabs(x->data[peas_index(n, j, j)]));
                scale = peas_max(peas_min(fabs(a), fabs(b)), isfinite(scale) ? scale : 0);
                if (fabs(a - b) / scale > worst) {
                    worst = fabs(a - b) / scale;
                    row = j;
                    column = i;
                }
            }
    lua_pushnumber(L, worst);
    lua_pushinteger(L, row + 1);
    lua_pushinteger(L, column + 1);
    return 3;
}

/* The least member of i's component. It halves the path to it. */
static int root(int *parents, int i) {
    for (; parents[i] != i; i = parents[i])
        parents[i] = parents[parents[i]];
    return i;
}

/* core.components(S, level) */
static int components(lua_State *L) {
    const peas_matrix *s = check_square(L, 1, 0);
    int n = s->rows, count = 0;
    peas_coefficient level = check_coefficient(L, 2, n);
    int *parents = lua_newuserdatauv(L, 2 * (size_t)n * sizeof(int), 0), *places = parents + n;
    for (int i = 0; i < n; i++)
        parents[i] = i;
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++) {
            size_t at = peas_index(n, i, j);
            if (fabs(s->data[at]) > peas_entry(level, at) && parents[i] != parents[j]) {
                int a = root(parents, i), b = root(parents, j);
                parents[a] = parents[b] = a < b ? a : b;
            }
        }
    lua_newtable(L);
    for (int i = 0; i < n; i++) {
        int first = root(parents, i);
        if (first == i) {
            lua_createtable(L, 1, 0);
            lua_rawseti(L, -2, places[i] = ++count);
        }
        lua_rawgeti(L, -1, places[first]);
        lua_pushinteger(L, i + 1);
        lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
        lua_pop(L, 1);
    }
    return 1;
}

/* core.scaled_block(X, members, factors, power) */
static int scaled_block(lua_State *L) {
    const peas_matrix *factors = peas_check_matrix(L, 3);
    int n = factors->rows, size;
    peas_coefficient x = check_coefficient(L, 1, n);
    bool divide = luaL_checkinteger(L, 4) < 0;
    const int *members = peas_check_indices(L, 2, "member", n, &size);
    peas_matrix *block = peas_push_matrix(L, size, size);
    for (int j = 0; j < size; j++)
        for (int i = 0; i < size; i++) {
            double entry = peas_entry(x, peas_index(n, members[i], members[j]));
            double unit = factors->data[members[i]] * factors->data[members[j]];
            block->data[peas_index(size, i, j)] = divide ? entry / unit : entry * unit;
        }
    if (x.entries && !peas_check_matrix(L, 1)->symmetric)
        peas_symmetrize(size, block->data, block->data);
    block->symmetric = true;
    return 1;
}

/* Writes the block on top of the stack, whose members are below it. Returns whether it is
 * finite. */
static bool place(lua_State *L, const double *factors, peas_matrix *whole) {
    int top = lua_gettop(L), size;
    const int *members = peas_check_indices(L, top - 1, "member", whole->rows, &size);
    const peas_matrix *block = check_square(L, top, size);
    bool finite = true;
    luaL_argcheck(L, block->symmetric, 1, "symmetric blocks expected");
    for (int j = 0; j < size; j++) {
        luaL_argcheck(L, j == 0 || members[j] > members[j - 1], 1, "ascending members expected");
        for (int i = 0; i < size; i++) {
            double entry = block->data[peas_index(size, i, j)];
            entry = entry == 0 ? 0 : entry / (factors[members[i]] * factors[members[j]]);
            whole->data[peas_index(whole->rows, members[i], members[j])] = entry;
            finite &= isfinite(entry);
        }
    }
    return finite;
}

/* core.join_blocks(blocks, factors, diagonal) */
static int join_blocks(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    const peas_matrix *factors = peas_check_matrix(L, 2);
    double diagonal = luaL_checknumber(L, 3);
    lua_settop(L, 3);
    int n = factors->rows;
    bool finite = true, single = lua_rawgeti(L, 1, 1) == LUA_TTABLE && lua_getfield(L, 4, "x");
    peas_matrix *whole = single ? check_square(L, 5, 0) : NULL;
    single = whole && whole->rows == n && lua_rawlen(L, 1) == 1;
    whole = single ? whole : peas_push_zeros(L, n, n);
    lua_replace(L, 4);
    lua_settop(L, 4);
    for (int i = 0; !single && i < n; i++)
        whole->data[peas_index(n, i, i)] = diagonal / (factors->data[i] * factors->data[i]);
    for (lua_Integer k = 1; lua_rawgeti(L, 1, k) == LUA_TTABLE; k++) {
        lua_getfield(L, 5, "members");
        if (lua_getfield(L, 5, "x") != LUA_TNIL)
            finite &= place(L, factors->data, whole);
        lua_settop(L, 4);
    }
    lua_settop(L, 4);
    for (int i = 0; i < n; i++)
        finite &= isfinite(whole->data[peas_index(n, i, i)]);
    whole->symmetric = true;
    lua_pushboolean(L, finite);
    return 2;
}

void peas_open_components(lua_State *L) {
    static const luaL_Reg functions[] = {{"asymmetry", asymmetry},
                                         {"components", components},
                                         {"scaled_block", scaled_block},
                                         {"join_blocks", join_blocks},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
