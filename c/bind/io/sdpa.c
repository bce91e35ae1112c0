/* The lists and the entries of an SDPA file. Each function takes a source and a place in it, and
 * returns nil and a fault if the text is wrong. */
#include "io/sdpa.h"

#include <math.h>
#include <string.h>

#include "bind/io/files.h"
#include "bind/matrix/sparse.h"

static peas_sdpa_cursor check_cursor(lua_State *L) {
    peas_cursor place = peas_check_place(L);
    return (peas_sdpa_cursor){.at = place.at, .end = place.end, .line = place.line};
}

static const char *const fault_names[] = {
    [PEAS_SDPA_END] = "end",   [PEAS_SDPA_SHORT] = "short",
    [PEAS_SDPA_LONG] = "long", [PEAS_SDPA_INDEX] = "index",
    [PEAS_SDPA_WORD] = "word", [PEAS_SDPA_OFF_DIAGONAL] = "off_diagonal",
};

static int push_fault(lua_State *L, const char *kind, const peas_sdpa_cursor *cursor,
                      const peas_sdpa_entry *entry) {
    lua_pushnil(L);
    lua_newtable(L);
    peas_set_text(L, "kind", kind);
    lua_pushlstring(L, cursor->word, (size_t)(cursor->at - cursor->word));
    lua_setfield(L, -2, "text");
    peas_set_integer(L, "line", cursor->line);
    peas_set_integer(L, "count", cursor->count);
    if (entry != NULL) {
        peas_set_integer(L, "matrix", entry->matrix);
        peas_set_integer(L, "block", entry->block);
        peas_set_integer(L, "row", entry->row);
        peas_set_integer(L, "col", entry->col);
    }
    return 2;
}

/* (source, place, count): the vector of that many numbers, and the place after them. */
static int read_list(lua_State *L) {
    peas_sdpa_cursor cursor = check_cursor(L);
    lua_Integer count = luaL_checkinteger(L, 3);
    peas_sdpa_fault fault = peas_sdpa_list(&cursor, count, peas_push_zeros(L, count, 1)->data);
    if (fault != PEAS_SDPA_OK)
        return push_fault(L, fault_names[fault], &cursor, NULL);
    lua_newtable(L);
    peas_set_integer(L, "offset", cursor.at - peas_check_source(L, 1)->bytes);
    peas_set_integer(L, "line", cursor.line);
    return 2;
}

static bool is_matrix_block(peas_sdpa_block block) {
    return block.size > 1;
}

/* Pushes the blocks of the sizes in argument 4. The matrices come first, and then the diagonal and
 * 1×1 blocks, from `*scalars` to `*places`. */
static peas_sdpa_layout push_layout(lua_State *L, int *scalars, int *places) {
    lua_Integer constraints = luaL_checkinteger(L, 3);
    luaL_argcheck(L, constraints >= 1 && constraints < INT_MAX, 3, "out of range");
    const peas_matrix *sizes = peas_check_matrix(L, 4);
    int count = sizes->rows;
    peas_sdpa_block *blocks =
        peas_push_block(L, (double)count * sizeof *blocks, 0, "%d blocks", count);
    double total = 0;
    for (int k = 0; k < count; k++) {
        double size = sizes->data[k];
        total += size < 0 ? -size : size * size;
        luaL_argcheck(L, total <= INT_MAX && size != 0 && size == floor(size), 4, "out of range");
        blocks[k].size = (int)size;
    }
    *places = 0;
    for (int k = 0; k < count; k++)
        if (is_matrix_block(blocks[k])) {
            blocks[k].first = *places;
            *places += blocks[k].size * blocks[k].size;
        }
    *scalars = *places;
    for (int k = 0; k < count; k++)
        if (!is_matrix_block(blocks[k])) {
            blocks[k].first = *places;
            *places += blocks[k].size < 0 ? -blocks[k].size : 1;
        }
    return (peas_sdpa_layout){(int)constraints, count, blocks};
}

