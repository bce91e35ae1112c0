#ifndef PEAS_UTF16_H
#define PEAS_UTF16_H

#include <stdbool.h>
#include <stddef.h>

/* Converts `count` 16-bit units to UTF-8 and returns the length; with out == NULL it only counts.
 * Half a surrogate pair becomes U+FFFD. */
size_t peas_utf16_to_utf8(const unsigned char *units, size_t count, bool big_endian, char *out);

#endif
