/* Separable functions: Σ h(xᵢ) + constant, where the coefficients of h may vary with the entry. */
#ifndef PEAS_SEPARABLE_H
#define PEAS_SEPARABLE_H

#include "prox/operator.h"
#include "prox/term.h"

/* The coefficients of a peas_scalar, in the order of its members. */
enum {
    PEAS_LOWER,
    PEAS_UPPER,
    PEAS_KINK,
    PEAS_SLOPE,
    PEAS_CURVATURE,
    PEAS_CENTRE,
    PEAS_COEFFICIENTS
};

typedef struct {
    struct {
        const double *entries; /* one for each entry, or NULL: */
        double all;            /* the same for all */
    } coefficients[PEAS_COEFFICIENTS];
    double constant;
    const peas_term *terms;
    int count;
} peas_separable_form;

/* The function of the form, or its conjugate. The form's arrays must outlive the operator. */
peas_operator *peas_separable(peas_space space, const peas_separable_form *form, bool conjugate);

#endif
