/* Doubles as decimal text and back: exact, and independent of the locale. */
#ifndef PEAS_NUMBER_H
#define PEAS_NUMBER_H

/* Reads the longest number that starts at `at`, rounded to nearest, and returns where it ends, or
 * NULL if there is none. The sign may be the Unicode minus, and the exponent's letter D as well as
 * E. A number beyond the range of doubles becomes infinite. */
const char *peas_scan_number(const char *at, const char *end, char decimal, double *value);

enum { PEAS_NUMBER_BYTES = 32 };

/* Writes the shortest text that reads back as x, in at most PEAS_NUMBER_BYTES bytes and without a
 * terminator, and returns where it ends. The values that are not finite are Inf, -Inf and NaN. */
char *peas_print_number(char *out, double x, char decimal);

#endif
