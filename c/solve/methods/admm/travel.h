/* How far a long vector has moved, without a copy of it. Its entries are added with random signs
 * into a few hundred sums, which keeps distances to within a few per cent (the count sketch of
 * Charikar, Chen and Farach-Colton, 2002). For a short vector the distance is exact. */
#ifndef PEAS_TRAVEL_H
#define PEAS_TRAVEL_H

#include <stddef.h>

enum { PEAS_TRAVEL_SUMS = 509 };

typedef struct {
    double sums[PEAS_TRAVEL_SUMS];
} peas_travel;

/* The distance from the x of the last call to this one. */
double peas_travelled(peas_travel *travel, size_t n, const double *x);

#endif
