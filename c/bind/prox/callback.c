/* Functions written in Lua, as operators and terms. A callback gets a matrix of its own and its
 * answer is copied, so it may keep or change either. */
#include "bind/prox/fields.h"

typedef struct {
    peas_host *host;
    lua_Integer value, prox, gradient, hessian; /* anchored functions; 0 for none */
    double lower, upper;                        /* of a term */
} callbacks;

typedef struct {
    peas_operator base;
    callbacks calls;
} custom;

peas_matrix *peas_push_entries(lua_State *L, int rows, int cols, const double *entries) {
    peas_matrix *x = peas_push_matrix(L, rows, cols);
    peas_copy(peas_entries(x), entries, x->data);
    return x;
}

static lua_Integer anchor_field(peas_host *host, int table, const char *name) {
    if (lua_getfield(host->state, table, name) == LUA_TFUNCTION)
        return peas_anchor(host);
    lua_pop(host->state, 1);
    return 0;
}

static callbacks read_callbacks(peas_host *host, int table) {
    return (callbacks){.host = host,
                       .value = anchor_field(host, table, "call_value"),
                       .prox = anchor_field(host, table, "call_prox"),
                       .gradient = anchor_field(host, table, "call_gradient"),
                       .hessian = anchor_field(host, table, "call_hessian")};
}

static double pop_number(lua_State *L, const char *callback) {
    if (lua_type(L, -1) != LUA_TNUMBER)
        luaL_error(L, "%s must return a number, got %s", callback, luaL_typename(L, -1));
    double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

/* Pushes a callback and its first argument. */
static lua_State *push_call(const custom *f, lua_Integer callback, const double *x) {
    lua_State *L = f->calls.host->state;
    luaL_checkstack(L, 6, NULL);
    peas_push_anchored(f->calls.host, callback);
    peas_push_entries(L, f->base.rows, f->base.cols, x);
    return L;
}

static void pop_matrix(lua_State *L, const peas_operator *f, const char *callback, double *out) {
    const peas_matrix *x = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
    if (!x)
        luaL_error(L, "%s must return a matrix, got %s", callback, luaL_typename(L, -1));
    else if (x->rows != f->rows || x->cols != f->cols)
        luaL_error(L, "%s must return a matrix of its argument's shape, %dx%d, got %dx%d", callback,
                   f->rows, f->cols, x->rows, x->cols);
    else
        peas_copy(f->size, x->data, out);
    peas_check_finite(L, x, lua_pushfstring(L, "what %s returns", callback));
    lua_pop(L, 2);
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    const custom *f = (custom *)self;
    lua_State *L = push_call(f, f->calls.value, x);
    lua_call(L, 1, 1);
    *value = pop_number(L, "fn.custom's value");
    if (isnan(*value))
        luaL_error(L, "fn.custom's value returned NaN; outside the domain, return math.huge");
    return PEAS_OK;
}

/* The prox may return the value too, as f:prox does. */
static peas_code prox(peas_operator *self, const double *x, double step, double *point,
                      double *value) {
    const custom *f = (custom *)self;
    if (!f->calls.prox)
        return PEAS_UNSUPPORTED;
    lua_State *L = push_call(f, f->calls.prox, x);
    lua_pushnumber(L, step);
    lua_call(L, 2, 2);
    *value = lua_type(L, -1) == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
    lua_pop(L, 1);
    pop_matrix(L, self, "fn.custom's prox", point);
    return isnan(*value) ? value_of(self, point, value) : PEAS_OK;
}

/* The value comes first: `grad` is not called outside the domain. */
static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    const custom *f = (custom *)self;
    if (!f->calls.gradient)
        return PEAS_UNSUPPORTED;
    PEAS_TRY(value_of(self, x, value));
    if (*value == INFINITY)
        return PEAS_OUTSIDE_DOMAIN;
    lua_State *L = push_call(f, f->calls.gradient, x);
    lua_call(L, 1, 1);
    pop_matrix(L, self, "fn.custom's grad", gradient);
    return PEAS_OK;
}

static peas_code hessian(peas_operator *self, const double *x, const double *direction,
                         double *product) {
    const custom *f = (custom *)self;
    if (!f->calls.hessian)
        return PEAS_UNSUPPORTED;
    lua_State *L = push_call(f, f->calls.hessian, x);
    peas_push_entries(L, self->rows, self->cols, direction);
    lua_call(L, 2, 1);
    pop_matrix(L, self, "fn.custom's hessian", product);
    return PEAS_OK;
}

peas_operator *peas_lua_operator(peas_space space, int table) {
    static const peas_operator_class class = {
        .value = value_of, .prox = prox, .gradient = gradient_of, .hessian = hessian};
    custom *f = peas_operator_new(space, &class, sizeof *f);
    f->calls = read_callbacks((peas_host *)space.context, table);
    return &f->base;
}

/* A formula may be NaN on a bound, as x log x is at 0. It then stands for its limit. */
static double call_scalar(const callbacks *calls, lua_Integer callback, const char *name,
                          double x) {
    lua_State *L = calls->host->state;
    luaL_checkstack(L, 4, NULL);
    peas_push_anchored(calls->host, callback);
    lua_pushnumber(L, x);
    lua_call(L, 1, 1);
    double result = pop_number(L, name);
    if (isnan(result) && calls->lower < calls->upper && (x == calls->lower || x == calls->upper)) {
        callbacks inside = *calls;
        inside.lower = inside.upper = 0;
        return call_scalar(&inside, callback, name,
                           nextafter(x, x == calls->lower ? INFINITY : -INFINITY));
    }
    if (isnan(result))
        luaL_error(L, "%s returned NaN at %f; lower and upper give the domain", name, x);
    return result;
}

static double term_value(const peas_curve *self, double x) {
    const callbacks *calls = self->owner;
    return call_scalar(calls, calls->value, "fn.scalar's value", x);
}

static double term_derivative(const peas_curve *self, double x) {
    const callbacks *calls = self->owner;
    return call_scalar(calls, calls->gradient, "fn.scalar's derivative", x);
}

void peas_lua_curve(peas_host *host, int table, peas_curve *term) {
    static const peas_curve_class class = {"scalar", term_value, .derivative = term_derivative};
    callbacks *calls = term->owner = peas_object(&host->context, sizeof *calls);
    *calls = read_callbacks(host, table);
    calls->lower = peas_number_field(host->state, table, "lower");
    calls->upper = peas_number_field(host->state, table, "upper");
    term->class = &class;
}
