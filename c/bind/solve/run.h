/* A run of the loop as Lua sees it: its settings, its callbacks, its records and its result. */
#ifndef PEAS_BIND_RUN_H
#define PEAS_BIND_RUN_H

#include "bind/prox/fields.h"
#include "solve/solver.h"

/* The stack of a run begins with these. */
enum { PEAS_RUN_SETTINGS = 1, PEAS_RUN_START, PEAS_RUN_HOST, PEAS_RUN_LOOK };

/* What a callback may ask its `look` for. */
typedef enum { PEAS_LOOK_X, PEAS_LOOK_Y, PEAS_LOOK_POINT, PEAS_LOOK_MULTIPLIER } peas_look;

/* Each kind of run is a struct that starts with this one. */
typedef struct peas_run peas_run;
struct peas_run {
    peas_host host;
    peas_solver solver;
    /* Pushes that matrix, or nil. The number of a term is the second value on the stack. */
    void (*look)(lua_State *L, const peas_run *self, peas_look what);
    bool calling; /* a callback is running, so `look` may read the solver */
};

/* Takes the settings and the start as the arguments, and pushes a zeroed run of that many bytes. */
void *peas_push_run(lua_State *L, size_t bytes);

static inline bool peas_run_flag(lua_State *L, const char *name) {
    return peas_flag_field(L, PEAS_RUN_SETTINGS, name);
}

static inline double peas_run_number(lua_State *L, const char *name) {
    return peas_number_field(L, PEAS_RUN_SETTINGS, name);
}

/* Asks the callback `feedback` of the settings. */
double peas_call_feedback(peas_solver *solver);

/* Runs the loop from the vector `start`, which it takes over, under the limits and the callbacks of
 * the settings. A method that knows its model comes without a problem, and gets one without terms
 * on a vector of that length. */
void peas_run_loop(peas_run *self, size_t length, double *start);

/* Pushes a table with what every run has: its status, its counts, and the trace with the columns
 * that the settings ask for. */
void peas_push_result(lua_State *L, const peas_solver *solver);

#endif
