/* Doubles as decimal text and back: exact, and independent of the locale. */
#ifndef PEAS_NUMBER_H
#define PEAS_NUMBER_H

#include <stdbool.h>
#include <string.h>

typedef struct {
    double value;        /* rounded to nearest; infinite beyond the range of doubles */
    char mark;           /* the decimal mark that it was written with, or '\0' */
    bool like_thousands; /* the mark could as well set off thousands, as in 1,234 */
} peas_number;

/* Passes over a plus, a minus or the Unicode minus, if there is one. */
static inline const char *peas_scan_sign(const char *at, const char *end, bool *negative) {
    *negative = end - at >= 3 && memcmp(at, "\xe2\x88\x92", 3) == 0;
    if (*negative)
        return at + 3;
    if (at == end)
        return at;
    *negative = *at == '-';
    return at + (*negative | (*at == '+'));
}

/* Reads the longest number that starts at `at` and returns where it ends, or NULL if there is none.
 * The exponent's letter is E or D. With `comma`, a comma between digits is a decimal mark too. */
const char *peas_scan_number(const char *at, const char *end, bool comma, peas_number *number);

enum { PEAS_NUMBER_BYTES = 32 };

/* Writes the shortest text that reads back as x, in less than PEAS_NUMBER_BYTES bytes and without a
 * terminator, and returns where it ends. The values that are not finite are Inf, -Inf and NaN. */
char *peas_print_number(char *out, double x, char decimal);

#endif
