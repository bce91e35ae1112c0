/* The part of peas.process that tells what the process has been given. */
#define _GNU_SOURCE
#include "bind/process/process.h"

#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "bind/core/block.h"

static int cores(lua_State *L) {
    long count = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        count = CPU_COUNT(&allowed);
#endif
    lua_pushinteger(L, count > 1 ? count : 1);
    return 1;
}

static int memory_limit(lua_State *L) {
    double limit = peas_address_room().limit;
    lua_pushnumber(L, limit);
    return isfinite(limit) ? 1 : 0;
}

static int need_room(lua_State *L) {
    double bytes = luaL_checknumber(L, 1);
    luaL_checkstring(L, 2);
    lua_settop(L, 2);
    peas_room room = peas_address_room();
    return bytes > room.left ? peas_memory_error(L, bytes, room) : 0;
}

static int set_variable(lua_State *L) {
    const char *name = luaL_checkstring(L, 1), *value = luaL_optstring(L, 2, NULL);
    return luaL_fileresult(L, (value ? setenv(name, value, 1) : unsetenv(name)) == 0, name);
}

static int is_terminal(lua_State *L) {
    lua_Integer descriptor = luaL_checkinteger(L, 1);
    lua_pushboolean(L, descriptor >= 0 && descriptor <= 2 && isatty((int)descriptor));
    return 1;
}

void peas_open_surroundings(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"cores", cores},         {"memory_limit", memory_limit}, {"need_room", need_room},
        {"setenv", set_variable}, {"is_terminal", is_terminal},   {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
