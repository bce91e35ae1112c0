#include "io/delimited.h"

#include <math.h>
#include <string.h>

/* Passes over the rest of a line, unless it holds a quote, which may carry the record on. */
static bool skip_unquoted(peas_cursor *cursor) {
    const char *stop = cursor->at + strcspn(cursor->at, "\r\n\"");
    if (*stop != '\r' && *stop != '\n' && stop != cursor->end)
        return false;
    cursor->at = stop;
    peas_skip_line(cursor);
    return true;
}

static bool starts_like_number(const peas_cursor *cursor) {
    return *cursor->at >= '-' && *cursor->at <= '9';
}

/* Passes over a record, and returns its last column that holds something. A lone "" counts: it is
 * how pandas writes a missing value in a single column. Unless `exact`, any positive number may be
 * returned for that column. */
static int64_t skip_record(peas_cursor *cursor, bool exact) {
    if (!exact && starts_like_number(cursor) && skip_unquoted(cursor))
        return 1;
    peas_cell cell;
    int64_t column = 0, width = 0;
    do {
        peas_next_cell(cursor, &cell);
        column++;
        if (cell.kind == PEAS_CELL_EMPTY && !(column == 1 && cell.last && cell.escape != '\0'))
            continue;
        if (width == 0 && !exact && !cell.last && skip_unquoted(cursor))
            return column;
        width = column;
    } while (!cell.last);
    return width;
}

peas_extent peas_measure_table(peas_cursor cursor, bool with_width) {
    peas_extent extent = {0};
    for (int64_t hollow = 0; peas_find_record(&cursor);) {
        int64_t width = skip_record(&cursor, with_width);
        hollow += width == 0;
        if (width > 0) {
            extent.rows++;
            extent.hollow_rows = hollow;
        }
        if (with_width && width > extent.width)
            extent.width = width;
    }
    return extent;
}

/* Whether a record is bare separators. */
static bool is_hollow(peas_cursor cursor) {
    return !starts_like_number(&cursor) && skip_record(&cursor, false) == 0;
}

/* Where the cell in a column of the text, counted from 0, goes. */
static int64_t target(const peas_table *table, int64_t column) {
    if (table->targets != NULL)
        return table->targets[column];
    int64_t j = column - (table->width - table->cols);
    return j < 0 ? PEAS_TO_NAMES : j;
}

/* Whether a comment has the shape of a row, and its first cell could be text, or an error value
 * such as #NV. */
static bool could_be_row(peas_cursor cursor, const peas_table *table) {
    peas_cursor line = cursor;
    peas_skip_line(&line);
    peas_cell cell;
    peas_next_cell(&cursor, &cell);
    if (target(table, 0) >= 0 &&
        (cell.start[0] != '#' || cell.start[1] < 'A' || cell.start[1] > 'Z'))
        return false;
    int64_t column = 1, numbers = 0;
    for (; !cell.last && cursor.at < line.at; column++) {
        peas_next_cell(&cursor, &cell);
        if (cell.kind == PEAS_CELL_EMPTY || (column < table->width && target(table, column) < 0))
            continue;
        if (cell.kind == PEAS_CELL_TEXT || cell.kind == PEAS_CELL_FAULTY || column >= table->width)
            return false;
        numbers++;
    }
    return numbers > 0 && column >= table->width;
}

/* What the numbers so far say about the decimal mark. */
typedef struct {
    peas_fault first; /* the first cell that has a mark */
    char mark;
    bool certain;
} mark_evidence;

/* False if the cell's mark is not that of the cells before it. */
static bool weigh_mark(mark_evidence *evidence, const peas_fault *place) {
    const peas_number *number = &place->cell.number;
    if (evidence->mark == '\0') {
        evidence->first = *place;
        evidence->mark = number->mark;
    }
    evidence->certain |= !number->like_thousands;
    return number->mark == evidence->mark;
}

