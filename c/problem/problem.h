/* The problem form: minimise Σ gᵢ(Aᵢ x), where x holds the variables one after another. A constant
 * beside Aᵢ x is part of gᵢ.
 *
 * Each term keeps a point zᵢ and a multiplier uᵢ ∈ ∂gᵢ(zᵢ), from its last prox or gradient. x is
 * optimal when every zᵢ = Aᵢ x and Σ Aᵢᵀ uᵢ = 0.
 *
 * After equilibration, x, the terms and their pairs are all in the new units. */
#ifndef PEAS_PROBLEM_H
#define PEAS_PROBLEM_H

#include "problem/memory.h"
#include "prox/operator.h"

typedef struct peas_term peas_term;

typedef struct {
    int rows, cols;
    bool symmetric;          /* maps see its symmetric part */
    peas_coefficient scales; /* the user's variable is scales ∘ this one */
    size_t offset, size;     /* in x */
    peas_pattern *pattern;   /* the entries that the maps touch, if those are few; or NULL */
    int own;                 /* how many terms act on it directly */
    peas_term *lead;         /* the last of those, whose point is the answer; or NULL */
} peas_variable;

struct peas_term {
    peas_operator *g;
    peas_map *map; /* or NULL, and g acts on this variable directly: */
    int variable;
    int place;  /* in the user's list */
    bool first; /* of the terms that act on its variable directly */

    bool finite, set, smooth;
    bool differentiable; /* inside its domain */
    bool equality;       /* its domain is one point */
    bool logarithmic;    /* it has a barrier that falls without end along every ray of its domain */
    bool opaque;         /* its prox is the user's or an inner solve, and is not tried far out */

    peas_coefficient scales; /* the user's point is scales ∘ zᵢ */
    size_t offset;           /* in the arrays that have a block for each term */
    double *point, *multiplier;
    double value; /* at the point */
    double step; /* of the prox that gave the pair; +∞ for a gradient, and 0 while there is none */
};

/* The terms stand in this order: equalities behind a map, others behind a map, those on a variable
 * directly, and the leads. Each name stands for the terms up to the end of its group. */
typedef enum {
    PEAS_NO_TERMS,
    PEAS_EQUALITIES,
    PEAS_MAPPED,
    PEAS_COUPLED,
    PEAS_ALL_TERMS
} peas_group;

typedef struct {
    peas_context *context;
    peas_variable *variables;
    peas_term *terms;
    int variable_count, count;
    size_t size;                        /* of x */
    int ends[PEAS_ALL_TERMS + 1];       /* how many terms a group has */
    size_t lengths[PEAS_ALL_TERMS + 1]; /* and how many entries */
    double *points, *multipliers;
    bool equilibrated;
    bool rescaled; /* some variable has other units than the user's */
    bool warm;     /* the multipliers are worth starting from */

    /* The scales of the data, from peas_survey. A size is 0 if the data gives none. */
    double *slopes; /* Σ |Aᵢ|ᵀ of the sizes of the linear parts */
    double typical_point, typical_multiplier;
    double admm_step; /* the ratio of points to multipliers that ADMM takes as its step */

    /* From an earlier run, and then for the next. The memory is at first an empty one in the
     * problem's own context. */
    peas_memory *memory;
    double cold_work; /* of a solve without a near start, if Newton's method is worth a try; or 0 */
    bool resuming;    /* the try is under way */

    double tol;           /* of the run, beyond which inner solves need not go; or 0 */
    double most_work;     /* of the context, at which Newton's method gives up; or 0 */
    double *scratch[2];   /* see peas_scratch */
    double *work, *image; /* of the products */
} peas_problem;

#define PEAS_EACH_TERM(term, problem, first, last)                                                 \
    for (peas_term * (term) = (problem)->terms + (problem)->ends[first];                           \
         (term) < (problem)->terms + (problem)->ends[last]; (term)++)

#define PEAS_EACH_VARIABLE(variable, problem)                                                      \
    for (peas_variable * (variable) = (problem)->variables;                                        \
         (variable) < (problem)->variables + (problem)->variable_count; (variable)++)

/* Sets the offsets and the size of x. The variables must outlive the problem. */
peas_problem *peas_problem_new(peas_context *context, peas_variable *variables, int count);
/* Takes a copy of the terms, whose `g` fits the map or the variable. */
void peas_problem_set_terms(peas_problem *problem, const peas_term *terms, int count);

/* In memory.c. The first gives the problem an empty memory in its own context. The second does so
 * if the memory comes from a problem with other sizes, kinds of terms or ways to change units. */
void peas_forget(peas_problem *problem);
void peas_check_memory(peas_problem *problem, bool variables_too);

/* In stack.c. Finds the variables' patterns. */
void peas_find_patterns(peas_problem *problem);

/* Makes room for the pairs, which a problem that is only evaluated does without. */
void peas_make_pairs(peas_problem *problem);

/* One of two arrays that hold x or the terms other than the leads. The stopping test, the linear
 * systems and the survey share them, so nothing is kept in them. */
static inline double *peas_scratch(peas_problem *problem, int which) {
    size_t rows = problem->lengths[PEAS_COUPLED];
    return peas_workspace(problem->context, &problem->scratch[which],
                          rows > problem->size ? rows : problem->size);
}

/* Where an operator on all of x acts: one variable has its own shape, and several are a vector. */
peas_space peas_problem_space(const peas_problem *problem);

/* out = A x and out = Aᵀ y, where A stacks the maps of a group. The absolute view takes the sizes
 * of the argument too. */
void peas_stack_apply(peas_problem *problem, peas_group group, peas_view view, const double *x,
                      double *out);
void peas_stack_adjoint(peas_problem *problem, peas_group group, peas_view view, const double *y,
                        double *out);
/* Fills an empty list with the entries of that A before the projection on the symmetric matrices,
 * with repeats. */
void peas_stack_nonzeros(const peas_problem *problem, peas_group group, peas_triplets *out);
/* That A, for a linear system. */
peas_coupling *peas_stack_coupling(peas_problem *problem, peas_group group);

/* The part of x that a term without a map acts on. */
static inline size_t peas_own_offset(const peas_problem *problem, const peas_term *term) {
    return problem->variables[term->variable].offset;
}

/* Each gives the term a new pair. */
peas_code peas_term_prox(peas_term *term, const double *input, double step);
peas_code peas_term_gradient(peas_term *term, const double *input);

/* Σ gᵢ(zᵢ) */
double peas_points_value(const peas_problem *problem);
/* Puts the leads' points in the place of their variables. */
void peas_take_leads(const peas_problem *problem, double *x);
/* The largest number of terms on one variable, and at least 1. */
int peas_most_own(const peas_problem *problem);

/* out = scales^power ∘ x, for the power 1 or −1; out may be x. */
void peas_convert(size_t n, peas_coefficient scales, int power, const double *x, double *out);
/* The same for all of x, in the units of its variables. */
void peas_convert_variables(const peas_problem *problem, int power, const double *x, double *out);

/* In equilibrate.c. Changes the units of the rows, and on request those of the variables. */
void peas_equilibrate(peas_problem *problem, bool variables_too);

/* In survey.c. Reads the scales off the terms' data. It overwrites the points. */
void peas_survey(peas_problem *problem);
/* Sets those sizes of data to 0 that are only the rounding of the largest, and returns them. */
double *peas_without_noise(size_t n, double *sizes, double largest);
/* The number that a share of the nonzero entries stay below; 0 if there is none. Ruins x. */
double peas_quantile(size_t n, double *x, double share);

#endif
