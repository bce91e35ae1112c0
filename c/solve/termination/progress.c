#include "solve/termination/progress.h"

/* A run has stalled if it has stood still for this many reviews. */
enum { MOST_STANDSTILLS = 8 };

void peas_begin_reviews(peas_progress *self, const peas_solver *solver) {
    *self = (peas_progress){peas_review_interval(solver), INFINITY, .norm = INFINITY,
                            .rays = self->rays};
}

bool peas_is_stuck(peas_progress *self, const peas_solver *solver, double error) {
    double value = peas_points_value(solver->problem);
    bool stuck = !(error < self->error / 2) || solver->norm > 2 * self->norm;
    self->due = solver->now.k + peas_review_interval(solver);
    self->falling = value < self->value;
    self->error = error;
    self->value = value;
    self->norm = solver->norm;
    self->kept &= stuck;
    return stuck;
}

static void examine_way(peas_progress *self, peas_solver *solver, bool swamped) {
    const peas_problem *problem = solver->problem;
    peas_rays *rays = &self->rays;
    size_t n = solver->size, length = problem->lengths[PEAS_ALL_TERMS];
    peas_combine(n, 1, solver->y, -1, rays->direction, rays->direction);
    peas_combine(length, 1, problem->multipliers, -1, rays->ray, rays->ray);
    bool still =
        peas_is_rounding(peas_norm(n, rays->direction), solver->norm) &&
        peas_is_rounding(peas_norm(length, rays->ray), peas_norm(length, problem->multipliers));
    self->standstills = still || swamped ? self->standstills + 1 : 0;
    if (self->standstills == MOST_STANDSTILLS)
        peas_finish(solver, PEAS_STALLED,
                    swamped ? "the multipliers grow without bound; the constraints may leave "
                              "no room, or just fail to meet"
                    : solver->settings.gap ? "rounding keeps the duality gap above tol"
                                           : "rounding keeps the iterate from moving, and it is "
                                             "not shown to be a minimiser");
    else if (!peas_proves_infeasible(rays, solver) && self->falling)
        peas_proves_unbounded(rays, solver);
}

void peas_diagnose(peas_progress *self, peas_solver *solver, bool swamped) {
    size_t length = solver->problem->lengths[PEAS_ALL_TERMS];
    if (self->kept)
        examine_way(self, solver, swamped);
    self->kept = solver->status == PEAS_RUNNING;
    if (!self->kept)
        return;
    peas_copy(solver->size, solver->y, peas_vector(solver, &self->rays.direction));
    peas_copy(length, solver->problem->multipliers,
              peas_workspace(solver->context, &self->rays.ray, length));
}
