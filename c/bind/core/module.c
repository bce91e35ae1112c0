/* The module peas.core. Its signatures are in lua/peas/meta. */
#define _GNU_SOURCE
#include <dlfcn.h>

#include "bind/core/bind.h"
#include "matrix/machine/threads.h"

/* lua_close unloads a module, and OpenBLAS with it, which is not made for that: it has threads and
 * buffers of its own, and the number of threads is a setting of the whole process. */
void peas_set_text(lua_State *L, const char *name, const char *text) {
    lua_pushstring(L, text);
    lua_setfield(L, -2, name);
}

void peas_set_number(lua_State *L, const char *name, double value) {
    lua_pushnumber(L, value);
    lua_setfield(L, -2, name);
}

void peas_set_flag(lua_State *L, const char *name, bool value) {
    if (!value)
        return;
    lua_pushboolean(L, true);
    lua_setfield(L, -2, name);
}

void peas_set_integer(lua_State *L, const char *name, lua_Integer value) {
    lua_pushinteger(L, value);
    lua_setfield(L, -2, name);
}

static void stay_loaded(void) {
    static const char inside = 0;
    Dl_info self;
    if (dladdr(&inside, &self))
        dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
}

void peas_check_threads(lua_State *L, int count) {
    peas_room room = peas_address_room();
    double bytes = peas_thread_bytes(count);
    if (bytes > 0 && bytes > room.left) {
        lua_gc(L, LUA_GCCOLLECT);
        room = peas_address_room();
    }
    if (bytes > 0 && bytes > room.left) {
        lua_pushfstring(L, "OpenBLAS to run on %d thread%s", count, count == 1 ? "" : "s");
        peas_memory_error(L, bytes, room);
    }
}

static int clock_seconds(lua_State *L) {
    lua_pushnumber(L, peas_clock());
    return 1;
}

int luaopen_peas_core(lua_State *L) {
    static const luaL_Reg functions[] = {{"clock", clock_seconds}, {NULL, NULL}};
    luaL_newlib(L, functions);
    stay_loaded();
    peas_check_threads(L, 1);
    peas_map_buffers();

    lua_newtable(L);
    peas_open_matrix(L);
    peas_open_entries(L);
    peas_open_factor(L);
    lua_setfield(L, -2, "matrix_methods");

    peas_open_error(L);
    peas_open_constructors(L);
    peas_open_complex(L);
    peas_open_pairwise(L);
    peas_open_sparse(L);
    peas_open_sparse_algebra(L);
    peas_open_thin(L);
    peas_open_map(L);
    peas_open_io(L);
    peas_open_spectrum(L);
    peas_open_operator(L);
    peas_open_solve(L);
    peas_open_conic(L);
    peas_open_components(L);
    peas_open_glasso(L);
    peas_open_rpca(L);
    return 1;
}
