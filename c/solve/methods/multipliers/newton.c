#include "solve/methods/multipliers/newton.h"

#include <float.h>

enum { MOST_STEPS = 40, MOST_TRIALS = 60 };
/* The error of a step may be this share of its length, in the metric of the proximal terms (Solodov
 * and Svaiter, 1999). */
#define RELATIVE_ERROR 0.5
/* That metric allows for a singular system. Without a factor, accuracy is dear, and this share of
 * the move itself does; less once the prox cancels more than the second factor of its input. */
#define LOOSE_ERROR 0.1
#define LOOSE_CANCELLATION 100
/* Nor need it then be further below the tolerance of the run than this. */
#define SHARE_OF_TOL 0.02
/* A gradient that has stopped falling is rounding if it is below this share of the inputs. */
#define NOISE (64 * DBL_EPSILON)
/* The line search ends where the slope is within this share of the first. */
#define FLAT 0.5
/* A secant across a kink falls short, so a trial goes at least this share of the way. */
#define SHORTEST_SHARE 0.3
/* The range of the accuracy of a Newton direction. */
#define ROUGHEST 0.1
#define FINEST 1e-6
/* With at least this regularization and no factor, products in single precision do. */
#define SINGLE_REGULARIZATION 5e-11
/* The width of a secant, as a share of the input. */
#define SECANT 1e-9

static peas_problem *problem_of(const peas_newton *newton) {
    return newton->system.problem;
}

static bool in_multipliers(const peas_newton *newton) {
    return newton->system.unknown == PEAS_ROWS;
}

/* The terms that are not eliminated. */
static peas_group kept(const peas_newton *newton) {
    return in_multipliers(newton) ? PEAS_COUPLED : PEAS_ALL_TERMS;
}

static size_t order(const peas_newton *newton) {
    return peas_system_order(&newton->system);
}

static const double *input_of(const peas_newton *newton, const peas_term *term) {
    const peas_problem *problem = problem_of(newton);
    return term->offset < problem->lengths[kept(newton)]
               ? newton->input + term->offset
               : newton->x_input + peas_own_offset(problem, term);
}

/* out = J v. A term without a Jacobian gets a difference of its prox. */
static void jacobian(peas_newton *newton, const peas_term *term, const double *v, double *out) {
    peas_problem *problem = problem_of(newton);
    size_t n = term->g->size;
    bool focused = !term->map && problem->variables[term->variable].pattern &&
                   !newton->by_secant[term - problem->terms];
    double size = focused ? 1 : peas_largest(n, v), value;
    if (size == 0) {
        peas_fill(n, 0, out);
    } else if (!newton->by_secant[term - problem->terms]) {
        peas_jacobian(term->g, v, out);
        problem->context->work += focused ? 0 : (double)n;
    } else {
        const double *input = input_of(newton, term);
        double reach = peas_max(peas_largest(n, input), peas_largest(n, term->point));
        double width = SECANT * (reach > 0 ? reach : newton->step) / size;
        double *probe =
            peas_workspace(problem->context, &newton->probe, problem->lengths[PEAS_ALL_TERMS]);
        peas_combine(n, 1, input, width, v, probe);
        if (peas_prox(term->g, probe, newton->step, out, &value) == PEAS_OK)
            peas_combine(n, 1 / width, out, -1 / width, term->point, out);
        else
            peas_scale(n, 0.5, v, out);
    }
}

/* Without v, prepares the Jacobian and estimates its diagonal. */
static peas_code slope(peas_newton *newton, const peas_term *term, const double *v, double *out) {
    if (v) {
        jacobian(newton, term, v, out);
        return PEAS_OK;
    }
    peas_code code = peas_linearize(term->g, out);
    if ((newton->by_secant[term - problem_of(newton)->terms] = code == PEAS_UNSUPPORTED))
        peas_fill(term->g->size, 0.5, out);
    return code == PEAS_UNSUPPORTED ? PEAS_OK : code;
}

/* out = v − out, where no v stands for ones. */
static void complement(size_t n, const double *v, double *out) {
    peas_add_coefficient(n, -1, out, 1, (peas_coefficient){v, 1}, out);
}

