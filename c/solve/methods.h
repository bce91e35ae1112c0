/* The methods. Each is defined in the file of its name, and listed in methods.c. */
#ifndef PEAS_METHODS_H
#define PEAS_METHODS_H

#include "solve/solver.h"

extern const peas_method peas_closed_loop, peas_fista, peas_admm;
/* Those that the paper compares itself with. Nesterov's method is IGAHD's case β = 0. */
extern const peas_method peas_ripa, peas_ahpe, peas_igahd;

#endif
