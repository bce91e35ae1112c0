/* The loop's records as Lua values. */
#ifndef PEAS_BIND_TRACE_H
#define PEAS_BIND_TRACE_H

#include "bind/prox/fields.h"
#include "solve/solver.h"

/* Pushes a table of all columns. */
void peas_push_record(lua_State *L, const peas_record *record);

/* Pushes a table of arrays, for the columns that are keys of the table at `wanted`. */
void peas_push_trace(lua_State *L, const peas_solver *solver, int wanted);

/* Pushes a table with what every run has: its status, its counts, and the trace with the columns
 * that the table at `settings` asks for. */
void peas_push_run(lua_State *L, const peas_solver *solver, int settings);
/* Each sets a field of the table on top of the stack. */
void peas_set_text(lua_State *L, const char *name, const char *text);
void peas_set_number(lua_State *L, const char *name, double value);

#endif
