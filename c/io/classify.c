/* What a cell holds. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "io/cells.h"

typedef struct {
    const char *start, *stop;
} span;

enum { LONGEST_NUMBER = 64 }; /* in bytes, of one with thousands or a percent sign */

/* The no-break space is here in UTF-8; in Windows-1252 it cannot be told from part of a letter. */
static const char *const blanks[] = {" ", "\t", "\xc2\xa0", NULL};
/* What spreadsheets show around a number: percent, currencies, an accountant's signs, dashes,
 * stars. */
static const char *const ornaments[] = {" ",
                                        "%",
                                        "*",
                                        "$",
                                        "(",
                                        ")",
                                        "-",
                                        "<",
                                        ">",
                                        "\xc2\xa0",
                                        "\xc2\xa3",
                                        "\xc2\xa5",
                                        "\xe2\x82\xac",
                                        "\xe2\x80\x93",
                                        "\xe2\x80\x94",
                                        "\x96",
                                        NULL};

static span trim(span text, const char *const *pieces) {
    for (const char *const *piece = pieces; *piece != NULL;) {
        ptrdiff_t length = (ptrdiff_t)strlen(*piece), before = text.stop - text.start;
        if (before >= length && memcmp(text.start, *piece, (size_t)length) == 0)
            text.start += length;
        else if (before >= length && memcmp(text.stop - length, *piece, (size_t)length) == 0)
            text.stop -= length;
        piece = text.stop - text.start < before ? pieces : piece + 1;
    }
    return text;
}

/* Whether the text is the lower-case word, in any case. */
static bool spells(span text, const char *word) {
    for (; text.start < text.stop && *word != '\0'; text.start++, word++)
        if ((*text.start >= 'A' && *text.start <= 'Z' ? *text.start + 32 : *text.start) != *word)
            return false;
    return text.start == text.stop && *word == '\0';
}

static bool read_whole(span text, peas_number *number) {
    return peas_scan_number(text.start, text.stop, true, number) == text.stop;
}

/* The length of the space that sets off thousands at `at`, or 0: a no-break, a narrow no-break or a
 * thin space in UTF-8, or the no-break space of Windows-1252. */
