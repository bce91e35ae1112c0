#include "solve/termination/best.h"

static void transfer(size_t n, double *own, double **kept, bool keep) {
    peas_copy(n, keep ? own : *kept, keep ? *kept : own);
    *kept += n;
}

static void transfer_all(peas_best *self, peas_solver *solver, bool keep) {
    peas_problem *problem = solver->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    double *kept = peas_workspace(solver->context, &self->arrays,
                                  solver->size + 2 * (length + problem->count));
    transfer(solver->size, solver->y, &kept, keep);
    transfer(length, problem->points, &kept, keep);
    transfer(length, problem->multipliers, &kept, keep);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        transfer(1, &term->value, &kept, keep);
        transfer(1, &term->step, &kept, keep);
    }
}

void peas_consider(peas_best *self, peas_solver *solver) {
    if (!(solver->accuracy <= self->accuracy && isfinite(solver->accuracy)))
        return;
    self->accuracy = solver->accuracy;
    self->record = solver->now;
    transfer_all(self, solver, true);
}

void peas_restore(peas_best *self, peas_solver *solver) {
    if (isinf(self->accuracy))
        return;
    transfer_all(self, solver, false);
    solver->accuracy = self->accuracy;
    solver->norm = peas_norm(solver->size, solver->y);
    solver->now.value = self->record.value;
    solver->now.primal_residual = self->record.primal_residual;
    solver->now.dual_residual = self->record.dual_residual;
}
