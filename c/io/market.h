/* The entries of a Matrix Market file, which follow its banner and its size line. */
#ifndef PEAS_MARKET_H
#define PEAS_MARKET_H

#include "io/cells.h"
#include "matrix/sparse.h"

typedef struct {
    int rows, cols;
    double *data;         /* by columns; NULL only checks the text */
    const double *second; /* the imaginary parts, which are written after the real ones */
    bool complex;         /* each entry that is read has two parts */
    bool imaginary;       /* `data` gets the second */
    bool hermitian;       /* which changes its sign in the mirror image */
    bool coordinate;      /* or else an array, listed by columns */
    bool pattern;         /* coordinates without values; each stands for 1 */
    bool vector;          /* coordinates without a column */
    int mirror;   /* entry (j, i) is this times entry (i, j): 1, -1, or 0 for a general matrix */
    bool missing; /* NaN is allowed, and is the value of coordinates left out */
    bool zeros;   /* those are 0 even so */
    /* If not NULL, coordinates are listed here as they come, and `data` is NULL. */
    peas_triplet *list;
} peas_market;

/* The first row that is stored of column j. */
static inline int peas_first_stored(const peas_market *market, int j) {
    return market->mirror == 0 ? 0 : j + (market->mirror < 0);
}

/* Reads `count` entries, which must be all there are. Repeated coordinates add up. */
peas_fault peas_read_market(peas_cursor cursor, const peas_market *market, int64_t count);

/* Whether a file holds the entry: an array holds all, and coordinates leave out zeros, or with
 * `missing` NaN. */
bool peas_market_holds(const peas_market *market, int i, int j);

enum { PEAS_MARKET_LINE_BYTES = 4 * PEAS_NUMBER_BYTES };

/* Writes the line of entry (i, j), and returns where it ends. */
char *peas_print_market_line(char *out, const peas_market *market, int i, int j);

#endif
