/* Terms of a problem as one function of x. */
#ifndef PEAS_SUM_H
#define PEAS_SUM_H

#include "problem/problem.h"

/* The sum of the terms for whose place `chosen` is true, or of all. Its gradient and its prox give
 * those terms their pairs. The prox is an inner solve, unless each term is alone on its
 * variable. */
peas_operator *peas_sum_of_terms(peas_problem *problem, const bool *chosen);

/* The value at x of a sum of all terms. A term whose domain x misses counts with the value at its
 * own point, if it has one, and `inside` is then false. */
peas_code peas_value_nearby(peas_operator *f, const double *x, double *value, bool *inside);

#endif
