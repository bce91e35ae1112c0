/* Files that gzip has compressed, through zlib. */
#ifndef PEAS_GZIP_H
#define PEAS_GZIP_H

#include <stddef.h>

/* Unpacks one gzip stream, or several in a row, into at most `*size` bytes, and sets `*size` to
 * their number. If `out` is NULL, it only counts them. Returns NULL, or what is wrong. */
const char *peas_gunzip(const unsigned char *in, size_t count, unsigned char *out, size_t *size);

#endif
