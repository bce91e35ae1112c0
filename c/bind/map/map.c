/* Reads the description of a map, in which nothing is trusted. It is a flat list of links, so a
 * table that contains itself cannot make the reader recurse. */
#include "bind/map/map.h"

#include <stdlib.h>
#include <string.h>

#include "bind/matrix/sparse.h"
#include "map/kinds.h"
#include "matrix/vector.h"

static _Noreturn void faulty(lua_State *L, const char *what) {
    luaL_error(L, "the description of a map is faulty: %s", what);
    abort(); /* not reached */
}

static void require(lua_State *L, bool holds, const char *what) {
    if (!holds)
        faulty(L, what);
}

static size_t whole_field(lua_State *L, int table, const char *name, size_t least, size_t most) {
    lua_getfield(L, table, name);
    int is_whole;
    lua_Integer value = lua_tointegerx(L, -1, &is_whole);
    if (!is_whole || value < (lua_Integer)least || (size_t)value > most)
        faulty(L, lua_pushfstring(L, "%s must be a whole number from %I to %I", name,
                                  (lua_Integer)least, (lua_Integer)most));
    lua_pop(L, 1);
    return (size_t)value;
}

static int size_field(lua_State *L, int table, const char *name) {
    return (int)whole_field(L, table, name, 1, PEAS_MAX_ENTRIES);
}

static void require_size(lua_State *L, double entries) {
    require(L, entries <= PEAS_MAX_ENTRIES, "a stage is too large");
}

/* The anchored userdata of this type in a field, or NULL for nil. */
static const void *data_field(peas_host *host, int table, const char *name, const char *type) {
    lua_State *L = host->state;
    if (lua_getfield(L, table, name) == LUA_TNIL) {
        lua_pop(L, 1);
        return NULL;
    }
    const void *data = luaL_testudata(L, -1, type);
    require(L, data != NULL, "a stage has data of the wrong type");
    peas_anchor(host);
    return data;
}

/* The table at `seen` holds the factor of each matrix so far. */
static peas_dense *dense_field(peas_host *host, int table, const char *name, int seen) {
    lua_State *L = host->state;
    const peas_matrix *x = data_field(host, table, name, PEAS_MATRIX_TYPE);
    if (!x)
        return NULL;
    lua_rawgetp(L, seen, x);
    peas_dense *dense = lua_touserdata(L, -1);
    lua_pop(L, 1);
    if (!dense) {
        dense = peas_object(&host->context, sizeof *dense);
        *dense = (peas_dense){x->rows, x->cols, {[PEAS_PLAIN] = x->data}};
        lua_pushlightuserdata(L, dense);
        lua_rawsetp(L, seen, x);
    }
    return dense;
}

static peas_map *read_product(peas_host *host, int stage, double factor, int seen) {
    lua_State *L = host->state;
    int rows = size_field(L, stage, "rows"), cols = size_field(L, stage, "cols");
    peas_dense *left = dense_field(host, stage, "left", seen);
    peas_dense *right = dense_field(host, stage, "right", seen);
    require(L, (!left || left->cols == rows) && (!right || right->rows == cols),
            "the factors of a product do not fit");
    require_size(L, (double)rows * cols);
    require_size(L, (double)(left ? left->rows : rows) * (right ? right->cols : cols));
    return peas_product_map(&host->context, factor, left, rows, cols, right);
}

static peas_map *read_sparse(peas_host *host, int stage, double factor) {
    lua_State *L = host->state;
    int outer = size_field(L, stage, "outer"), inner = size_field(L, stage, "inner");
    const peas_sparse *s = data_field(host, stage, "matrix", PEAS_SPARSE_TYPE);
    require(L, s != NULL, "a sparse stage has no matrix");
    require_size(L, peas_max(s->rows, s->cols) * outer * inner);
    return peas_sparse_map(&host->context, factor, outer, s, inner);
}

static peas_map_side read_side(lua_State *L, int stage, const char *name) {
    require(L, lua_getfield(L, stage, name) == LUA_TTABLE, "a map written in Lua has no shape");
    int table = lua_gettop(L);
    peas_map_side side = {size_field(L, table, "rows"), size_field(L, table, "cols"), false};
    lua_getfield(L, table, "symmetric");
    side.symmetric = lua_toboolean(L, -1) && side.rows == side.cols;
    lua_pop(L, 2);
    require_size(L, (double)side.rows * side.cols);
    return side;
}

