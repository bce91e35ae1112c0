/* The method has a step λ in x, which the caller gives, and a step σ in the multipliers. Newton's
 * method sees the terms' step s, which is λ in the multipliers and 1/σ in the variables, and ε =
 * 1/(λσ).
 *
 * σ grows whenever the multipliers make most of the move, in the method's own metric. Whichever of
 * λ and σ is s's penalty is held back where Newton's method finds it hard, or where rounding would
 * swamp it. */
#include "solve/methods/multipliers/multipliers.h"

#include <float.h>

#include "solve/methods/multipliers/newton.h"

/* The range of ε. */
#define LARGEST_REGULARIZATION 1e-4
#define SMALLEST_REGULARIZATION 1e-12
/* σ grows by this factor, and a penalty that is too hard falls by it, at most so many times. */
#define STRIDE 10
enum { MOST_RETREATS = 30 };
/* In the variables, the first penalty is this multiple of ADMM's. */
#define FIRST_PENALTY 30
/* In the multipliers, σ stays above this multiple of ADMM's penalty, however long λ gets. */
#define LEAST_PENALTY 100
/* A prox may always cancel this much of its input. The penalty is cut by at most the second
 * factor. */
#define TOLERABLE_CANCELLATION 100
#define DEEPEST_CUT 1e-4
/* A step this far from ADMM's has nothing more to give. */
#define REACH 1e30

typedef struct {
    peas_operator base;
    peas_problem *problem;
    peas_newton newton;
    double regularization; /* in the multipliers: the next ε */
    double limit; /* the next s is at most this in the multipliers, and this in the variables */
} multipliers;

static bool in_multipliers(const multipliers *self) {
    return self->newton.system.unknown == PEAS_ROWS;
}

/* Sets s and ε, and returns the λ that they stand for. In the multipliers, the terms on a variable
 * share its proximal term, so that without maps the step is the prox of their sum. */
static double set_steps(multipliers *self, double lambda) {
    peas_newton *newton = &self->newton;
    double admm_step = self->problem->admm_step, shares = peas_most_own(self->problem);
    double limit = peas_clamp(self->limit, admm_step / REACH, admm_step * REACH);
    if (in_multipliers(self)) {
        newton->step = peas_min(shares * lambda, limit);
        newton->system.regularization = peas_clamp(admm_step / newton->step / LEAST_PENALTY,
                                                   SMALLEST_REGULARIZATION, self->regularization);
        return newton->step / shares;
    }
    newton->step = peas_min(limit, STRIDE * LARGEST_REGULARIZATION * lambda);
    newton->system.regularization = peas_max(newton->step / lambda, SMALLEST_REGULARIZATION);
    return peas_min(lambda, newton->step / SMALLEST_REGULARIZATION);
}

/* Lets the penalty of the next solve be this multiple of the last. */
static void allow(multipliers *self, double factor) {
    self->limit = in_multipliers(self) ? self->newton.step * factor : self->newton.step / factor;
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
        newton->system.regularization * peas_norm(order, newton->w) / newton->left / STRIDE;
    bool changing =
        other > TOLERABLE_CANCELLATION * DBL_EPSILON && newton->move > newton->left / STRIDE;
    if (changing || newton->inputs == 0 || order == 0)
        return INFINITY;
    double cancellation =
        peas_max(peas_max(STRIDE * other, own) / DBL_EPSILON, TOLERABLE_CANCELLATION);
    return peas_max(DEEPEST_CUT, cancellation * newton->left / newton->inputs);
}

static void adapt(multipliers *self, double room) {
    const peas_newton *newton = &self->newton;
    double regularization = newton->system.regularization;
    double w = peas_norm(peas_system_order(&newton->system), newton->w);
    bool w_leads = sqrt(regularization) * w > newton->move,
         unmet = regularization * w > PEAS_ROUNDING * newton->left;
    double wanted = w_leads && unmet && regularization <= SMALLEST_REGULARIZATION ? 1.0 / STRIDE
                    : in_multipliers(self)                                        ? INFINITY
                    : w_leads                                                     ? 1
                                                                                  : STRIDE;
    self->regularization =
        w_leads ? peas_max(regularization / STRIDE, SMALLEST_REGULARIZATION) : regularization;
    allow(self, peas_min(wanted, peas_min(room, precision(newton))));
}

static peas_code prox(peas_operator *base, const double *x, double lambda, double *point,
                      double *value) {
    multipliers *self = (multipliers *)base;
    peas_newton *newton = &self->newton;
    if (!newton->w)
        peas_newton_init(newton, self->problem);
    if (!peas_newton_centre(newton, x)) {
        self->regularization = LARGEST_REGULARIZATION / STRIDE;
        self->limit = in_multipliers(self) ? INFINITY : self->problem->admm_step / FIRST_PENALTY;
    }
    newton->x = point;
    for (int retreats = 0; retreats <= MOST_RETREATS; retreats++) {
        bool solved;
        base->last.step = set_steps(self, lambda);
        PEAS_TRY(peas_newton_solve(newton, &solved));
        if (solved) {
            adapt(self, retreats > 0 ? 1 : headroom(newton->steps));
            self->problem->warm = true;
            *value = peas_points_value(self->problem);
            return PEAS_OK;
        }
        allow(self, 1.0 / STRIDE);
        self->regularization = peas_min(self->regularization * STRIDE, LARGEST_REGULARIZATION);
        if (in_multipliers(self))
            peas_scale(peas_system_order(&newton->system), 1.0 / STRIDE, newton->w, newton->w);
    }
    return PEAS_INNER_LIMIT;
}

size_t peas_newton_order(const peas_problem *problem) {
    return peas_newton_side(problem) == PEAS_ROWS ? problem->lengths[PEAS_COUPLED] : problem->size;
}

peas_operator *peas_method_of_multipliers(peas_problem *problem) {
    static const peas_operator_class class = {.prox = prox};
    multipliers *self = peas_operator_new(peas_problem_space(problem), &class, sizeof *self);
    self->problem = problem;
    return &self->base;
}
