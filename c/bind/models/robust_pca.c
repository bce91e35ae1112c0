/* Robust PCA: core.rpca_alm(settings) is the loop on its own method, and core.rpca_bounds gives
 * the bounds for any other. */
#include "bind/solve/run.h"
#include "models/robust_pca/alm.h"

typedef struct {
    peas_run base;
    peas_rpca problem;
    peas_alm_state state;
} run;

/* Leaves the field on the stack, where no callback can drop it. It may be nil if `like` is given.
 */
static const peas_matrix *push_field(lua_State *L, const char *name, const peas_matrix *like) {
    if (lua_getfield(L, PEAS_RUN_SETTINGS, name) == LUA_TNIL && like)
        return NULL;
    const peas_matrix *x = luaL_testudata(L, -1, PEAS_MATRIX_TYPE);
    if (!x || (like && (x->rows != like->rows || x->cols != like->cols)))
        luaL_error(L, "the field '%s' must be a matrix of the shape of M", name);
    return x;
}

static const peas_matrix *read_problem(lua_State *L, peas_context *context, peas_rpca *problem) {
    const peas_matrix *m = push_field(L, "M", NULL), *mask = push_field(L, "mask", m);
    const peas_matrix *excess = push_field(L, "excess", m);
    *problem = (peas_rpca){.size = peas_entries(m),
                           .m = m->data,
                           .mask = mask ? mask->data : NULL,
                           .excess = excess ? excess->data : NULL,
                           .weight = peas_run_number(L, "weight")};
    peas_spectrum_init(&problem->spectrum, context, m->rows, m->cols);
    return m;
}

static void set_bounds(lua_State *L, peas_rpca_bounds bounds) {
    peas_set_number(L, "value", bounds.value);
    peas_set_number(L, "lower", bounds.lower);
    peas_set_number(L, "size", bounds.size);
    peas_set_number(L, "unclipped", bounds.unclipped);
    lua_pushinteger(L, (lua_Integer)bounds.rank);
    lua_setfield(L, -2, "rank");
}

static void look(lua_State *L, const peas_run *base, peas_look what) {
    const run *self = (const run *)base;
    const peas_spectrum *shape = &self->problem.spectrum;
    double *out = peas_push_matrix(L, shape->rows, shape->cols)->data;
    if (what == PEAS_LOOK_MULTIPLIER)
        peas_alm_multiplier(base->solver.settings.method, out);
    else
        peas_copy(self->problem.size, self->state.z, out);
}

static int rpca_alm(lua_State *L) {
    run *self = peas_push_run(L, sizeof *self);
    peas_context *context = &self->base.host.context;
    peas_solver *solver = &self->base.solver;
    const peas_matrix *m = read_problem(L, context, &self->problem);
    peas_alm_state *state = &self->state;
    state->z = peas_push_zeros(L, m->rows, m->cols)->data;
    int answer = lua_gettop(L), count = self->problem.spectrum.count;
    /* The run's `look` may outlive this call, and so must what it reads. */
    for (int index = PEAS_RUN_LOOK + 1; index <= answer; index++) {
        lua_pushvalue(L, index);
        peas_anchor(&self->base.host);
    }
    state->step = peas_run_number(L, "step");
    self->base.look = look;
    solver->settings.method = peas_alm(&self->problem, state, &solver->settings.test);
    peas_run_loop(&self->base, count, peas_object(context, count * sizeof(double)));
    if (state->measured != solver->now.k)
        state->code = peas_alm_bound(solver->settings.method);
    /* An early iterate may be worse than the start. */
    if (solver->status != PEAS_CONVERGED && !state->gave_up &&
        !(state->bounds.value <= solver->trace[0].value)) {
        peas_fill(self->problem.size, 0, state->z);
        state->code = peas_rpca_value(&self->problem, state->z, &state->bounds);
    }
    if (state->code != PEAS_OK)
        state->bounds.value = INFINITY;

    peas_push_result(L, solver);
    lua_pushvalue(L, answer);
    lua_setfield(L, -2, "x");
    set_bounds(L, state->bounds);
    peas_set_number(L, "gap", peas_rpca_gap(state->bounds, solver->settings.tol));
    if (state->gave_up) {
        peas_set_number(L, "admm_step", state->step);
        look(L, &self->base, PEAS_LOOK_MULTIPLIER);
        lua_setfield(L, -2, "multiplier");
    }
    peas_set_flag(L, "gave_up", state->gave_up);
    return 1;
}

/* core.rpca_bounds { M, mask, excess, weight, x, multiplier } */
static int rpca_bounds(lua_State *L) {
    peas_run *self = peas_push_run(L, sizeof *self);
    peas_rpca problem;
    const peas_matrix *m = read_problem(L, &self->host.context, &problem);
    const peas_matrix *z = push_field(L, "x", m), *u = push_field(L, "multiplier", m);
    peas_rpca_bounds bounds = {.lower = -INFINITY, .unclipped = -INFINITY};
    luaL_argcheck(L, z && u, PEAS_RUN_SETTINGS, "a point and a multiplier expected");
    peas_check_code(L, peas_rpca_value(&problem, z->data, &bounds), "robust_pca");
    double *y = peas_workspace(&self->host.context, &problem.spectrum.left, problem.size);
    peas_copy(problem.size, u->data, y);
    peas_check_code(L, peas_rpca_lower(&problem, y, &bounds), "robust_pca");
    lua_newtable(L);
    set_bounds(L, bounds);
    return 1;
}

/* core.rpca_sizes(M) */
static int rpca_sizes(lua_State *L) {
    const peas_matrix *m = peas_check_matrix(L, 1);
    peas_rpca_sizes sizes = peas_rpca_survey(peas_entries(m), m->data);
    lua_pushnumber(L, sizes.total);
    if (sizes.gross == sizes.largest)
        return 1;
    lua_pushnumber(L, sizes.gross);
    return 2;
}

void peas_open_rpca(lua_State *L) {
    static const luaL_Reg functions[] = {{"rpca_alm", rpca_alm},
                                         {"rpca_bounds", rpca_bounds},
                                         {"rpca_sizes", rpca_sizes},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
