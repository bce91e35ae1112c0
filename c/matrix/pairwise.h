/* Measures of association between columns, each over the rows where both of them are observed. */
#ifndef PEAS_PAIRWISE_H
#define PEAS_PAIRWISE_H

#include "matrix/matrix.h"

typedef enum { PEAS_COVARIANCE, PEAS_PEARSON, PEAS_SPEARMAN, PEAS_KENDALL } peas_association;

/* out (cols × cols) = the measure of each pair of columns of x, in which NaN is a missing value.
 * Means and ranks are those of the rows that the pair shares, and a covariance is divided by their
 * number. Tied values get their mean rank, and Kendall's τ is τ_b. A correlation with a column that
 * is constant on those rows is NaN, and so is any measure of a pair that shares no row. It fails
 * only at the context's deadline, and never on a small table. */
peas_code peas_pairwise(peas_context *context, peas_association measure, const peas_matrix *x,
                        double *out);

#endif
