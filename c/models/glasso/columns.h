/* The sparse columns that stand for the graphical lasso's X. Column j is (eⱼ − β) xⱼⱼ, as it was
 * when column j of W last changed, so the two estimates of an entry differ until the sweeps
 * converge. */
#ifndef PEAS_GLASSO_COLUMNS_H
#define PEAS_GLASSO_COLUMNS_H

#include "matrix/compressed.h"
#include "matrix/matrix.h"

typedef struct {
    int n;
    double *diagonal;
    int *counts;
    /* Entry k of β for column j, by ascending rows, is at peas_index(n, j, k). Every column has
     * room to fill up, and the memory that none has reached is never touched. */
    int *rows;
    double *betas;
} peas_columns;

/* Those of the identity. */
peas_columns peas_columns_new(peas_context *context, int n);
/* Makes new columns those of a symmetric matrix with a positive diagonal. */
void peas_columns_set(peas_columns *self, const peas_compressed *x);

/* The symmetric X that they stand for. The two estimates of an entry become their mean, or 0 unless
 * they agree in sign. */
peas_compressed peas_columns_point(peas_context *context, const peas_columns *self);

/* The diagonal and the other nonzeros of a symmetric x, whose columns are `stride` apart. */
peas_compressed peas_sparsify(peas_context *context, int n, const double *x, int stride);

/* out (dense) = multiple · x */
void peas_expand(const peas_compressed *x, double multiple, double *out);

#endif
