/* Text as records of cells. A record is a line, or more where a quoted cell holds a line end. */
#ifndef PEAS_CELLS_H
#define PEAS_CELLS_H

#include <stddef.h>
#include <stdint.h>

#include "io/number/number.h"

enum { PEAS_MOST_MARKS = 16, PEAS_MARK_BYTES = 64 };

/* The user's own marks for a missing value. One that is a number matches in any spelling. */
typedef struct {
    int count;
    char texts[PEAS_MOST_MARKS][PEAS_MARK_BYTES];
    double values[PEAS_MOST_MARKS]; /* NaN for a mark that is no number */
} peas_marks;

typedef struct {
    const char *at, *end; /* *end is '\0' */
    int64_t line;         /* of `at`, counted from 1 */
    char separator;       /* ' ' stands for any run of spaces and tabs */
    char decimal; /* '\0' allows either mark; a given one lets the other set off thousands */
    bool comments;
    bool imaginary;          /* a cell such as 3j is a number, and not a name */
    int margin;              /* empty columns to pass over at the start of a record */
    bool inside;             /* a record */
    const peas_marks *marks; /* NULL if there are none */
} peas_cursor;

/* The letters are what Lua matches patterns against. */
typedef enum {
    PEAS_CELL_EMPTY = 'e',
    PEAS_CELL_NUMBER = 'n',
    PEAS_CELL_FORMATTED = 'p', /* a number as a spreadsheet shows it: 90%, (0.25) */
    PEAS_CELL_INFINITE = 'i',
    PEAS_CELL_LOGICAL = 'l', /* TRUE or FALSE, in any case */
    PEAS_CELL_MISSING = 'm',
    PEAS_CELL_FAULTY = 'x', /* meant as a number but not one: $5, 1e999, #DIV/0! */
    PEAS_CELL_TEXT = 't',
} peas_cell_kind;

typedef struct {
    const char *start, *stop; /* inside the quotes, or without the blanks around it */
    peas_cell_kind kind;
    peas_number number;
    char escape; /* what stands before a quote within the cell; '\0' if it is not quoted */
    bool last;   /* of its record */
} peas_cell;

/* What a reader can find wrong. */
typedef enum {
    PEAS_FAULT_NONE,
    PEAS_FAULT_WORD,
    PEAS_FAULT_MISSING,
    PEAS_FAULT_SHORT_ROW,
    PEAS_FAULT_LONG_ROW,
    PEAS_FAULT_TWO_MARKS,
    PEAS_FAULT_THOUSANDS,
    PEAS_FAULT_COMMENTED_ROW,
    PEAS_FAULT_OUTSIDE_TRIANGLE,
    PEAS_FAULT_INDEX,
    PEAS_FAULT_DIAGONAL,
    PEAS_FAULT_BOTH_TRIANGLES,
    PEAS_FAULT_TOO_FEW,
    PEAS_FAULT_TOO_MANY,
    PEAS_FAULT_INEXACT,
} peas_fault_kind;

typedef struct {
    peas_fault_kind kind;
    int64_t line, column; /* from 1; the matrix's own row and column where there is no text */
    int64_t count;        /* of the cells or entries found */
    peas_cell cell;
} peas_fault;

/* Reads a cell and moves on to the next, or to the next line after a record's last. */
void peas_next_cell(peas_cursor *cursor, peas_cell *cell);
/* Sets a cell's kind and number from its text. */
void peas_classify_cell(peas_cell *cell, char decimal);
/* Adds a mark of less than PEAS_MARK_BYTES bytes to fewer than PEAS_MOST_MARKS. */
void peas_add_mark(peas_marks *marks, const char *text, char decimal);
/* Makes a cell missing if it is one of the marks. */
void peas_apply_marks(peas_cell *cell, const peas_marks *marks);
/* How many numbers another separator would cut out of a cell of bare text. */
int peas_swallowed_numbers(const peas_cell *cell);
/* Copies a cell's text, without its escapes, into stop - start bytes at most. Returns the length.
 */
size_t peas_cell_text(const peas_cell *cell, char *out);

/* Passes over blank lines; false at the end of the text. */
bool peas_find_line(peas_cursor *cursor);
/* A rule such as ----+---- counts as a comment. */
bool peas_at_comment(const peas_cursor *cursor);
/* Passes over blank lines and comments; false at the end of the text. */
bool peas_find_record(peas_cursor *cursor);
void peas_skip_line(peas_cursor *cursor);

#endif
