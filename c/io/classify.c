/* What a cell holds. */
#include <math.h>
#include <string.h>

#include "io/cells.h"

typedef struct {
    const char *start, *stop;
} span;

/* The no-break space is here in UTF-8; in Windows-1252 it cannot be told from part of a letter. */
static const char *const blanks[] = {" ", "\t", "\xc2\xa0", NULL};
/* What spreadsheets show around a number: percent, currencies, an accountant's signs, dashes. */
static const char *const ornaments[] = {" ",
                                        "%",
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

/* A number such as 12,345,678.9 whose decimal mark is `decimal`. */
static bool read_grouped(span text, char decimal, peas_number *number) {
    char plain[64], group = decimal == '.' ? ',' : '.';
    bool negative;
    const char *at = peas_scan_sign(text.start, text.stop, &negative), *first = at;
    if (at == text.stop || *at == '0' || text.stop - at > (ptrdiff_t)sizeof plain)
        return false;
    int length = 0, run = 0;
    for (; at < text.stop && *at != decimal; at++) {
        if (*at >= '0' && *at <= '9') {
            plain[length++] = *at;
            run++;
        } else if (*at == group && (run == at - first ? run >= 1 && run <= 3 : run == 3)) {
            run = 0;
        } else {
            return false;
        }
    }
    if (run != 3)
        return false;
    memcpy(plain + length, at, (size_t)(text.stop - at));
    if (!read_whole((span){plain, plain + length + (text.stop - at)}, number))
        return false;
    *number = (peas_number){negative ? -number->value : number->value, decimal, false};
    return true;
}

static bool read_number(span text, char decimal, peas_number *number) {
    if (read_whole(text, number) &&
        (decimal == '\0' || number->mark == '\0' || number->mark == decimal))
        return true;
    return (decimal != ',' && read_grouped(text, '.', number)) ||
           (decimal != '.' && read_grouped(text, ',', number));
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

static peas_cell_kind classify(span text, char decimal, peas_number *number) {
    if (text.start == text.stop)
        return PEAS_CELL_EMPTY;
    if (read_number(text, decimal, number))
        return isinf(number->value) ? PEAS_CELL_FAULTY : PEAS_CELL_NUMBER;
    bool negative;
    span word = {peas_scan_sign(text.start, text.stop, &negative), text.stop};
    if (spells(word, "inf") || spells(word, "infinity")) {
        *number = (peas_number){.value = negative ? -INFINITY : INFINITY};
        return PEAS_CELL_INFINITE;
    }
    bool is_na = spells(text, "na") && memcmp(text.start, "Na", 2) != 0; /* Na is sodium */
    if (is_na || spells(word, "nan") || spells(text, "n/a") || spells(text, "#n/a") ||
        spells(text, "<na>"))
        return PEAS_CELL_MISSING;
    if (is_spreadsheet_error(text) || is_spaced_digits(text) ||
        read_number(trim(text, ornaments), '\0', number))
        return PEAS_CELL_FAULTY;
    return PEAS_CELL_TEXT;
}

void peas_classify_cell(peas_cell *cell, char decimal) {
    cell->kind = classify(trim((span){cell->start, cell->stop}, blanks), decimal, &cell->number);
    if (cell->kind != PEAS_CELL_NUMBER && cell->kind != PEAS_CELL_INFINITE)
        cell->number = (peas_number){.value = NAN};
}
