/* A sum of functions that has no closed prox. */
#ifndef PEAS_SUM_H
#define PEAS_SUM_H

#include "prox/operator.h"

typedef struct peas_dual peas_dual;

/* Its prox is an inner solve, and the point returned is the last term's. Afterwards each term's
 * `last` holds its own point, and a subgradient there. */
typedef struct {
    peas_operator base;
    peas_operator **terms;
    int count;
    double
        accuracy; /* the terms' points may differ by this share of the move; 0 asks for rounding */
    double mismatch;  /* by how much they differed in the last prox */
    double magnitude; /* the largest norm of a term's input then, which sets its rounding error */
    peas_dual *dual;
    double *work, *centre;
} peas_sum_operator;

/* `terms` holds at least two operators of one shape, and must outlive the result. */
peas_operator *peas_sum_of(peas_operator **terms, int count);

/* NULL unless f is such a sum. */
peas_sum_operator *peas_as_sum(peas_operator *f);

/* The largest norm among the subgradients that the terms' last prox calls gave. */
double peas_sum_force(const peas_sum_operator *sum);

/* The inner solve, in dual.c. */
peas_code peas_dual_prox(peas_sum_operator *sum, const double *x, double step, double *point,
                         double *value);

/* Makes the next inner solve start from zero multipliers. */
void peas_dual_forget(peas_sum_operator *sum);

#endif
