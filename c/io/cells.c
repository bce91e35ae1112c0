#include "io/cells.h"

#include <math.h>
#include <string.h>

static bool is_line_end(const peas_cursor *cursor, const char *at) {
    return at == cursor->end || *at == '\n' || *at == '\r';
}

/* 0x1a is the end-of-file mark of DOS. */
static bool is_blank(const peas_cursor *cursor, char c) {
    return c == ' ' || c == '\x1a' || (c == '\t' && cursor->separator != '\t');
}

/* Between columns that spaces align, a bar on its own is a vertical rule. */
static bool is_upright(const peas_cursor *cursor, const char *at) {
    return *at == '|' && cursor->separator == ' ' &&
           (is_blank(cursor, at[1]) || is_line_end(cursor, at + 1));
}

static const char *skip_blanks(const peas_cursor *cursor, const char *at) {
    while (is_blank(cursor, *at) || is_upright(cursor, at))
        at++;
    return at;
}

static bool ends_cell(const peas_cursor *cursor, const char *at) {
    return *at == cursor->separator || is_line_end(cursor, at) ||
           (cursor->separator == ' ' && is_blank(cursor, *at));
}

static const char *cell_end(const peas_cursor *cursor, const char *at) {
    while (!ends_cell(cursor, at))
        at++;
    return at;
}

/* Whether only blanks stand between `at` and the end of a cell. */
static bool completes_cell(const peas_cursor *cursor, const char *at) {
    return ends_cell(cursor, at) || ends_cell(cursor, skip_blanks(cursor, at));
}

static const char *line_end(const peas_cursor *cursor, const char *at) {
    for (;; at++) {
        at += strcspn(at, "\r\n");
        if (is_line_end(cursor, at))
            return at;
    }
}

static void pass_line_end(peas_cursor *cursor, const char *at) {
    cursor->at = at == cursor->end ? at : at + 1 + (at[0] == '\r' && at[1] == '\n');
    cursor->line++;
    cursor->inside = false;
}

void peas_skip_line(peas_cursor *cursor) {
    pass_line_end(cursor, line_end(cursor, cursor->at));
}

/* The commonest start of a line or a cell, which rules out blanks, comments and quotes. */
static bool starts_with_digit(const char *at) {
    at += *at == '-';
    return *at >= '0' && *at <= '9';
}

bool peas_find_line(peas_cursor *cursor) {
    while (cursor->at < cursor->end) {
        if (starts_with_digit(cursor->at))
            return true;
        const char *at = skip_blanks(cursor, cursor->at);
        if (!is_line_end(cursor, at))
            return true;
        pass_line_end(cursor, at);
    }
    return false;
}

/* A horizontal rule of a printed table. Up to three dashes on their own are not one, because people
 * type those for a missing value. */
static bool is_rule(const peas_cursor *cursor, const char *at) {
    int run = 0, longest = 0;
    bool joined = false;
    for (; !is_line_end(cursor, at); at++) {
        bool is_joint = *at == '+' || *at == '|' || *at == ':';
        if (*at != '-' && *at != '=' && *at != ' ' && !is_joint)
            return false;
        joined = joined || is_joint;
        run = *at == '-' || *at == '=' || *at == ':' ? run + (run < 4) : 0;
        longest = run > longest ? run : longest;
    }
    return longest + joined >= 4;
}

/* The first cell of a line, without regard to quotes. */
static peas_cell_kind leading_kind(const peas_cursor *cursor, const char *at) {
    peas_cell cell = {.start = at, .stop = cell_end(cursor, at)};
    peas_classify_cell(&cell, cursor->decimal);
    if (cursor->marks != NULL)
        peas_apply_marks(&cell, cursor->marks);
    return cell.kind;
}

bool peas_at_comment(const peas_cursor *cursor) {
    if (starts_with_digit(cursor->at))
        return false;
    const char *at = skip_blanks(cursor, cursor->at);
    if (is_rule(cursor, at))
        return leading_kind(cursor, at) != PEAS_CELL_MISSING;
    if (*at == '`')
        return strncmp(at, "```", 3) == 0; /* the fence around text copied from Markdown */
    if (!cursor->comments || (*at != '#' && *at != '%'))
        return false;
    if (at[1] == cursor->separator && at[1] != ' ' && at[1] != '\t' && !ends_cell(cursor, at + 2))
        return false; /* a column that is named # */
    peas_cell_kind kind = leading_kind(cursor, at);
    bool is_error = kind == PEAS_CELL_FAULTY && *at == '#'; /* #DIV/0! */
    return kind != PEAS_CELL_MISSING && !is_error;
}

