/* Operators on matrices, and the methods that work entry by entry. */
#include <math.h>

#include "bind/core/bind.h"
#include "matrix/vector.h"

/* A matrix, or a number that stands for a matrix full of it. */
typedef struct {
    const peas_matrix *matrix;
    double number;
} operand;

static operand check_operand(lua_State *L, int index) {
    if (lua_type(L, index) == LUA_TNUMBER)
        return (operand){NULL, lua_tonumber(L, index)};
    return (operand){peas_check_matrix(L, index), 0};
}

static void check_same_shape(lua_State *L, const peas_matrix *a, const peas_matrix *b) {
    if (a->rows != b->rows || a->cols != b->cols)
        luaL_error(L, "the shapes differ: %dx%d and %dx%d", a->rows, a->cols, b->rows, b->cols);
}

static peas_matrix *push_like(lua_State *L, const peas_matrix *x) {
    peas_matrix *out = peas_push_matrix(L, x->rows, x->cols);
    out->symmetric = x->symmetric;
    return out;
}

/* Reads arguments 1 and 2, and pushes the matrix for their entrywise result. */
static peas_matrix *push_result(lua_State *L, operand *a, operand *b) {
    *a = check_operand(L, 1);
    *b = check_operand(L, 2);
    peas_matrix *out = push_like(L, peas_check_matrix(L, a->matrix ? 1 : 2));
    if (a->matrix && b->matrix) {
        check_same_shape(L, a->matrix, b->matrix);
        out->symmetric = a->matrix->symmetric && b->matrix->symmetric;
    }
    return out;
}

#define PASS(left, right, formula)                                                                 \
    for (size_t i = 0; i < n; i++) {                                                               \
        double x = (left), y = (right);                                                            \
        out[i] = (formula);                                                                        \
    }

/* Defines the Lua function `name`, whose result has the entries formula(x, y). Each kind of
 * operands has its own loop: a choice inside one is vectorised as masked loads from NULL, which are
 * slow. */
#define ENTRYWISE(name, formula)                                                                   \
    PEAS_VECTORIZED static void name##_pass(size_t n, operand a, operand b,                        \
                                            double *restrict out) {                                \
        const double *left = a.matrix ? a.matrix->data : NULL;                                     \
        const double *right = b.matrix ? b.matrix->data : NULL;                                    \
        if (left && right)                                                                         \
            PASS(left[i], right[i], formula)                                                       \
        else if (left)                                                                             \
            PASS(left[i], b.number, formula)                                                       \
        else if (right)                                                                            \
            PASS(a.number, right[i], formula)                                                      \
    }                                                                                              \
    static int name(lua_State *L) {                                                                \
        operand a, b;                                                                              \
        peas_matrix *out = push_result(L, &a, &b);                                                 \
        name##_pass(peas_entries(out), a, b, out->data);                                           \
        return 1;                                                                                  \
    }

ENTRYWISE(add, x + y)
ENTRYWISE(subtract, x - y)
ENTRYWISE(hadamard, (x * y))
ENTRYWISE(quotient, x / y)
ENTRYWISE(at_least, peas_max(x, y))
ENTRYWISE(at_most, peas_min(x, y))
ENTRYWISE(greater, x > y ? 1.0 : 0.0)
ENTRYWISE(fill_missing, isnan(x) ? y : x)

static int multiply(lua_State *L) {
    const peas_matrix *a = check_operand(L, 1).matrix, *b = check_operand(L, 2).matrix;
    if (!a || !b)
        return hadamard(L);
    if (a->cols != b->rows)
        return luaL_error(L, "cannot multiply a %dx%d by a %dx%d matrix", a->rows, a->cols, b->rows,
                          b->cols);
    peas_matrix *out = peas_push_matrix(L, a->rows, b->cols);
    peas_fill(peas_entries(out), 0, out->data); /* dgemv scales what it finds, NaN included */
    peas_product(false, false, a->rows, b->cols, a->cols, 1, a->data, b->data, 1, out->data);
    out->symmetric = a == b && a->symmetric;
    if (out->symmetric)
        peas_mirror(out->rows, out->data);
    return 1;
}

static int divide(lua_State *L) {
    if (check_operand(L, 1).matrix && check_operand(L, 2).matrix)
        return luaL_error(L, "cannot divide two matrices; use A:solve(B) or A:quotient(B)");
    return quotient(L);
}

static int negate(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    peas_scale(peas_entries(x), -1, x->data, push_like(L, x)->data);
    return 1;
}

static int absolute(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    double *out = push_like(L, x)->data;
    for (size_t i = 0; i < peas_entries(x); i++)
        out[i] = fabs(x->data[i]);
    return 1;
}

