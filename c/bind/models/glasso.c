/* core.glasso_bcd(settings): the loop on one block of the graphical lasso, by coordinate descent.
 * core.glasso_bounds gives the bounds for any other method. */
#include "bind/solve/run.h"
#include "models/glasso/bcd.h"

/* If the sweeps come to rest at a larger gap, rounding alone does not explain it. */
#define ATTAINABLE_GAP 1e-10

typedef struct {
    peas_run base;
    peas_glasso block;
} run;

/* The multiplier is W. */
static void look(lua_State *L, const peas_run *base, peas_look what) {
    const peas_glasso *block = &((const run *)base)->block;
    bool multiplier = what == PEAS_LOOK_MULTIPLIER;
    peas_matrix *out = peas_push_matrix(L, block->n, block->n);
    for (int j = 0; multiplier && j < block->n; j++)
        peas_copy(block->n, block->w + peas_index(block->stride, 0, j),
                  out->data + peas_index(block->n, 0, j));
    if (!multiplier) {
        /* The run's own context belongs to the call of the loop, and cannot allocate here. */
        peas_compressed x =
            peas_columns_point(peas_push_host(L, sizeof(peas_host)), &block->columns);
        peas_expand(&x, 1, out->data);
        lua_pop(L, 1);
    }
    out->symmetric = true;
}

/* Leaves the matrix on the stack, where no callback can drop it. An order of 0 takes any. */
static peas_matrix *push_symmetric(lua_State *L, const char *name, int order) {
    lua_getfield(L, PEAS_RUN_SETTINGS, name);
    peas_matrix *x = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
    if (!x || !x->symmetric || (order > 0 && x->rows != order))
        luaL_error(L, "the field '%s' must be a symmetric matrix of the block's order", name);
    return x;
}

/* Leaves the answer's matrix on top of the stack. It is the start if that is `warm`. */
static void read_block(lua_State *L, run *self, bool warm) {
    const peas_matrix *s = push_symmetric(L, "S", 0), *alpha = push_symmetric(L, "alpha", s->rows);
    peas_matrix *x =
        warm ? push_symmetric(L, "start", s->rows) : peas_push_matrix(L, s->rows, s->rows);
    x->symmetric = true;
    self->block = (peas_glasso){.context = &self->base.host.context,
                                .n = s->rows,
                                .s = s->data,
                                .alpha = alpha->data,
                                .best = x->data,
                                .known_value = peas_run_number(L, "known_value"),
                                .known_lower = peas_run_number(L, "known_lower"),
                                .least_scale = peas_run_number(L, "least_scale"),
                                .most_scale = peas_run_number(L, "most_scale")};
}

static int glasso_bcd(lua_State *L) {
    run *self = peas_push_run(L, sizeof *self);
    peas_solver *solver = &self->base.solver;
    peas_glasso *block = &self->block;
    bool warm = peas_run_flag(L, "start");
    read_block(L, self, warm);
    if (!peas_glasso_start(block, warm))
        return 0;
    int answer = lua_gettop(L), n = block->n;
    bool gave_up = false;
    double *diagonal = peas_doubles(block->context, n);
    for (int j = 0; j < n; j++)
        diagonal[j] = block->best[peas_index(n, j, j)];
    self->base.look = look;
    solver->settings.method =
        peas_bcd(block, (peas_bcd_settings){peas_run_number(L, "budget"), &gave_up});
    solver->settings.test = peas_glasso_test(block);
    peas_run_loop(&self->base, n, diagonal);
    if (solver->status == PEAS_STOPPED || solver->status == PEAS_MAX_SECONDS || gave_up)
        peas_glasso_bound_columns(block);
    gave_up |= solver->status == PEAS_STALLED && peas_glasso_gap(block) > ATTAINABLE_GAP;

    peas_push_result(L, solver);
    lua_pushvalue(L, answer);
    lua_setfield(L, -2, "x");
    peas_set_number(L, "value", block->known_value + block->value);
    peas_set_number(L, "lower_bound", block->known_lower + block->lower);
    peas_set_number(L, "gap", peas_glasso_gap(block));
    peas_set_flag(L, "gave_up", gave_up);
    return 1;
}

static int glasso_bounds(lua_State *L) {
    run *self = peas_push_run(L, sizeof *self);
    peas_glasso *block = &self->block;
    read_block(L, self, false);
    int answer = lua_gettop(L), n = block->stride = block->n;
    const double *x = push_symmetric(L, "x", n)->data;
    block->w = push_symmetric(L, "multiplier", n)->data;
    block->scratch = peas_push_matrix(L, n, n)->data;
    block->value = INFINITY;
    block->lower = -INFINITY;
    peas_glasso_bound(block, peas_sparsify(block->context, n, x, n), false);
    peas_check_code(L, block->lapack_failed ? PEAS_LAPACK_FAILED : PEAS_OK, "glasso");
    lua_newtable(L);
    peas_set_number(L, "lower", block->known_lower + block->lower);
    if (block->value < INFINITY) {
        peas_set_number(L, "value", block->known_value + block->value);
        lua_pushvalue(L, answer);
        lua_setfield(L, -2, "x");
    }
    return 1;
}

void peas_open_glasso(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"glasso_bcd", glasso_bcd}, {"glasso_bounds", glasso_bounds}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
