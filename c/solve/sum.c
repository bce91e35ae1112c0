#include "solve/sum.h"

#include "prox/kinds.h"
#include "solve/methods/methods.h"

/* The inner solve aims at the first accuracy, and fails if it misses the second. */
#define INNER_TOLERANCE 1e-13
#define ACCEPTABLE 1e-9
enum { MOST_ITERATIONS = 2000 };

typedef struct {
    peas_operator base;
    peas_problem *problem;
    const bool *chosen;
    double *image, *row_sums;

    /* The prox minimises the terms plus ‖· − x‖²/(2 step), which joins each variable's lead. */
    peas_solver *inner;
    peas_quadratic *quadratics;
    double *linear;
} sum;

static bool has(const sum *f, const peas_term *term) {
    return !f->chosen || f->chosen[term->place];
}

static void map(sum *f, peas_view view, const double *x, double **slot) {
    size_t rows = f->problem->lengths[PEAS_MAPPED];
    if (rows > 0)
        peas_stack_apply(f->problem, PEAS_MAPPED, view, x,
                         peas_workspace(f->base.context, slot, rows));
}

/* After map(x, image). */
static const double *argument(const sum *f, const peas_term *term, const double *x) {
    return term->map ? f->image + term->offset : x + peas_own_offset(f->problem, term);
}

/* The largest row sum of |Aᵢ|, by which an error in x can grow. */
static double gain(sum *f, const peas_term *term) {
    if (!f->row_sums) {
        double *ones = peas_doubles(f->base.context, f->base.size);
        peas_fill(f->base.size, 1, ones);
        map(f, PEAS_ABSOLUTE, ones, &f->row_sums);
        f->base.context->release(f->base.context, ones);
    }
    return peas_largest(term->g->size, f->row_sums + term->offset);
}

/* With `inside`, terms fall back on their own points. */
static peas_code add_values(sum *f, const double *x, double *value, bool *inside) {
    double tolerance = f->problem->ends[PEAS_MAPPED] > 0 ? peas_tolerance(&f->base, x) : 0;
    map(f, PEAS_PLAIN, x, &f->image);
    *value = 0;
    PEAS_EACH_TERM(term, f->problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        const double *z = argument(f, term, x);
        double own = term->value, slack = f->base.slack;
        bool paired = inside && term->step > 0;
        if (!has(f, term))
            continue;
        if (term->map && !term->finite)
            slack = gain(f, term) * tolerance;
        if (!paired || peas_distance(term->g->size, z, term->point) != 0)
            PEAS_TRY(peas_value_within(term->g, z, slack, &own));
        if (paired && own == INFINITY) {
            own = term->value;
            *inside = false;
        }
        *value += own;
    }
    return PEAS_OK;
}

static peas_code value_of(peas_operator *self, const double *x, double *value) {
    return add_values((sum *)self, x, value, NULL);
}

peas_code peas_value_nearby(peas_operator *f, const double *x, double *value, bool *inside) {
    *inside = true;
    f->slack = 0;
    return add_values((sum *)f, x, value, inside);
}

static peas_code gradient_of(peas_operator *self, const double *x, double *gradient,
                             double *value) {
    sum *f = (sum *)self;
    peas_problem *problem = f->problem;
    peas_make_pairs(problem);
    map(f, PEAS_PLAIN, x, &f->image);
    *value = 0;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (has(f, term))
            PEAS_TRY(peas_term_gradient(term, argument(f, term, x)));
        *value += has(f, term) ? term->value : 0;
        if (term->map && has(f, term))
            peas_copy(term->g->size, term->multiplier, f->image + term->offset);
        else if (term->map)
            peas_fill(term->g->size, 0, f->image + term->offset);
    }
    peas_stack_adjoint(problem, PEAS_MAPPED, PEAS_PLAIN, f->image, gradient);
    PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        double *own = gradient + peas_own_offset(problem, term);
        if (has(f, term))
            peas_combine(term->g->size, 1, own, 1, term->multiplier, own);
    }
    return PEAS_OK;
}

static peas_code separate_prox(peas_operator *self, const double *x, double step, double *point,
                               double *value) {
    const sum *f = (sum *)self;
    peas_make_pairs(f->problem);
    peas_copy(self->size, x, point);
    *value = 0;
    PEAS_EACH_TERM(term, f->problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
        if (!has(f, term))
            continue;
        PEAS_TRY(peas_term_prox(term, argument(f, term, x), step));
        peas_copy(term->g->size, term->point, point + peas_own_offset(f->problem, term));
        *value += term->value;
    }
    return PEAS_OK;
}

/* The inner problem shares the operators, the maps and the units. A term's place there is its index
 * here, or −1 for the quadratic on a variable without a term. */
