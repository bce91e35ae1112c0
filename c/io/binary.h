/* Packed numbers, as a NumPy file holds them. */
#ifndef PEAS_BINARY_H
#define PEAS_BINARY_H

#include "io/cells.h"
#include "matrix/matrix.h"

typedef struct {
    char kind; /* NumPy's letter: 'f', 'i', 'u' or 'b' */
    int size;  /* 1, 2, 4 or 8 bytes; a float has at least 2 */
    bool big_endian, by_rows;
} peas_packing;

/* Fills x. An integer that no double equals is a fault, and so is NaN unless `missing`. */
peas_fault peas_unpack(const unsigned char *bytes, peas_packing packing, bool missing,
                       peas_matrix *x);

/* Packs `count` entries, from the one that comes `first` in the packing's order. An entry that the
 * type cannot hold exactly is a fault. */
peas_fault peas_pack(unsigned char *bytes, peas_packing packing, const peas_matrix *x, size_t first,
                     size_t count);

#endif
