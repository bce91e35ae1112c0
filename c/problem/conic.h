/* A problem in conic form: minimise cᵀv + constant + Σ φ(s) over s = G v + h, with the φ of
 * cone/cone.h. The unknowns v are those of x, with one for two mirrored entries of a symmetric
 * variable, and then those that the terms add. Large sparse cones may then be decomposed. */
#ifndef PEAS_CONIC_H
#define PEAS_CONIC_H

#include "problem/chordal/decomposition.h"
#include "problem/problem.h"

typedef struct {
    peas_compressed g;
    double *h, *c, constant;
    peas_cone **cones; /* in the order of the rows */
    int count;
    const peas_row *rows; /* what each is */

    peas_problem *problem;
    int *unknowns;          /* of each entry of x */
    peas_compressed stated; /* the rows in the terms' arguments, as they were stated */
    int *sources, kept;     /* those that say something, in the order of the whole form */
    peas_decomposition *decomposition; /* may be NULL */
} peas_conic;

#define PEAS_EACH_CONE(cone, conic)                                                                \
    for (peas_cone **each = (conic)->cones, *(cone);                                               \
         each < (conic)->cones + (conic)->count && ((cone) = *each); each++)

/* NULL if it would have more than `most` entries, or if a term has no conic form. That is then left
 * in `refused`. */
peas_conic *peas_conic_form(peas_problem *problem, double most, const peas_term **refused);
/* The same without a decomposition. It also refuses a term whose φ is not the indicator of a
 * symmetric cone. */
peas_conic *peas_linear_conic_form(peas_problem *problem, const peas_term **refused);

/* The way back, from v to x. */
void peas_conic_point(const peas_conic *conic, const double *v, double *x);
/* The same for a ray. */
void peas_conic_direction(const peas_conic *conic, const double *v, double *x);
/* From y to a multiplier for each term. With a `cost` of 0 in the place of 1, y is a ray. */
void peas_conic_multipliers(const peas_conic *conic, double cost, const double *y, double *out);

#endif
