/* peas.core.io: atomic output, and numbers as text. */
#include <string.h>

#include "bind/bind.h"
#include "io/number.h"
#include "io/output.h"

#define OUTPUT_TYPE "peas.output"

/* true, or nil and the cause. */
static int push_outcome(lua_State *L, int problem) {
    if (problem == 0) {
        lua_pushboolean(L, true);
        return 1;
    }
    lua_pushnil(L);
    lua_pushstring(L, strerror(problem));
    return 2;
}

static int create(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    peas_output *output = lua_newuserdatauv(L, sizeof *output, 0);
    *output = (peas_output){.descriptor = -1};
    luaL_setmetatable(L, OUTPUT_TYPE);
    int problem = peas_create_output(output, path);
    return problem == 0 ? 1 : push_outcome(L, problem);
}

static int write_output(lua_State *L) {
    peas_output *output = luaL_checkudata(L, 1, OUTPUT_TYPE);
    size_t count;
    const char *bytes = luaL_checklstring(L, 2, &count);
    return push_outcome(L, peas_write_output(output, bytes, count));
}

static int commit(lua_State *L) {
    return push_outcome(L, peas_commit_output(luaL_checkudata(L, 1, OUTPUT_TYPE)));
}

static int abandon(lua_State *L) {
    peas_abandon_output(luaL_checkudata(L, 1, OUTPUT_TYPE));
    return 0;
}

static int number(lua_State *L) {
    char text[PEAS_NUMBER_BYTES];
    lua_pushlstring(L, text, (size_t)(peas_print_number(text, luaL_checknumber(L, 1), '.') - text));
    return 1;
}

void peas_open_io(lua_State *L) {
    static const luaL_Reg functions[] = {{"create", create}, {"number", number}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"write", write_output}, {"commit", commit}, {NULL, NULL}};
    static const luaL_Reg metamethods[] = {{"__close", abandon}, {"__gc", abandon}, {NULL, NULL}};
    luaL_newmetatable(L, OUTPUT_TYPE);
    luaL_setfuncs(L, metamethods, 0);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
    luaL_newlib(L, functions);
    lua_setfield(L, -2, "io");
}
