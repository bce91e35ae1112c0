/* The two ways from the matrices of a clique tree to one packed matrix of its order. Each gives a
 * semidefinite matrix from semidefinite ones. */
#ifndef PEAS_ASSEMBLY_H
#define PEAS_ASSEMBLY_H

#include "problem/chordal/tree.h"

void peas_add_cliques(const peas_clique_tree *tree, const double *copies, double *out);

/* The completion of the largest determinant (Grone, Johnson, Sá and Wolkowicz, 1984), with each
 * entry from the clique that owns it. Cliques that are not definite are completed with about the
 * least multiple of I that makes them so. `work` holds three matrices of the order. */
void peas_complete_cliques(const peas_clique_tree *tree, const double *copies, double *work,
                           double *out);

#endif
