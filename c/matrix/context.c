#include "matrix/context.h"

#include <string.h>
#include <time.h>

const char *peas_message(peas_code code) {
    static const char *const messages[] = {
        [PEAS_OK] = "no error",
        [PEAS_NOT_FINITE] = "a number overflowed or is NaN",
        [PEAS_NOT_SYMMETRIC] = "the matrix is not symmetric (X:sym() gives its symmetric part)",
        [PEAS_NOT_POSITIVE] = "the matrix is not positive definite",
        [PEAS_SINGULAR] = "the matrix is singular to working precision",
        [PEAS_TOO_LARGE] = "the matrix is too large for LAPACK's 32-bit workspace",
        [PEAS_LAPACK_FAILED] = "LAPACK failed to decompose the matrix",
        [PEAS_UNSUPPORTED] = "the function does not offer this operation",
        [PEAS_OUTSIDE_DOMAIN] = "the point is outside the interior of the function's domain",
        [PEAS_EMPTY_DOMAIN] = "the domains of the terms have no common point",
        [PEAS_UNKNOWN_DOMAIN] = "no point was found at which a function is finite; start at one",
        [PEAS_INNER_LIMIT] = "an inner solve did not reach its accuracy",
        [PEAS_NO_DESCENT] = "no step decreases the smooth part; its gradient may be wrong",
        [PEAS_NOT_COCOERCIVE] = "the map is not cocoercive; if it is monotone, give its resolvent",
        [PEAS_OUT_OF_TIME] = "the time limit was reached",
        [PEAS_EXHAUSTED] = "the method can get no further",
    };
    return messages[code];
}

void *peas_object(peas_context *context, size_t size) {
    return memset(context->allocate(context, 1, size), 0, size);
}

double peas_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
