#ifndef PEAS_PRECOMPOSITION_H
#define PEAS_PRECOMPOSITION_H

#include "map/map.h"
#include "prox/operator.h"

/* x ↦ g(A x). If A Aᵀ = frame I with frame > 0, it has a prox; with frame = 0 it has none. */
peas_operator *peas_precomposition(peas_space space, peas_operator *g, peas_map *a, double frame);

#endif
