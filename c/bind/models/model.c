#include "bind/models/model.h"

/* look("x"), look("y") and look("multiplier"), during a callback. */
static int look(lua_State *L) {
    static const char *const names[] = {"multiplier", "x", "y", NULL};
    const peas_model *self = lua_touserdata(L, lua_upvalueindex(1));
    bool multiplier = luaL_checkoption(L, 1, NULL, names) == 0;
    if (!self->calling)
        return luaL_error(L, "the iterate can be read only during the callback");
    self->push(L, self, multiplier);
    return 1;
}

static bool observe(peas_solver *solver) {
    peas_model *self = (peas_model *)solver->context;
    lua_State *L = self->host.state;
    lua_getfield(L, PEAS_MODEL_SETTINGS, "observe");
    peas_push_record(L, &solver->now);
    lua_pushvalue(L, PEAS_MODEL_LOOK);
    self->calling = true;
    lua_call(L, 2, 1);
    self->calling = false;
    bool stop = lua_toboolean(L, -1);
    lua_pop(L, 1);
    return stop;
}

void *peas_push_model(lua_State *L, size_t bytes) {
    luaL_checktype(L, PEAS_MODEL_SETTINGS, LUA_TTABLE);
    lua_settop(L, PEAS_MODEL_SETTINGS);
    void *self = peas_push_host(L, bytes);
    lua_pushvalue(L, PEAS_MODEL_HOST);
    lua_pushcclosure(L, look, 1);
    return self;
}

void peas_run_model(peas_model *self, peas_method *method, peas_test *test, int length,
                    double *start) {
    lua_State *L = self->host.state;
    peas_solver *solver = &self->solver;
    self->variable = (peas_variable){length, 1, .scales.all = 1};
    solver->problem = peas_problem_new(&self->host.context, &self->variable, 1);
    solver->settings = (peas_settings){
        .method = method,
        .test = test,
        .traced = true,
        .tol = peas_model_number(L, "tol"),
        .max_iter = peas_model_number(L, "max_iter"),
        .began = peas_model_number(L, "began"),
        .observe = peas_flag_field(L, PEAS_MODEL_SETTINGS, "observe") ? observe : NULL,
    };
    self->host.context.deadline = solver->settings.began + peas_model_number(L, "max_seconds");
    solver->y = start;
    peas_solve(solver, start);
}
