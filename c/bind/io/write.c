/* Atomic output, and matrices as pieces of a file. Each piece starts at an entry, counted from 0 in
 * the file's order, and is returned with the entry that comes next, or nil after the last. */
#include "bind/io/files.h"
#include "bind/matrix/complex.h"
#include "io/delimited.h"
#include "io/output.h"

#define OUTPUT_TYPE "peas.output"

enum { PIECE_ENTRIES = 4096 };

static int create(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    peas_output *output = lua_newuserdatauv(L, sizeof *output, 0);
    *output = (peas_output){.descriptor = -1};
    luaL_setmetatable(L, OUTPUT_TYPE);
    int problem = peas_create_output(output, path);
    return problem == 0 ? 1 : peas_push_outcome(L, problem);
}

static int write_output(lua_State *L) {
    peas_output *output = luaL_checkudata(L, 1, OUTPUT_TYPE);
    size_t count;
    const char *bytes = luaL_checklstring(L, 2, &count);
    return peas_push_outcome(L, peas_write_output(output, bytes, count));
}

static int commit(lua_State *L) {
    return peas_push_outcome(L, peas_commit_output(luaL_checkudata(L, 1, OUTPUT_TYPE)));
}

static int abandon(lua_State *L) {
    peas_abandon_output(luaL_checkudata(L, 1, OUTPUT_TYPE));
    return 0;
}

static int number(lua_State *L) {
    char text[PEAS_NUMBER_BYTES];
    lua_pushlstring(L, text, (size_t)(peas_print_number(text, luaL_checknumber(L, 1), '.') - text));
    return 1;
}

/* The entries [first, stop) of one piece. */
typedef struct {
    const peas_matrix *x, *imaginary;
    size_t first, stop;
} piece;

/* From the arguments (X, first, table of settings). */
static piece check_piece(lua_State *L) {
    peas_parts z = peas_check_parts(L, 1);
    lua_Integer first = luaL_checkinteger(L, 2), entries = (lua_Integer)peas_entries(z.re);
    luaL_argcheck(L, first >= 0 && first < entries, 2, "no such entry");
    luaL_checktype(L, 3, LUA_TTABLE);
    lua_Integer stop = entries - first < PIECE_ENTRIES ? entries : first + PIECE_ENTRIES;
    return (piece){z.re, z.im, (size_t)first, (size_t)stop};
}

static int push_piece(lua_State *L, luaL_Buffer *text, piece part) {
    luaL_pushresult(text);
    if (part.stop == peas_entries(part.x))
        return 1;
    lua_pushinteger(L, (lua_Integer)part.stop);
    return 2;
}

/* The list in argument 4, if given, holds what to write before each row. */
static int print_table(lua_State *L) {
    piece part = check_piece(L);
    peas_style style = {.separator = peas_character_field(L, 3, "separator", ",;\t |"),
                        .decimal = peas_character_field(L, 3, "decimal", ".,"),
                        .unit = peas_character_field(L, 3, "unit", "ij")};
    bool labelled = lua_istable(L, 4);
    size_t cols = (size_t)part.x->cols;
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    for (size_t at = part.first, count; at < part.stop; at += count) {
        size_t i = at / cols, j = at % cols;
        count = cols - j < part.stop - at ? cols - j : part.stop - at;
        if (labelled && j == 0) {
            luaL_argcheck(L, lua_rawgeti(L, 4, (lua_Integer)i + 1) == LUA_TSTRING, 4,
                          "a string for each row expected");
            luaL_addvalue(&text);
        }
        char *start = luaL_prepbuffsize(&text, count * PEAS_CELL_BYTES);
        char *end =
            peas_print_cells(start, part.x, part.imaginary, (int)i, (int)j, (int)count, style);
        if (j + count == cols)
            end[-1] = '\n';
        luaL_addsize(&text, (size_t)(end - start));
    }
    return push_piece(L, &text, part);
}

static peas_market check_market_of(lua_State *L, int index) {
    peas_parts z = peas_check_parts(L, 1);
    peas_market market = peas_check_market(L, index);
    market.rows = z.re->rows;
    market.cols = z.re->cols;
    market.data = z.re->data;
    market.second = z.im == NULL ? NULL : z.im->data;
    return market;
}

static int print_market(lua_State *L) {
    piece part = check_piece(L);
    peas_market market = check_market_of(L, 3);
    luaL_Buffer text;
    luaL_buffinit(L, &text);
    for (int at = (int)part.first; at < (int)part.stop; at++) {
        int i = at % market.rows, j = at / market.rows;
        if (i >= peas_first_stored(&market, j) && peas_market_holds(&market, i, j)) {
            char *start = luaL_prepbuffsize(&text, PEAS_MARKET_LINE_BYTES);
            luaL_addsize(&text, (size_t)(peas_print_market_line(start, &market, i, j) - start));
        }
    }
    return push_piece(L, &text, part);
}

static int count_market(lua_State *L) {
    peas_market market = check_market_of(L, 2);
    lua_Integer count = 0;
    for (int j = 0; j < market.cols; j++)
        for (int i = peas_first_stored(&market, j); i < market.rows; i++)
            count += peas_market_holds(&market, i, j);
    lua_pushinteger(L, count);
    return 1;
}

static int pack(lua_State *L) {
    piece part = check_piece(L);
    peas_packing packing = peas_check_packing(L, 3);
    size_t count = part.stop - part.first, size = count * (size_t)packing.size;
    luaL_Buffer text;
    unsigned char *bytes = (unsigned char *)luaL_buffinitsize(L, &text, size);
    peas_fault fault = peas_pack(bytes, packing, part.x, part.first, count);
    if (fault.kind != PEAS_FAULT_NONE)
        return peas_push_fault(L, &fault);
    luaL_addsize(&text, size);
    return push_piece(L, &text, part);
}

void peas_open_writers(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"create", create},
        {"number", number},
        {"print_table", print_table},
        {"print_market", print_market},
        {"count_market", count_market},
        {"pack", pack},
        {NULL, NULL},
    };
    static const luaL_Reg methods[] = {{"write", write_output}, {"commit", commit}, {NULL, NULL}};
    static const luaL_Reg metamethods[] = {{"__close", abandon}, {"__gc", abandon}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    luaL_newmetatable(L, OUTPUT_TYPE);
    luaL_setfuncs(L, metamethods, 0);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
}
