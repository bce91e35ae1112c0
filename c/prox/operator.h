/* The operator interface: a function on rows × cols matrices, as the methods see it. */
#ifndef PEAS_OPERATOR_H
#define PEAS_OPERATOR_H

#include <math.h>

#include "cone/program.h"

typedef struct peas_operator peas_operator;

/* The changes of units under which a function keeps its prox, from the fewest to the most. */
typedef enum {
    PEAS_UNIFORM,   /* one unit for all entries */
    PEAS_CONGRUENT, /* the unit dᵢ dⱼ for entry (i, j) of a square matrix */
    PEAS_ENTRYWISE, /* any; the Jacobian of the prox is then diagonal too */
} peas_scaling;

/* What a function's data says about the scale of an entry of its argument; 0 if nothing. */
typedef enum {
    PEAS_LEAST_SIZE,     /* the size that the domain forces on it */
    PEAS_POINT_SIZE,     /* the size of a bound, a centre or a radius */
    PEAS_SLOPE_SIZE,     /* the size of the gradient of the linear and quadratic part at 0 */
    PEAS_CURVATURE_SIZE, /* the second derivative of that part */
} peas_datum;

/* Some entries of a matrix. Of a symmetric one, those on and below the diagonal stand for their
 * mirror images too. */
typedef struct {
    size_t count;
    struct {
        int row, col;
    } * entries;
} peas_pattern;

/* A step so short that the prox is the projection on the closure of the domain. */
#define PEAS_PROJECTING_STEP 1e-150

/* Every member but `value` may be NULL. Arrays hold `size` doubles, and an output is never an
 * input. A value is +∞ outside the domain; violations of the size of rounding count as inside. */
typedef struct {
    peas_code (*value)(peas_operator *self, const double *x, double *value);
    /* point = argmin f + ‖· − x‖²/(2 step), and value = f(point). */
    peas_code (*prox)(peas_operator *self, const double *x, double step, double *point,
                      double *value);
    /* Outside the interior of the domain: PEAS_OUTSIDE_DOMAIN. */
    peas_code (*gradient)(peas_operator *self, const double *x, double *gradient, double *value);
    /* Prepares `jacobian` for the last prox, whose x and point the caller has left unchanged, and
     * estimates the Jacobian's diagonal, in [0, 1], for preconditioning. */
    peas_code (*linearize)(peas_operator *self, double *diagonal);
    /* The product with a generalised Jacobian of x ↦ prox(x): symmetric, between 0 and I. */
    void (*jacobian)(peas_operator *self, const double *direction, double *product);
    /* Writes a datum for each entry. */
    void (*describe)(peas_operator *self, peas_datum datum, double *out);
    /* The operator of x ↦ f(scales ∘ x). Needed unless `scaling` is PEAS_UNIFORM. */
    peas_operator *(*rescale)(peas_operator *self, peas_coefficient scales);
    /* From the next `linearize` on, directions are symmetric and vanish off the pattern, and of a
     * product or a diagonal only the entries on it are read, to single precision. NULL ends
     * that. */
    void (*focus)(peas_operator *self, const peas_pattern *pattern);
    /* States weight · f(x) in a conic program, where the weight 0 leaves the domain. */
    void (*state)(peas_operator *self, peas_program *program, peas_operand x, double weight);
    /* The product with the Hessian at x, where the last gradient was taken. */
    peas_code (*hessian)(peas_operator *self, const double *x, const double *direction,
                         double *product);
    /* The last prox again, with another step. Without `point`, only the value is wanted. */
    peas_code (*retry)(peas_operator *self, double step, double *point, double *value);
    /* Two things that a smooth cone can use. One is the centre of the cones that hold the domain.
     * The other is what an error of the last gradient can change of the value nearby. */
    void (*centre)(peas_operator *self, double *out);
    double (*effect)(peas_operator *self, const double *error);
} peas_operator_class;

/* An operator is a struct that starts with this one. */
struct peas_operator {
    const peas_operator_class *class;
    peas_context *context;
    int rows, cols;
    size_t size;
    peas_scaling scaling;
    bool spectral;                  /* its prox takes a decomposition */
    bool differentiable, symmetric; /* inside its domain; and that holds symmetric matrices only */
    double *probes;                 /* for differences of the gradient */
    double slack;                   /* during `value`: the rounding error that x brings along */
    struct {
        const double *x, *point;
        double step;
    } last; /* the arguments of the last prox; one that cannot take so long a step corrects it */
};

/* The shape and the context that a new operator is made for. */
typedef struct {
    peas_context *context;
    int rows, cols;
} peas_space;

static inline peas_space peas_space_of(const peas_operator *f) {
    return (peas_space){f->context, f->rows, f->cols};
}

/* A zeroed operator of `bytes` bytes. */
void *peas_operator_new(peas_space space, const peas_operator_class *class, size_t bytes);

/* A workspace of the operator's size, allocated on first use. */
static inline double *peas_buffer(const peas_operator *f, double **slot) {
    return peas_workspace(f->context, slot, f->size);
}

/* Calls through the class. A missing member gives PEAS_UNSUPPORTED. */
peas_code peas_value(peas_operator *f, const double *x, double *value);
/* The same for an x whose entries may be off by `slack`, as after a cancellation. */
peas_code peas_value_within(peas_operator *f, const double *x, double slack, double *value);
peas_code peas_prox(peas_operator *f, const double *x, double step, double *point, double *value);
peas_code peas_gradient(peas_operator *f, const double *x, double *gradient, double *value);
/* These two never do: they take differences of the gradient, and the whole prox. */
peas_code peas_hessian(peas_operator *f, const double *x, const double *direction, double *product);
peas_code peas_retry(peas_operator *f, double step, bool whole, double *point, double *value);
peas_code peas_linearize(peas_operator *f, double *diagonal);
void peas_jacobian(peas_operator *f, const double *direction, double *product);
void peas_focus(peas_operator *f, const peas_pattern *pattern);
void peas_describe(peas_operator *f, peas_datum datum, double *out);
/* In smooth.c. Where a differentiable function has no cones, it is stated as itself. */
void peas_state(peas_operator *f, peas_program *program, peas_operand x, double weight);

/* f(x) + g(x) */
peas_code peas_value_of_both(peas_operator *f, peas_operator *g, const double *x, double slack,
                             double *value);

/* out = a x + b c */
void peas_add_coefficient(size_t n, double a, const double *x, double b, peas_coefficient c,
                          double *out);
/* a ∘ scales^power on the space of f, for a power from −1 to 2. */
peas_coefficient peas_scaled(const peas_operator *f, peas_coefficient a, peas_coefficient scales,
                             int power);

/* During `value`: how far x may lie outside the domain and count as inside. */
static inline double peas_tolerance(const peas_operator *f, const double *x) {
    return f->slack + PEAS_ROUNDING * peas_largest(f->size, x);
}

/* The value of an indicator function. */
static inline double peas_indicator(bool inside) {
    return inside ? 0 : INFINITY;
}

#endif