/* Writes each nonzero entry and its mirror image to `out` unless that is NULL, and counts them. */
static peas_sdpa_fault gather(peas_sdpa_cursor *cursor, const peas_sdpa_layout *layout,
                              peas_sdpa_entry *entry, peas_triplet *out, size_t *count) {
    peas_sdpa_fault fault;
    *count = 0;
    while ((fault = peas_sdpa_next(cursor, layout, entry)) == PEAS_SDPA_OK) {
        size_t images = entry->value == 0 ? 0 : entry->place == entry->mirror ? 1 : 2;
        for (size_t k = 0; out != NULL && k < images; k++)
            out[*count + k] =
                (peas_triplet){entry->matrix, k ? entry->mirror : entry->place, entry->value};
        *count += images;
    }
    return fault;
}

/* The first entry that repeats an earlier one, whose line is the fault's `count`. */
static int push_repeat(lua_State *L, peas_sdpa_cursor cursor, const peas_sdpa_layout *layout,
                       const peas_sparse *all) {
    size_t bytes = all->count * sizeof(int64_t);
    int64_t *lines = memset(peas_push_block(L, (double)bytes, 0, "line numbers"), 0, bytes);
    peas_sdpa_entry entry = {0};
    while (peas_sdpa_next(&cursor, layout, &entry) == PEAS_SDPA_OK) {
        if (entry.value == 0)
            continue;
        int place = entry.place < entry.mirror ? entry.place : entry.mirror;
        int64_t *line = lines + peas_sparse_rank(all, entry.matrix, place);
        if ((cursor.count = *line) != 0)
            break;
        *line = cursor.line;
    }
    return push_fault(L, "repeat", &cursor, &entry);
}

/* Appends the cone at the places from `first` on to the list on top of the stack: F₀ as the
 * rows × cols matrix `cost`, and the other matrices as the rows of `map`. */
static void append_cone(lua_State *L, const peas_sparse *all, int first, int rows, int cols) {
    const peas_triplet *start = all->entries + peas_sparse_rank(all, 0, first);
    const peas_triplet *stop = all->entries + peas_sparse_rank(all, 0, first + rows * cols);
    size_t costs = 0;
    for (const peas_triplet *at = start; at < stop; at++)
        costs += at->row == 0;
    lua_createtable(L, 0, 2);
    peas_triplet *cost = peas_push_sparse(L, rows, cols, costs)->entries;
    size_t others = (size_t)(stop - start) - costs;
    peas_triplet *map =
        peas_push_sparse(L, all->rows - 1, (lua_Integer)rows * cols, others)->entries;
    for (const peas_triplet *at = start; at < stop; at++) {
        int place = at->col - first;
        if (at->row == 0)
            *cost++ = (peas_triplet){place % rows, place / rows, at->value};
        else
            *map++ = (peas_triplet){at->row - 1, place, at->value};
    }
    lua_setfield(L, -3, "map");
    lua_setfield(L, -2, "cost");
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
}

/* (source, place, m, sizes): a cone for each matrix block, and a last one for all other blocks. */
static int read_entries(lua_State *L) {
    const peas_sdpa_cursor start = check_cursor(L);
    int scalars, places;
    peas_sdpa_layout layout = push_layout(L, &scalars, &places);
    peas_sdpa_cursor cursor = start;
    peas_sdpa_entry entry = {0};
    size_t count;
    peas_sdpa_fault fault = gather(&cursor, &layout, &entry, NULL, &count);
    if (fault != PEAS_SDPA_END)
        return push_fault(L, fault_names[fault], &cursor, &entry);
    cursor = start;
    peas_triplet *out = peas_push_sparse(L, layout.constraints + 1, places, count)->entries;
    gather(&cursor, &layout, &entry, out, &count);
    peas_finish_sparse(L);
    const peas_sparse *all = peas_check_sparse(L, -1);
    if (all->count < count)
        return push_repeat(L, start, &layout, all);
    lua_newtable(L);
    for (const peas_sdpa_block *block = layout.blocks; block < layout.blocks + layout.count;
         block++)
        if (is_matrix_block(*block))
            append_cone(L, all, block->first, block->size, block->size);
    if (scalars < places)
        append_cone(L, all, scalars, places - scalars, 1);
    return 1;
}

void peas_open_sdpa(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"sdpa_list", read_list},
        {"sdpa_entries", read_entries},
        {NULL, NULL},
    };
    luaL_setfuncs(L, functions, 0);
}
