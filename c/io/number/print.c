/* The shortest decimal that reads back as a given double, by the method of R. Giulietti, "The
 * Schubfach way to render doubles" (2020). */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "io/number/number.h"
#include "io/number/powers.h"

/* digits · 10^exponent */
typedef struct {
    uint64_t digits;
    int exponent;
} decimal_number;

/* The integer part of power · n / 2^128, made odd if there is a fraction. Comparisons with even
 * integers then come out as they would for the exact product. */
static uint64_t scale(peas_wide power, uint64_t n) {
    peas_wide product = peas_multiply_wide(power, n);
    return product.high | (product.low > 1);
}

/* For a finite x > 0. The reals that round to x form an interval, and k is chosen so that it holds
 * at least one multiple of 10^k and at most one of 10^(k+1). */
static decimal_number shortest(double x) {
    uint64_t bits, hidden = UINT64_C(1) << 52;
    memcpy(&bits, &x, sizeof bits);
    int biased = (int)(bits >> 52);
    uint64_t fraction = bits & (hidden - 1), c = biased == 0 ? fraction : hidden | fraction;
    int q = (biased == 0 ? 1 : biased) - 1075; /* x = c · 2^q */
    bool lopsided = fraction == 0 && biased > 1;

    /* floor(log10(2^q)), or floor(log10(3/4 · 2^q)) where the lower neighbour is closer. */
    int k = (q * 1262611 - (lopsided ? 524031 : 0)) >> 22;
    peas_wide power = peas_powers[-k - PEAS_LEAST_POWER];
    if (-k < 0 || -k > PEAS_GREATEST_EXACT_POWER)
        power.high += ++power.low == 0;
    int shift = q + peas_binary_exponent(-k) + 1;

    /* In units of 10^k / 4. The interval's ends round to x only if c is even. */
    uint64_t lower = scale(power, (4 * c - 2 + lopsided) << shift) + (c & 1);
    uint64_t middle = scale(power, 4 * c << shift);
    uint64_t upper = scale(power, (4 * c + 2) << shift) - (c & 1);

    uint64_t fine = middle / 4, coarse = fine / 10;
    bool below = lower <= 40 * coarse, above = 40 * (coarse + 1) <= upper;
    if (coarse > 0 && below != above)
        return (decimal_number){coarse + above, k + 1};
    below = lower <= 4 * fine;
    above = 4 * (fine + 1) <= upper;
    if (below == above)
        above = middle + (fine & 1) > 4 * fine + 2; /* the nearer, or the even one */
    return (decimal_number){fine + above, k};
}

static char *append(char *out, const char *text, int length) {
    memcpy(out, text, (size_t)length);
    return out + length;
}

/* Writes n so that it ends at `end`, and returns where it starts. */
static char *print_backwards(char *end, uint64_t n) {
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    for (; n >= 10; n /= 100) {
        end -= 2;
        memcpy(end, pairs + 2 * (n % 100), 2);
    }
    if (n > 0)
        *--end = (char)('0' + n);
    return end;
}

static char *print_exponent(char *out, int exponent) {
    *out++ = 'e';
    *out++ = exponent < 0 ? '-' : '+';
    int size = exponent < 0 ? -exponent : exponent;
    if (size >= 100)
        *out++ = (char)('0' + size / 100);
    *out++ = (char)('0' + size / 10 % 10);
    *out++ = (char)('0' + size % 10);
    return out;
}

char *peas_print_number(char *out, double x, char decimal) {
    if (isnan(x))
        return append(out, "NaN", 3);
    *out = '-';
    out += signbit(x) != 0;
    if (isinf(x))
        return append(out, "Inf", 3);
    if (x == 0)
        return append(out, "0", 1);

    decimal_number number = shortest(fabs(x));
    for (; number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    char buffer[20], *digits = print_backwards(buffer + sizeof buffer, number.digits);
    int count = (int)(buffer + sizeof buffer - digits);
    int whole = count + number.exponent; /* the digits before the decimal mark */

    if (whole < -3 || whole > 16) {
        *out++ = digits[0];
        if (count > 1)
            *out++ = decimal;
        return print_exponent(append(out, digits + 1, count - 1), whole - 1);
    }
    if (whole >= count)
        return append(append(out, digits, count), "0000000000000000", whole - count);
    if (whole > 0) {
        out = append(out, digits, whole);
        *out++ = decimal;
        return append(out, digits + whole, count - whole);
    }
    *out++ = '0';
    *out++ = decimal;
    return append(append(out, "000", -whole), digits, count);
}
