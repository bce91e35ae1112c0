/* The order of elimination. First come the leaves of the graph, such as bounds and slacks. Then may
 * come unknowns of one sign that do not touch each other, which gives the normal equations. Neither
 * causes fill among them. What is left is the core, which LAPACK or CHOLMOD factorises. */
#ifndef PEAS_PLAN_H
#define PEAS_PLAN_H

#include "linsys/quasidefinite/factor.h"

typedef enum { PEAS_DENSE_CORE, PEAS_SIMPLICIAL_CORE, PEAS_SUPERNODAL_CORE } peas_core_kind;

typedef struct {
    peas_core_kind kind;
    int *nodes, *places; /* the node at each place, and the reverse */
    int leaves, first;   /* the places before the core */
    int leading;         /* a dense core begins with this many nodes of one sign */
    peas_price price;
    double bytes;
} peas_plan;

/* The matrix in the order of a plan. */
typedef struct {
    /* Row i holds the sorted later places that place i touches, and at first each edge's number. */
    peas_compressed later;
    peas_compressed earlier; /* its transpose, which only the pattern of the core needs */
    /* A row for each place of the core. It lists the eliminated places that touch it, with the
     * position of that entry in `later`; and the cliques, counted on from the order, with its own
     * number in them. */
    peas_compressed sources;
} peas_layout;

/* Returns false if there is no plan. */
bool peas_choose_plan(peas_context *context, const peas_quasidefinite *matrix, peas_plan *plan);

peas_layout peas_lay_out(peas_context *context, const peas_quasidefinite *matrix,
                         const peas_plan *plan);

/* The pattern of the core from its diagonal on, by sorted rows that begin with that. It has no
 * values. */
peas_compressed peas_core_pattern(peas_context *context, const peas_quasidefinite *matrix,
                                  const peas_plan *plan, const peas_layout *layout);

/* An eliminated node that touches so many of a dense core joins it by a product of matrices. */
static inline bool peas_is_dense_line(int length, int core) {
    return length > 8 && length > core / 6;
}

#endif