static const double *at(const double *v, size_t offset) {
    return v ? v + offset : NULL;
}

/* The weights of a side times v, or without v their diagonal. */
static peas_code weights(peas_newton *newton, peas_side side, const double *v, double *out) {
    peas_problem *problem = problem_of(newton);
    if (side == PEAS_ROWS) {
        PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, newton->system.group) {
            PEAS_TRY(slope(newton, term, at(v, term->offset), out + term->offset));
        }
        if (!in_multipliers(newton))
            complement(problem->lengths[PEAS_MAPPED], v, out);
    } else if (in_multipliers(newton)) {
        PEAS_EACH_VARIABLE(variable, problem) {
            double *block = out + variable->offset;
            if (variable->lead) {
                PEAS_TRY(slope(newton, variable->lead, at(v, variable->offset), block));
                continue;
            }
            peas_fill(variable->size, 0, block);
            complement(variable->size, at(v, variable->offset), block);
        }
    } else {
        peas_fill(problem->size, 0, out);
        PEAS_EACH_TERM(term, problem, PEAS_MAPPED, PEAS_ALL_TERMS) {
            size_t n = term->g->size, offset = peas_own_offset(problem, term);
            double *own = peas_workspace(problem->context, &newton->response, problem->size);
            PEAS_TRY(slope(newton, term, at(v, offset), own));
            complement(n, at(v, offset), own);
            peas_combine(n, 1, out + offset, 1, own, out + offset);
        }
    }
    return PEAS_OK;
}

static void weigh(void *owner, peas_side side, const double *v, double *out) {
    weights(owner, side, v, out);
}

static peas_code estimate(void *owner, peas_side side, double *out) {
    return weights(owner, side, NULL, out);
}

peas_side peas_newton_side(const peas_problem *problem) {
    bool direct = problem->ends[PEAS_MAPPED] == 0;
    return direct || problem->lengths[PEAS_COUPLED] <= problem->size ? PEAS_ROWS : PEAS_COLUMNS;
}

void peas_newton_init(peas_newton *newton, peas_problem *problem) {
    peas_context *context = problem->context;
    bool dual = peas_newton_side(problem) == PEAS_ROWS;
    newton->system = (peas_system){problem,
                                   dual ? PEAS_COUPLED : PEAS_MAPPED,
                                   peas_newton_side(problem),
                                   .diagonal = true,
                                   .owner = newton,
                                   .weigh = weigh,
                                   .estimate = estimate};
    PEAS_EACH_TERM(term, problem, dual ? PEAS_COUPLED : PEAS_NO_TERMS,
                   dual ? PEAS_ALL_TERMS : PEAS_MAPPED) {
        newton->system.diagonal &= term->g->scaling == PEAS_ENTRYWISE;
    }
    double **rows[] = {&newton->points, &newton->multipliers, &newton->base, &newton->input};
    for (size_t i = dual ? 0 : 1; i < sizeof rows / sizeof *rows; i++)
        *rows[i] = peas_doubles(context, problem->lengths[kept(newton)]);
    newton->w = peas_doubles(context, order(newton));
    newton->gradient = peas_doubles(context, order(newton));
    newton->direction = peas_doubles(context, order(newton));
    newton->x_base = peas_doubles(context, problem->size);
    newton->x_input = dual ? peas_doubles(context, problem->size) : NULL;
    newton->by_secant = peas_object(context, (size_t)problem->count * sizeof(bool));
}

/* In the variables, the answer x holds the leads' points, and the method's own x̄ + w is carried
 * on. */
bool peas_newton_centre(peas_newton *newton, const double *x) {
    const peas_problem *problem = problem_of(newton);
    size_t length = problem->lengths[kept(newton)];
    bool continued = problem->terms->step == newton->step && newton->step > 0;
    newton->centre = x;
    if (!in_multipliers(newton)) {
        if (continued)
            peas_combine(problem->size, 1, newton->x_base, 1, newton->w, newton->x_base);
        else
            peas_copy(problem->size, x, newton->x_base);
        newton->centre = newton->x_base;
    }
    if (newton->points)
        peas_copy(length, problem->points, newton->points);
    peas_copy(length, problem->multipliers, newton->multipliers);
    peas_fill(order(newton), 0, newton->w);
    return continued;
}

