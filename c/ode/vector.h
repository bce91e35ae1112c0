/* SUNDIALS' serial vector, with the passes that CVODE spends its time in compiled here: some
 * distributions build SUNDIALS without optimisation. Clones inherit them. */
#ifndef PEAS_ODE_VECTOR_H
#define PEAS_ODE_VECTOR_H

#include <nvector/nvector_serial.h>
#include <stdbool.h>

/* NULL if memory runs out. */
N_Vector peas_ode_vector(size_t size, SUNContext context);

bool peas_ode_is_finite(N_Vector x);

#endif
