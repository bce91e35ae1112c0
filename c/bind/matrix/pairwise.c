/* core.pairwise: covariances and correlations of columns with missing values. */
#include "matrix/pairwise.h"
#include "bind/core/bind.h"

static int pairwise(lua_State *L) {
    static const char *const measures[] = {"covariance", "pearson", "spearman", "kendall", NULL};
    const peas_matrix *x = peas_check_matrix(L, 1);
    peas_association measure = (peas_association)luaL_checkoption(L, 2, NULL, measures);
    double deadline = luaL_optnumber(L, 3, 0);
    peas_context *context = peas_push_host(L, sizeof(peas_host));
    peas_matrix *out = peas_push_matrix(L, x->cols, x->cols);
    context->deadline = deadline;
    out->symmetric = true;
    return peas_pairwise(context, measure, x, out->data) == PEAS_OK;
}

void peas_open_pairwise(lua_State *L) {
    lua_pushcfunction(L, pairwise);
    lua_setfield(L, -2, "pairwise");
}
