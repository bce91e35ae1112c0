/* Powers of ten to 128 bits, which both reading and writing a number multiply by. */
#ifndef PEAS_POWERS_H
#define PEAS_POWERS_H

#include <stdint.h>

typedef struct {
    uint64_t high, low;
} peas_wide;

enum { PEAS_LEAST_POWER = -342, PEAS_GREATEST_POWER = 324, PEAS_GREATEST_EXACT_POWER = 55 };

/* Entry k - PEAS_LEAST_POWER holds the leading 128 bits of 10^k, rounded down. They are exact for
 * 0 <= k <= PEAS_GREATEST_EXACT_POWER. */
extern peas_wide peas_powers[PEAS_GREATEST_POWER - PEAS_LEAST_POWER + 1];

/* floor(log2(10^k)) over the table's range. */
static inline int peas_binary_exponent(int k) {
    return (k * 1741647) >> 19;
}

static inline peas_wide peas_multiply(uint64_t a, uint64_t b) {
#ifdef __SIZEOF_INT128__
    unsigned __int128 product = (unsigned __int128)a * b;
    return (peas_wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t first = a1 * b0 + (a0 * b0 >> 32), second = a0 * b1 + (uint32_t)first;
    return (peas_wide){a1 * b1 + (first >> 32) + (second >> 32), a * b};
#endif
}

/* The leading 128 bits of the 192-bit product. */
static inline peas_wide peas_multiply_wide(peas_wide a, uint64_t b) {
    peas_wide product = peas_multiply(a.high, b);
    uint64_t carried = peas_multiply(a.low, b).high;
    product.low += carried;
    product.high += product.low < carried;
    return product;
}

#endif