static peas_map *read_custom(peas_host *host, int stage, double factor) {
    peas_map_side from = read_side(host->state, stage, "from");
    return peas_lua_map(host, stage, factor, from, read_side(host->state, stage, "to"));
}

static peas_map *read_stage(peas_host *host, int link, int seen) {
    lua_State *L = host->state;
    require(L, lua_getfield(L, link, "factor") == LUA_TNUMBER, "a link has no factor");
    double factor = lua_tonumber(L, -1);
    require(L, lua_getfield(L, link, "stage") == LUA_TTABLE, "a link has no stage");
    int stage = lua_gettop(L);
    require(L, lua_getfield(L, stage, "kind") == LUA_TSTRING, "a stage has no kind");
    const char *kind = lua_tostring(L, -1);
    peas_map *map = strcmp(kind, "product") == 0  ? read_product(host, stage, factor, seen)
                    : strcmp(kind, "sparse") == 0 ? read_sparse(host, stage, factor)
                    : strcmp(kind, "custom") == 0 ? read_custom(host, stage, factor)
                                                  : NULL;
    require(L, map != NULL, "a stage is of an unknown kind");
    lua_pop(L, 3);
    return map;
}

/* What the links so far say of the arrays. Number 0 is the output. */
typedef struct {
    size_t count;
    size_t *sizes; /* 0 until an array is written */
    bool *read;
} arrays;

static peas_link read_link(peas_host *host, int table, size_t inputs, arrays *a, int seen) {
    lua_State *L = host->state;
    require(L, lua_istable(L, table), "a link is not a table");
    peas_link link = {read_stage(host, table, seen), 0, 0};
    link.from = whole_field(L, table, "from", 0, a->count);
    link.to = whole_field(L, table, "to", 0, a->count);
    if (link.from == 0) {
        require(L, link.map->inputs <= inputs, "a stage takes more entries than there are");
        size_t offset = whole_field(L, table, "offset", 0, inputs - link.map->inputs);
        link.map = peas_slice_map(link.map, offset, inputs);
    } else {
        require(L, a->sizes[link.from] == link.map->inputs, "a link reads what was not written");
        a->read[link.from] = true;
    }
    require(L, !a->read[link.to], "a link writes to what has been read");
    if (a->sizes[link.to] == 0)
        a->sizes[link.to] = link.map->outputs;
    require(L, a->sizes[link.to] == link.map->outputs, "the parts of a sum differ in size");
    return link;
}

/* Links straight from the input to the output become parts of a sum, where each keeps its own
 * `form`. All others make up one composition. */
peas_map *peas_build_map(peas_host *host, int index, size_t inputs) {
    lua_State *L = host->state;
    peas_context *context = &host->context;
    index = lua_absindex(L, index);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    require(L, lua_istable(L, index), "it is not a table");
    size_t outputs = size_field(L, index, "outputs"), count = lua_rawlen(L, index);
    require(L, count <= PEAS_MAX_ENTRIES, "it has too many links");
    arrays a = {whole_field(L, index, "arrays", 0, count), NULL, NULL};
    a.sizes = peas_object(context, (a.count + 1) * sizeof(size_t));
    a.read = peas_object(context, (a.count + 1) * sizeof(bool));
    a.sizes[0] = outputs;
    peas_map **parts = context->allocate(context, count, sizeof(peas_map *));
    peas_link *links = context->allocate(context, count, sizeof *links);
    size_t direct = 0, indirect = 0;
    lua_newtable(L);
    int seen = lua_gettop(L);
    for (size_t k = 1; k <= count; k++) {
        lua_rawgeti(L, index, (lua_Integer)k);
        peas_link link = read_link(host, lua_gettop(L), inputs, &a, seen);
        lua_pop(L, 1);
        if (link.from == 0 && link.to == 0)
            parts[direct++] = link.map;
        else
            links[indirect++] = link;
    }
    lua_pop(L, 1);
    if (indirect > 0)
        parts[direct++] =
            peas_composition(context, inputs, outputs, indirect, links, a.count, a.sizes);
    return peas_sum_map(context, inputs, outputs, direct, parts);
}

