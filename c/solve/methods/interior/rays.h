/* Without a solution, the path's iterate and its step tend to a ray. */
#ifndef PEAS_PATH_RAYS_H
#define PEAS_PATH_RAYS_H

#include "solve/methods/interior/path.h"
#include "solve/termination/certificate.h"

typedef struct {
    peas_sides suspect; /* the sizes of v and y at which they are tried next; at first 0 */
    peas_triple guess;
    peas_rays rays;
} peas_ray_search;

/* With the path's factor. Returns whether it has ended the run, and may overwrite the last step. */
bool peas_finds_ray(peas_ray_search *self, peas_path *path, peas_solver *solver);

#endif
