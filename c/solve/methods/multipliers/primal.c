/* Newton's method in the variables. With w = x − x̄, s = 1/σ and the maps A of all terms,
 *
 *   z = prox at A x + s ū,   gradient = s Aᵀu + ε w,   Hessian = Aᵀ(I − J) A + ε I.
 *
 * The penalty is σ. */
#include "solve/methods/multipliers/newton.h"

/* The first penalty is this multiple of ADMM's. */
#define FIRST_PENALTY 30

typedef struct {
    peas_newton base;
    double next_step; /* s */
    double *centre, *response;
} primal;

/* The answer x holds the leads' points, and the method's own x̄ + w is carried on. */
static void centre(peas_newton *newton, const double *x, bool continued) {
    primal *self = (primal *)newton;
    if (continued) {
        peas_combine(newton->problem->size, 1, self->centre, 1, newton->w, self->centre);
    } else {
        peas_copy(newton->problem->size, x, self->centre);
        self->next_step = newton->problem->admm_step / FIRST_PENALTY;
    }
}

static double set_steps(peas_newton *newton, double lambda) {
    newton->step = peas_min(peas_within_reach(newton, ((primal *)newton)->next_step),
                            PEAS_STRIDE * PEAS_LARGEST_REGULARIZATION * lambda);
    newton->system.regularization = peas_max(newton->step / lambda, PEAS_SMALLEST_REGULARIZATION);
    return peas_min(lambda, newton->step / PEAS_SMALLEST_REGULARIZATION);
}

static void prepare(peas_newton *newton) {
    peas_stack_apply(newton->problem, PEAS_ALL_TERMS, PEAS_PLAIN, ((primal *)newton)->centre,
                     newton->base);
    peas_combine(newton->length, 1, newton->base, newton->step, newton->multipliers, newton->base);
}

static void set_inputs(peas_newton *newton) {
    peas_stack_apply(newton->problem, PEAS_ALL_TERMS, PEAS_PLAIN, newton->w, newton->input);
    peas_combine(newton->length, 1, newton->base, 1, newton->input, newton->input);
    peas_combine(newton->problem->size, 1, ((primal *)newton)->centre, 1, newton->w, newton->x);
}

static void set_gradient(peas_newton *newton) {
    peas_problem *problem = newton->problem;
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, problem->multipliers, newton->gradient);
    peas_scale(problem->size, newton->step, newton->gradient, newton->gradient);
}

static peas_code weights(peas_newton *newton, peas_side side, const double *v, double *out) {
    peas_problem *problem = newton->problem;
    if (side == PEAS_ROWS) {
        PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_MAPPED) {
            PEAS_TRY(
                peas_newton_slope(newton, term, peas_from(v, term->offset), out + term->offset));
        }
        peas_complement(problem->lengths[PEAS_MAPPED], v, out);
        return PEAS_OK;
    }
    peas_fill(problem->size, 0, out);
    PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        size_t n = term->g->size, offset = peas_own_offset(problem, term);
        double *own =
            peas_workspace(problem->context, &((primal *)newton)->response, problem->size);
        PEAS_TRY(peas_newton_slope(newton, term, peas_from(v, offset), own));
        peas_complement(n, peas_from(v, offset), own);
        peas_combine(n, 1, out + offset, 1, own, out + offset);
    }
    return PEAS_OK;
}

static void take_stock(peas_newton *newton) {
    const peas_problem *problem = newton->problem;
    size_t length = newton->length;
    newton->inputs = peas_norm(length, newton->input);
    newton->move = newton->step * peas_distance(length, problem->multipliers, newton->multipliers);
    newton->left =
        newton->step * (peas_norm(length, problem->multipliers) + problem->typical_multiplier);
}

static void adapt(peas_newton *newton, bool w_leads, double most) {
    ((primal *)newton)->next_step = newton->step / peas_min(w_leads ? 1 : PEAS_STRIDE, most);
}

static void retreat(peas_newton *newton) {
    adapt(newton, false, 1.0 / PEAS_STRIDE);
}

peas_newton *peas_primal_newton(peas_problem *problem) {
    static const peas_newton_class class = {centre,  set_steps,  prepare, set_inputs, set_gradient,
                                            weights, take_stock, adapt,   retreat};
    primal *self = peas_object(problem->context, sizeof *self);
    self->base = (peas_newton){&class, problem, .length = problem->lengths[PEAS_ALL_TERMS]};
    peas_newton_init(&self->base, PEAS_MAPPED, PEAS_COLUMNS);
    self->centre = peas_doubles(problem->context, problem->size);
    return &self->base;
}
