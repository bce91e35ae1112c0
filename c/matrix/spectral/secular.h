/* The eigenproblem of diag(d) + ρ z zᵀ, which joins the halves in divide and conquer. The method is
 * that of Gu and Eisenstat (1995), arranged so that several roots share each vector instruction. */
#ifndef PEAS_SECULAR_H
#define PEAS_SECULAR_H

#include "matrix/context.h"

typedef struct peas_secular peas_secular;

/* A workspace for problems of up to `capacity` rows. */
peas_secular *peas_secular_new(peas_context *context, int capacity);

/* Replaces d, which ascends before `split` and from there on, by the eigenvalues, ascending.
 * Needs ρ ≥ 0 and ‖z‖² = 2, and overwrites z. False if a root was not found. */
bool peas_secular_solve(peas_secular *self, int n, int split, double *d, double rho, double *z);

/* The unit eigenvector of the last problem's eigenvalue number `index`. */
void peas_secular_vector(const peas_secular *self, int index, double *out);

#endif
