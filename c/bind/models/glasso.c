/* core.glasso_bcd(settings): the loop on one block of the graphical lasso, by coordinate descent.
 */
#include "bind/models/model.h"
#include "models/glasso/bcd.h"

/* If the sweeps come to rest at a larger gap, rounding alone does not explain it. */
#define ATTAINABLE_GAP 1e-10

typedef struct {
    peas_model model;
    peas_glasso block;
} run;

/* The multiplier is W. */
static void push(lua_State *L, const peas_model *model, bool multiplier) {
    const peas_glasso *block = &((const run *)model)->block;
    peas_matrix *out = peas_push_matrix(L, block->n, block->n);
    for (int j = 0; multiplier && j < block->n; j++)
        peas_copy(block->n, block->w + peas_index(block->stride, 0, j),
                  out->data + peas_index(block->n, 0, j));
    if (!multiplier)
        peas_glasso_point(block, out->data);
    out->symmetric = true;
}

/* Leaves the matrix on the stack, where no callback can drop it. An order of 0 takes any. */
static peas_matrix *push_symmetric(lua_State *L, const char *name, int order) {
    lua_getfield(L, PEAS_MODEL_SETTINGS, name);
    peas_matrix *x = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
    if (!x || !x->symmetric || (order > 0 && x->rows != order))
        luaL_error(L, "the field '%s' must be a symmetric matrix of the block's order", name);
    return x;
}

/* Leaves the answer's matrix on top of the stack. Returns whether coordinate descent can start. */
static bool read_block(lua_State *L, run *self) {
    const peas_matrix *s = push_symmetric(L, "S", 0), *alpha = push_symmetric(L, "alpha", s->rows);
    bool warm = peas_flag_field(L, PEAS_MODEL_SETTINGS, "start");
    peas_matrix *x =
        warm ? push_symmetric(L, "start", s->rows) : peas_push_matrix(L, s->rows, s->rows);
    x->symmetric = true;
    self->block = (peas_glasso){.context = &self->model.host.context,
                                .n = s->rows,
                                .s = s->data,
                                .alpha = alpha->data,
                                .best = x->data,
                                .known_value = peas_model_number(L, "known_value"),
                                .known_lower = peas_model_number(L, "known_lower"),
                                .least_scale = peas_model_number(L, "least_scale"),
                                .most_scale = peas_model_number(L, "most_scale")};
    return peas_glasso_start(&self->block, warm);
}

static int glasso_bcd(lua_State *L) {
    run *self = peas_push_model(L, sizeof *self);
    const peas_solver *solver = &self->model.solver;
    peas_glasso *block = &self->block;
    if (!read_block(L, self))
        return 0;
    int answer = lua_gettop(L), n = block->n;
    bool gave_up = false;
    double *diagonal = peas_doubles(block->context, n);
    for (int j = 0; j < n; j++)
        diagonal[j] = block->best[peas_index(n, j, j)];
    self->model.push = push;
    peas_method *method =
        peas_bcd(block, (peas_bcd_settings){peas_model_number(L, "budget"), &gave_up});
    peas_run_model(&self->model, method, peas_glasso_test(block), n, diagonal);
    if (solver->status == PEAS_STOPPED || solver->status == PEAS_MAX_SECONDS || gave_up)
        peas_glasso_bound(block);
    gave_up |= solver->status == PEAS_STALLED && peas_glasso_gap(block) > ATTAINABLE_GAP;

    peas_push_run(L, solver, PEAS_MODEL_SETTINGS);
    lua_pushvalue(L, answer);
    lua_setfield(L, -2, "x");
    peas_set_number(L, "value", block->known_value + block->value);
    peas_set_number(L, "lower_bound", block->known_lower + block->lower);
    peas_set_number(L, "gap", peas_glasso_gap(block));
    lua_pushboolean(L, gave_up);
    return 2;
}

void peas_open_glasso(lua_State *L) {
    static const luaL_Reg functions[] = {{"glasso_bcd", glasso_bcd}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
