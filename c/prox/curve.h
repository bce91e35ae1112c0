/* Convex functions of one number: the curved part of a separable function. */
#ifndef PEAS_CURVE_H
#define PEAS_CURVE_H

#include "cone/program.h"

typedef struct peas_curve peas_curve;

/* The members describe the term without its weight, for x in the closure of its domain. */
typedef struct {
    const char *name;
    double (*value)(const peas_curve *self, double x);
    double (*derivative)(const peas_curve *self, double x);
    double (*curvature)(const peas_curve *self, double x);         /* NULL if unknown */
    double (*prox)(const peas_curve *self, double x, double step); /* NULL or NaN: no closed form */
    double (*at_slope)(const peas_curve *self, double y); /* the x of this derivative; likewise */
    /* States weight · curve(a x) on an entry or on a spectrum. NULL if it has no conic form. */
    void (*state)(const peas_curve *self, peas_program *program, double a, peas_operand x,
                  double weight);
    bool positive; /* its domain is x ≥ 0 */
    bool weighted; /* its cones carry the weight, so they cannot bound it */
} peas_curve_class;

struct peas_curve {
    const peas_curve_class *class;
    double weight, parameter;
    const double *weights; /* a further factor for each entry, or NULL */
    void *owner;           /* for a term that the host implements */
};

/* "neg_log", "entropy", "inverse", "power", "huber", "softplus" or "hinge"; otherwise NULL. */
const peas_curve_class *peas_curve_named(const char *name);

/* The Wright omega function: the w with w + log w = u. */
double peas_wright_omega(double u);

#endif
