/* A block of the rows s = G x + h of a conic program, as the interior-point method sees it: a
 * convex function φ(s), which is often the indicator of a cone, with the multiplier y ∈ −∂φ(s).
 *
 * The central path relaxes that condition by μ. A cone linearises it, as Δs + W Δy = q. */
#ifndef PEAS_CONE_H
#define PEAS_CONE_H

#include "matrix/compressed.h"

/* φ, for a row of the weight w. */
typedef enum {
    PEAS_LINEAR,       /* w s²/2; with w = 0, s = 0 */
    PEAS_NONNEGATIVE,  /* −w log s on s ≥ 0 */
    PEAS_ENTROPY,      /* w s log s on s ≥ 0 */
    PEAS_EXPONENTIAL,  /* w exp(−s) */
    PEAS_SECOND_ORDER, /* the first row is at least the norm of the others */
    PEAS_BY_RECIPE,    /* a smooth function, or the entropy of a matrix */
    PEAS_SEMIDEFINITE, /* −w log det S on S ⪰ 0 */
    PEAS_NO_CONE,
} peas_cone_kind;

/* A symmetric matrix is packed as the columns of its lower triangle, times √2 off the diagonal. */
static inline size_t peas_packed_size(int n) {
    return (size_t)n * ((size_t)n + 1) / 2;
}

static inline size_t peas_packed_index(int n, int i, int j) {
    return peas_packed_size(n) - peas_packed_size(n - j) + (size_t)(i - j);
}

typedef struct peas_cone peas_cone;

/* A number for s and one for y, such as the lengths of a step. */
typedef struct {
    double primal, dual;
} peas_sides;

typedef struct {
    /* Writes the centre e of the cone. */
    void (*identity)(const peas_cone *self, double *out);
    /* A number t for which v − t e is in the cone, and not far from the largest. */
    double (*margin)(peas_cone *self, const double *v);
    /* Takes s and y as a new start. May be NULL. */
    void (*begin)(peas_cone *self);
    /* Finds W at s and y. Returns false if they are not inside. */
    bool (*scale)(peas_cone *self);
    /* Finds q for this μ, with a share of the second-order term of the direction Δs, Δy. */
    void (*aim)(peas_cone *self, double mu, double share);
    /* Shortens the lengths to the boundary. */
    void (*reach)(peas_cone *self, peas_sides *lengths);
    /* How far the point after such a step is from y ∈ −∂φ(s), in units of the objective. */
    double (*gap)(const peas_cone *self, peas_sides lengths);
    /* Follows a step that s and y have taken. May be NULL. */
    void (*follow)(peas_cone *self, peas_sides lengths);
    /* φ(s), after `scale`. May be NULL for 0. */
    double (*value)(const peas_cone *self);

    /* Changes q, so that a step of these lengths would end near the path. May be NULL. */
    void (*recentre)(peas_cone *self, peas_sides lengths, double mu);

    /* The rest is for a cone whose W is dense, and which is therefore condensed out of the linear
     * system. One of Δs and Δy is then given, and the cone answers with the other. */

    /* Takes the rows Fᵢ through which unknowns of the system give Δs, or with `dual` Δy, which it
     * keeps, and may reorder their nodes. Returns the work of an iteration. */
    double (*condense)(peas_cone *self, bool dual, const peas_compressed *rows, int *nodes);
    /* The lower triangle of out = F W⁻¹ Fᵀ, or with `dual` F W Fᵀ */
    void (*schur)(peas_cone *self, double *out);
    /* Unless `aimed`, it takes q = 0. Unless `whole`, only the entries that F touches are read. */
    void (*answer)(peas_cone *self, const double *given, bool aimed, bool whole, double *out);
} peas_cone_class;

/* A cone is a struct that starts with this one. */
struct peas_cone {
    const peas_cone_class *class;
    peas_context *context;
    int first, size;       /* its rows */
    const double *weights; /* theirs */
    double degree;         /* the gap on the central path, over μ */
    bool curved;           /* the cone is not polyhedral */
    bool coupled;          /* φ has curvature, so s and y must take steps of one length */
    bool one_sided;        /* it answers only to Δs */
    /* W = diag(w) + plus plusᵀ − minus minusᵀ, where these two may be NULL. */
    double *plus, *minus;
    /* Its blocks of the method's arrays. */
    double *s, *y, *ds, *dy, *w, *q;
};

/* How to make a cone that needs more than its rows. */
typedef struct peas_recipe peas_recipe;
struct peas_recipe {
    peas_cone *(*make)(peas_cone rows, peas_recipe *self);
    peas_recipe *earlier; /* in a program */
};

/* The partial trace that keeps the middle one of three systems. With `kept` 0 there is none. */
typedef struct {
    int outer, kept, inner;
} peas_marginal;

/* w tr(S log S), less the same of the marginal. S is packed, or if complex folded. */
typedef struct {
    peas_recipe base;
    int order;
    bool complex;
    peas_marginal marginal;
} peas_entropy_recipe;

/* A convex function that is twice differentiable inside its domain. */
typedef struct peas_smooth peas_smooth;
struct peas_smooth {
    peas_recipe base;
    /* Returns false outside the domain. */
    bool (*evaluate)(peas_smooth *self, const double *s, double *gradient, double *value);
    /* The product with the Hessian at the last s. */
    void (*hessian)(peas_smooth *self, const double *direction, double *product);
    /* Writes some point of the domain. */
    void (*enter)(peas_smooth *self, double *s);
    /* What an error of the gradient can change of the value near the last s. NaN if unknown, and
     * may be NULL. */
    double (*effect)(peas_smooth *self, const double *error);
    const double *inward; /* the centre of the cones that hold its domain */
    double weight, work;  /* of a product with the Hessian */
    bool bounded;         /* the first row bounds it; otherwise that is 0, and it is a cost */
};

/* Each takes the first members, up to `weights`. The first four kinds may have any number of rows.
 */
peas_cone *peas_linear_cone(peas_cone rows);
peas_cone *peas_orthant(peas_cone rows, peas_cone_kind kind);
peas_cone *peas_second_order_cone(peas_cone rows);
peas_cone *peas_smooth_cone(peas_cone rows, peas_recipe *recipe);
peas_cone *peas_semidefinite_cone(peas_cone rows, int order);
peas_cone *peas_matrix_entropy_cone(peas_cone rows, peas_recipe *recipe);

/* ⟨s, y⟩ after a step. */
double peas_pairing(const peas_cone *self, peas_sides lengths);

#endif