static int space_length(const char *at, const char *stop) {
    static const char *const spaces[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xa0", NULL};
    for (const char *const *space = spaces; *space != NULL; space++) {
        int length = (int)strlen(*space);
        if (stop - at >= length && memcmp(at, *space, (size_t)length) == 0)
            return length;
    }
    return 0;
}

/* A number such as 12,345,678.9, read with its point moved `shift` places to the left. `group` sets
 * off its thousands, where ' ' stands for the spaces above and '\0' for nothing. */
static bool read_grouped(span text, char group, int shift, peas_number *number) {
    char plain[LONGEST_NUMBER + 4];
    bool negative;
    const char *at = peas_scan_sign(text.start, text.stop, &negative);
    if (at == text.stop || (group != '\0' && *at == '0') || text.stop - at > LONGEST_NUMBER)
        return false;
    int length = 0, run = 0;
    while (at < text.stop) {
        int gap = group == ' ' ? space_length(at, text.stop) : group != '\0' && *at == group;
        if (*at >= '0' && *at <= '9') {
            plain[length++] = *at++;
            run++;
        } else if (gap > 0 && (run == length ? run >= 1 && run <= 3 : run == 3)) {
            at += gap;
            run = 0;
        } else {
            break;
        }
    }
    bool ends_well = at == text.stop || ((*at == '.' || *at == ',') && *at != group);
    if (!ends_well || (group != '\0' && (run != 3 || length == 3)))
        return false;
    memcpy(plain + length, at, (size_t)(text.stop - at));
    char *stop = plain + length + (text.stop - at);
    if (!read_whole((span){plain, stop}, number))
        return false;
    if (shift > 0) { /* an exponent, unlike a division, rounds only once */
        peas_number shifted;
        *stop++ = 'e';
        *stop++ = '-';
        *stop++ = (char)('0' + shift);
        bool had_none = read_whole((span){plain, stop}, &shifted);
        number->value = had_none ? shifted.value : number->value / pow(10, shift);
    }
    number->value = negative ? -number->value : number->value;
    if (group == ',' || group == '.')
        number->mark = group == ',' ? '.' : ',';
    return true;
}

static bool has_mark(const peas_number *number, char decimal) {
    return decimal == '\0' || number->mark == '\0' || number->mark == decimal;
}

static bool read_number(span text, char decimal, int shift, peas_number *number) {
    bool is_plain = shift == 0 ? read_whole(text, number) : read_grouped(text, '\0', shift, number);
    if (is_plain && has_mark(number, decimal))
        return true;
    for (const char *group = ",. "; *group != '\0'; group++)
        if (read_grouped(text, *group, shift, number) && has_mark(number, decimal))
            return true;
    return false;
}

/* Takes a last character off the text, with the spaces before it. */
static bool take_suffix(span *text, char suffix) {
    static const char *const spaces[] = {" ", "\xc2\xa0", "\xe2\x80\xaf", "\xa0", NULL};
    if (text->start == text->stop || text->stop[-1] != suffix)
        return false;
    *text = trim((span){text->start, text->stop - 1}, spaces);
    return true;
}

/* A percentage, or a negative number in an accountant's parentheses: 90%, (0.25), (5%), (5)%. */
static bool read_formatted(span text, char decimal, peas_number *number) {
    bool percent = take_suffix(&text, '%');
    bool owed = text.stop - text.start > 2 && *text.start == '(' && text.stop[-1] == ')';
    if (owed) {
        text = trim((span){text.start + 1, text.stop - 1}, blanks);
        percent = percent || take_suffix(&text, '%');
    }
    bool negative;
    bool is_signed = peas_scan_sign(text.start, text.stop, &negative) != text.start;
    if (!(percent || owed) || (owed && is_signed) ||
        !read_number(text, decimal, percent ? 2 : 0, number))
        return false;
    number->value = owed ? -number->value : number->value;
    return true;
}

/* #DIV/0!, #NAME? and their like, in any language. */
static bool is_spreadsheet_error(span text) {
    if (text.stop - text.start < 4 || *text.start != '#')
        return false;
    for (const char *at = text.start + 1; at < text.stop; at++)
        if (*at == ' ' || *at == '#' || (*at >= 'a' && *at <= 'z'))
            return false;
    return text.stop[-1] == '!' || text.stop[-1] == '?';
}

/* Digits set apart by blanks or the like: 1 234,5 or 1'234, or numbers with another separator. */
static bool is_spaced_digits(span text) {
    bool negative, spaced = false;
    const char *first = peas_scan_sign(text.start, text.stop, &negative);
    for (const char *at = first; at < text.stop; at++) {
        if (*at >= '0' && *at <= '9')
            continue;
        if (at == first || *at == '\0' || !strchr(".,- \t;'\xc2\xa0\xe2\x80\xaf", *at))
            return false;
        spaced = spaced || !strchr(".,-", *at);
    }
    return spaced;
}

/* The kind of a text that is not a number. */
static peas_cell_kind classify_word(span text, peas_number *number) {
    bool negative;
    span word = {peas_scan_sign(text.start, text.stop, &negative), text.stop};
    if (spells(word, "inf") || spells(word, "infinity")) {
        *number = (peas_number){.value = negative ? -INFINITY : INFINITY};
        return PEAS_CELL_INFINITE;
    }
    if (spells(text, "true") || spells(text, "false")) {
        *number = (peas_number){.value = spells(text, "true")};
        return PEAS_CELL_LOGICAL;
    }
    bool is_na = spells(text, "na") && memcmp(text.start, "Na", 2) != 0; /* Na is sodium */
    if (is_na || spells(word, "nan") || spells(text, "n/a") || spells(text, "#n/a") ||
        spells(text, "<na>") || spells(text, "null") || spells(text, "."))
        return PEAS_CELL_MISSING;
    return PEAS_CELL_TEXT;
}

static peas_cell_kind classify(span text, char decimal, peas_number *number) {
    if (text.start == text.stop)
        return PEAS_CELL_EMPTY;
    if (peas_read_complex(text.start, text.stop, number) && has_mark(number, decimal))
        return isnan(number->value) || isnan(number->imaginary) ? PEAS_CELL_MISSING
                                                                : PEAS_CELL_NUMBER;
    if ((*text.start | 0x20) >= 'a' && (*text.start | 0x20) <= 'z')
        return classify_word(text, number);
    if (read_number(text, decimal, 0, number))
        return isinf(number->value) ? PEAS_CELL_FAULTY : PEAS_CELL_NUMBER;
    if (read_formatted(text, decimal, number))
        return isinf(number->value) ? PEAS_CELL_FAULTY : PEAS_CELL_FORMATTED;
    peas_cell_kind kind = classify_word(text, number);
    if (kind == PEAS_CELL_TEXT && (is_spreadsheet_error(text) || is_spaced_digits(text) ||
                                   read_number(trim(text, ornaments), '\0', 0, number)))
        return PEAS_CELL_FAULTY;
    return kind;
}

void peas_classify_cell(peas_cell *cell, char decimal) {
    cell->kind = classify(trim((span){cell->start, cell->stop}, blanks), decimal, &cell->number);
    if (cell->kind != PEAS_CELL_NUMBER && cell->kind != PEAS_CELL_FORMATTED &&
        cell->kind != PEAS_CELL_INFINITE && cell->kind != PEAS_CELL_LOGICAL)
        cell->number = (peas_number){.value = NAN};
}

void peas_add_mark(peas_marks *marks, const char *text, char decimal) {
    span mark = trim((span){text, text + strlen(text)}, blanks);
    peas_cell cell = {.start = mark.start, .stop = mark.stop};
    peas_classify_cell(&cell, decimal);
    memcpy(marks->texts[marks->count], mark.start, (size_t)(mark.stop - mark.start));
    marks->texts[marks->count][mark.stop - mark.start] = '\0';
    marks->values[marks->count++] = cell.number.imaginary == 0 ? cell.number.value : NAN;
}

void peas_apply_marks(peas_cell *cell, const peas_marks *marks) {
    size_t length = (size_t)(cell->stop - cell->start);
    for (int k = 0; k < marks->count && length > 0; k++) {
        const char *text = marks->texts[k];
        if ((cell->number.value == marks->values[k] && cell->number.imaginary == 0) ||
            (strlen(text) == length && memcmp(text, cell->start, length) == 0)) {
            cell->kind = PEAS_CELL_MISSING;
            cell->number = (peas_number){.value = NAN};
        }
    }
}

int peas_swallowed_numbers(const peas_cell *cell) {
    if (cell->kind != PEAS_CELL_TEXT || cell->escape != '\0')
        return 0;
    int count = 0;
    const char *piece = cell->start;
    for (const char *at = piece; at <= cell->stop && count < INT_MAX; at++) {
        if (at < cell->stop && *at != ',' && *at != ';' && *at != '|' && *at != '\t')
            continue;
        peas_number number;
        count += read_whole((span){piece, at}, &number) ||
                 (peas_read_complex(piece, at, &number) && number.parts == PEAS_BOTH_PARTS);
        piece = at + 1;
    }
    return count;
}