/* Reads row i. `place` follows the cells, so that it is at the fault if there is one. */
static peas_fault_kind read_row(peas_cursor *cursor, peas_table *table, int64_t i,
                                mark_evidence *evidence, peas_fault *place) {
    peas_cell *cell = &place->cell;
    peas_triangle triangle = table->triangle;
    /* The row holds the entries from `first` to `last`, and leaves out the cells of `absent`. */
    int64_t first = triangle == PEAS_TRIANGLE_UPPER || triangle == PEAS_TRIANGLE_FLUSH ? i : 0;
    int64_t last = triangle == PEAS_TRIANGLE_LOWER ? i : table->cols - 1;
    int64_t absent = triangle == PEAS_TRIANGLE_FLUSH ? i : 0;
    place->column = 0;
    do {
        place->line = cursor->line;
        peas_next_cell(cursor, cell);
        if (place->column++ >= table->width) {
            if (cell->kind != PEAS_CELL_EMPTY)
                return PEAS_FAULT_LONG_ROW;
            continue;
        }
        int64_t j = target(table, place->column - 1);
        if (j < 0) {
            if (j == PEAS_TO_NAMES)
                table->name_row(table, cell);
            continue;
        }
        j += absent;
        if (cell->kind == PEAS_CELL_TEXT || cell->kind == PEAS_CELL_FAULTY) {
            return PEAS_FAULT_WORD;
        } else if (j < first || j > last) {
            if (!isnan(cell->number.value))
                return PEAS_FAULT_OUTSIDE_TRIANGLE;
        } else if (!table->missing && isnan(cell->number.value)) {
            return PEAS_FAULT_MISSING;
        } else if (cell->number.mark != '\0' && !weigh_mark(evidence, place)) {
            return PEAS_FAULT_TWO_MARKS;
        } else if (table->data != NULL) {
            double x = table->imaginary ? cell->number.imaginary : cell->number.value;
            table->complex |= cell->number.parts != PEAS_REAL_PART;
            if (triangle != PEAS_TRIANGLE_NONE)
                table->data[j + i * table->rows] = table->imaginary ? 0 - x : x;
            table->data[i + j * table->rows] = x;
        }
    } while (!cell->last);
    int64_t needed = table->width - absent - (table->cols - 1 - last);
    return place->column < needed ? PEAS_FAULT_SHORT_ROW : PEAS_FAULT_NONE;
}

/* A point is taken at its word, except among semicolons: those come from countries where 1.234 is a
 * thousand and more. */
static bool is_doubtful(char mark, char separator) {
    return mark == ',' || (mark == '.' && separator == ';');
}

peas_fault peas_read_table(peas_cursor cursor, peas_table *table) {
    mark_evidence evidence = {.certain = cursor.decimal != '\0'};
    peas_fault place = {0};
    int64_t i = 0;
    while (peas_find_line(&cursor)) {
        if (peas_at_comment(&cursor)) {
            if (table->doubt_comments && could_be_row(cursor, table)) {
                place = (peas_fault){PEAS_FAULT_COMMENTED_ROW, .line = cursor.line, .column = 1};
                peas_next_cell(&cursor, &place.cell);
                return place;
            }
            peas_skip_line(&cursor);
        } else if (i >= table->rows || (!table->hollow_rows && is_hollow(cursor))) {
            skip_record(&cursor, false);
        } else {
            peas_cursor start = cursor;
            place.kind = read_row(&cursor, table, i++, &evidence, &place);
            if (place.kind != PEAS_FAULT_NONE) {
                table->rows_read = i - 1;
                table->record = start;
                place.count =
                    place.kind == PEAS_FAULT_LONG_ROW ? skip_record(&start, true) : place.column;
                return place;
            }
        }
    }
    if (i < table->rows)
        return (peas_fault){PEAS_FAULT_TOO_FEW, .count = i};
    if (!evidence.certain && is_doubtful(evidence.mark, cursor.separator))
        evidence.first.kind = PEAS_FAULT_THOUSANDS;
    return evidence.first;
}

char *peas_print_cells(char *out, const peas_matrix *x, const peas_matrix *imaginary, int i, int j,
                       int count, peas_style style) {
    for (int stop = j + count; j < stop; j++) {
        char *start = out;
        size_t at = peas_index(x->rows, i, j);
        out = peas_print_number(out, x->data[at], style.decimal);
        peas_number number;
        if (imaginary != NULL) {
            *out++ = signbit(imaginary->data[at]) ? '-' : '+';
            out = peas_print_number(out, fabs(imaginary->data[at]), style.decimal);
            *out++ = style.unit;
        } else if (is_doubtful(style.decimal, style.separator) && out - start > 4 &&
                   out[-4] == style.decimal &&
                   peas_scan_number(start, out, true, &number) != NULL && number.like_thousands) {
            *out++ = '0'; /* 1,2340 cannot be taken for thousands, as 1,234 can */
        }
        *out++ = style.separator;
    }
    return out;
}
