/* What the files of peas.core.io share. */
#ifndef PEAS_BIND_IO_H
#define PEAS_BIND_IO_H

#include "bind/prox/fields.h"
#include "io/binary.h"
#include "io/market.h"

/* A file's bytes, which never change. A '\0' follows them. */
typedef struct {
    size_t size;
    char bytes[];
} peas_source;

const peas_source *peas_check_source(lua_State *L, int index);
/* The source in argument 1, at the place in argument 2. */
peas_cursor peas_check_place(lua_State *L);

/* Fields of the table at `index`. An absent integer or character is 0. */
lua_Integer peas_integer_field(lua_State *L, int index, const char *name, lua_Integer least,
                               lua_Integer most);
char peas_character_field(lua_State *L, int index, const char *name, const char *allowed);
/* All but the size and the data. */
peas_market peas_check_market(lua_State *L, int index);
peas_packing peas_check_packing(lua_State *L, int index);

void peas_push_cell_text(lua_State *L, const peas_cell *cell);
/* Pushes nil and a table that describes the fault, and returns 2. */
int peas_push_fault(lua_State *L, const peas_fault *fault);
/* Pushes true, or nil and the cause of an errno, and returns how many values that is. */
int peas_push_outcome(lua_State *L, int problem);

/* Each adds its functions to the table on top of the stack. */
void peas_open_sources(lua_State *L);
void peas_open_readers(lua_State *L);
void peas_open_writers(lua_State *L);
void peas_open_sdpa(lua_State *L);

#endif
