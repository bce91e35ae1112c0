/* The matrix of the numbers tr(Fₐ X F_b Z), for sparse symmetric Fₐ and dense symmetric X and Z.
 * Each F takes the cheapest of the formulas of Fujisawa, Kojima and Nakata (1997). One of rank one,
 * ±v vᵀ, is known by v, and those among themselves give (Vᵀ X V) ∘ (Vᵀ Z V). */
#ifndef PEAS_SCHUR_H
#define PEAS_SCHUR_H

#include "matrix/compressed.h"

typedef struct peas_schur peas_schur;

/* Takes the F as packed rows, and reorders their labels as its matrix will be. */
peas_schur *peas_schur_new(peas_context *context, int order, const peas_compressed *rows,
                           int *labels, double *work);

/* Writes the lower triangle. `scratch` holds three matrices of the order. */
void peas_schur_form(peas_schur *self, const double *x, const double *z, double *scratch,
                     double *out);

#endif
