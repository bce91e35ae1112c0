/* The methods that factorise a real or a complex matrix. */
#include <math.h>

#include "bind/matrix/complex.h"
#include "matrix/complex/complex.h"
#include "matrix/complex/factor.h"
#include "matrix/factor.h"
#include "matrix/vector.h"

/* A finite matrix as LAPACK takes it. */
typedef struct {
    int rows, cols;
    int width; /* the doubles of an entry */
    const double *data;
} array;

static array check_array(lua_State *L, int index, const char *name, bool as_complex) {
    peas_parts z = peas_check_parts(L, index);
    peas_check_finite(L, z.re, name);
    if (z.im)
        peas_check_finite(L, z.im, name);
    int width = z.im || as_complex ? 2 : 1;
    return (array){z.re->rows, z.re->cols, width,
                   (width == 2 ? peas_push_interleaved(L, z) : z.re)->data};
}

/* Pushes an array of the field of x, for `finish` to make a matrix of. */
static double *push_array(lua_State *L, array x, int rows, int cols) {
    return peas_push_matrix(L, (lua_Integer)x.width * rows, cols)->data;
}

static void finish(lua_State *L, array x, int index) {
    if (x.width == 2)
        peas_to_complex(L, index);
}

static array check_square(lua_State *L, const char *method, bool as_complex) {
    array x = check_array(L, 1, "the matrix", as_complex);
    if (x.rows != x.cols)
        luaL_error(L, "%s needs a square matrix, got %dx%d", method, x.rows, x.cols);
    return x;
}

/* Argument 1, or its self-adjoint part if it misses that by rounding only. */
static array check_symmetric(lua_State *L, const char *method) {
    array x = check_square(L, method, false);
    peas_parts z = peas_check_parts(L, 1);
    if (z.re->symmetric)
        return x;
    size_t size = x.width * peas_entries(z.re);
    double *part = push_array(L, x, x.rows, x.rows);
    if (z.im)
        peas_unfold(x.rows, peas_push_folded(L, z)->data, part);
    else
        peas_symmetrize(x.rows, x.data, part);
    if (peas_distance(size, x.data, part) > PEAS_ROUNDING * peas_norm(size, x.data)) {
        if (z.im)
            luaL_error(L, "%s: the matrix is not Hermitian; X:sym() is its Hermitian part", method);
        peas_check_code(L, PEAS_NOT_SYMMETRIC, method);
    }
    x.data = part;
    return x;
}

static int eigen(lua_State *L, const char *method, bool with_vectors) {
    array x = check_symmetric(L, method);
    peas_context *context = peas_push_context(L);
    double *values = peas_push_matrix(L, x.rows, 1)->data;
    double *vectors = with_vectors ? push_array(L, x, x.rows, x.rows) : NULL;
    peas_check_code(
        L, (x.width == 2 ? peas_complex_eigh : peas_eigh)(context, x.rows, x.data, values, vectors),
        method);
    if (!with_vectors)
        return 1;
    finish(L, x, -1);
    return 2;
}

static int eigh(lua_State *L) {
    return eigen(L, "eigh", true);
}

static int eigenvalues(lua_State *L) {
    return eigen(L, "eigenvalues", false);
}

static int singular(lua_State *L, const char *method, bool with_vectors) {
    array x = check_array(L, 1, "the matrix", false);
    int count = x.rows < x.cols ? x.rows : x.cols;
    peas_context *context = peas_push_context(L);
    double *u = with_vectors ? push_array(L, x, x.rows, count) : NULL;
    double *values = peas_push_matrix(L, count, 1)->data;
    double *v = with_vectors ? push_array(L, x, x.cols, count) : NULL;
    peas_check_code(
        L,
        (x.width == 2 ? peas_complex_svd : peas_svd)(context, x.rows, x.cols, x.data, u, values, v),
        method);
    if (!with_vectors)
        return 1;
    finish(L, x, -3);
    finish(L, x, -1);
    return 3;
}

static int svd(lua_State *L) {
    return singular(L, "svd", true);
}

static int singular_values(lua_State *L) {
    return singular(L, "singular_values", false);
}

static peas_code cholesky(array x, double *lower) {
    return (x.width == 2 ? peas_complex_cholesky : peas_cholesky)(x.rows, x.data, lower);
}

static int chol(lua_State *L) {
    array x = check_symmetric(L, "chol");
    peas_check_code(L, cholesky(x, push_array(L, x, x.rows, x.rows)), "chol");
    finish(L, x, -1);
    return 1;
}

/* log det X, or nil unless X is positive definite. */
static int logdet(lua_State *L) {
    array x = check_symmetric(L, "logdet");
    double *lower = push_array(L, x, x.rows, x.rows), total = 0;
    peas_code code = cholesky(x, lower);
    if (code == PEAS_NOT_POSITIVE) {
        luaL_pushfail(L);
        return 1;
    }
    peas_check_code(L, code, "logdet");
    for (int i = 0; i < x.rows; i++)
        total += 2 * log(lower[x.width * peas_index(x.rows, i, i)]);
    lua_pushnumber(L, total);
    return 1;
}

static int solve(lua_State *L) {
    array a = check_square(L, "solve", peas_check_parts(L, 2).im != NULL);
    array b = check_array(L, 2, "B", a.width == 2);
    if (b.rows != a.rows)
        return luaL_error(L, "solve: B must have %d rows, got %d", a.rows, b.rows);
    peas_context *context = peas_push_context(L);
    double *out = push_array(L, b, b.rows, b.cols);
    peas_check_code(L,
                    (a.width == 2 ? peas_complex_solve : peas_linear_solve)(context, a.rows, b.cols,
                                                                            a.data, b.data, out),
                    "solve");
    finish(L, b, -1);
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
