/* Linear maps between arrays of doubles, which hold matrices column by column. A map knows its
 * structure, and is never formed as a matrix unless the solver asks for that. */
#ifndef PEAS_MAP_H
#define PEAS_MAP_H

#include "matrix/compressed.h"

/* What stands in the place of each entry a of the map's matrix. Equilibration needs the pattern and
 * the sizes, the stopping test the sizes, and Newton's preconditioner the squares. A composition
 * multiplies the views of its factors and a sum adds those of its parts, so nothing cancels. */
typedef enum {
    PEAS_PLAIN,    /* a */
    PEAS_PATTERN,  /* 1 where a ≠ 0 */
    PEAS_ABSOLUTE, /* |a| */
    PEAS_SQUARED,  /* a² */
    PEAS_VIEWS
} peas_view;

typedef struct peas_map peas_map;

/* Every member adds to `out`, which is never an input. */
typedef struct {
    void (*apply)(peas_map *self, peas_view view, const double *x, double *out);
    void (*adjoint)(peas_map *self, peas_view view, const double *y, double *out);
    /* Adds the matrix itself, whose columns are `stride` apart. May be NULL. */
    void (*form)(peas_map *self, double *out, size_t stride);
    /* Appends the entries of A B or of Aᵀ B, with repeats. No list stands for B = I. May be NULL.
     */
    void (*nonzeros)(peas_map *self, bool adjoint, const peas_triplets *b, peas_triplets *out);
} peas_map_class;

/* A map is a struct that starts with this one. */
struct peas_map {
    const peas_map_class *class;
    peas_context *context;
    size_t inputs, outputs;
    double cost; /* the multiplications in one product */
};

/* out += A x */
static inline void peas_apply(peas_map *a, peas_view view, const double *x, double *out) {
    a->class->apply(a, view, x, out);
}

/* out += Aᵀ y */
static inline void peas_adjoint(peas_map *a, peas_view view, const double *y, double *out) {
    a->class->adjoint(a, view, y, out);
}

/* out (outputs × inputs, with columns `stride` apart) += A. Without a `form`, this takes products
 * with the unit vectors of the shorter side. */
void peas_form(peas_map *a, double *out, size_t stride);

/* The same for `nonzeros`, with the unit vectors of the inputs. */
void peas_nonzeros(peas_map *a, bool adjoint, const peas_triplets *b, peas_triplets *out);

#endif
