#ifndef PEAS_BIND_PROBLEM_H
#define PEAS_BIND_PROBLEM_H

#include "problem/problem.h"

/* The problem of the statement at `index`, whose maps the memory holds or gets. That may be NULL.
 */
peas_problem *peas_read_problem(peas_context *context, int index, int depth, peas_memory *memory);

#endif
