/* Lowers a statement to the problem form. Whatever could make the solver read out of bounds is
 * checked here. */
#include "bind/solve/problem.h"
#include "bind/map/map.h"
#include "bind/prox/fields.h"

enum { MOST_PARTS = 100000 };

/* Pushes the list in a field, and returns its length. */
static int push_list(lua_State *L, int table, const char *name) {
    if (lua_getfield(L, table, name) != LUA_TTABLE || lua_rawlen(L, -1) < 1 ||
        lua_rawlen(L, -1) > MOST_PARTS)
        luaL_error(L, "a problem must have from 1 to %d %s", MOST_PARTS, name);
    return (int)lua_rawlen(L, -1);
}

/* Pushes an entry of the list on top of the stack, and returns its index. */
static int push_entry(lua_State *L, int i) {
    if (lua_rawgeti(L, -1, i + 1) != LUA_TTABLE)
        luaL_error(L, "the variables and terms of a problem must be tables");
    return lua_gettop(L);
}

static peas_problem *read_variables(peas_context *context, int table) {
    lua_State *L = ((peas_host *)context)->state;
    int count = push_list(L, table, "variables");
    peas_variable *variables = peas_object(context, (size_t)count * sizeof *variables);
    for (int k = 0; k < count; k++) {
        int entry = push_entry(L, k);
        peas_space shape = peas_shape_fields(context, entry);
        bool symmetric = peas_flag_field(L, entry, "symmetric") && shape.rows == shape.cols;
        variables[k] = (peas_variable){shape.rows, shape.cols, symmetric, .scales.all = 1};
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    peas_problem *problem = peas_problem_new(context, variables, count);
    if (problem->size > PEAS_MAX_ENTRIES)
        luaL_error(L, "the variables are too large: together they may have %d entries",
                   PEAS_MAX_ENTRIES);
    return problem;
}

/* A map is built once for as long as a memory lasts, which keeps the views of its entries too. */
static peas_term read_term(const peas_problem *problem, int table, int depth, peas_map **map) {
    peas_host *host = (peas_host *)problem->memory->context;
    lua_State *L = host->state;
    peas_term term = {.scales.all = 1};
    peas_space space = peas_shape_fields(problem->context, table);
    size_t size = (size_t)space.rows * (size_t)space.cols;
    if (lua_getfield(L, table, "map") != LUA_TNIL) {
        term.map = *map = *map ? *map : peas_build_map(host, lua_gettop(L), problem->size);
    } else {
        double variable = peas_number_field(L, table, "variable");
        term.variable = (int)peas_clamp(variable, 1, problem->variable_count) - 1;
    }
    const peas_variable *own = &problem->variables[term.variable];
    if (term.map ? term.map->outputs != size || term.map->inputs != problem->size
                 : own->rows != space.rows || own->cols != space.cols)
        luaL_error(L, "a term of the problem does not fit its argument");
    lua_getfield(L, table, "g");
    int g = lua_gettop(L);
    term.g = peas_build(space, g, depth);
    term.finite = peas_flag_field(L, g, "finite");
    term.set = peas_flag_field(L, g, "set");
    term.smooth = peas_flag_field(L, g, "smooth");
    term.differentiable = peas_flag_field(L, g, "has_grad");
    term.equality = peas_flag_field(L, g, "equality");
    term.logarithmic = peas_flag_field(L, g, "logarithmic");
    term.opaque = peas_flag_field(L, g, "scripted") || !peas_flag_field(L, g, "exact");
    lua_pop(L, 2);
    return term;
}

peas_problem *peas_read_problem(peas_context *context, int index, int depth, peas_memory *memory) {
    lua_State *L = ((peas_host *)context)->state;
    int table = lua_absindex(L, index);
    luaL_checkstack(L, 8, NULL);
    if (!lua_istable(L, table))
        luaL_error(L, "the statement of a problem expected");
    peas_problem *problem = read_variables(context, table);
    int count = push_list(L, table, "terms");
    if (memory && (!memory->maps || memory->count == count))
        problem->memory = memory;
    memory = problem->memory;
    if (!memory->maps)
        memory->maps = peas_object(memory->context, (size_t)count * sizeof(peas_map *));
    memory->count = count;
    peas_term *terms = peas_object(context, (size_t)count * sizeof *terms);
    for (int i = 0; i < count; i++) {
        terms[i] = read_term(problem, push_entry(L, i), depth, &memory->maps[i]);
        terms[i].place = i;
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    peas_problem_set_terms(problem, terms, count);
    return problem;
}

peas_problem *peas_build_problem(peas_context *context, int index, int depth) {
    return peas_read_problem(context, index, depth, NULL);
}
