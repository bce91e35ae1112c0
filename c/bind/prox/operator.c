/* A lowered function as a userdata, which keeps its workspaces between calls. */
#include "bind/prox/fields.h"

#define OPERATOR_TYPE "peas.operator"

typedef struct {
    peas_host host;
    peas_operator *f;
} lowered;

static int new_operator(lua_State *L) {
    lua_Integer rows = luaL_checkinteger(L, 2), cols = luaL_checkinteger(L, 3);
    luaL_argcheck(L, rows >= 1 && cols >= 1 && rows <= PEAS_MAX_ENTRIES / cols, 2, "no such shape");
    lowered *self = peas_push_host(L, sizeof *self);
    self->f = peas_build((peas_space){&self->host.context, (int)rows, (int)cols}, 1, 0);
    peas_leave_host(&self->host);
    luaL_setmetatable(L, OPERATOR_TYPE);
    return 1;
}

static const double *check_point(lua_State *L, int index, const peas_operator *f) {
    const peas_matrix *x = peas_check_matrix(L, index);
    if (x->rows != f->rows || x->cols != f->cols)
        luaL_error(L, "X must be %dx%d, got %dx%d", f->rows, f->cols, x->rows, x->cols);
    peas_check_finite(L, x, "X");
    return x->data;
}

static double check_step(lua_State *L, int index) {
    double step = luaL_checknumber(L, index);
    luaL_argcheck(L, step > 0 && step < INFINITY, index, "step must be a finite number > 0");
    return step;
}

static lowered *check_lowered(lua_State *L) {
    return luaL_checkudata(L, 1, OPERATOR_TYPE);
}

/* Ends a call that has pushed `out`, if any, and returns that and the value. */
static int finish(lua_State *L, lowered *self, const char *what, peas_code code, const double *out,
                  double value) {
    peas_leave_host(&self->host);
    peas_check_code(L, code, what);
    if (isnan(value) || (out && !peas_all_finite(self->f->size, out)))
        peas_check_code(L, PEAS_NOT_FINITE, what);
    lua_pushnumber(L, value);
    return out ? 2 : 1;
}

static int value_of(lua_State *L) {
    lowered *self = check_lowered(L);
    const double *x = check_point(L, 2, self->f);
    double value = 0;
    peas_enter_host(L, 1);
    peas_code code = peas_value(self->f, x, &value);
    return finish(L, self, "value", code, NULL, value);
}

static int prox(lua_State *L) {
    lowered *self = check_lowered(L);
    const double *x = check_point(L, 2, self->f);
    double step = check_step(L, 3), value = 0;
    double *point = peas_push_matrix(L, self->f->rows, self->f->cols)->data;
    peas_enter_host(L, 1);
    peas_code code = peas_prox(self->f, x, step, point, &value);
    return finish(L, self, "prox", code, point, value);
}

static int grad(lua_State *L) {
    lowered *self = check_lowered(L);
    const double *x = check_point(L, 2, self->f);
    double *gradient = peas_push_matrix(L, self->f->rows, self->f->cols)->data, value = 0;
    peas_enter_host(L, 1);
    peas_code code = peas_gradient(self->f, x, gradient, &value);
    return finish(L, self, "grad", code, gradient, value);
}

/* Returns the product and the estimate of the diagonal, or nothing if there is no Jacobian. */
static int jacobian(lua_State *L) {
    lowered *self = check_lowered(L);
    peas_operator *f = self->f;
    const double *x = check_point(L, 2, f), *direction = check_point(L, 4, f);
    double step = check_step(L, 3), value;
    double *point = peas_push_matrix(L, f->rows, f->cols)->data;
    double *product = peas_push_matrix(L, f->rows, f->cols)->data;
    double *diagonal = peas_push_matrix(L, f->rows, f->cols)->data;
    peas_enter_host(L, 1);
    peas_code code = peas_prox(f, x, step, point, &value);
    if (code == PEAS_OK)
        code = peas_linearize(f, diagonal);
    if (code == PEAS_OK)
        peas_jacobian(f, direction, product);
    peas_leave_host(&self->host);
    if (code == PEAS_UNSUPPORTED)
        return 0;
    peas_check_code(L, code, "jacobian");
    return 2;
}

/* Gives a matrix the symmetric type, if it is exactly symmetric. */
static int mark_symmetric(lua_State *L) {
    peas_matrix *x = peas_check_matrix(L, 1);
    x->symmetric = x->symmetric || (x->rows == x->cols && peas_is_symmetric(x->rows, x->data));
    lua_settop(L, 1);
    return 1;
}

void peas_open_operator(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"value", value_of}, {"prox", prox}, {"grad", grad}, {"jacobian", jacobian}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"operator", new_operator}, {"mark_symmetric", mark_symmetric}, {NULL, NULL}};
    luaL_newmetatable(L, OPERATOR_TYPE);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
