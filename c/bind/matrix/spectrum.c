/* "Decompose once" for Lua, and the settings of the kernels. */
#include "matrix/spectral/spectrum.h"

#include <math.h>

#include "bind/prox/fields.h"
#include "linsys/quasidefinite/factor.h"
#include "matrix/machine/threads.h"
#include "matrix/vector.h"

#define DECOMPOSITION_TYPE "peas.decomposition"

typedef struct {
    peas_host host;
    peas_spectrum spectrum;
} decomposition;

static int decompose(lua_State *L) {
    static const char *const kinds[] = {"eigen", "singular", NULL};
    const peas_matrix *x = peas_check_matrix(L, 1);
    bool singular = luaL_checkoption(L, 2, NULL, kinds);
    peas_field field = peas_check_field(L, 3, x->rows, x->cols);
    int rows = x->rows / peas_stored_parts(field);
    if (!singular && rows != x->cols)
        return luaL_error(L, "eigenvalues need a square matrix, got %dx%d", rows, x->cols);
    peas_check_finite(L, x, "the matrix");

    decomposition *self = peas_push_host(L, sizeof(decomposition));
    peas_spectrum *spectrum = &self->spectrum;
    lua_pushvalue(L, 1);
    peas_anchor(&self->host);
    peas_spectrum_init_in(spectrum, &self->host.context, field, x->rows, x->cols);
    peas_check_code(L,
                    singular ? peas_spectrum_singular(spectrum, x->data)
                             : peas_spectrum_eigen(spectrum, x->data),
                    "decompose");
    peas_check_code(L, peas_spectrum_refine(spectrum, true), "decompose");
    peas_leave_host(&self->host);
    luaL_setmetatable(L, DECOMPOSITION_TYPE);
    peas_copy(spectrum->count, spectrum->values, peas_push_matrix(L, spectrum->count, 1)->data);
    lua_pushnumber(L, spectrum->skew);
    return 3;
}

static int rebuild(lua_State *L) {
    decomposition *self = luaL_checkudata(L, 1, DECOMPOSITION_TYPE);
    peas_spectrum *spectrum = &self->spectrum;
    const peas_matrix *values = peas_check_matrix(L, 2);
    double skew = luaL_optnumber(L, 3, 0);
    if (values->rows != spectrum->count || values->cols != 1)
        return luaL_error(L, "rebuild needs %dx1 values, got %dx%d", spectrum->count, values->rows,
                          values->cols);
    peas_check_finite(L, values, "the values");
    luaL_argcheck(L, isfinite(skew), 3, "the skew part's norm must be finite");

    double share = spectrum->skew > 0 ? skew / spectrum->skew : 0;
    peas_matrix *out = peas_push_matrix(L, (int)(spectrum->size / spectrum->cols), spectrum->cols);
    peas_enter_host(L, 1);
    peas_code code = peas_spectrum_rebuild(spectrum, values->data, share, out->data);
    peas_leave_host(&self->host);
    peas_check_code(L, code, "rebuild");
    out->symmetric = spectrum->field == PEAS_REAL && spectrum->symmetric && share == 0;
    return 1;
}

static int threads(lua_State *L) {
    if (!lua_isnoneornil(L, 1)) {
        lua_Integer count = luaL_checkinteger(L, 1);
        luaL_argcheck(L, count >= 1 && count <= 1024, 1, "the number of threads must be 1 to 1024");
        peas_check_threads(L, (int)count);
        peas_set_threads((int)count);
    }
    lua_pushinteger(L, peas_threads());
    return 1;
}

static int info(lua_State *L) {
    char processor[128];
    peas_processor(processor, sizeof processor);
    lua_createtable(L, 0, 4);
    peas_set_text(L, "blas", peas_blas_build());
    peas_set_text(L, "kernel", peas_blas_kernel());
    peas_set_integer(L, "threads", peas_threads());
    peas_set_text(L, "processor", processor);
    if (peas_sparse_library())
        lua_pushstring(L, peas_sparse_library());
    else
        lua_pushboolean(L, false);
    lua_setfield(L, -2, "suitesparse");
    return 1;
}

void peas_open_spectrum(lua_State *L) {
    static const luaL_Reg methods[] = {{"rebuild", rebuild}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"decompose", decompose}, {"threads", threads}, {"info", info}, {NULL, NULL}};
    luaL_newmetatable(L, DECOMPOSITION_TYPE);
    luaL_newlib(L, methods);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
