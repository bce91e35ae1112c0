/* The methods that factorise a matrix. */
#include <math.h>

#include "bind/core/bind.h"
#include "matrix/factor.h"
#include "matrix/vector.h"

static const peas_matrix *check_square(lua_State *L, const char *method) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    if (x->rows != x->cols)
        luaL_error(L, "%s needs a square matrix, got %dx%d", method, x->rows, x->cols);
    peas_check_finite(L, x, "the matrix");
    return x;
}

/* Argument 1, or its symmetric part if it misses symmetry by rounding only. */
static const peas_matrix *check_symmetric(lua_State *L, const char *method) {
    const peas_matrix *x = check_square(L, method);
    if (x->symmetric)
        return x;
    size_t size = peas_entries(x);
    peas_matrix *part = peas_push_matrix(L, x->rows, x->cols);
    peas_symmetrize(x->rows, x->data, part->data);
    if (peas_distance(size, x->data, part->data) > PEAS_ROUNDING * peas_norm(size, x->data))
        peas_check_code(L, PEAS_NOT_SYMMETRIC, method);
    return part;
}

static int eigen(lua_State *L, const char *method, bool with_vectors) {
    const peas_matrix *x = check_symmetric(L, method);
    peas_context *context = peas_push_context(L);
    double *values = peas_push_matrix(L, x->rows, 1)->data;
    double *vectors = with_vectors ? peas_push_matrix(L, x->rows, x->rows)->data : NULL;
    peas_check_code(L, peas_eigh(context, x->rows, x->data, values, vectors), method);
    return with_vectors ? 2 : 1;
}

static int eigh(lua_State *L) {
    return eigen(L, "eigh", true);
}

static int eigenvalues(lua_State *L) {
    return eigen(L, "eigenvalues", false);
}

static int singular(lua_State *L, const char *method, bool with_vectors) {
    const peas_matrix *x = peas_check_matrix(L, 1);
    peas_check_finite(L, x, "the matrix");
    int count = x->rows < x->cols ? x->rows : x->cols;
    peas_context *context = peas_push_context(L);
    double *u = with_vectors ? peas_push_matrix(L, x->rows, count)->data : NULL;
    double *values = peas_push_matrix(L, count, 1)->data;
    double *v = with_vectors ? peas_push_matrix(L, x->cols, count)->data : NULL;
    peas_check_code(L, peas_svd(context, x->rows, x->cols, x->data, u, values, v), method);
    return with_vectors ? 3 : 1;
}

static int svd(lua_State *L) {
    return singular(L, "svd", true);
}

static int singular_values(lua_State *L) {
    return singular(L, "singular_values", false);
}

static int chol(lua_State *L) {
    const peas_matrix *x = check_symmetric(L, "chol");
    double *lower = peas_push_matrix(L, x->rows, x->rows)->data;
    peas_check_code(L, peas_cholesky(x->rows, x->data, lower), "chol");
    return 1;
}

/* log det X, or nil unless X is positive definite. */
static int logdet(lua_State *L) {
    const peas_matrix *x = check_symmetric(L, "logdet");
    double *lower = peas_push_matrix(L, x->rows, x->rows)->data, total = 0;
    peas_code code = peas_cholesky(x->rows, x->data, lower);
    if (code == PEAS_NOT_POSITIVE) {
        luaL_pushfail(L);
        return 1;
    }
    peas_check_code(L, code, "logdet");
    for (int i = 0; i < x->rows; i++)
        total += 2 * log(lower[peas_index(x->rows, i, i)]);
    lua_pushnumber(L, total);
    return 1;
}

static int solve(lua_State *L) {
    const peas_matrix *a = check_square(L, "solve"), *b = peas_check_matrix(L, 2);
    if (b->rows != a->rows)
        return luaL_error(L, "solve: B must have %d rows, got %d", a->rows, b->rows);
    peas_check_finite(L, b, "B");
    peas_context *context = peas_push_context(L);
    double *out = peas_push_matrix(L, b->rows, b->cols)->data;
    peas_check_code(L, peas_linear_solve(context, a->rows, b->cols, a->data, b->data, out),
                    "solve");
    return 1;
}

void peas_open_factor(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"eigh", eigh},   {"eigenvalues", eigenvalues},
        {"svd", svd},     {"singular_values", singular_values},
        {"chol", chol},   {"logdet", logdet},
        {"solve", solve}, {NULL, NULL},
    };
    luaL_setfuncs(L, methods, 0);
}
