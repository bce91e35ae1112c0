/* Records and matrices from a source. Each function takes the source, then a place in it: a table
 * with an offset and a line. Those that read cells take a dialect next. */
#include <string.h>

#include "bind/io/files.h"
#include "bind/matrix/sparse.h"
#include "io/delimited.h"

peas_cursor peas_check_place(lua_State *L) {
    const peas_source *source = peas_check_source(L, 1);
    return (peas_cursor){
        .at = source->bytes + peas_integer_field(L, 2, "offset", 0, (lua_Integer)source->size),
        .end = source->bytes + source->size,
        .line = peas_integer_field(L, 2, "line", 0, INT64_MAX / 2),
    };
}

/* Copies the dialect's list `na`. False if it has none. */
static bool check_marks(lua_State *L, char decimal, peas_marks *marks) {
    marks->count = 0;
    bool is_list = lua_getfield(L, 3, "na") == LUA_TTABLE;
    for (lua_Unsigned k = 1; is_list && k <= lua_rawlen(L, -1); k++) {
        luaL_argcheck(L,
                      k <= PEAS_MOST_MARKS && lua_rawgeti(L, -1, (lua_Integer)k) == LUA_TSTRING &&
                          lua_rawlen(L, -1) < PEAS_MARK_BYTES,
                      3, "a few short marks expected");
        peas_add_mark(marks, lua_tostring(L, -1), decimal);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    return marks->count > 0;
}

/* The cursor refers to `marks`. */
static peas_cursor check_cursor(lua_State *L, peas_marks *marks) {
    peas_cursor cursor = peas_check_place(L);
    cursor.separator = peas_character_field(L, 3, "separator", ",;\t |");
    luaL_argcheck(L, cursor.separator != '\0', 3, "a separator expected");
    cursor.decimal = peas_character_field(L, 3, "decimal", ".,");
    cursor.margin = (int)peas_integer_field(L, 3, "margin", 0, INT_MAX);
    cursor.comments = peas_flag_field(L, 3, "comments");
    cursor.imaginary = peas_flag_field(L, 3, "imaginary");
    cursor.marks = check_marks(L, cursor.decimal, marks) ? marks : NULL;
    return cursor;
}

enum { PLACE_FIELDS = 2, RECORD_FIELDS = 16 };

static void push_place(lua_State *L, const peas_cursor *cursor, int fields) {
    lua_createtable(L, 0, fields);
    peas_set_integer(L, "offset", cursor->at - peas_check_source(L, 1)->bytes);
    peas_set_integer(L, "line", cursor->line);
}

static int skip_lines(lua_State *L) {
    peas_cursor cursor = peas_check_place(L);
    for (lua_Integer left = luaL_checkinteger(L, 3); left > 0 && cursor.at < cursor.end; left--)
        peas_skip_line(&cursor);
    push_place(L, &cursor, PLACE_FIELDS);
    return 1;
}

/* A capital letter is a cell in quotes. Quotes that a comma forced on a number say nothing about
 * whether it is a label, so that number has a letter of its own. */
static char letter(const peas_cell *cell, char separator) {
    if (cell->escape == '\0')
        return (char)cell->kind;
    if ((cell->kind == PEAS_CELL_NUMBER || cell->kind == PEAS_CELL_FORMATTED) && separator == ',' &&
        memchr(cell->start, ',', (size_t)(cell->stop - cell->start)) != NULL)
        return 'c';
    return (char)(cell->kind - 'a' + 'A');
}

/* Takes the string `kinds` off the stack, and sets it and what follows from it as fields. */
static void describe(lua_State *L) {
    static const char plain[256] = {
        ['e'] = 'e', ['E'] = 'e', ['n'] = 'n', ['N'] = 'n', ['c'] = 'n', ['p'] = 'n',
        ['P'] = 'n', ['i'] = 'i', ['I'] = 'i', ['m'] = 'm', ['M'] = 'm', ['x'] = 'x',
        ['X'] = 'x', ['t'] = 't', ['T'] = 't', ['l'] = 't', ['L'] = 't'};
    size_t count, filled = 0, numbers = 0, words = 0, infinite = 0;
    const char *kinds = lua_tolstring(L, -1, &count);
    luaL_Buffer buffer;
    char *cells = luaL_buffinitsize(L, &buffer, count);
    for (size_t j = 0; j < count; j++) {
        char kind = cells[j] = plain[(unsigned char)kinds[j]];
        filled = kind == 'e' ? filled : j + 1;
        numbers += kind == 'n';
        words += kind == 't' || kind == 'x';
        infinite += kind == 'i';
    }
    if (count == 1 && *kinds == 'E') /* how pandas writes a missing value in a single column */
        cells[filled++] = 'm';
    luaL_pushresultsize(&buffer, filled);
    lua_setfield(L, -3, "cells");
    lua_setfield(L, -2, "kinds");
    peas_set_integer(L, "numbers", (lua_Integer)numbers);
    peas_set_integer(L, "words", (lua_Integer)words);
    peas_set_integer(L, "gaps", (lua_Integer)(filled - numbers - words - infinite));
}

/* The next record: its place, and the fields that sample.lua lists up to `swallowed`. */
static int record(lua_State *L) {
    peas_marks marks;
    peas_cursor cursor = check_cursor(L, &marks);
    if (!peas_find_record(&cursor))
        return 0;
    push_place(L, &cursor, RECORD_FIELDS);
    luaL_Buffer kinds;
    luaL_buffinit(L, &kinds);
    size_t swallowed = 0;
    for (peas_cell cell = {0}; !cell.last;) {
        peas_next_cell(&cursor, &cell);
        luaL_addchar(&kinds, letter(&cell, cursor.separator));
        swallowed += cell.kind == PEAS_CELL_TEXT ? (size_t)peas_swallowed_numbers(&cell) : 0;
    }
    luaL_pushresult(&kinds);
    describe(L);
    peas_set_integer(L, "swallowed", (lua_Integer)swallowed);
    push_place(L, &cursor, PLACE_FIELDS);
    lua_setfield(L, -2, "after");
    return 1;
}

/* The texts of a record's first cells, and their values, with NaN for those that have none. */
static int texts(lua_State *L) {
    peas_marks marks;
    peas_cursor cursor = check_cursor(L, &marks);
    lua_Integer most = luaL_checkinteger(L, 4);
    peas_cell cell = {0};
    lua_newtable(L);
    lua_newtable(L);
    for (lua_Integer count = 0; count < most && !cell.last;) {
        peas_next_cell(&cursor, &cell);
        peas_push_cell_text(L, &cell);
        lua_rawseti(L, -3, ++count);
        lua_pushnumber(L, cell.number.value);
        lua_rawseti(L, -2, count);
    }
    return 2;
}

static int measure(lua_State *L) {
    peas_marks marks;
    peas_extent extent = peas_measure_table(check_cursor(L, &marks), lua_toboolean(L, 4));
    lua_pushinteger(L, extent.rows);
    lua_pushinteger(L, extent.hollow_rows);
    lua_pushinteger(L, extent.width);
    return 3;
}

/* A table whose row names go to the list on top of the stack. */
typedef struct {
    peas_table table;
    lua_State *state;
    lua_Integer count;
} named_table;

static void name_row(peas_table *table, const peas_cell *cell) {
    named_table *named = (named_table *)table;
    peas_push_cell_text(named->state, cell);
    lua_rawseti(named->state, -2, ++named->count);
}

static peas_matrix *push_sized(lua_State *L, int index) {
    return peas_push_matrix(L, peas_integer_field(L, index, "rows", 1, INT_MAX),
                            peas_integer_field(L, index, "cols", 1, INT_MAX));
}

/* Pushes a copy of the shape's list `targets`, which counts the matrix's columns from 1 and has 0
 * for names and -1 for a column to leave out. Each column of the matrix must be there once. */
static const int *push_targets(lua_State *L, const peas_table *table) {
    if (lua_getfield(L, 4, "targets") != LUA_TTABLE)
        return NULL;
    size_t width = (size_t)table->width, cols = (size_t)table->cols;
    luaL_argcheck(L, lua_rawlen(L, -1) == width && width <= INT_MAX, 4, "a target a cell expected");
    int *targets = lua_newuserdatauv(L, width * sizeof *targets + cols, 0);
    char *taken = memset(targets + width, 0, cols);
    for (size_t k = 0; k < width; k++) {
        lua_rawgeti(L, -2, (lua_Integer)k + 1);
        lua_Integer j = lua_tointeger(L, -1);
        luaL_argcheck(L, j >= -1 && j <= table->cols && (j < 1 || !taken[j - 1]++), 4,
                      "no such target");
        targets[k] = (int)j - 1;
        lua_pop(L, 1);
    }
    luaL_argcheck(L, memchr(taken, 0, cols) == NULL, 4, "a column has no source");
    return targets;
}

/* The matrix, its row names and whether it is a part of a complex one; or nil and a fault. With
 * `dry`, true stands for the matrix, which may then have no column. A fault in a row also has the
 * number of rows `above` it, and the place of its `record`. */
static int read_table(lua_State *L) {
    peas_marks marks;
    peas_cursor cursor = check_cursor(L, &marks);
    luaL_checktype(L, 4, LUA_TTABLE);
    bool dry = peas_flag_field(L, 4, "dry");
    peas_table table = {
        .rows = peas_integer_field(L, 4, "rows", 1, INT64_MAX / 2),
        .cols = peas_integer_field(L, 4, "cols", dry ? 0 : 1, INT64_MAX / 2),
        .triangle = (peas_triangle)peas_character_field(L, 4, "triangle", "luf"),
        .missing = peas_flag_field(L, 4, "missing"),
        .imaginary = peas_flag_field(L, 4, "imaginary"),
        .hollow_rows = peas_flag_field(L, 4, "hollow_rows"),
        .doubt_comments = peas_flag_field(L, 4, "doubt_comments"),
        .name_row = name_row,
    };
    table.width = peas_integer_field(L, 4, "width", table.cols > 0 ? table.cols : 1, INT64_MAX / 2);
    table.targets = push_targets(L, &table);
    luaL_argcheck(L, !table.triangle || (table.rows == table.cols && table.targets == NULL), 4,
                  "a triangle is square and read whole");
    if (dry)
        lua_pushboolean(L, true);
    else
        table.data = peas_push_matrix(L, table.rows, table.cols)->data;
    lua_newtable(L);
    named_table named = {table, L, 0};
    peas_fault fault = peas_read_table(cursor, &named.table);
    if (fault.kind == PEAS_FAULT_NONE) {
        lua_pushboolean(L, named.table.complex);
        return 3;
    }
    peas_push_fault(L, &fault);
    if (named.table.record.at != NULL) {
        peas_set_integer(L, "above", named.table.rows_read);
        push_place(L, &named.table.record, PLACE_FIELDS);
        lua_setfield(L, -2, "record");
    }
    return 2;
}

/* The matrix, or nil and a fault. With `dry`, true stands for the matrix. With `sparse`,
 * coordinates give a sparse matrix of the listed entries, without their mirror images. */
static int read_market(lua_State *L) {
    peas_marks marks;
    peas_cursor cursor = check_cursor(L, &marks);
    peas_market market = peas_check_market(L, 4);
    market.rows = (int)peas_integer_field(L, 4, "rows", 1, INT_MAX);
    market.cols = (int)peas_integer_field(L, 4, "cols", 1, INT_MAX);
    luaL_argcheck(L, market.mirror == 0 || market.rows == market.cols, 4, "not square");
    lua_Integer count = peas_integer_field(L, 4, "count", 0, LUA_MAXINTEGER);
    if (peas_flag_field(L, 4, "dry")) {
        lua_pushboolean(L, true);
    } else if (market.coordinate && peas_flag_field(L, 4, "sparse")) {
        market.list = peas_push_sparse(L, market.rows, market.cols, (size_t)count)->entries;
    } else {
        peas_matrix *x = peas_push_matrix(L, market.rows, market.cols);
        x->symmetric = market.mirror > 0;
        market.data = x->data;
    }
    peas_fault fault = peas_read_market(cursor, &market, count);
    if (fault.kind == PEAS_FAULT_NONE && market.list != NULL)
        peas_finish_sparse(L);
    return fault.kind == PEAS_FAULT_NONE ? 1 : peas_push_fault(L, &fault);
}

static int unpack(lua_State *L) {
    peas_cursor cursor = peas_check_place(L);
    peas_packing packing = peas_check_packing(L, 3);
    bool missing = peas_flag_field(L, 3, "missing");
    peas_matrix *x = push_sized(L, 3);
    luaL_argcheck(L, peas_entries(x) <= (size_t)((cursor.end - cursor.at) / packing.size), 1,
                  "too short");
    peas_fault fault = peas_unpack((const unsigned char *)cursor.at, packing, missing, x);
    return fault.kind == PEAS_FAULT_NONE ? 1 : peas_push_fault(L, &fault);
}

void peas_open_readers(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"skip_lines", skip_lines}, {"record", record},
        {"texts", texts},           {"measure", measure},
        {"read_table", read_table}, {"read_market", read_market},
        {"unpack", unpack},         {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