bool peas_find_record(peas_cursor *cursor) {
    while (peas_find_line(cursor)) {
        if (!peas_at_comment(cursor))
            return true;
        peas_skip_line(cursor);
    }
    return false;
}

/* A comment after a number: "1 # note", or "1 % note" but not "1 %" nor "1 #N/A". */
static bool starts_remark(const peas_cursor *cursor, const char *at) {
    if (!cursor->comments || !is_blank(cursor, *at))
        return false;
    at = skip_blanks(cursor, at);
    if (*at != '#' && *at != '%')
        return false;
    char next = *skip_blanks(cursor, at + 1);
    bool is_word = next >= 'a' && next <= 'z', is_capital = next >= 'A' && next <= 'Z';
    return is_word || (at[1] == ' ' && (*at == '#' || is_capital));
}

/* The common case in one pass: a cell that is a number. Returns where it ends, or NULL. */
static const char *scan_plain(const peas_cursor *cursor, peas_cell *cell) {
    bool comma = cursor->separator != ',';
    const char *at = peas_scan_number(cell->start, cursor->end, comma, &cell->number);
    if (at == NULL || isinf(cell->number.value))
        return NULL;
    if (cursor->decimal != '\0' && cell->number.mark != '\0' &&
        cell->number.mark != cursor->decimal)
        return NULL;
    cell->stop = at;
    cell->kind = PEAS_CELL_NUMBER;
    if ((*at == cursor->separator && *at != ' ') || *at == '\n')
        return at;
    if (starts_remark(cursor, at))
        return line_end(cursor, at);
    return completes_cell(cursor, at) ? at : NULL;
}

/* The quote that closes a cell, or NULL. Quotes within are doubled, or follow a backslash as R's
 * write.table has them. */
static const char *closing_quote(const peas_cursor *cursor, const char *at, char escape) {
    for (; at < cursor->end; at++) {
        if (*at == escape && at[1] == '"')
            at++;
        else if (*at == '"')
            return completes_cell(cursor, at + 1) ? at : NULL;
    }
    return NULL;
}

static const char *scan_quoted(peas_cursor *cursor, peas_cell *cell) {
    for (const char *escape = "\"\\"; *cell->start == '"' && *escape != '\0'; escape++) {
        cell->stop = closing_quote(cursor, cell->start + 1, *escape);
        if (cell->stop == NULL)
            continue;
        cell->escape = *escape;
        for (const char *at = ++cell->start; at < cell->stop; at++)
            cursor->line += *at == '\n' || (*at == '\r' && at[1] != '\n');
        peas_classify_cell(cell, cursor->decimal);
        return cell->stop + 1;
    }
    return NULL;
}

static const char *scan_bare(const peas_cursor *cursor, peas_cell *cell) {
    const char *at = cell_end(cursor, cell->start);
    for (cell->stop = at; cell->stop > cell->start && is_blank(cursor, cell->stop[-1]);)
        cell->stop--;
    peas_classify_cell(cell, cursor->decimal);
    if (*cell->start == '"')
        cell->kind = PEAS_CELL_FAULTY;
    return at;
}

void peas_next_cell(peas_cursor *cursor, peas_cell *cell) {
    for (int k = 0; !cursor->inside && k < cursor->margin && *cursor->at == cursor->separator; k++)
        cursor->at++;
    cursor->inside = true;
    cell->start = starts_with_digit(cursor->at) ? cursor->at : skip_blanks(cursor, cursor->at);
    cell->escape = '\0';
    const char *at = scan_plain(cursor, cell);
    if (at == NULL)
        at = scan_quoted(cursor, cell);
    if (at == NULL)
        at = scan_bare(cursor, cell);
    if (cell->number.parts == PEAS_IMAGINARY_PART && !cursor->imaginary) {
        cell->kind = PEAS_CELL_TEXT;
        cell->number = (peas_number){.value = NAN};
    }
    if (cursor->marks != NULL)
        peas_apply_marks(cell, cursor->marks);
    if (*at == cursor->separator && *at != ' ') {
        cell->last = false;
        cursor->at = at + 1;
        return;
    }
    at = *at == '\n' ? at : skip_blanks(cursor, at);
    cell->last = is_line_end(cursor, at);
    if (cell->last)
        pass_line_end(cursor, at);
    else
        cursor->at = at + (cursor->separator != ' ');
}

size_t peas_cell_text(const peas_cell *cell, char *out) {
    size_t length = 0;
    for (const char *at = cell->start; at < cell->stop; at++) {
        at += cell->escape != '\0' && *at == cell->escape && at + 1 < cell->stop && at[1] == '"';
        out[length++] = *at;
    }
    return length;
}
