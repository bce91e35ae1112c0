#include "io/market.h"

#include <math.h>
#include <string.h>

#include "matrix/matrix.h"

/* The bits of an entry that no line has given yet: a NaN that neither text nor sums produce. */
static const uint64_t unset = 0x7ff80000756e7365;

static bool is_unset(const double *entry) {
    uint64_t bits;
    memcpy(&bits, entry, sizeof bits);
    return bits == unset;
}

/* Moves `place` on to the next cell, which must be a number written with a point. */
static peas_fault_kind read_value(peas_cursor *cursor, bool missing, peas_fault *place) {
    peas_cell *cell = &place->cell;
    place->column = cell->last ? 1 : place->column + 1;
    place->line = cursor->line;
    peas_next_cell(cursor, cell);
    if (cell->kind == PEAS_CELL_MISSING)
        return missing ? PEAS_FAULT_NONE : PEAS_FAULT_MISSING;
    bool has_comma = memchr(cell->start, ',', (size_t)(cell->stop - cell->start)) != NULL;
    bool is_word = cell->kind != PEAS_CELL_NUMBER && cell->kind != PEAS_CELL_INFINITE;
    return is_word || cell->number.parts != PEAS_REAL_PART || cell->number.mark == ',' || has_comma
               ? PEAS_FAULT_WORD
               : PEAS_FAULT_NONE;
}

/* Reads an entry's one or two parts, and keeps the one that is wanted. */
static peas_fault_kind read_entry(peas_cursor *cursor, const peas_market *market, double *value,
                                  peas_fault *place) {
    peas_fault_kind fault = read_value(cursor, market->missing, place);
    *value = place->cell.number.value;
    if (fault != PEAS_FAULT_NONE || !market->complex)
        return fault;
    fault = place->cell.last ? PEAS_FAULT_SHORT_ROW : read_value(cursor, market->missing, place);
    *value = market->imaginary ? place->cell.number.value : *value;
    return fault;
}

static peas_fault_kind read_index(peas_cursor *cursor, int limit, int *index, peas_fault *place) {
    peas_fault_kind fault = read_value(cursor, true, place);
    double value = place->cell.number.value;
    if (fault != PEAS_FAULT_NONE || !(value >= 1 && value <= limit) || value != (int)value)
        return PEAS_FAULT_INDEX;
    *index = (int)value - 1;
    return PEAS_FAULT_NONE;
}

static peas_fault_kind read_coordinate(peas_cursor *cursor, const peas_market *market,
                                       peas_fault *place) {
    int i = 0, j = 0;
    double value = 1;
    peas_fault_kind fault = read_index(cursor, market->rows, &i, place);
    if (fault == PEAS_FAULT_NONE && !market->vector)
        fault =
            place->cell.last ? PEAS_FAULT_SHORT_ROW : read_index(cursor, market->cols, &j, place);
    if (fault == PEAS_FAULT_NONE && !market->pattern)
        fault = place->cell.last ? PEAS_FAULT_SHORT_ROW : read_entry(cursor, market, &value, place);
    if (fault != PEAS_FAULT_NONE)
        return fault;
    if (!place->cell.last) {
        read_value(cursor, true, place);
        return PEAS_FAULT_LONG_ROW;
    }
    if (market->mirror < 0 && i == j && value != 0)
        return PEAS_FAULT_DIAGONAL;
    if (market->list != NULL)
        market->list[place->count] = (peas_triplet){i, j, value};
    if (market->data == NULL)
        return PEAS_FAULT_NONE;
    if (market->mirror != 0 && i != j && !is_unset(market->data + peas_index(market->rows, j, i)))
        return PEAS_FAULT_BOTH_TRIANGLES;
    double *entry = market->data + peas_index(market->rows, i, j);
    *entry = is_unset(entry) ? value : *entry + value;
    return isnan(*entry) && !market->missing ? PEAS_FAULT_MISSING : PEAS_FAULT_NONE;
}

/* Gives each entry that is still unset its mirror image, or the value of entries left out. */
static void complete(const peas_market *market) {
    bool skew = market->mirror < 0 || (market->hermitian && market->imaginary);
    for (int j = 0; j < market->cols; j++)
        for (int i = 0; i < market->rows; i++) {
            double *entry = market->data + peas_index(market->rows, i, j);
            if (!is_unset(entry))
                continue;
            const double *image =
                market->mirror == 0 ? entry : market->data + peas_index(market->rows, j, i);
            if (!is_unset(image))
                *entry = skew ? 0 - *image : *image;
            else
                *entry =
                    market->missing && !market->zeros && !(market->mirror < 0 && i == j) ? NAN : 0;
        }
}

peas_fault peas_read_market(peas_cursor cursor, const peas_market *market, int64_t count) {
    size_t entries = (size_t)market->rows * (size_t)market->cols;
    for (size_t at = 0; market->data != NULL && at < entries; at++)
        memcpy(market->data + at, &unset, sizeof unset);

    peas_fault place = {.cell.last = true};
    int i = peas_first_stored(market, 0), j = 0;
    for (; !place.cell.last || peas_find_record(&cursor); place.count++) {
        if (place.count == count || (!market->coordinate && i >= market->rows)) {
            read_value(&cursor, true, &place);
            place.kind = PEAS_FAULT_TOO_MANY;
        } else if (market->coordinate) {
            place.kind = read_coordinate(&cursor, market, &place);
        } else {
            double value;
            place.kind = read_entry(&cursor, market, &value, &place);
            if (market->data != NULL)
                market->data[peas_index(market->rows, i, j)] = value;
            if (++i == market->rows && j + 1 < market->cols)
                i = peas_first_stored(market, ++j);
        }
        if (place.kind != PEAS_FAULT_NONE)
            return place;
    }
    if (place.count != count)
        return (peas_fault){PEAS_FAULT_TOO_FEW, .count = place.count};
    if (market->data != NULL)
        complete(market);
    return place;
}

bool peas_market_holds(const peas_market *market, int i, int j) {
    size_t at = peas_index(market->rows, i, j);
    double x = market->data[at], y = market->second == NULL ? 0 : market->second[at];
    if (!market->coordinate)
        return true;
    return market->missing ? !isnan(x)
                           : x != 0 || y != 0 || ((signbit(x) || signbit(y)) && !market->pattern);
}

char *peas_print_market_line(char *out, const peas_market *market, int i, int j) {
    if (market->coordinate) {
        out = peas_print_number(out, i + 1, '.');
        *out++ = ' ';
        out = peas_print_number(out, j + 1, '.');
    }
    if (market->coordinate && !market->pattern)
        *out++ = ' ';
    if (!market->pattern)
        out = peas_print_number(out, market->data[peas_index(market->rows, i, j)], '.');
    if (market->second != NULL) {
        *out++ = ' ';
        out = peas_print_number(out, market->second[peas_index(market->rows, i, j)], '.');
    }
    *out++ = '\n';
    return out;
}
