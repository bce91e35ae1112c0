/* The data of a linear conic program, for those who write it to a file. */
#include "problem/conic.h"

#include "bind/matrix/sparse.h"
#include "bind/prox/fields.h"

/* [G h; cᵀ constant] */
static void push_data(lua_State *L, const peas_conic *conic) {
    const peas_compressed *g = &conic->g;
    int m = g->rows, n = g->cols;
    peas_triplet *entry =
        peas_push_sparse(L, m + 1, n + 1, (size_t)g->starts[m] + m + n + 1)->entries;
    for (int i = 0; i < m; i++) {
        PEAS_EACH_ENTRY(at, g, i) {
            *entry++ = (peas_triplet){i, g->indices[at], g->values[at]};
        }
        *entry++ = (peas_triplet){i, n, conic->h[i]};
    }
    for (int j = 0; j <= n; j++)
        *entry++ = (peas_triplet){m, j, j < n ? conic->c[j] : conic->constant};
    peas_finish_sparse(L);
}

static int conic_form(lua_State *L) {
    static const char *const names[] = {[PEAS_LINEAR] = "zero",
                                        [PEAS_NONNEGATIVE] = "nonnegative",
                                        [PEAS_SECOND_ORDER] = "second_order",
                                        [PEAS_SEMIDEFINITE] = "semidefinite"};
    luaL_checktype(L, 1, LUA_TTABLE);
    const peas_term *refused;
    const peas_conic *conic =
        peas_linear_conic_form(peas_build_problem(peas_push_context(L), 1, 0), &refused);
    if (!conic)
        return refused ? 0 : luaL_error(L, "the conic form of the problem is too large");
    push_data(L, conic);
    lua_createtable(L, conic->count, 0);
    for (int k = 0; k < conic->count; k++) {
        const peas_row *row = &conic->rows[conic->cones[k]->first];
        lua_newtable(L);
        peas_set_text(L, "kind", names[row->kind]);
        peas_set_integer(L, "order", row->order > 0 ? row->order : conic->cones[k]->size);
        lua_rawseti(L, -2, k + 1);
    }
    return 2;
}

void peas_open_conic(lua_State *L) {
    lua_pushcfunction(L, conic_form);
    lua_setfield(L, -2, "conic_form");
}
