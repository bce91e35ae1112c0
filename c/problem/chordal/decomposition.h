/* Chordal decomposition (Fukuda, Kojima, Murota and Nakata, 2001): a large semidefinite cone with
 * sparse data gives way to one small cone for each clique of a clique tree.
 *
 * One of the cone's s and y is then sparse, and is the sum of the cliques' matrices. Of the other,
 * only the entries within the cliques matter, and the rest is a completion. An entry that a clique
 * shares with its parent needs a link:
 *
 *   where s is sparse, an unknown that moves some of it from one clique to the other;
 *   where y is sparse, an equation between the two copies, which are unknowns.
 *
 * A cone with a barrier of its own stays whole, since log det is no sum over the cliques. */
#ifndef PEAS_DECOMPOSITION_H
#define PEAS_DECOMPOSITION_H

#include "cone/program.h"

/* The data of problem/conic.h. The rows are sorted by their kind, and hold h. */
typedef struct {
    peas_compressed g;
    double *c;
    peas_row *rows;
} peas_conic_data;

typedef struct peas_decomposition peas_decomposition;

/* Replaces the data, and keeps the old. NULL if no cone gains by it. */
peas_decomposition *peas_decompose(peas_context *context, peas_conic_data *data);

/* The way back. Each result lasts until the next call. With a `constant` of 0 in the place of 1, v
 * is a ray. */
const double *peas_whole_unknowns(peas_decomposition *self, double constant, const double *v);
const double *peas_whole_multipliers(peas_decomposition *self, const double *y);

#endif
