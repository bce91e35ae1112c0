/* peas.core.io: the settings that its functions take, and the faults that they return. */
#include "bind/io/files.h"

#include <string.h>

static int get_field(lua_State *L, int index, const char *name) {
    luaL_checktype(L, index, LUA_TTABLE);
    return lua_getfield(L, index, name);
}

lua_Integer peas_integer_field(lua_State *L, int index, const char *name, lua_Integer least,
                               lua_Integer most) {
    int is_integer = get_field(L, index, name) == LUA_TNIL;
    lua_Integer value = is_integer ? 0 : lua_tointegerx(L, -1, &is_integer);
    if (!is_integer || value < least || value > most)
        luaL_error(L, "%s must be an integer from %I to %I", name, least, most);
    lua_pop(L, 1);
    return value;
}

char peas_character_field(lua_State *L, int index, const char *name, const char *allowed) {
    const char *text = get_field(L, index, name) == LUA_TSTRING ? lua_tostring(L, -1) : "";
    char value = text[0];
    if (strchr(allowed, value) == NULL)
        luaL_error(L, "%s must be one of the characters '%s'", name, allowed);
    lua_pop(L, 1);
    return value;
}

peas_market peas_check_market(lua_State *L, int index) {
    luaL_checktype(L, index, LUA_TTABLE);
    return (peas_market){
        .complex = peas_flag_field(L, index, "complex"),
        .imaginary = peas_flag_field(L, index, "imaginary"),
        .hermitian = peas_flag_field(L, index, "hermitian"),
        .coordinate = peas_flag_field(L, index, "coordinate"),
        .pattern = peas_flag_field(L, index, "pattern"),
        .vector = peas_flag_field(L, index, "vector"),
        .mirror = (int)peas_integer_field(L, index, "mirror", -1, 1),
        .missing = peas_flag_field(L, index, "missing"),
        .zeros = peas_flag_field(L, index, "zeros"),
    };
}

peas_packing peas_check_packing(lua_State *L, int index) {
    luaL_checktype(L, index, LUA_TTABLE);
    return (peas_packing){
        .kind = peas_character_field(L, index, "kind", "fiub"),
        .size = (int)peas_integer_field(L, index, "size", 1, 8),
        .big_endian = peas_flag_field(L, index, "big_endian"),
        .by_rows = peas_flag_field(L, index, "by_rows"),
    };
}

void peas_push_cell_text(lua_State *L, const peas_cell *cell) {
    luaL_Buffer text;
    char *out = luaL_buffinitsize(L, &text, (size_t)(cell->stop - cell->start));
    luaL_pushresultsize(&text, peas_cell_text(cell, out));
}

int peas_push_fault(lua_State *L, const peas_fault *fault) {
    static const char *const kinds[] = {
        [PEAS_FAULT_WORD] = "word",
        [PEAS_FAULT_MISSING] = "missing",
        [PEAS_FAULT_SHORT_ROW] = "short_row",
        [PEAS_FAULT_LONG_ROW] = "long_row",
        [PEAS_FAULT_TWO_MARKS] = "two_marks",
        [PEAS_FAULT_THOUSANDS] = "thousands",
        [PEAS_FAULT_COMMENTED_ROW] = "commented_row",
        [PEAS_FAULT_OUTSIDE_TRIANGLE] = "outside_triangle",
        [PEAS_FAULT_INDEX] = "index",
        [PEAS_FAULT_DIAGONAL] = "diagonal",
        [PEAS_FAULT_BOTH_TRIANGLES] = "both_triangles",
        [PEAS_FAULT_TOO_FEW] = "too_few",
        [PEAS_FAULT_TOO_MANY] = "too_many",
        [PEAS_FAULT_INEXACT] = "inexact",
    };
    lua_pushnil(L);
    lua_newtable(L);
    peas_set_text(L, "kind", kinds[fault->kind]);
    peas_set_integer(L, "line", fault->line);
    peas_set_integer(L, "column", fault->column);
    peas_set_integer(L, "count", fault->count);
    if (fault->cell.start != NULL) {
        peas_push_cell_text(L, &fault->cell);
        lua_setfield(L, -2, "text");
    }
    return 2;
}

int peas_push_outcome(lua_State *L, int problem) {
    if (problem == 0) {
        lua_pushboolean(L, true);
        return 1;
    }
    lua_pushnil(L);
    lua_pushstring(L, strerror(problem));
    return 2;
}

void peas_open_io(lua_State *L) {
    lua_newtable(L);
    peas_open_sources(L);
    peas_open_readers(L);
    peas_open_writers(L);
    peas_open_sdpa(L);
    lua_setfield(L, -2, "io");
}
