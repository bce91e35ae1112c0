/* What the files of the module peas.core share. */
#ifndef PEAS_BIND_H
#define PEAS_BIND_H

#include <lauxlib.h>
#include <lua.h>

#include "bind/core/block.h"
#include "matrix/matrix.h"

#define PEAS_MATRIX_TYPE "peas.matrix"

/* luaL_error, but at the nearest caller outside the library. The module's files use it
 * throughout. */
int peas_error(lua_State *L, const char *format, ...);
#define luaL_error peas_error

/* A matrix is a userdata that holds its entries; its user value is `names`. The new matrix is
 * general and uninitialised. A size that cannot be held raises an error. */
peas_matrix *peas_push_matrix(lua_State *L, lua_Integer rows, lua_Integer cols);
peas_matrix *peas_push_zeros(lua_State *L, lua_Integer rows, lua_Integer cols);
peas_matrix *peas_check_matrix(lua_State *L, int index);
/* Raises an error that names `name` and the first entry that is NaN or infinite. */
void peas_check_finite(lua_State *L, const peas_matrix *x, const char *name);
/* Reads the list of 1-based indices at `argument` into a userdata, which it pushes. */
const int *peas_check_indices(lua_State *L, int argument, const char *axis, int limit, int *count);

/* Another type takes over an operation on matrices through a function of that name in its metafield
 * `__overloads`. If one of the first two arguments has one, this calls it and pushes its result. */
bool peas_defer(lua_State *L, const char *name);

/* A context whose memory is userdata, anchored in the host's own first user value. */
typedef struct {
    peas_context context;
    lua_State *state;
    int index; /* where the host stands on that state's stack */
    bool busy;
} peas_host;

/* Pushes a userdata of `bytes` zeroed bytes that starts with a host, and enters it. */
void *peas_push_host(lua_State *L, size_t bytes);

/* Pushes a bare host, as the memory of one call. */
peas_context *peas_push_context(lua_State *L);

/* Collects garbage now, if the bytes that have just become garbage are worth it. */
void peas_collect(lua_State *L, size_t bytes);
/* Takes the host at `index` for the running C function, until peas_leave_host. A host that is
 * running, or that an error has unwound, cannot be entered. */
void peas_enter_host(lua_State *L, int index);
void peas_leave_host(peas_host *host);
/* Pops a value and keeps it alive as long as the host. Returns its key for peas_push_anchored. */
lua_Integer peas_anchor(peas_host *host);
void peas_push_anchored(peas_host *host, lua_Integer key);

/* Each sets a field of the table on top of the stack. */
void peas_set_text(lua_State *L, const char *name, const char *text);
void peas_set_number(lua_State *L, const char *name, double value);
void peas_set_integer(lua_State *L, const char *name, lua_Integer value);
void peas_set_flag(lua_State *L, const char *name, bool value); /* false is left out */

/* Raises "what: message" unless the code is PEAS_OK. */
void peas_check_code(lua_State *L, peas_code code, const char *what);

/* Makes sure that OpenBLAS can run on this many threads, or raises an error. */
void peas_check_threads(lua_State *L, int count);

/* Each adds its functions to the table on top of the stack. */
void peas_open_error(lua_State *L);
void peas_open_constructors(lua_State *L);
void peas_open_arithmetic(lua_State *L);
void peas_open_matrix(lua_State *L);
void peas_open_entries(lua_State *L);
void peas_open_factor(lua_State *L);
void peas_open_complex(lua_State *L);
void peas_open_pairwise(lua_State *L);
void peas_open_sparse(lua_State *L);
void peas_open_sparse_algebra(lua_State *L);
void peas_open_thin(lua_State *L);
void peas_open_map(lua_State *L);
void peas_open_io(lua_State *L);
void peas_open_spectrum(lua_State *L);
void peas_open_operator(lua_State *L);
void peas_open_solve(lua_State *L);
void peas_open_conic(lua_State *L);
void peas_open_components(lua_State *L);
void peas_open_glasso(lua_State *L);
void peas_open_rpca(lua_State *L);

#endif
