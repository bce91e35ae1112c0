/* The module peas.core. Its signatures are in lua/peas/meta. */
#include "bind/bind.h"

static int clock_seconds(lua_State *L) {
    lua_pushnumber(L, peas_clock());
    return 1;
}

int luaopen_peas_core(lua_State *L) {
    static const luaL_Reg functions[] = {{"clock", clock_seconds}, {NULL, NULL}};
    luaL_newlib(L, functions);

    lua_newtable(L);
    peas_open_matrix(L);
    peas_open_entries(L);
    peas_open_factor(L);
    lua_setfield(L, -2, "matrix_methods");

    peas_open_constructors(L);
    peas_open_io(L);
    peas_open_spectrum(L);
    peas_open_operator(L);
    peas_open_solve(L);
    return 1;
}
