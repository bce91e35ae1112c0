/* The memory guard. A system that overcommits grants any block, and kills the process when it is
 * touched. So large allocations ask first, and fail with an error that gives the numbers. */
#ifndef PEAS_BLOCK_H
#define PEAS_BLOCK_H

#include <lua.h>
#include <stdbool.h>

#include "matrix/machine/memory.h"

/* Pushes a userdata with this many user values. If memory cannot hold it, raises "not enough memory
 * for ...", which `format` completes as in lua_pushfstring. */
void *peas_push_block(lua_State *L, double bytes, int values, const char *format, ...);

bool peas_fits(lua_State *L, double bytes);

/* Raises that error for the thing that is named on top of the stack. */
int peas_memory_error(lua_State *L, double bytes, peas_room room);

#endif
