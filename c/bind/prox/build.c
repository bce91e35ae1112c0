/* Lowering: a tree of Lua tables becomes a tree of operators. Each kind reads its own fields,
 * through the readers here. */
#include <string.h>

#include "bind/map/map.h"
#include "bind/prox/fields.h"
#include "problem/precomposition.h"
#include "solve/sum.h"

enum { DEEPEST = 150, MOST_CURVES = 10000 };

/* A table that is being lowered. */
typedef struct {
    peas_node base;
    lua_State *L;
    int table, depth;
} lua_node;

static const lua_node *in_lua(const peas_node *node) {
    return (const lua_node *)node;
}

static peas_host *host_of(const peas_node *node) {
    return (peas_host *)node->space.context;
}

static int push_field(const peas_node *node, const char *name) {
    return lua_getfield(in_lua(node)->L, in_lua(node)->table, name);
}

bool peas_flag_field(lua_State *L, int table, const char *name) {
    lua_getfield(L, table, name);
    bool flag = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return flag;
}

double peas_number_field(lua_State *L, int table, const char *name) {
    if (lua_getfield(L, table, name) != LUA_TNUMBER || isnan(lua_tonumber(L, -1)))
        luaL_error(L, "the field '%s' must be a number", name);
    double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

peas_field peas_check_field(lua_State *L, int index, int rows, int cols) {
    const char *name = lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : "";
    peas_field field = strcmp(name, "interleaved") == 0 ? PEAS_INTERLEAVED
                       : strcmp(name, "folded") == 0    ? PEAS_FOLDED
                                                        : PEAS_REAL;
    if (field == PEAS_REAL && lua_toboolean(L, index))
        luaL_error(L, "the field must be nil, \"interleaved\" or \"folded\"");
    if (field == PEAS_FOLDED ? rows != cols : field == PEAS_INTERLEAVED && rows % 2 != 0)
        luaL_error(L, "no %s array has the shape %dx%d", name, rows, cols);
    return field;
}

peas_space peas_shape_fields(peas_context *context, int table) {
    lua_State *L = ((peas_host *)context)->state;
    double rows = peas_number_field(L, table, "rows"), cols = peas_number_field(L, table, "cols");
    if (!(rows >= 1 && cols >= 1 && rows * cols <= PEAS_MAX_ENTRIES))
        luaL_error(L, "there is no matrix of the shape %fx%f", rows, cols);
    return (peas_space){context, (int)rows, (int)cols};
}

static bool flag(const peas_node *node, const char *name) {
    return peas_flag_field(in_lua(node)->L, in_lua(node)->table, name);
}

static double number(const peas_node *node, const char *name) {
    return peas_number_field(in_lua(node)->L, in_lua(node)->table, name);
}

static void require(const peas_node *node, bool condition, const char *what) {
    if (!condition)
        luaL_error(in_lua(node)->L, "this function needs %s (it acts on %dx%d)", what,
                   node->space.rows, node->space.cols);
}

static peas_field field(const peas_node *node) {
    peas_space space = node->space;
    push_field(node, "field");
    peas_field read = peas_check_field(in_lua(node)->L, -1, space.rows, space.cols);
    lua_pop(in_lua(node)->L, 1);
    return read;
}

static const peas_matrix *matrix(const peas_node *node, const char *name) {
    push_field(node, name);
    const peas_matrix *x = luaL_testudata(in_lua(node)->L, -1, PEAS_MATRIX_TYPE);
    if (x)
        peas_anchor(host_of(node));
    else
        lua_pop(in_lua(node)->L, 1);
    return x;
}

static peas_coefficient coefficient(const peas_node *node, const char *name) {
    const peas_matrix *x = matrix(node, name);
    if (x && (x->rows != node->space.rows || x->cols != node->space.cols))
        luaL_error(in_lua(node)->L, "the function's data is %dx%d, but its argument is %dx%d",
                   x->rows, x->cols, node->space.rows, node->space.cols);
    return x ? (peas_coefficient){x->data, 0} : (peas_coefficient){NULL, number(node, name)};
}

static const peas_curve *curves(const peas_node *node, const char *name, int *count) {
    lua_State *L = in_lua(node)->L;
    require(node, push_field(node, name) == LUA_TTABLE && lua_rawlen(L, -1) <= MOST_CURVES,
            "a list of terms");
    *count = (int)lua_rawlen(L, -1);
    peas_curve *list = peas_object(node->space.context, (size_t)*count * sizeof *list);
    for (int i = 0; i < *count; i++) {
        require(node, lua_rawgeti(L, -1, i + 1) == LUA_TTABLE, "terms that are tables");
        int table = lua_gettop(L);
        lua_node term = *in_lua(node);
        term.table = table;
        peas_coefficient weight = coefficient(&term.base, "weight");
        list[i].weights = weight.entries;
        list[i].weight = weight.entries ? 1 : weight.all;
        list[i].parameter = peas_number_field(L, table, "parameter");
        if (lua_getfield(L, table, "name") == LUA_TSTRING)
            list[i].class = peas_curve_named(lua_tostring(L, -1));
        if (!list[i].class)
            peas_lua_curve(host_of(node), table, &list[i]);
        lua_pop(L, 2);
    }
    lua_pop(L, 1);
    return list;
}

static peas_operator *part(const peas_node *node, const char *name, int rows, int cols) {
    push_field(node, name);
    peas_operator *f =
        peas_build((peas_space){node->space.context, rows, cols}, -1, in_lua(node)->depth + 1);
    lua_pop(in_lua(node)->L, 1);
    return f;
}

static peas_operator **parts(const peas_node *node, const char *name, int *count) {
    lua_node entry = *in_lua(node);
    lua_State *L = entry.L;
    require(node,
            push_field(node, name) == LUA_TTABLE &&
                lua_rawlen(L, -1) <= node->space.rows * (size_t)node->space.cols,
            "a list of parts");
    *count = (int)lua_rawlen(L, -1);
    peas_operator **list = peas_object(node->space.context, (size_t)*count * sizeof(void *));
    for (int i = 0; i < *count; i++) {
        require(node, lua_rawgeti(L, -1, i + 1) == LUA_TTABLE, "parts that are tables");
        entry.table = lua_gettop(L);
        peas_space shape = peas_shape_fields(node->space.context, entry.table);
        list[i] = part(&entry.base, "g", shape.rows, shape.cols);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return list;
}

/* The kinds that need more than c/prox has. */

static peas_operator *read_custom(const peas_node *node) {
    peas_operator *f = peas_lua_operator(node->space, in_lua(node)->table);
    return flag(node, "by_gradient") && flag(node, "has_prox") ? peas_with_prox(f) : f;
}

static peas_operator *read_factored(const peas_node *node) {
    peas_operator *plain = peas_part(node, "inner");
    require(node, push_field(node, "factor") == LUA_TFUNCTION, "a factorisation");
    return peas_deferred_prox(plain, in_lua(node)->depth + 1);
}

/* Pushes what node:describe(rows, cols) returns. */
static int push_description(const peas_node *node) {
    lua_State *L = in_lua(node)->L;
    require(node, push_field(node, "describe") == LUA_TFUNCTION, "a description");
    lua_pushvalue(L, in_lua(node)->table);
    lua_pushinteger(L, node->space.rows);
    lua_pushinteger(L, node->space.cols);
    lua_call(L, 3, 1);
    require(node, lua_istable(L, -1), "a description");
    return lua_gettop(L);
}

static peas_operator *read_sum(const peas_node *node) {
    peas_problem *problem =
        peas_build_problem(node->space.context, push_description(node), in_lua(node)->depth + 1);
    lua_pop(in_lua(node)->L, 1);
    peas_space space = peas_problem_space(problem);
    require(node, space.rows == node->space.rows && space.cols == node->space.cols,
            "variables that fit");
    return peas_sum_of_terms(problem, NULL);
}

static peas_operator *read_precomposition(const peas_node *node) {
    lua_State *L = in_lua(node)->L;
    int table = push_description(node);
    peas_space image = peas_shape_fields(node->space.context, table);
    lua_getfield(L, table, "g");
    peas_operator *g = peas_build(image, -1, in_lua(node)->depth + 1);
    lua_getfield(L, table, "map");
    peas_map *map =
        peas_build_map(host_of(node), lua_gettop(L), (size_t)node->space.rows * node->space.cols);
    require(node, map->outputs == g->size, "a map that fits");
    double frame = peas_number_field(L, table, "frame");
    lua_pop(L, 3);
    return peas_precomposition(node->space, g, map, frame);
}

peas_operator *peas_build(peas_space space, int index, int depth) {
#define KIND(name) {#name, peas_read_##name},
    static const struct {
        const char *name;
        peas_operator *(*read)(const peas_node *node);
    } kinds[] = {{"custom", read_custom},
                 {"factored", read_factored},
                 {"precomposition", read_precomposition},
                 {"sum", read_sum},
                 PEAS_KINDS(KIND)};
    lua_State *L = ((peas_host *)space.context)->state;
    lua_node node = {
        {space, flag, number, matrix, coefficient, curves, part, parts, require, field},
        L,
        lua_absindex(L, index),
        depth};
    luaL_checkstack(L, 12, NULL);
    require(&node.base, depth < DEEPEST, "fewer levels of nesting");
    if (lua_istable(L, node.table) && lua_getfield(L, node.table, "kind") == LUA_TSTRING)
        for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
            if (strcmp(kinds[i].name, lua_tostring(L, -1)) == 0) {
                lua_pop(L, 1);
                peas_operator *f = kinds[i].read(&node.base);
                f->differentiable = flag(&node.base, "has_grad") && flag(&node.base, "convex");
                f->symmetric = flag(&node.base, "symmetric") && space.rows == space.cols;
                return f;
            }
    luaL_error(L, "a function of peas.fn expected");
    return NULL;
}