/* What does not depend on w is rounded once, and so does not blur the gradient. */
static void set_bases(peas_newton *newton) {
    peas_problem *problem = problem_of(newton);
    const double *points = newton->points;
    if (in_multipliers(newton)) {
        peas_stack_adjoint(problem, PEAS_COUPLED, PEAS_PLAIN, newton->multipliers, newton->x_base);
        peas_combine(problem->size, 1, newton->centre, -newton->step, newton->x_base,
                     newton->x_base);
    } else {
        peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, newton->centre, newton->base);
        points = newton->base;
    }
    peas_combine(problem->lengths[kept(newton)], 1, points, newton->step, newton->multipliers,
                 newton->base);
}

static peas_code evaluate(peas_newton *newton) {
    peas_problem *problem = problem_of(newton);
    size_t n = problem->size, length = problem->lengths[kept(newton)];
    double *gradient = newton->gradient;
    problem->context->poll(problem->context);
    if (in_multipliers(newton)) {
        peas_stack_adjoint(problem, PEAS_COUPLED, PEAS_PLAIN, newton->w, newton->x_input);
        peas_combine(n, 1, newton->x_base, -1, newton->x_input, newton->x_input);
        peas_combine(length, 1, newton->base, 1, newton->w, newton->input);
        peas_copy(n, newton->x_input, newton->x);
    } else {
        peas_stack_apply(problem, PEAS_ALL_TERMS, PEAS_PLAIN, newton->w, newton->input);
        peas_combine(length, 1, newton->base, 1, newton->input, newton->input);
        peas_combine(n, 1, newton->centre, 1, newton->w, newton->x);
    }
    if (!peas_all_finite(length, newton->input) || !peas_all_finite(n, newton->x))
        return PEAS_NOT_FINITE;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        PEAS_TRY(peas_term_prox(term, input_of(newton, term), newton->step));
    }
    peas_take_leads(problem, newton->x);
    if (in_multipliers(newton)) {
        peas_stack_apply(problem, PEAS_COUPLED, PEAS_PLAIN, newton->x, gradient);
        peas_combine(length, 1, problem->points, -1, gradient, gradient);
    } else {
        peas_stack_adjoint(problem, PEAS_ALL_TERMS, PEAS_PLAIN, problem->multipliers, gradient);
        peas_scale(n, newton->step, gradient, gradient);
    }
    peas_combine(order(newton), 1, gradient, newton->system.regularization, newton->w, gradient);
    return peas_all_finite(order(newton), gradient) ? PEAS_OK : PEAS_NOT_FINITE;
}

typedef struct {
    double length, slope;
} trial;

static double root_of_secant(trial a, trial b) {
    return a.length - a.slope * (b.length - a.length) / (b.slope - a.slope);
}

/* The next length to try, between a negative and a positive slope. Past a kink the slope is nearly
 * linear, so two trials there point at the root. Where secants do not find it, bisection does. */
static double next_length(trial low, trial high, trial higher, int trials) {
    double width = high.length - low.length, beyond = root_of_secant(high, higher);
    if (beyond > low.length && beyond < high.length && trials % 3 != 2)
        return beyond;
    return trials > 1 ? low.length + width / 2
                      : peas_max(root_of_secant(low, high), low.length + SHORTEST_SHARE * width);
}

/* The slope along the direction only rises, so its root is sought, and no value is needed: values
 * lose their digits to rounding long before slopes do. */
