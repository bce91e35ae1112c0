/* Reading the tables that the Lua layer passes down. Nothing in them is trusted. */
#ifndef PEAS_FIELDS_H
#define PEAS_FIELDS_H

#include "bind/core/bind.h"
#include "problem/problem.h"
#include "prox/kinds.h"

/* Fields of the table at the absolute index `table`. */
bool peas_flag_field(lua_State *L, int table, const char *name);
/* Not NaN. */
double peas_number_field(lua_State *L, int table, const char *name);
/* The shape in the fields `rows` and `cols`, for a context that is a running host. */
peas_space peas_shape_fields(peas_context *context, int table);

/* Lowers the function at `index`, which is nested `depth` deep, to an operator on `space`. */
peas_operator *peas_build(peas_space space, int index, int depth);

/* Lowers the statement at `index` (lua/peas/fn/statement.lua) to a problem. */
peas_problem *peas_build_problem(peas_context *context, int index, int depth);

/* The operator and the curve that call the Lua functions in the table at `table`. */
peas_operator *peas_lua_operator(peas_space space, int table);
void peas_lua_curve(peas_host *host, int table, peas_curve *term);

/* f with the prox of the function that the Lua function on top of the stack returns. That is
 * popped, and called when a prox is first needed. */
peas_operator *peas_deferred_prox(peas_operator *f, int depth);

/* Pushes a new general matrix with these entries. */
peas_matrix *peas_push_entries(lua_State *L, int rows, int cols, const double *entries);

/* The field that is named at `index`, or nil for the real one. It has arrays of this shape. */
peas_field peas_check_field(lua_State *L, int index, int rows, int cols);

#endif
