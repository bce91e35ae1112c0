/* The body of a delimited file: its rows of numbers, once their layout is known. */
#ifndef PEAS_DELIMITED_H
#define PEAS_DELIMITED_H

#include "io/cells.h"
#include "matrix/matrix.h"

typedef struct {
    int64_t rows;        /* records that hold something */
    int64_t hollow_rows; /* records of bare separators, above the last of those */
    int64_t width;       /* the last column that holds something, if it was asked for */
} peas_extent;

peas_extent peas_measure_table(peas_cursor cursor, bool with_width);

/* The part of a symmetric matrix that the text holds. The letters are what Lua passes. */
typedef enum {
    PEAS_TRIANGLE_NONE,
    PEAS_TRIANGLE_LOWER = 'l',
    PEAS_TRIANGLE_UPPER = 'u',
    PEAS_TRIANGLE_FLUSH = 'f', /* the upper one, with each row starting at the diagonal */
} peas_triangle;

/* Where a column of the text goes, if not into a column of the matrix. */
enum { PEAS_TO_NAMES = -1, PEAS_TO_NOWHERE = -2 };

typedef struct peas_table peas_table;
struct peas_table {
    int64_t rows, cols; /* of numbers */
    int64_t width;      /* the cells of a row */
    const int
        *targets; /* one for each; NULL sends the last `cols` to the matrix, others to names */
    peas_triangle triangle; /* is mirrored; it needs rows = cols and no targets */
    double *data;           /* by columns; NULL only checks the text */
    bool imaginary;         /* `data` gets the imaginary parts */
    bool complex;           /* is set if a cell has one */
    bool missing;           /* missing cells are NaN rather than a fault */
    bool hollow_rows;       /* a record of bare separators is a row of missing cells */
    bool doubt_comments;    /* a comment that could be a row is a fault */
    void (*name_row)(peas_table *table, const peas_cell *cell);
    /* After a fault in a row: the number of rows above it, and where its record starts. */
    int64_t rows_read;
    peas_cursor record;
};

peas_fault peas_read_table(peas_cursor cursor, peas_table *table);

enum { PEAS_CELL_BYTES = 2 * PEAS_NUMBER_BYTES + 4 };

/* The letter of the imaginary unit is for a matrix with an imaginary part. */
typedef struct {
    char separator, decimal, unit;
} peas_style;

/* Writes `count` entries of row i from column j on, each followed by the separator, in at most
 * PEAS_CELL_BYTES bytes each. Returns where they end. `imaginary` may be NULL. */
char *peas_print_cells(char *out, const peas_matrix *x, const peas_matrix *imaginary, int i, int j,
                       int count, peas_style style);

#endif