static peas_code line_search(peas_newton *newton) {
    size_t n = order(newton);
    double length = 0, next = peas_norm(n, newton->direction);
    if (!isnormal(next))
        return PEAS_OK;
    peas_scale(n, 1 / next, newton->direction, newton->direction);
    const double first = peas_dot(n, newton->gradient, newton->direction);
    trial low = {0, first}, high = {INFINITY, NAN}, higher = high;
    for (int k = 0; k < MOST_TRIALS && first < 0; k++) {
        peas_combine(n, 1, newton->w, next - length, newton->direction, newton->w);
        PEAS_TRY(evaluate(newton));
        trial now = {length = next, peas_dot(n, newton->gradient, newton->direction)};
        if (now.slope <= -FLAT * first && (k == 0 || now.slope >= FLAT * first))
            break;
        higher = now.slope > 0 ? high : higher;
        *(now.slope > 0 ? &high : &low) = now;
        if (high.length - low.length <= DBL_EPSILON * peas_max(high.length, newton->inputs))
            break;
        next = next_length(low, high, higher, k);
    }
    return PEAS_OK;
}

static void take_stock(peas_newton *newton) {
    const peas_problem *problem = problem_of(newton);
    size_t n = problem->size, length = problem->lengths[kept(newton)];
    newton->inputs = peas_norm(length, newton->input);
    if (in_multipliers(newton)) {
        newton->move = hypot(peas_distance(n, newton->x, newton->centre),
                             peas_distance(length, problem->points, newton->points));
        newton->inputs = hypot(newton->inputs, peas_norm(n, newton->x_input));
        newton->left =
            peas_norm(length, problem->points) + peas_norm(n, newton->x) + problem->typical_point;
    } else {
        newton->move =
            newton->step * peas_distance(length, problem->multipliers, newton->multipliers);
        newton->left =
            newton->step * (peas_norm(length, problem->multipliers) + problem->typical_multiplier);
    }
}

/* The gradient at which a step counts as solved. */
static double accuracy(const peas_newton *newton) {
    double root = sqrt(newton->system.regularization),
           w = root * peas_norm(order(newton), newton->w);
    double strict = RELATIVE_ERROR * root * hypot(newton->move, w);
    double loose = LOOSE_ERROR * newton->move *
                   peas_min(1, LOOSE_CANCELLATION * newton->left / newton->inputs);
    loose = peas_max(loose, SHARE_OF_TOL * problem_of(newton)->tol * newton->left);
    return peas_max(peas_max(strict, newton->system.factored ? 0 : loose),
                    NOISE * NOISE * newton->inputs);
}

static void focus(peas_newton *newton) {
    bool rough = newton->system.regularization >= SINGLE_REGULARIZATION && !newton->system.factored;
    newton->system.noise = 0;
    PEAS_EACH_VARIABLE(variable, problem_of(newton)) {
        if (!in_multipliers(newton) || variable->own != 1 || !variable->symmetric ||
            !variable->pattern)
            continue;
        peas_focus(variable->lead->g, rough ? variable->pattern : NULL);
        newton->system.noise = rough ? 8 * FLT_EPSILON : 0;
    }
}

peas_code peas_newton_solve(peas_newton *newton, bool *solved) {
    size_t n = order(newton);
    double before = INFINITY;
    focus(newton);
    set_bases(newton);
    PEAS_TRY(evaluate(newton));
    for (newton->steps = 0;; newton->steps++) {
        take_stock(newton);
        double error = peas_norm(n, newton->gradient);
        double target = accuracy(newton);
        *solved = error <= (newton->steps > 0 ? target : NOISE * NOISE * newton->inputs) ||
                  (error <= NOISE * newton->inputs && !(error < before / 2));
        if (*solved || newton->steps == MOST_STEPS)
            return PEAS_OK;
        if (peas_is_late(problem_of(newton)->context))
            return PEAS_OUT_OF_TIME;
        before = error;
        PEAS_TRY(peas_system_update(&newton->system));
        peas_scale(n, -1, newton->gradient, newton->direction);
        /* The first direction tends to end at a kink. */
        bool rough = newton->steps == 0 && !newton->system.factored;
        peas_system_solve(&newton->system,
                          rough ? ROUGHEST : peas_clamp(target / error / 2, FINEST, ROUGHEST),
                          newton->direction);
        PEAS_TRY(line_search(newton));
    }
}
