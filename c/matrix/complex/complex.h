/* Complex matrices, which are real arrays to all other code. They come in two layouts, in both of
 * which Re tr(AᴴB) is the dot product of the arrays.
 *
 * Interleaved, as LAPACK has it, an m × n matrix is a real 2m × n one, whose rows are by turns the
 * real and the imaginary parts. Folded, a Hermitian X is the real matrix Re X + Im X, whose
 * symmetric part is Re X and whose skew part is Im X. */
#ifndef PEAS_COMPLEX_H
#define PEAS_COMPLEX_H

#include "matrix/context.h"

/* How a real array is read. */
typedef enum { PEAS_REAL, PEAS_INTERLEAVED, PEAS_FOLDED } peas_field;

/* peas_product for interleaved matrices, with adjoints in the place of transposes. */
void peas_complex_product(bool adjoint_a, bool adjoint_b, int m, int n, int k, double alpha,
                          const double *a, const double *b, double beta, double *c);

/* out = the Hermitian part of the interleaved z, folded; and the way back. */
void peas_fold(int n, const double *z, double *out);
void peas_unfold(int n, const double *folded, double *out);

#endif
