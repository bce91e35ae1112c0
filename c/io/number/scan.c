/* Decimal text to the nearest double. One multiplication by a 128-bit power of ten decides nearly
 * every number (Eisel and Lemire, "Number parsing at a gigabyte per second", 2021); strtod takes
 * the rest. */
#include <float.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "io/number/number.h"
#include "io/number/powers.h"

enum {
    WORD_DIGITS = 19,      /* as many as always fit in 64 bits */
    DECIDING_DIGITS = 768, /* a point halfway between two doubles has no more */
};

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Where the digits and the power of ten are both doubles, their quotient is rounded only once. */
static bool divide_exactly(uint64_t digits, int64_t exponent, double *value) {
    static const double powers[] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    if (FLT_EVAL_METHOD != 0 || exponent > 0 || exponent < -14 || digits >> 53 != 0)
        return false;
    *value = (double)(int64_t)digits / powers[-exponent];
    return true;
}

/* digits · 10^exponent for digits > 0. False if it is too close to a tie, or not a normal double.
 * The 128 bits computed fall short of the exact product by less than 2. */
static bool round_product(uint64_t digits, int64_t exponent, double *value) {
    if (exponent < PEAS_LEAST_POWER || exponent > PEAS_GREATEST_POWER)
        return false;
    int zeros = __builtin_clzll(digits);
    peas_wide product =
        peas_multiply_wide(peas_powers[exponent - PEAS_LEAST_POWER], digits << zeros);
    int top = (int)(product.high >> 63), dropped = 10 + top;
    uint64_t half = UINT64_C(1) << (dropped - 1), rest = product.high & (2 * half - 1);
    if ((rest == half && product.low == 0) || (rest == half - 1 && product.low >= UINT64_MAX - 1))
        return false;
    int biased = peas_binary_exponent((int)exponent) + top - zeros + 63 + 1023;
    if (biased < 1 || biased > 2046)
        return false;
    /* The leading bit adds one to the exponent field, as does a carry out of the rounding. */
    uint64_t bits = ((uint64_t)(biased - 1) << 52) + (product.high >> dropped) + (rest >= half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* All the digits in [at, end), as an integer, times 10^exponent. */
static double round_digits(const char *at, const char *end, int64_t exponent) {
    char text[DECIDING_DIGITS + 32];
    int count = 0;
    uint64_t leading = 0;
    bool more = false;
    for (; at < end; at++) {
        if (!is_digit(*at) || (count == 0 && *at == '0'))
            continue;
        if (count < WORD_DIGITS)
            leading = 10 * leading + (uint64_t)(*at - '0');
        if (count < DECIDING_DIGITS) {
            text[count++] = *at;
        } else {
            more = more || *at != '0';
            exponent++;
        }
    }
    if (count == 0)
        return 0;
    double below, above;
    int64_t scale = exponent + (count > WORD_DIGITS ? count - WORD_DIGITS : 0);
    if (round_product(leading, scale, &below) && round_product(leading + 1, scale, &above) &&
        below == above)
        return below;
    /* Without a decimal mark, the locale has no say. */
    snprintf(text + count, 32, "%de%lld", more, (long long)exponent - 1);
    return strtod(text, NULL);
}

static inline const char *scan_digits(const char *at, const char *end, uint64_t *digits) {
    uint64_t sum = *digits;
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    for (; end - at >= 8; at += 8) { /* eight at a time, joined in pairs, fours and eights */
        uint64_t word;
        memcpy(&word, at, sizeof word);
        word ^= 0x3030303030303030;
        if (((word + 0x7676767676767676) | word) & 0x8080808080808080)
            break;
        word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
        word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
        sum = sum * 100000000 + (uint32_t)(word * 10000 + (word >> 32));
    }
#endif
    for (; at < end && is_digit(*at); at++)
        sum = 10 * sum + (uint64_t)(*at - '0');
    *digits = sum;
    return at;
}

/* Adds the exponent that stands at `at`, if one does. */
static const char *scan_exponent(const char *at, const char *end, int64_t *exponent) {
    if (at == end || ((*at | 0x20) != 'e' && (*at | 0x20) != 'd'))
        return at;
    bool negative;
    const char *first = peas_scan_sign(at + 1, end, &negative), *next = first;
    int64_t size = 0;
    for (; next < end && is_digit(*next); next++)
        if (size < INT64_MAX / 100)
            size = 10 * size + (*next - '0');
    *exponent += negative ? -size : size;
    return next == first ? at : next;
}

const char *peas_scan_number(const char *at, const char *end, bool comma, peas_number *number) {
    bool negative;
    uint64_t digits = 0;
    const char *first = peas_scan_sign(at, end, &negative);
    const char *last = scan_digits(first, end, &digits);
    int64_t whole = last - first, fraction = 0;
    *number = (peas_number){0};
    if (last < end && (*last == '.' || (comma && *last == ',' && whole > 0 && end - last > 1 &&
                                        is_digit(last[1])))) {
        number->mark = *last;
        last = scan_digits(last + 1, end, &digits);
        fraction = last - first - whole - 1;
    }
    if (whole + fraction == 0)
        return NULL;
    int64_t exponent = -fraction;
    at = scan_exponent(last, end, &exponent);
    number->like_thousands =
        fraction == 3 && whole >= 1 && whole <= 3 && *first != '0' && at == last;

    double size = 0;
    if (whole + fraction > WORD_DIGITS || !(divide_exactly(digits, exponent, &size) ||
                                            digits == 0 || round_product(digits, exponent, &size)))
        size = round_digits(first, last, exponent);
    number->value = size * (1 - 2 * negative);
    return at;
}