/* f(entry) for every entry. A symmetric matrix stays so if the results are. */
static int map(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    luaL_checktype(L, 2, LUA_TFUNCTION);
    peas_matrix *out = peas_push_matrix(L, x->rows, x->cols);
    for (int j = 0; j < x->cols; j++)
        for (int i = 0; i < x->rows; i++) {
            lua_pushvalue(L, 2);
            lua_pushnumber(L, x->data[peas_index(x->rows, i, j)]);
            lua_call(L, 1, 1);
            if (lua_type(L, -1) != LUA_TNUMBER)
                return luaL_error(L, "map: the function returned %s for entry (%d, %d)",
                                  luaL_typename(L, -1), i + 1, j + 1);
            out->data[peas_index(x->rows, i, j)] = lua_tonumber(L, -1);
            lua_pop(L, 1);
        }
    out->symmetric = x->symmetric && peas_is_symmetric(out->rows, out->data);
    return 1;
}

static int norm(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    luaL_argcheck(L, lua_isnoneornil(L, 2), 2, "norm is the Frobenius norm and takes no option");
    lua_pushnumber(L, peas_norm(peas_entries(x), x->data));
    return 1;
}

static int sum(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    lua_pushnumber(L, peas_sum(peas_entries(x), x->data));
    return 1;
}

static int dot(lua_State *L) {
    const peas_matrix *a = peas_check_matrix(L, 1), *b = peas_check_matrix(L, 2);
    check_same_shape(L, a, b);
    lua_pushnumber(L, peas_dot(peas_entries(a), a->data, b->data));
    return 1;
}

static int trace(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (x->rows != x->cols)
        return luaL_error(L, "trace needs a square matrix, got %dx%d", x->rows, x->cols);
    double total = 0;
    for (int i = 0; i < x->rows; i++)
        total += x->data[peas_index(x->rows, i, i)];
    lua_pushnumber(L, total);
    return 1;
}

/* The entry that is largest after multiplication by `sign`, or the first NaN; and its place. */
static int extreme(lua_State *L, double sign) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    int best = 0;
    double record = sign * x->data[0];
    for (int at = 1; at < x->rows * x->cols && !isnan(record); at++)
        if (!(sign * x->data[at] <= record)) {
            record = sign * x->data[at];
            best = at;
        }
    lua_pushnumber(L, x->data[best]);
    lua_pushinteger(L, best % x->rows + 1);
    lua_pushinteger(L, best / x->rows + 1);
    return 3;
}

static int maximum(lua_State *L) {
    return extreme(L, 1);
}

static int minimum(lua_State *L) {
    return extreme(L, -1);
}

static int is_finite(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    lua_pushboolean(L, peas_all_finite(peas_entries(x), x->data));
    return 1;
}

bool peas_defer(lua_State *L, const char *name) {
    int count = lua_gettop(L);
    for (int index = 1; index <= 2 && index <= count; index++) {
        if (luaL_getmetafield(L, index, "__overloads") == LUA_TTABLE &&
            lua_getfield(L, -1, name) == LUA_TFUNCTION) {
            lua_insert(L, 1);
            lua_pop(L, 1);
            lua_call(L, count, 1);
            return true;
        }
        lua_settop(L, count);
    }
    return false;
}

#define DEFERRING(name, key)                                                                       \
    static int deferring_##name(lua_State *L) {                                                    \
        return peas_defer(L, key) ? 1 : name(L);                                                   \
    }

DEFERRING(add, "__add")
DEFERRING(subtract, "__sub")
DEFERRING(multiply, "__mul")
DEFERRING(divide, "__div")
DEFERRING(hadamard, "hadamard")
DEFERRING(quotient, "quotient")
DEFERRING(dot, "dot")

void peas_open_arithmetic(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__add", deferring_add},
                                           {"__sub", deferring_subtract},
                                           {"__mul", deferring_multiply},
                                           {"__div", deferring_divide},
                                           {"__unm", negate},
                                           {NULL, NULL}};
    luaL_setfuncs(L, metamethods, 0);
}

void peas_open_entries(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"hadamard", deferring_hadamard},
        {"quotient", deferring_quotient},
        {"at_least", at_least},
        {"at_most", at_most},
        {"greater", greater},
        {"fill_missing", fill_missing},
        {"abs", absolute},
        {"map", map},
        {"norm", norm},
        {"sum", sum},
        {"dot", deferring_dot},
        {"trace", trace},
        {"max", maximum},
        {"min", minimum},
        {"is_finite", is_finite},
        {NULL, NULL},
    };
    luaL_setfuncs(L, methods, 0);
}
