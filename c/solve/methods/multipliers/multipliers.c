/* σ grows whenever the multipliers make most of the move. The penalty is held back where Newton's
 * method finds it hard, or where rounding would swamp it. newton.h has the notation. */
#include "solve/methods/multipliers/multipliers.h"

#include <float.h>

#include "solve/methods/multipliers/newton.h"

enum { MOST_RETREATS = 30 };
/* A prox may always cancel this much of its input. The penalty is cut by at most the second
 * factor. */
#define TOLERABLE_CANCELLATION 100
#define DEEPEST_CUT 1e-4

typedef struct {
    peas_operator base;
    peas_problem *problem;
    peas_newton *newton;
} multipliers;

/* Newton's method runs on the smaller side of the problem. */
static bool is_dual(const peas_problem *problem) {
    return problem->ends[PEAS_MAPPED] == 0 || problem->lengths[PEAS_COUPLED] <= problem->size;
}

/* How much harder the next solve may be, after one of so many Newton steps. */
static double headroom(int steps) {
    return steps <= 3 ? INFINITY : steps <= 10 ? 5.0 : steps <= 20 ? 2.0 : 1.0;
}

/* The factor on the penalty that rounding allows. The prox inputs grow with the penalty, and leave
 * their rounding error in the residual of w's side. That may be a stride above the other residual,
 * or a stride below its own. What is left of the inputs has no digits to lose while it still
 * changes as a whole. */
static double precision(const peas_newton *newton) {
    size_t order = peas_system_order(&newton->system);
    double other = newton->move / newton->inputs;
    double own =
        newton->system.regularization * peas_norm(order, newton->w) / newton->left / PEAS_STRIDE;
    bool changing =
        other > TOLERABLE_CANCELLATION * DBL_EPSILON && newton->move > newton->left / PEAS_STRIDE;
    if (changing || newton->inputs == 0 || order == 0)
        return INFINITY;
    double cancellation =
        peas_max(peas_max(PEAS_STRIDE * other, own) / DBL_EPSILON, TOLERABLE_CANCELLATION);
    return peas_max(DEEPEST_CUT, cancellation * newton->left / newton->inputs);
}

/* Where ε can fall no further and still holds w back, the penalty must give way. */
static void adapt(peas_newton *newton, double room) {
    double epsilon = newton->system.regularization;
    double w = peas_norm(peas_system_order(&newton->system), newton->w);
    bool w_leads = sqrt(epsilon) * w > newton->move;
    if (w_leads && epsilon * w > PEAS_ROUNDING * newton->left &&
        epsilon <= PEAS_SMALLEST_REGULARIZATION)
        room = 1.0 / PEAS_STRIDE;
    newton->class->adapt(newton, w_leads, peas_min(room, precision(newton)));
}

static peas_code prox(peas_operator *base, const double *x, double lambda, double *point,
                      double *value) {
    multipliers *self = (multipliers *)base;
    peas_problem *problem = self->problem;
    if (!self->newton)
        self->newton = (is_dual(problem) ? peas_dual_newton : peas_primal_newton)(problem);
    peas_newton *newton = self->newton;
    newton->class->centre(newton, x, problem->terms->step == newton->step && newton->step > 0);
    peas_copy(newton->length, problem->multipliers, newton->multipliers);
    peas_fill(peas_system_order(&newton->system), 0, newton->w);
    newton->x = point;
    for (int retreats = 0; retreats <= MOST_RETREATS; retreats++) {
        bool solved;
        base->last.step = newton->class->set_steps(newton, lambda);
        PEAS_TRY(peas_newton_solve(newton, &solved));
        if (solved) {
            adapt(newton, retreats > 0 ? 1 : headroom(newton->steps));
            problem->warm = true;
            *value = peas_points_value(problem);
            return PEAS_OK;
        }
        newton->class->retreat(newton);
    }
    return PEAS_INNER_LIMIT;
}

size_t peas_newton_order(const peas_problem *problem) {
    return is_dual(problem) ? problem->lengths[PEAS_COUPLED] : problem->size;
}

peas_operator *peas_method_of_multipliers(peas_problem *problem) {
    static const peas_operator_class class = {.prox = prox};
    multipliers *self = peas_operator_new(peas_problem_space(problem), &class, sizeof *self);
    self->problem = problem;
    return &self->base;
}
