#include "solve/methods/interior/rays.h"

/* A side is tried once it has grown by the first factor, and again after each second. */
#define FIRST_GROWTH 100
#define NEXT_GROWTH 3
enum { PROJECTIONS = 3 };

/* Takes the costs and the constants out of the iterate. That leaves the nearest point, in the
 * metric of W, with Gᵀy = 0, or unless `dual` with G v = s. A ray vanishes on the quadratic rows.
 */
static void project(peas_path *path, bool dual, peas_triple ray) {
    const peas_compressed *g = &path->conic->g;
    size_t n = peas_unknowns(path), m = peas_rows(path), size = peas_path_size(path);
    double *a = peas_workspace(path->conic->problem->context, &path->spare, size), *b = a + n;
    peas_copy(size, path->at.v, ray.v);
    for (int round = 0; round < PROJECTIONS; round++) {
        PEAS_EACH_CONE(cone, path->conic) {
            for (int i = 0; cone->degree == 0 && i < cone->size; i++)
                if (cone->weights[i] > 0)
                    ray.s[cone->first + i] = ray.y[cone->first + i] = 0;
        }
        peas_fill(n + m, 0, a);
        if (dual) {
            peas_compressed_adjoint(g, 1, ray.y, a);
        } else {
            peas_copy(m, ray.s, b);
            peas_compressed_apply(g, -1, ray.v, b);
        }
        peas_kkt_solve(path->kkt, a, b, NULL, NULL, path->step);
        peas_combine(size, 1, ray.v, 1, path->step.v, ray.v);
    }
}

static bool proves(peas_rays *rays, const peas_conic *conic, peas_solver *solver, bool dual,
                   peas_triple guess, bool exact) {
    rays->exact = exact;
    if (dual) {
        peas_conic_multipliers(
            conic, 0, guess.y,
            peas_workspace(solver->context, &rays->ray, solver->problem->lengths[PEAS_ALL_TERMS]));
        return peas_proves_infeasible(rays, solver);
    }
    peas_conic_direction(conic, guess.v, peas_vector(solver, &rays->direction));
    return peas_proves_unbounded(rays, solver);
}

/* The side to try is the one that gains more from the other's residual. */
bool peas_finds_ray(peas_ray_search *self, peas_path *path, peas_solver *solver) {
    const peas_conic *conic = path->conic;
    size_t n = peas_unknowns(path), m = peas_rows(path);
    if (self->suspect.primal == 0)
        self->suspect =
            (peas_sides){FIRST_GROWTH * path->sizes.primal, FIRST_GROWTH * path->sizes.dual};
    bool dual = peas_dot(m, path->b, path->at.y) > peas_dot(n, path->a, path->at.v);
    double size = dual ? path->sizes.dual : path->sizes.primal,
           *suspect = dual ? &self->suspect.dual : &self->suspect.primal;
    if (size < *suspect ||
        (dual ? peas_dot(m, conic->h, path->at.y) >= 0 : peas_dot(n, conic->c, path->at.v) > 0))
        return false;
    *suspect = NEXT_GROWTH * size;
    if (proves(&self->rays, conic, solver, dual, path->step, false) ||
        proves(&self->rays, conic, solver, dual, path->at, false))
        return true;
    self->guess = self->guess.v ? self->guess : peas_triple_new(conic);
    project(path, dual, self->guess);
    return proves(&self->rays, conic, solver, dual, self->guess, true) ||
           proves(&self->rays, conic, solver, dual, self->guess, false);
}