static peas_view check_view(lua_State *L, int index) {
    static const char *const views[] = {"plain", "pattern", "absolute", "squared", NULL};
    return (peas_view)luaL_checkoption(L, index, "plain", views);
}

/* The map of argument 1, on a host that is left on the stack. */
static peas_map *push_map(lua_State *L, size_t inputs) {
    return peas_build_map(peas_push_host(L, sizeof(peas_host)), 1, inputs);
}

static int map_apply(lua_State *L) {
    const peas_matrix *x = peas_check_matrix(L, 2);
    peas_view view = check_view(L, 3);
    peas_map *map = push_map(L, peas_entries(x));
    peas_apply(map, view, x->data, peas_push_zeros(L, (lua_Integer)map->outputs, 1)->data);
    return 1;
}

static int map_adjoint(lua_State *L) {
    lua_Integer inputs = luaL_checkinteger(L, 2);
    const peas_matrix *y = peas_check_matrix(L, 3);
    peas_view view = check_view(L, 4);
    peas_matrix *out = peas_push_zeros(L, inputs, 1);
    peas_map *map = push_map(L, peas_entries(out));
    luaL_argcheck(L, peas_entries(y) == map->outputs, 3, "as many entries as outputs expected");
    peas_adjoint(map, view, y->data, out->data);
    lua_pop(L, 1);
    return 1;
}

static int map_form(lua_State *L) {
    lua_Integer inputs = luaL_checkinteger(L, 2);
    luaL_argcheck(L, inputs > 0, 2, "a positive number of inputs expected");
    peas_map *map = push_map(L, (size_t)inputs);
    peas_form(map, peas_push_zeros(L, (lua_Integer)map->outputs, inputs)->data, map->outputs);
    lua_pushnumber(L, map->cost);
    return 2;
}

static size_t size_at(lua_State *L, int list, lua_Integer k) {
    lua_rawgeti(L, list, k);
    lua_Integer size = lua_tointeger(L, -1);
    luaL_argcheck(L, size > 0 && size <= PEAS_MAX_ENTRIES, list, "a list of sizes expected");
    lua_pop(L, 1);
    return (size_t)size;
}

/* The rows of a map come from its adjoint, at a cost that does not grow with the inputs. */
static int map_nonzeros(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_Integer count = (lua_Integer)lua_rawlen(L, 2), most = luaL_checkinteger(L, 3);
    luaL_argcheck(L, most > 0 && most <= PEAS_MAX_ENTRIES, 3, "out of range");
    size_t inputs = 0;
    for (lua_Integer k = 1; k <= count; k++)
        inputs += size_at(L, 2, k);
    if (inputs > PEAS_MAX_ENTRIES)
        return 0;
    peas_map *map = push_map(L, inputs);
    peas_triplets list = {map->context, .most = (size_t)most};
    peas_nonzeros(map, true, NULL, &list);
    if (list.full)
        return 0;
    for (size_t at = 0; at < list.count; at++) {
        peas_triplet entry = list.entries[at];
        list.entries[at] = (peas_triplet){entry.col, entry.row, entry.value};
    }
    peas_merge_repeats(&list);
    lua_newtable(L);
    size_t left = 0, first = 0, end = 0;
    for (lua_Integer k = 1; k <= count; k++, first = end) {
        size_t width = size_at(L, 2, k);
        while (end < list.count && (size_t)list.entries[end].col < left + width)
            end++;
        peas_sparse *s =
            peas_push_sparse(L, (lua_Integer)map->outputs, (lua_Integer)width, end - first);
        for (size_t at = 0; at < s->count; at++) {
            s->entries[at] = list.entries[first + at];
            s->entries[at].col -= (int)left;
        }
        lua_rawseti(L, -2, k);
        left += width;
    }
    return 1;
}

void peas_open_map(lua_State *L) {
    static const luaL_Reg functions[] = {{"map_apply", map_apply},
                                         {"map_adjoint", map_adjoint},
                                         {"map_form", map_form},
                                         {"map_nonzeros", map_nonzeros},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
