#ifndef PEAS_LOGDET_H
#define PEAS_LOGDET_H

#include "matrix/compressed.h"

/* The work of ordering and laying out one entry of a sparse matrix. */
#define PEAS_ORDERING_WORK 150

/* log det a for a symmetric a with sorted rows, both triangles and all of its diagonal. Gives
 * PEAS_NOT_POSITIVE unless it is positive definite, and PEAS_UNSUPPORTED if there is no sparse
 * factor within that much work. */
peas_code peas_sparse_logdet(peas_context *context, const peas_compressed *a, double most_work,
                             double *logdet);

#endif
