#include "bind/bind.h"

void peas_open_solve(lua_State *L) {
    (void)L;
}
