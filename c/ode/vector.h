/* SUNDIALS' serial vectors, changed in two ways. They come from a block that the caller owns,
 * because SUNDIALS 6 crashes when a clone cannot be allocated. And the passes that CVODE spends its
 * time in are compiled here, because some distributions build SUNDIALS without optimisation. */
#ifndef PEAS_ODE_VECTOR_H
#define PEAS_ODE_VECTOR_H

#include <nvector/nvector_serial.h>
#include <stdbool.h>

/* The size of a block for `count` vectors of `size` entries. */
size_t peas_ode_pool_bytes(size_t size, int count);

/* The block's first vector; its clones are the others, and destroying one does nothing. NULL if
 * memory runs out. */
N_Vector peas_ode_pool(void *block, size_t size, int count, SUNContext context);

bool peas_ode_is_finite(N_Vector x);

#endif
