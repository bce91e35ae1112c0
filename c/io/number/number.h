/* Doubles as decimal text and back: exact, and independent of the locale. */
#ifndef PEAS_NUMBER_H
#define PEAS_NUMBER_H

#include <stdbool.h>
#include <string.h>

/* The parts that a number was written with. */
typedef enum { PEAS_REAL_PART, PEAS_IMAGINARY_PART, PEAS_BOTH_PARTS } peas_written;

typedef struct {
    double value; /* rounded to nearest; infinite beyond the range of doubles */
    double imaginary;
    peas_written parts;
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

/* Whether the whole text is a number such as 3j, 1+2i, 1+-2i, 1 - 2im or (2e+00-3e+00j). */
bool peas_read_complex(const char *at, const char *end, peas_number *number);

enum { PEAS_NUMBER_BYTES = 32 };

/* Writes the shortest text that reads back as x, in less than PEAS_NUMBER_BYTES bytes and without a
 * terminator, and returns where it ends. The values that are not finite are Inf, -Inf and NaN. */
char *peas_print_number(char *out, double x, char decimal);

#endif
