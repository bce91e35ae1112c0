/* A complex matrix is a userdata whose two user values are real matrices of one shape: its real and
 * its imaginary part. It is of the Hermitian type if the real part is of the symmetric type, and
 * the imaginary part is then exactly skew. Most methods are in lua/peas/matrix/complex.lua. */
#ifndef PEAS_BIND_COMPLEX_H
#define PEAS_BIND_COMPLEX_H

#include "bind/core/bind.h"

#define PEAS_COMPLEX_TYPE "peas.complex"

typedef struct {
    const peas_matrix *re, *im; /* a real matrix has no `im` */
} peas_parts;

/* The parts of a dense matrix of either field. */
peas_parts peas_check_parts(lua_State *L, int index);
/* Each pushes a real array in a layout of matrix/complex/complex.h. The second needs a square z. */
peas_matrix *peas_push_interleaved(lua_State *L, peas_parts z);
peas_matrix *peas_push_folded(lua_State *L, peas_parts z);
/* Replaces the interleaved array at `index` by its complex matrix. */
void peas_to_complex(lua_State *L, int index);

#endif
