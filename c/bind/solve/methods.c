/* The settings of each method, from its table. */
#include "bind/solve/methods.h"

#include <string.h>

#include "solve/methods/methods.h"
#include "solve/methods/multipliers/multipliers.h"
#include "solve/sum.h"

typedef struct {
    lua_State *L;
    int table;
    peas_solver *solver;
    double (*feedback)(peas_solver *solver);
} reader;

static bool flag(reader r, const char *name) {
    return peas_flag_field(r.L, r.table, name);
}

static double number(reader r, const char *name) {
    return peas_number_field(r.L, r.table, name);
}

static double step(reader r) {
    double length = number(r, "step");
    if (!(length > 0 && length < INFINITY))
        luaL_error(r.L, "step must be a finite number > 0");
    return length;
}

static peas_feedback feedback(reader r) {
    static const char *const names[] = {"velocity", "gradient", "residual", "host", NULL};
    lua_getfield(r.L, r.table, "feedback");
    peas_feedback kind = luaL_checkoption(r.L, -1, NULL, names);
    lua_pop(r.L, 1);
    return kind;
}

static peas_method *closed_loop(reader r) {
    peas_operator *f =
        flag(r, "multipliers") ? peas_method_of_multipliers(r.solver->problem) : r.solver->f;
    return peas_closed_loop(f, (peas_closed_loop_settings){step(r), number(r, "p"), feedback(r),
                                                           r.feedback, flag(r, "normalize"),
                                                           flag(r, "adaptive"), false});
}

static peas_method *admm(reader r) {
    return peas_admm(r.solver->problem, (peas_admm_settings){.adaptive = flag(r, "adaptive")});
}

static peas_method *automatic(reader r) {
    return peas_auto(r.solver->problem, flag(r, "dear_prox"));
}

/* The function `refuse` raises the error for the place of a term, or for none. */
static peas_method *interior(reader r) {
    const peas_term *refused;
    peas_method *method = peas_interior_first(r.solver->problem, &refused);
    if (!method) {
        lua_getfield(r.L, r.table, "refuse");
        lua_pushinteger(r.L, refused ? refused->place + 1 : 0);
        lua_call(r.L, 1, 0);
        luaL_error(r.L, "the method cannot take this problem");
    }
    return method;
}

/* The sum of the terms whose entry in the list `by_gradient` is as wanted; NULL if there is
 * none. */
static peas_operator *terms(reader r, bool by_gradient) {
    peas_problem *problem = r.solver->problem;
    bool *chosen = peas_object(problem->context, (size_t)problem->count * sizeof *chosen),
         any = false;
    if (lua_getfield(r.L, r.table, "by_gradient") != LUA_TTABLE)
        luaL_error(r.L, "the field 'by_gradient' must be a list");
    for (int i = 0; i < problem->count; i++) {
        lua_rawgeti(r.L, -1, i + 1);
        any |= chosen[i] = lua_toboolean(r.L, -1) == by_gradient;
        lua_pop(r.L, 1);
    }
    lua_pop(r.L, 1);
    return any ? peas_sum_of_terms(problem, chosen) : NULL;
}

static peas_method *fista(reader r) {
    return peas_fista(terms(r, true), terms(r, false),
                      (peas_fista_settings){step(r), flag(r, "restart")});
}

static peas_method *ripa(reader r) {
    return peas_ripa(r.solver->f, (peas_ripa_settings){step(r), number(r, "rho"),
                                                       number(r, "alpha"), number(r, "inertia")});
}

static peas_method *ahpe(reader r) {
    return peas_ahpe(r.solver->f,
                     (peas_ahpe_settings){step(r), number(r, "p"), number(r, "theta")});
}

static peas_method *igahd(reader r) {
    return peas_igahd(r.solver->f,
                      (peas_igahd_settings){step(r), number(r, "alpha"), number(r, "damping"),
                                            flag(r, "adaptive")});
}

peas_method *peas_build_method(peas_solver *solver, int table,
                               double (*host_feedback)(peas_solver *solver)) {
    static const struct {
        const char *name;
        peas_method *(*build)(reader r);
    } methods[] = {{"closed_loop", closed_loop},
                   {"admm", admm},
                   {"auto", automatic},
                   {"interior", interior},
                   {"fista", fista},
                   {"ripa", ripa},
                   {"ahpe", ahpe},
                   {"igahd", igahd}};
    lua_State *L = ((peas_host *)solver->problem->context)->state;
    if (lua_istable(L, table) && lua_getfield(L, table, "kind") == LUA_TSTRING)
        for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
            if (strcmp(methods[i].name, lua_tostring(L, -1)) == 0) {
                lua_pop(L, 1);
                return methods[i].build((reader){L, table, solver, host_feedback});
            }
    luaL_error(L, "the description of a method expected");
    return NULL;
}
