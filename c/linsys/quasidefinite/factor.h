/* Direct solves with a sparse quasi-definite matrix: a symmetric one that is positive definite on
 * its first unknowns and negative definite on the others. It has a factor L D Lᵀ in every order of
 * the unknowns (Vanderbei, 1995), so one order serves for all its values. */
#ifndef PEAS_QUASIDEFINITE_H
#define PEAS_QUASIDEFINITE_H

#include "matrix/compressed.h"

/* A dense symmetric block on some unknowns, which is added to the matrix. */
typedef struct {
    int count;
    int *nodes;
    double sign, *values; /* the factor on the block, and its lower triangle */
} peas_clique;

/* The matrix as a graph. Its owner may change any value, but not the pattern. */
typedef struct {
    int order, positives;
    double *diagonal;
    bool *weak;          /* the diagonal entry is only a regularisation; may be NULL */
    peas_triplets edges; /* one of each pair of entries off the diagonal, without repeats */
    peas_clique *cliques;
    int clique_count;
} peas_quasidefinite;

/* The work of a factorisation, and of a solve. */
typedef struct {
    double factor, solve;
} peas_price;

typedef struct peas_factor peas_factor;

/* Chooses the order and the kind of factor. Returns NULL if none would fit into memory. */
peas_factor *peas_analyze(peas_context *context, const peas_quasidefinite *matrix,
                          peas_price *price);

/* Where rounding spoils a pivot, the diagonal is raised by a share of what cancels in it. Returns
 * false if that does not help. */
bool peas_factorize(peas_factor *self);

/* x = the inverse times x */
void peas_factor_solve(peas_factor *self, double *x);

/* A sparse R with Rᵀ R = q, for a symmetric q. At a unit diagonal, q may have eigenvalues down to
 * −tolerance, and Rᵀ R is then as much larger. PEAS_UNSUPPORTED if there is no sparse factor. */
peas_code peas_sparse_root(peas_context *context, const peas_sparse *q, double tolerance,
                           peas_sparse *root);

/* The version of CHOLMOD, or NULL if peas was built without SuiteSparse. */
const char *peas_sparse_library(void);

#endif
