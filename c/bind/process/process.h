/* What the files of the module peas.process share. */
#ifndef PEAS_PROCESS_H
#define PEAS_PROCESS_H

#include <lauxlib.h>
#include <lua.h>

/* Each adds its functions to the table on top of the stack. */
void peas_open_interrupt(lua_State *L);
void peas_open_surroundings(lua_State *L);

#endif
