#include "bind/bind.h"

void peas_open_spectrum(lua_State *L) {
    (void)L;
}
