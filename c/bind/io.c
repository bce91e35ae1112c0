#include "bind/bind.h"

void peas_open_io(lua_State *L) {
    (void)L;
}
