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
/* The width of a secant, as a share of the input. */
#define SECANT 1e-9

static size_t order(const peas_newton *newton) {
    return peas_system_order(&newton->system);
}

static const double *input_of(const peas_newton *newton, const peas_term *term) {
    return term->offset < newton->length
               ? newton->input + term->offset
               : newton->lead_input + peas_own_offset(newton->problem, term);
}

/* out = J v. A term without a Jacobian gets a difference of its prox. */
static void jacobian(peas_newton *newton, const peas_term *term, const double *v, double *out) {
    peas_problem *problem = newton->problem;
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

peas_code peas_newton_slope(peas_newton *newton, const peas_term *term, const double *v,
                            double *out) {
    if (v) {
        jacobian(newton, term, v, out);
        return PEAS_OK;
    }
    peas_code code = peas_linearize(term->g, out);
    if ((newton->by_secant[term - newton->problem->terms] = code == PEAS_UNSUPPORTED))
        peas_fill(term->g->size, 0.5, out);
    return code == PEAS_UNSUPPORTED ? PEAS_OK : code;
}

static void weigh(void *owner, peas_side side, const double *v, double *out) {
    ((peas_newton *)owner)->class->weights(owner, side, v, out);
}

static peas_code estimate(void *owner, peas_side side, double *out) {
    return ((peas_newton *)owner)->class->weights(owner, side, NULL, out);
}

void peas_newton_init(peas_newton *newton, peas_group rows, peas_side unknown) {
    peas_problem *problem = newton->problem;
    peas_context *context = problem->context;
    newton->system =
        (peas_system){peas_stack_coupling(problem, rows), unknown,
                      .weights = {newton, {true, true}, weigh, estimate}, &problem->memory->newton};
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        peas_side side = term->offset < problem->lengths[rows] ? PEAS_ROWS : PEAS_COLUMNS;
        newton->system.weights.diagonal[side] &= term->g->scaling == PEAS_ENTRYWISE;
    }
    newton->multipliers = peas_doubles(context, newton->length);
    newton->base = peas_doubles(context, newton->length);
    newton->input = peas_doubles(context, newton->length);
    newton->w = peas_doubles(context, order(newton));
    newton->gradient = peas_doubles(context, order(newton));
    newton->direction = peas_doubles(context, order(newton));
    newton->by_secant = peas_object(context, (size_t)problem->count * sizeof(bool));
}

static peas_code evaluate(peas_newton *newton) {
    peas_problem *problem = newton->problem;
    problem->context->poll(problem->context);
    newton->class->set_inputs(newton);
    if (!peas_all_finite(newton->length, newton->input) ||
        !peas_all_finite(problem->size, newton->x))
        return PEAS_NOT_FINITE;
    PEAS_EACH_TERM(term, problem, PEAS_NO_TERMS, PEAS_ALL_TERMS) {
        PEAS_TRY(peas_term_prox(term, input_of(newton, term), newton->step));
    }
    peas_take_leads(problem, newton->x);
    newton->class->set_gradient(newton);
    peas_combine(order(newton), 1, newton->gradient, newton->system.regularization, newton->w,
                 newton->gradient);
    return peas_all_finite(order(newton), newton->gradient) ? PEAS_OK : PEAS_NOT_FINITE;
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

/* The gradient at which a step counts as solved. */
static double accuracy(const peas_newton *newton) {
    double root = sqrt(newton->system.regularization),
           w = root * peas_norm(order(newton), newton->w);
    double strict = RELATIVE_ERROR * root * hypot(newton->move, w);
    double loose = LOOSE_ERROR * newton->move *
                   peas_min(1, LOOSE_CANCELLATION * newton->left / newton->inputs);
    loose = peas_max(loose, SHARE_OF_TOL * newton->problem->tol * newton->left);
    return peas_max(peas_max(strict, newton->system.factors->factor ? 0 : loose),
                    NOISE * NOISE * newton->inputs);
}

peas_code peas_newton_solve(peas_newton *newton, bool *solved) {
    size_t n = order(newton);
    double before = INFINITY;
    newton->class->prepare(newton);
    PEAS_TRY(evaluate(newton));
    for (newton->steps = 0;; newton->steps++) {
        newton->class->take_stock(newton);
        double error = peas_norm(n, newton->gradient);
        double target = accuracy(newton);
        *solved = error <= (newton->steps > 0 ? target : NOISE * NOISE * newton->inputs) ||
                  (error <= NOISE * newton->inputs && !(error < before / 2));
        if (*solved || newton->steps == MOST_STEPS)
            return PEAS_OK;
        if (peas_is_late(newton->problem->context))
            return PEAS_OUT_OF_TIME;
        if (newton->problem->most_work > 0 &&
            newton->problem->context->work > newton->problem->most_work)
            return PEAS_EXHAUSTED;
        before = error;
        PEAS_TRY(peas_system_update(&newton->system));
        peas_scale(n, -1, newton->gradient, newton->direction);
        /* The first direction tends to end at a kink. */
        bool rough = newton->steps == 0 && !newton->system.factors->factor;
        peas_system_solve(&newton->system,
                          rough ? ROUGHEST : peas_clamp(target / error / 2, FINEST, ROUGHEST),
                          newton->direction);
        PEAS_TRY(line_search(newton));
    }
}
