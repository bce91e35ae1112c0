#include "bind/bind.h"

void peas_open_operator(lua_State *L) {
    (void)L;
}
