#ifndef PEAS_BIND_METHODS_H
#define PEAS_BIND_METHODS_H

#include "bind/prox/fields.h"
#include "solve/solver.h"

/* The method that the table at `table` describes (lua/peas/solve/methods.lua), for a solver that
 * has its problem and its function. `feedback` calls the host's own. */
peas_method *peas_build_method(peas_solver *solver, int table,
                               double (*feedback)(peas_solver *solver));

#endif
