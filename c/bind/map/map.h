/* Linear maps from the descriptions that peas.expression writes. */
#ifndef PEAS_BIND_MAP_H
#define PEAS_BIND_MAP_H

#include "bind/core/bind.h"
#include "map/map.h"

/* Builds the map on `inputs` entries that the table at `index` describes (peas.MapDescription in
 * meta/map.lua). The host is running, and keeps the data alive. A faulty description raises an
 * error. */
peas_map *peas_build_map(peas_host *host, int index, size_t inputs);

/* The shape of the matrices on one side of a map written in Lua. */
typedef struct {
    int rows, cols;
    bool symmetric; /* they are symmetrised on their way into and out of Lua */
} peas_map_side;

/* `factor` times the map whose functions are `forward` and `adjoint` in the table at `table`. */
peas_map *peas_lua_map(peas_host *host, int table, double factor, peas_map_side from,
                       peas_map_side to);

#endif
