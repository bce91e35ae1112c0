/* Safeguarded root finding for a nondecreasing function, which may jump. */
#ifndef PEAS_ROOT_H
#define PEAS_ROOT_H

/* Returns F(x). It may set *slope to F'(x); otherwise a secant stands in. */
typedef double (*peas_monotone)(const void *problem, double x, double *slope);

/* Where F changes sign in [lower, upper], to the last bits; the end that is nearest if it never
 * does. The ends may be infinite, and F is called strictly between them only. The search spreads
 * out from `start`, so that F sees no needlessly extreme argument. */
double peas_root(peas_monotone function, const void *problem, double lower, double upper,
                 double start);

#endif
