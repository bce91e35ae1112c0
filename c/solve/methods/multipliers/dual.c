/* Newton's method in the multipliers. With w = s (u − ū), s = λ and the leads eliminated,
 *
 *   x = prox at x̄ − s Aᵀu,   z = prox at z̄ + s u,
 *   gradient = z − A x + ε w,   Hessian = J + A J Aᵀ + ε I.
 *
 * The penalty is λ. */
#include <float.h>

#include "solve/methods/multipliers/newton.h"

/* σ stays above this multiple of ADMM's penalty, however long λ gets. */
#define LEAST_PENALTY 100
/* From an earlier run ε starts at most here. At 1e-7, predictive control takes a third more steps.
 */
#define RESUMING_REGULARIZATION 1e-10
/* With at least this ε and no factor, products in single precision do. */
#define SINGLE_REGULARIZATION 5e-11

typedef struct {
    peas_newton base;
    double longest_step, most_regularization; /* of the next solve */
    const double *centre;                     /* x̄ */
    double *points;                           /* z̄ */
    double *lead_base;                        /* x̄ − s Aᵀū */
} dual;

static void centre(peas_newton *newton, const double *x, bool continued) {
    dual *self = (dual *)newton;
    self->centre = x;
    peas_copy(newton->length, newton->problem->points, self->points);
    if (!continued) {
        self->most_regularization = newton->problem->resuming
                                        ? RESUMING_REGULARIZATION
                                        : PEAS_LARGEST_REGULARIZATION / PEAS_STRIDE;
        self->longest_step = INFINITY;
    }
}

/* The terms on a variable share its proximal term, so that without maps the step is the prox of
 * their sum. */
static double set_steps(peas_newton *newton, double lambda) {
    const dual *self = (dual *)newton;
    double shares = peas_most_own(newton->problem);
    newton->step = peas_min(shares * lambda, peas_within_reach(newton, self->longest_step));
    newton->system.regularization =
        peas_clamp(newton->problem->admm_step / newton->step / LEAST_PENALTY,
                   PEAS_SMALLEST_REGULARIZATION, self->most_regularization);
    return newton->step / shares;
}

static void focus(peas_newton *newton) {
    bool rough =
        newton->system.regularization >= SINGLE_REGULARIZATION && !newton->system.factors->factor;
    newton->system.noise = 0;
    PEAS_EACH_VARIABLE(variable, newton->problem) {
        if (variable->own != 1 || !variable->symmetric || !variable->pattern)
            continue;
        peas_focus(variable->lead->g, rough ? variable->pattern : NULL);
        newton->system.noise = rough ? 8 * FLT_EPSILON : 0;
    }
}

static void prepare(peas_newton *newton) {
    const dual *self = (dual *)newton;
    peas_problem *problem = newton->problem;
    focus(newton);
    peas_stack_adjoint(problem, PEAS_COUPLED, PEAS_PLAIN, newton->multipliers, self->lead_base);
    peas_combine(problem->size, 1, self->centre, -newton->step, self->lead_base, self->lead_base);
    peas_combine(newton->length, 1, self->points, newton->step, newton->multipliers, newton->base);
}

static void set_inputs(peas_newton *newton) {
    peas_problem *problem = newton->problem;
    double *input = newton->lead_input;
    peas_stack_adjoint(problem, PEAS_COUPLED, PEAS_PLAIN, newton->w, input);
    peas_combine(problem->size, 1, ((dual *)newton)->lead_base, -1, input, input);
    peas_combine(newton->length, 1, newton->base, 1, newton->w, newton->input);
    peas_copy(problem->size, input, newton->x);
}

static void set_gradient(peas_newton *newton) {
    peas_stack_apply(newton->problem, PEAS_COUPLED, PEAS_PLAIN, newton->x, newton->gradient);
    peas_combine(newton->length, 1, newton->problem->points, -1, newton->gradient,
                 newton->gradient);
}

static peas_code weights(peas_newton *newton, peas_side side, const double *v, double *out) {
    peas_problem *problem = newton->problem;
    if (side == PEAS_ROWS) {
        PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_COUPLED) {
            PEAS_TRY(
                peas_newton_slope(newton, term, peas_from(v, term->offset), out + term->offset));
        }
        return PEAS_OK;
    }
    PEAS_EACH_VARIABLE(variable, problem) {
        double *block = out + variable->offset;
        if (variable->lead) {
            PEAS_TRY(
                peas_newton_slope(newton, variable->lead, peas_from(v, variable->offset), block));
            continue;
        }
        peas_fill(variable->size, 0, block);
        peas_complement(variable->size, peas_from(v, variable->offset), block);
    }
    return PEAS_OK;
}

static void take_stock(peas_newton *newton) {
    const dual *self = (dual *)newton;
    const peas_problem *problem = newton->problem;
    size_t n = problem->size, length = newton->length;
    newton->move = hypot(peas_distance(n, newton->x, self->centre),
                         peas_distance(length, problem->points, self->points));
    newton->inputs = hypot(peas_norm(length, newton->input), peas_norm(n, newton->lead_input));
    newton->left =
        peas_norm(length, problem->points) + peas_norm(n, newton->x) + problem->typical_point;
}

static void adapt(peas_newton *newton, bool w_leads, double most) {
    dual *self = (dual *)newton;
    double last = newton->system.regularization;
    self->most_regularization =
        w_leads ? peas_max(last / PEAS_STRIDE, PEAS_SMALLEST_REGULARIZATION) : last;
    self->longest_step = newton->step * most;
}

static void retreat(peas_newton *newton) {
    dual *self = (dual *)newton;
    self->longest_step = newton->step * (1.0 / PEAS_STRIDE);
    self->most_regularization =
        peas_min(self->most_regularization * PEAS_STRIDE, PEAS_LARGEST_REGULARIZATION);
    peas_scale(newton->length, 1.0 / PEAS_STRIDE, newton->w, newton->w);
}

peas_newton *peas_dual_newton(peas_problem *problem) {
    static const peas_newton_class class = {centre,  set_steps,  prepare, set_inputs, set_gradient,
                                            weights, take_stock, adapt,   retreat};
    dual *self = peas_object(problem->context, sizeof *self);
    self->base = (peas_newton){&class, problem, .length = problem->lengths[PEAS_COUPLED]};
    peas_newton_init(&self->base, PEAS_COUPLED, PEAS_ROWS);
    self->points = peas_doubles(problem->context, self->base.length);
    self->lead_base = peas_doubles(problem->context, problem->size);
    self->base.lead_input = peas_doubles(problem->context, problem->size);
    return &self->base;
}
