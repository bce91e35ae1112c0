/* The calls into AMD and CHOLMOD. Without SuiteSparse, each of them fails. A matrix is symmetric,
 * and given by sorted rows from their diagonal entries on. */
#ifndef PEAS_SUITESPARSE_H
#define PEAS_SUITESPARSE_H

#include "linsys/quasidefinite/factor.h"

/* Finds an order with little fill, and bounds what its factor has and takes. */
bool peas_minimum_degree(const peas_compressed *pattern, int *order, double *nonzeros,
                         double *multiplications);

typedef struct peas_cholmod peas_cholmod;

/* For the matrix in the order that it has. It must outlive the result, and be positive definite to
 * have supernodes. NULL if memory runs out. */
peas_cholmod *peas_cholmod_new(peas_context *context, const peas_compressed *matrix,
                               bool supernodal);
/* From now on, a pivot below this size takes it, and keeps its sign. */
void peas_cholmod_bound_pivots(peas_cholmod *self, double least);
/* From the values that the matrix has now. Fails at a pivot that is 0, or negative in a supernode.
 */
bool peas_cholmod_factorize(peas_cholmod *self);
/* Of a factor without supernodes: the columns of L as rows, with D in the place of its diagonal. */
peas_compressed peas_cholmod_factor(const peas_cholmod *self);
void peas_cholmod_solve(peas_cholmod *self, double *x);

#endif
