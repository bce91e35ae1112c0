#include "solve/methods/admm/travel.h"

#include <stdint.h>

#include "matrix/vector.h"

enum { SUMS = PEAS_TRAVEL_SUMS };

/* The sign of an entry is the top bit of a hash of its index. */
PEAS_VECTORIZED static void add_signed(size_t n, uint32_t first, const double *x,
                                       double *restrict sums) {
    for (uint32_t i = 0; i < n; i++) {
        uint32_t hash = (first + i) * 0x9E3779B1U;
        hash = (hash ^ (hash >> 15)) * 0x85EBCA6BU;
        sums[i] += x[i] * (1 - 2 * (int)(hash >> 31));
    }
}

double peas_travelled(peas_travel *travel, size_t n, const double *x) {
    size_t used = n < SUMS ? n : SUMS;
    double sums[SUMS];
    peas_fill(used, 0, sums);
    for (size_t first = 0; first < n; first += SUMS)
        add_signed(n - first < SUMS ? n - first : SUMS, (uint32_t)first, x + first, sums);
    double distance = peas_distance(used, sums, travel->sums);
    peas_copy(used, sums, travel->sums);
    return distance;
}
