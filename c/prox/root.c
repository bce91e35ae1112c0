#include "prox/root.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

#include "matrix/vector.h"

typedef union {
    double number;
    uint64_t bits;
} word;

/* Halves the count of doubles in [low, high], so that 64 calls reach any root at any scale. */
static double middle(double low, double high) {
    if (low < 0 && high > 0)
        return 0;
    word a = {fabs(low)}, b = {fabs(high)}, half = {.bits = (a.bits + b.bits) / 2};
    return high > 0 ? half.number : -half.number;
}

double peas_root(peas_monotone function, const void *problem, double lower, double upper,
                 double start) {
    const double first = nextafter(lower, INFINITY), last = nextafter(upper, -INFINITY);
    if (first > last)
        return lower;
    /* The root lies in [low, high]. An end that is still `lower` or `upper` has not been tried. */
    double low = lower, high = upper, x = peas_clamp(start, first, last);
    double before = NAN, value_before = NAN, move_before = INFINITY;
    double reach = peas_max(fabs(x), 1), growth = 2;
    for (int tries = 0;; tries++) {
        double slope = NAN, value = function(problem, x, &slope);
        if (value == 0 || isnan(value))
            return value == 0 ? x : value;
        if (x == (value < 0 ? last : first))
            return value < 0 ? upper : lower;
        *(value < 0 ? &low : &high) = x;
        bool bracketed = low > lower && high < upper;
        if (bracketed && (high - low <= 4 * DBL_EPSILON * fabs(x) || high - low <= DBL_TRUE_MIN))
            return low == 0 || high == 0 ? 0 : x;

        /* Newton's move, made long enough to cross the root and so close the bracket. */
        if (isnan(slope))
            slope = (value - value_before) / (x - before);
        double move = peas_max(fabs(value / slope), 2 * DBL_EPSILON * fabs(x));
        double next = x - copysign(move, value);
        bool shrinking =
            move <= move_before / 2 || (move <= 2 * DBL_EPSILON * fabs(x) && tries < 12);
        if (!(next > low && next < high && shrinking && tries < 100 &&
              (bracketed || move < reach))) {
            next = bracketed ? middle(low, high) : x - copysign(reach, value);
            reach *= growth;
            growth *= 2;
        }
        before = x;
        value_before = value;
        x = peas_clamp(next, first, last);
        move_before = fabs(x - before);
    }
}
