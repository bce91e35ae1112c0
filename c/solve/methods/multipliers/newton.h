/* One step of the proximal method of multipliers from (x̄, z̄, ū) minimises a smooth convex function
 * of an unknown w, by semismooth Newton steps with a line search. Every term takes a prox of the
 * same step s, whose Jacobian is J, and the system's regularisation ε is the weight of the proximal
 * term in w. With the steps λ in x and σ in the multipliers, ε = 1/(λσ).
 *
 * There are two algorithms: w is the move of x in primal.c, and that of the multipliers in dual.c.
 * The penalty is the one of λ and σ that makes Newton's method harder as it grows. */
#ifndef PEAS_NEWTON_H
#define PEAS_NEWTON_H

#include "problem/problem.h"

/* The range of ε. */
#define PEAS_LARGEST_REGULARIZATION 1e-4
#define PEAS_SMALLEST_REGULARIZATION 1e-12
/* σ grows by this factor, and a penalty that is too hard falls by it. */
#define PEAS_STRIDE 10

typedef struct peas_newton peas_newton;

typedef struct {
    /* Takes x̄, and the terms' pairs as z̄ and ū. They are `continued` if its last solve left them.
     */
    void (*centre)(peas_newton *self, const double *x, bool continued);
    /* Sets s and ε for a step of at most λ, and returns the λ that they stand for. */
    double (*set_steps)(peas_newton *self, double lambda);
    /* Computes what does not depend on w, whose rounding then stays the same throughout a solve. */
    void (*prepare)(peas_newton *self);
    /* From w, the prox inputs and x; and from the new pairs, the gradient without ε w. */
    void (*set_inputs)(peas_newton *self);
    void (*set_gradient)(peas_newton *self);
    /* The system's weights on a side times v, or without v their diagonal. */
    peas_code (*weights)(peas_newton *self, peas_side side, const double *v, double *out);
    /* Sets `move`, `inputs` and `left`. */
    void (*take_stock)(peas_newton *self);
    /* After a solve: the next penalty is at most `most` times the last. `w_leads` if w made most of
     * the move, in the method's own metric. */
    void (*adapt)(peas_newton *self, bool w_leads, double most);
    /* After a failure: lowers the penalty by a stride. */
    void (*retreat)(peas_newton *self);
} peas_newton_class;

/* An algorithm is a struct that starts with this one. */
struct peas_newton {
    const peas_newton_class *class;
    peas_problem *problem;
    size_t length; /* of the terms that are not eliminated */
    peas_system system;
    double step;         /* s */
    double *multipliers; /* ū */
    double *w, *gradient, *direction, *x;
    double *input, *base; /* the prox inputs, and what they are at w = 0 */
    double *lead_input;   /* those of the terms that are eliminated, in the shape of x */
    bool *by_secant;      /* for each term: it has no Jacobian */
    double *probe;

    /* After a solve. */
    int steps;
    double move;         /* on the side opposite to w */
    double inputs, left; /* the norm of the prox inputs, and of what the other side keeps of them */
};

peas_newton *peas_primal_newton(peas_problem *problem);
peas_newton *peas_dual_newton(peas_problem *problem);

/* Starts from w. Leaves the answer in `x` and in the terms' pairs. */
peas_code peas_newton_solve(peas_newton *newton, bool *solved);

/* For the two algorithms. */

/* Fills in what follows `length`, for a system whose rows are the terms of a group. */
void peas_newton_init(peas_newton *newton, peas_group rows, peas_side unknown);

/* out = J v for a term. Without v, prepares J and estimates its diagonal. */
peas_code peas_newton_slope(peas_newton *newton, const peas_term *term, const double *v,
                            double *out);

/* out = v − out, where no v stands for ones. */
static inline void peas_complement(size_t n, const double *v, double *out) {
    peas_add_coefficient(n, -1, out, 1, (peas_coefficient){v, 1}, out);
}

static inline const double *peas_from(const double *v, size_t offset) {
    return v ? v + offset : NULL;
}

/* A step that is 1e30 times further from ADMM's has nothing more to give. */
static inline double peas_within_reach(const peas_newton *newton, double step) {
    return peas_clamp(step, newton->problem->admm_step / 1e30, newton->problem->admm_step * 1e30);
}

#endif
