#include "io/sdpa.h"

#include <math.h>

#include "io/number/number.h"

enum { OTHER, SPACE, BREAK, NOTE };

/* 0x1a ends a text file of DOS. */
static const unsigned char classes[256] = {
    [' '] = SPACE, ['\t'] = SPACE, ['\f'] = SPACE, ['\v'] = SPACE, [0x1a] = SPACE,
    [','] = SPACE, [';'] = SPACE,  ['('] = SPACE,  [')'] = SPACE,  ['{'] = SPACE,
    ['}'] = SPACE, ['['] = SPACE,  [']'] = SPACE,  ['\n'] = BREAK, ['\r'] = BREAK,
    ['"'] = NOTE,  ['*'] = NOTE,   ['#'] = NOTE,   ['%'] = NOTE,   ['='] = NOTE,
};

static int class_at(const peas_sdpa_cursor *cursor) {
    return cursor->at == cursor->end ? BREAK : classes[(unsigned char)*cursor->at];
}

static void pass_line(peas_sdpa_cursor *cursor) {
    while (class_at(cursor) != BREAK)
        cursor->at++;
}

/* Moves to the next word of this line, if it has one before any note. */
static bool find_in_line(peas_sdpa_cursor *cursor) {
    while (class_at(cursor) == SPACE)
        cursor->at++;
    if (class_at(cursor) == NOTE)
        pass_line(cursor);
    cursor->word = cursor->at;
    return class_at(cursor) == OTHER;
}

static bool find_word(peas_sdpa_cursor *cursor) {
    while (!find_in_line(cursor)) {
        if (cursor->at == cursor->end)
            return false;
        char mark = *cursor->at++;
        bool is_last = cursor->at == cursor->end;
        cursor->line += !is_last && (mark == '\n' || *cursor->at != '\n');
    }
    return true;
}

/* Passes over the word, and tells whether it is a finite number. */
static bool read_number(peas_sdpa_cursor *cursor, double *value) {
    peas_number number = {0};
    const char *stop = peas_scan_number(cursor->at, cursor->end, false, &number);
    cursor->at = stop ? stop : cursor->at;
    /* A comment needs a space before it, or 2*3 and 5% would read as 2 and 5. */
    bool whole = stop && (class_at(cursor) == SPACE || class_at(cursor) == BREAK || *stop == '=');
    while (!whole && class_at(cursor) != SPACE && class_at(cursor) != BREAK)
        cursor->at++;
    *value = number.value;
    return whole && isfinite(number.value);
}

/* The rest of the line is a note, unless it starts with a number. */
static peas_sdpa_fault end_line(peas_sdpa_cursor *cursor) {
    double value;
    if (find_in_line(cursor) && read_number(cursor, &value))
        return PEAS_SDPA_LONG;
    pass_line(cursor);
    return PEAS_SDPA_OK;
}

peas_sdpa_fault peas_sdpa_list(peas_sdpa_cursor *cursor, int64_t count, double *numbers) {
    for (cursor->count = 0; cursor->count < count; cursor->count++) {
        if (!find_word(cursor))
            return PEAS_SDPA_END;
        if (!read_number(cursor, numbers + cursor->count))
            return PEAS_SDPA_WORD;
    }
    return end_line(cursor);
}

static peas_sdpa_fault read_field(peas_sdpa_cursor *cursor, double *value) {
    if (!find_in_line(cursor))
        return PEAS_SDPA_SHORT;
    return read_number(cursor, value) ? PEAS_SDPA_OK : PEAS_SDPA_WORD;
}

static peas_sdpa_fault read_index(peas_sdpa_cursor *cursor, int least, int most, int *index) {
    double value;
    peas_sdpa_fault fault = read_field(cursor, &value);
    if (fault != PEAS_SDPA_OK)
        return fault;
    if (value < least || value > most || value != (int)value)
        return PEAS_SDPA_INDEX;
    *index = (int)value;
    cursor->count++;
    return PEAS_SDPA_OK;
}

peas_sdpa_fault peas_sdpa_next(peas_sdpa_cursor *cursor, const peas_sdpa_layout *layout,
                               peas_sdpa_entry *entry) {
    cursor->count = 0;
    if (!find_word(cursor))
        return PEAS_SDPA_END;
    peas_sdpa_fault fault = read_index(cursor, 0, layout->constraints, &entry->matrix);
    fault = fault ? fault : read_index(cursor, 1, layout->count, &entry->block);
    if (fault != PEAS_SDPA_OK)
        return fault;
    peas_sdpa_block block = layout->blocks[entry->block - 1];
    int n = block.size < 0 ? -block.size : block.size;
    fault = read_index(cursor, 1, n, &entry->row);
    fault = fault ? fault : read_index(cursor, 1, n, &entry->col);
    fault = fault ? fault : read_field(cursor, &entry->value);
    if (fault != PEAS_SDPA_OK)
        return fault;
    int i = entry->row - 1, j = entry->col - 1, stride = block.size < 0 ? 0 : n;
    if (block.size < 0 && i != j && entry->value != 0)
        return PEAS_SDPA_OFF_DIAGONAL;
    entry->place = block.first + i + j * stride;
    entry->mirror = block.first + j + i * stride;
    return end_line(cursor);
}