static peas_problem *inner_problem(sum *f) {
    const peas_problem *outer = f->problem;
    peas_context *context = outer->context;
    int count = 0, variables = outer->variable_count;
    peas_variable *copies = peas_object(context, (size_t)variables * sizeof *copies);
    peas_term *terms = peas_object(context, (size_t)(outer->count + variables) * sizeof *terms);
    for (int k = 0; k < variables; k++) {
        copies[k] = outer->variables[k];
        peas_space space = {context, copies[k].rows, copies[k].cols};
        copies[k].lead = NULL;
        PEAS_EACH_TERM(term, outer, PEAS_MAPPED, PEAS_ALL_TERMS) {
            copies[k].lead = has(f, term) && term->variable == k ? term : copies[k].lead;
        }
        if (!copies[k].lead)
            terms[count++] = (peas_term){peas_zero(space), .variable = k, .place = -1,
                                         .finite = true, .scales.all = 1};
    }
    PEAS_EACH_TERM(term, outer, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (!has(f, term))
            continue;
        terms[count] = *term;
        terms[count++].place = (int)(term - outer->terms);
    }
    peas_problem *problem = peas_problem_new(context, copies, variables);
    peas_problem_set_terms(problem, terms, count);
    f->quadratics = peas_object(context, (size_t)variables * sizeof *f->quadratics);
    PEAS_EACH_TERM(lead, problem, PEAS_COUPLED, PEAS_ALL_TERMS) {
        peas_quadratic *q = &f->quadratics[lead->variable];
        *q = (peas_quadratic){
            1, {peas_buffer(&f->base, &f->linear) + peas_own_offset(problem, lead), 0}};
        lead->g = peas_regularized(lead->g, q);
        lead->set = lead->smooth = lead->differentiable = false;
        lead->opaque = true; /* which spares the search for a ray that cannot exist */
    }
    if (!outer->equilibrated)
        peas_equilibrate(problem, false);
    return problem;
}

static peas_solver *inner_solver(sum *f) {
    peas_context *context = f->base.context;
    peas_solver *solver = peas_object(context, sizeof *solver);
    solver->problem = inner_problem(f);
    solver->f = peas_sum_of_terms(solver->problem, NULL);
    solver->settings =
        (peas_settings){peas_auto(solver->problem, false), peas_optimality_test(context),
                        .convex = true, .tol = INNER_TOLERANCE, .max_iter = MOST_ITERATIONS};
    return solver;
}

/* Hands the inner pairs on, without the quadratic's gradient. */
static void keep_pairs(sum *f, const double *x, double step) {
    const peas_problem *inner = f->inner->problem;
    peas_make_pairs(f->problem);
    PEAS_EACH_TERM(term, inner, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (term->place < 0)
            continue;
        peas_term *own = &f->problem->terms[term->place];
        size_t n = own->g->size;
        bool lead = term >= inner->terms + inner->ends[PEAS_COUPLED];
        peas_combine(n, 1, lead ? argument(f, own, x) : term->point, -1, term->point,
                     own->multiplier);
        peas_combine(n, 1 / step, own->multiplier, 1, term->multiplier, own->multiplier);
        peas_copy(n, term->point, own->point);
        if (!f->problem->equilibrated) {
            peas_convert(n, term->scales, 1, own->point, own->point);
            peas_convert(n, term->scales, -1, own->multiplier, own->multiplier);
        }
        own->value = term->value;
        own->step = peas_min(term->step, step);
    }
}

static peas_code joint_prox(peas_operator *self, const double *x, double step, double *point,
                            double *value) {
    sum *f = (sum *)self;
    peas_solver *solver = f->inner = f->inner ? f->inner : inner_solver(f);
    peas_problem *problem = solver->problem;
    peas_scale(self->size, -1 / step, x, f->linear);
    if (!peas_all_finite(self->size, f->linear))
        return PEAS_NOT_FINITE;
    for (int k = 0; k < problem->variable_count; k++)
        f->quadratics[k].curvature = 1 / step;
    size_t length = problem->lengths[PEAS_ALL_TERMS];
    double ratio = problem->warm ? peas_max(solver->norm, peas_norm(self->size, x)) /
                                       peas_norm(length, problem->multipliers)
                                 : 0;
    problem->admm_step = isnormal(ratio) ? peas_min(ratio, step) : 0;
    peas_survey(problem);
    peas_copy(self->size, problem->warm ? solver->y : x, point);
    peas_solve(solver, point);
    double error = peas_max(solver->now.primal_residual, solver->now.dual_residual);
    problem->warm = solver->status == PEAS_CONVERGED ||
                    ((solver->status == PEAS_STALLED || solver->status == PEAS_MAX_ITER) &&
                     error <= ACCEPTABLE);
    if (!problem->warm)
        return solver->reason == PEAS_INFEASIBLE    ? PEAS_EMPTY_DOMAIN
               : solver->status == PEAS_MAX_SECONDS ? PEAS_OUT_OF_TIME
               : solver->status == PEAS_DIVERGED    ? PEAS_NOT_FINITE
                                                    : PEAS_INNER_LIMIT;
    peas_copy(self->size, solver->y, point);
    keep_pairs(f, x, step);
    *value = peas_points_value(problem);
    return PEAS_OK;
}

static bool separates(const sum *f) {
    const peas_problem *problem = f->problem;
    bool *taken = peas_object(problem->context, (size_t)problem->variable_count * sizeof *taken);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        if (has(f, term) && (term->map || taken[term->variable]))
            return false;
        taken[term->variable] |= has(f, term);
    }
    return true;
}

static void state(peas_operator *self, peas_program *program, peas_operand x, double weight) {
    const peas_problem *problem = ((sum *)self)->problem;
    program->refused |= problem->ends[PEAS_MAPPED] > 0 || problem->variable_count > 1 ||
                        problem->variables->symmetric;
    x = peas_reusable(program, x);
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS,
                   program->refused ? PEAS_NO_TERMS : PEAS_ALL_TERMS) {
        peas_state(term->g, program, x, weight);
    }
}

peas_operator *peas_sum_of_terms(peas_problem *problem, const bool *chosen) {
    static const peas_operator_class separate = {
        .value = value_of, .prox = separate_prox, .gradient = gradient_of, .state = state};
    static const peas_operator_class joint = {
        .value = value_of, .prox = joint_prox, .gradient = gradient_of, .state = state};
    sum *f = peas_operator_new(peas_problem_space(problem), &joint, sizeof *f);
    f->problem = problem;
    f->chosen = chosen;
    f->base.class = separates(f) ? &separate : &joint;
    return &f->base;
}
