/* The kinds of function. Each lives in the file of its name, and so does its Lua side, in
 * lua/peas/fn/kinds, which says what the fields of its node mean. */
#ifndef PEAS_KINDS_H
#define PEAS_KINDS_H

#include "matrix/complex/field.h"
#include "matrix/matrix.h"
#include "prox/curve.h"
#include "prox/operator.h"

/* The host's description of a function that is to act on `space`. Nothing in it is trusted: the
 * readers raise the host's error on a field of the wrong type, and keep what they return alive. */
typedef struct peas_node peas_node;
struct peas_node {
    peas_space space;
    bool (*flag)(const peas_node *self, const char *name);
    double (*number)(const peas_node *self, const char *name);
    /* NULL if the field holds no matrix. */
    const peas_matrix *(*matrix)(const peas_node *self, const char *name);
    /* A number, or a matrix of the space's shape. */
    peas_coefficient (*coefficient)(const peas_node *self, const char *name);
    const peas_curve *(*curves)(const peas_node *self, const char *name, int *count);
    /* The operator of the node in a field. */
    peas_operator *(*part)(const peas_node *self, const char *name, int rows, int cols);
    /* Those of a list, where each entry has a shape and the node `g`. */
    peas_operator **(*parts)(const peas_node *self, const char *name, int *count);
    /* Unless the condition holds, raises "this function needs `what`". */
    void (*require)(const peas_node *self, bool condition, const char *what);
    /* How the space is read, by the node's `field`. Its shape fits that. */
    peas_field (*field)(const peas_node *self);
};

/* A part that acts on the node's own space. */
static inline peas_operator *peas_part(const peas_node *node, const char *name) {
    return node->part(node, name, node->space.rows, node->space.cols);
}

/* How many entries each vector has, for a function of vectors: it takes a single row as one vector,
 * and otherwise each column. */
static inline size_t peas_vector_length(peas_space space) {
    return (size_t)(space.rows == 1 ? space.cols : space.rows);
}

/* Applies X to the name of each kind. */
#define PEAS_KINDS(X)                                                                              \
    X(affine_change)                                                                               \
    X(capped_simplex)                                                                              \
    X(cardinality)                                                                                 \
    X(change_of_basis)                                                                             \
    X(conjugate)                                                                                   \
    X(epigraph)                                                                                    \
    X(group_norm)                                                                                  \
    X(log_sum_exp)                                                                                 \
    X(modulus)                                                                                     \
    X(moreau_envelope)                                                                             \
    X(prox_composition)                                                                            \
    X(quantum_relative_entropy)                                                                    \
    X(ratio_cone)                                                                                  \
    X(relative_entropy)                                                                            \
    X(second_order_cone)                                                                           \
    X(separable)                                                                                   \
    X(set_distance)                                                                                \
    X(spectral_lift)                                                                               \
    X(tilt)                                                                                        \
    X(total_variation)

#define PEAS_DECLARE_KIND(name) peas_operator *peas_read_##name(const peas_node *node);
PEAS_KINDS(PEAS_DECLARE_KIND)

/* What the solver builds for itself. Arrays must outlive the result. */

/* x ↦ f(scales ∘ x), for positive units that f's `scaling` allows. */
peas_operator *peas_rescaled(peas_operator *f, peas_coefficient scales);

/* A convex function that has only a gradient, with a prox by Newton's method. */
peas_operator *peas_with_prox(peas_operator *f);
/* The function that is 0 everywhere. */
peas_operator *peas_zero(peas_space space);

/* curvature ‖x‖²/2 + ⟨linear, x⟩ */
typedef struct {
    double curvature;
    peas_coefficient linear;
} peas_quadratic;

/* f + q, where q may change between calls. Its values are those of f alone. */
peas_operator *peas_regularized(peas_operator *f, const peas_quadratic *q);

/* For the Moreau envelope of g: g(prox of gamma g at x), at the x of the last value. NaN for any
 * other operator. */
double peas_envelope_prox_value(const peas_operator *f);

#endif
