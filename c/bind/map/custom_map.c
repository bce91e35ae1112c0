/* A linear map written in Lua. Its entries are unknown, so its other views are those of a constant
 * matrix with the same Frobenius norm, which a random probe estimates. */
#include "bind/map/map.h"
#include "map/kinds.h"
#include "matrix/vector.h"

/* One of the two functions, and the shape of its argument. */
typedef struct {
    const char *name;
    lua_Integer function; /* anchored */
    peas_map_side side;
} direction;

typedef struct {
    peas_map base;
    double factor;
    direction forward, adjoint;
    double entry; /* the root mean square of the entries; NaN until it is needed */
} custom;

/* A call is taken to cost as much as a fast transform, in multiplications for each entry. */
enum { COST_PER_ENTRY = 16, PROBE_SEED = 1 };

/* Beyond this size of the argument, an answer that overflows is the fault of a diverging iteration,
 * which the solver reports, and not of the function. */
static const double MODERATE = 1e150;

static size_t size_of(peas_map_side side) {
    return (size_t)side.rows * (size_t)side.cols;
}

/* The answer on top of the stack, which must have this shape. A number is a 1×1 matrix. */
static const peas_matrix *check_answer(lua_State *L, const char *name, peas_map_side side) {
    if (lua_type(L, -1) == LUA_TNUMBER) {
        double number = lua_tonumber(L, -1);
        peas_push_matrix(L, 1, 1)->data[0] = number;
    }
    const peas_matrix *y = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
    if (!y)
        luaL_error(L, "apply: %s must return a matrix, got %s", name, luaL_typename(L, -1));
    else if (y->rows != side.rows || y->cols != side.cols)
        luaL_error(L, "apply: %s must return a %dx%d matrix, got %dx%d", name, side.rows, side.cols,
                   y->rows, y->cols);
    return y;
}

/* out += factor f(x), where f gets a matrix of its own. */
static void call(const custom *map, const direction *f, peas_map_side result, const double *x,
                 double *out) {
    peas_host *host = (peas_host *)map->base.context;
    lua_State *L = host->state;
    size_t inputs = size_of(f->side), outputs = size_of(result);
    if (!peas_all_finite(inputs, x)) {
        peas_fill(outputs, NAN, out);
        return;
    }
    int top = lua_gettop(L);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    peas_push_anchored(host, f->function);
    peas_matrix *argument = peas_push_matrix(L, f->side.rows, f->side.cols);
    argument->symmetric = f->side.symmetric;
    if (f->side.symmetric)
        peas_symmetrize(f->side.rows, x, argument->data);
    else
        peas_copy(inputs, x, argument->data);
    lua_call(L, 1, 1);
    const peas_matrix *y = check_answer(L, f->name, result);
    if (peas_largest(inputs, x) < MODERATE)
        peas_check_finite(L, y, lua_pushfstring(L, "apply: what %s returns", f->name));
    peas_combine(outputs, map->factor, y->data, 1, out, out);
    if (result.symmetric) /* y minus its skew part */
        peas_add_skew(result.rows, -map->factor, y->data, out);
    lua_settop(L, top);
}

/* For a standard normal z, the mean of ‖A z‖² / ‖z‖² is ‖A‖² / inputs. */
static double typical_entry(custom *map) {
    if (isnan(map->entry)) {
        size_t inputs = map->base.inputs, outputs = map->base.outputs;
        double *z = peas_doubles(map->base.context, inputs + outputs), *image = z + inputs;
        peas_normal(inputs, PROBE_SEED, z);
        peas_fill(outputs, 0, image);
        call(map, &map->forward, map->adjoint.side, z, image);
        map->entry = peas_norm(outputs, image) / peas_norm(inputs, z) / sqrt((double)outputs);
    }
    return map->entry;
}

static void run(custom *map, peas_view view, const direction *f, peas_map_side result,
                const double *x, double *out) {
    if (view == PEAS_PLAIN) {
        call(map, f, result, x, out);
        return;
    }
    double each = peas_viewed(view, typical_entry(map)) * peas_sum(size_of(f->side), x);
    for (size_t i = 0; i < size_of(result); i++)
        out[i] += each;
}

static void apply(peas_map *self, peas_view view, const double *x, double *out) {
    custom *map = (custom *)self;
    run(map, view, &map->forward, map->adjoint.side, x, out);
}

static void adjoint(peas_map *self, peas_view view, const double *y, double *out) {
    custom *map = (custom *)self;
    run(map, view, &map->adjoint, map->forward.side, y, out);
}

static direction read_direction(peas_host *host, int table, const char *name, peas_map_side side) {
    if (lua_getfield(host->state, table, name) != LUA_TFUNCTION)
        luaL_error(host->state, "apply: %s must be a function", name);
    return (direction){name, peas_anchor(host), side};
}

peas_map *peas_lua_map(peas_host *host, int table, double factor, peas_map_side from,
                       peas_map_side to) {
    static const peas_map_class class = {apply, adjoint, NULL, NULL};
    peas_map base = {&class, &host->context, size_of(from), size_of(to),
                     COST_PER_ENTRY * (double)(size_of(from) + size_of(to))};
    custom *map = peas_map_new(base, sizeof *map);
    map->factor = factor;
    map->forward = read_direction(host, table, "forward", from);
    map->adjoint = read_direction(host, table, "adjoint", to);
    map->entry = NAN;
    return &map->base;
}
