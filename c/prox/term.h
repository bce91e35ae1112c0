/* Convex functions of one number: the curved part of a separable function. */
#ifndef PEAS_TERM_H
#define PEAS_TERM_H

#include <stdbool.h>

typedef struct peas_term peas_term;

/* The members describe the term without its weight, for x in the closure of its domain. */
typedef struct {
    const char *name;
    double (*value)(const peas_term *self, double x);
    double (*derivative)(const peas_term *self, double x);
    double (*curvature)(const peas_term *self, double x);         /* NULL if unknown */
    double (*prox)(const peas_term *self, double x, double step); /* NULL or NaN: no closed form */
} peas_term_class;

struct peas_term {
    const peas_term_class *class;
    double weight, parameter;
    void *owner; /* for a term that the host implements */
};

/* "neg_log", "entropy", "inverse", "power" or "huber"; otherwise NULL. */
const peas_term_class *peas_term_named(const char *name);

#endif
