#include "solve/methods/admm/consensus.h"

/* An equality has a weight, and one step of the method of multipliers makes up for the rest. So it
 * may depend on others, or contradict them. In the variables the weight enters the condition
 * number, and in the multipliers its inverse is only a regularization. */
#define EQUALITY_WEIGHT 1e4
#define EQUALITY_REGULARIZATION 1e-10
/* A variable without a term of its own is tied to its last value by this weight. */
#define FREE_WEIGHT 1e-6
/* The system is solved for a correction, which shrinks as ADMM converges. */
#define ACCURACY 1e-3

static bool by_prox(const peas_consensus *self) {
    return self->last == PEAS_COUPLED;
}

/* out = W^power v. The weight of a variable is its number of terms. Without v, ones stand for
 * it. */
static void apply_weights(const peas_problem *problem, peas_side side, int power, const double *v,
                          double *out) {
    size_t equalities = problem->lengths[PEAS_EQUALITIES];
    size_t n = side == PEAS_ROWS ? problem->lengths[PEAS_MAPPED] : problem->size;
    if (v)
        peas_copy(n, v, out);
    else
        peas_fill(n, 1, out);
    if (side == PEAS_ROWS) {
        peas_scale(equalities, power > 0 ? EQUALITY_WEIGHT : EQUALITY_REGULARIZATION, out, out);
        return;
    }
    PEAS_EACH_VARIABLE(variable, problem) {
        double weight = variable->own > 0 ? variable->own : FREE_WEIGHT;
        if (weight != 1)
            peas_scale(variable->size, pow(weight, power), out + variable->offset,
                       out + variable->offset);
    }
}

static void weigh(void *owner, peas_side side, const double *v, double *out) {
    const peas_consensus *self = owner;
    apply_weights(self->problem, side, self->system.unknown == PEAS_ROWS ? -1 : 1, v, out);
}

static peas_code estimate(void *owner, peas_side side, double *out) {
    weigh(owner, side, NULL, out);
    return PEAS_OK;
}

void peas_consensus_init(peas_consensus *self, peas_problem *problem) {
    int fewest = problem->count;
    PEAS_EACH_VARIABLE(variable, problem) {
        fewest = variable->own < fewest ? variable->own : fewest;
    }
    size_t rows = problem->lengths[PEAS_MAPPED];
    bool prox = rows == 0 && fewest >= 2, wide = rows > 0 && rows <= problem->size && fewest > 0;
    *self = (peas_consensus){
        problem,
        {peas_stack_coupling(problem, PEAS_MAPPED), wide ? PEAS_ROWS : PEAS_COLUMNS,
         .weights = {self, {true, true}, weigh, estimate}, &problem->memory->consensus},
        prox ? PEAS_NO_TERMS : PEAS_EQUALITIES,
        prox ? PEAS_COUPLED : PEAS_ALL_TERMS,
        NULL};
}

/* An equality has its one point, where every multiplier is a subgradient. */
peas_code peas_consensus_start(peas_consensus *self, const double *x) {
    peas_problem *problem = self->problem;
    if (by_prox(self))
        return PEAS_OK;
    if (!self->system.jacobi)
        PEAS_TRY(peas_system_update(&self->system));
    if (self->system.unknown == PEAS_COLUMNS)
        peas_copy(problem->size, x, peas_workspace(problem->context, &self->x, problem->size));
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_EQUALITIES) {
        PEAS_TRY(peas_prox(term->g, term->multiplier, 1, term->point, &term->value));
    }
    return PEAS_OK;
}

/* The lead's prox at the mean of the others' reflections. */
static peas_code step_by_prox(peas_problem *problem, double t, double *x) {
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_COUPLED) {
        const peas_variable *variable = &problem->variables[term->variable];
        double share = 1.0 / (variable->own - 1), *mean = x + variable->offset;
        if (term->first) {
            peas_combine(variable->size, share, term->point, -t * share, term->multiplier, mean);
        } else {
            peas_combine(variable->size, 1, mean, share, term->point, mean);
            peas_combine(variable->size, 1, mean, -t * share, term->multiplier, mean);
        }
    }
    PEAS_EACH_VARIABLE(variable, problem) {
        PEAS_TRY(peas_term_prox(variable->lead, x + variable->offset, t / (variable->own - 1)));
    }
    return PEAS_OK;
}

/* The correction solves (C + Aᵀ W A) d = Aᵀ (W (z − A x) − t u). */
static void step_in_variables(peas_consensus *self, double t, double *change, double *image) {
    peas_problem *problem = self->problem;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, self->x, image);
    peas_combine(length, 1, problem->points, -1, image, image);
    apply_weights(problem, PEAS_ROWS, 1, image, image);
    peas_combine(length, 1, image, -t, problem->multipliers, image);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, image, change);
    peas_system_solve(&self->system, ACCURACY, change);
    peas_combine(problem->size, 1, self->x, 1, change, self->x);
    peas_copy(problem->size, self->x, change);
}

/* With the multipliers as they are, x = C⁻¹ (Σ z − t Aᵀu), where the sum is over the terms on x
 * itself. Their correction d/t solves (W⁻¹ + A C⁻¹ Aᵀ) d = A x − z. */
static void step_in_multipliers(peas_consensus *self, double t, double *x, double *image) {
    peas_problem *problem = self->problem;
    size_t rows = problem->lengths[PEAS_MAPPED], length = problem->lengths[PEAS_ALL_TERMS];
    peas_scale(rows, -t, problem->multipliers, image);
    peas_combine(length - rows, 1, problem->points + rows, -t, problem->multipliers + rows,
                 image + rows);
    peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, image, x);
    apply_weights(problem, PEAS_COLUMNS, -1, x, x);
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_PLAIN, x, image);
    peas_combine(rows, 1, image, -1, problem->points, image);
    peas_system_solve(&self->system, ACCURACY, image);
    peas_combine(problem->lengths[PEAS_EQUALITIES], 1, problem->multipliers, 1 / t, image,
                 problem->multipliers);
    double *change = peas_scratch(problem, 0);
    peas_stack_adjoint(problem, PEAS_MAPPED, PEAS_PLAIN, image, change);
    apply_weights(problem, PEAS_COLUMNS, -1, change, change);
    peas_combine(problem->size, 1, x, -1, change, x);
}

peas_code peas_consensus_step(peas_consensus *self, double t, double factor, double *x,
                              double *image) {
    peas_problem *problem = self->problem;
    bool in_variables = self->system.unknown == PEAS_COLUMNS;
    if (by_prox(self)) {
        PEAS_TRY(step_by_prox(problem, t, x));
    } else {
        (in_variables ? step_in_variables : step_in_multipliers)(self, t, x, image);
    }
    peas_stack_apply(problem, PEAS_MAPPED, PEAS_PLAIN, x, image);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_EQUALITIES) {
        for (size_t i = 0; in_variables && i < term->g->size; i++)
            term->multiplier[i] += EQUALITY_WEIGHT * (image[term->offset + i] - term->point[i]) / t;
        term->step = INFINITY;
    }
    PEAS_EACH_TERM(term, problem, self->first, self->last) {
        const peas_variable *variable = &problem->variables[term->map ? 0 : term->variable];
        const double *agreed = term->map       ? image + term->offset
                               : by_prox(self) ? variable->lead->point
                                               : x + variable->offset;
        peas_combine(term->g->size, factor, agreed, -factor, term->point, image + term->offset);
    }
    peas_take_leads(problem, x);
    return PEAS_OK;
}
