/* The loop for a method that knows its model, and so runs on a problem without terms. */
#ifndef PEAS_BIND_MODEL_H
#define PEAS_BIND_MODEL_H

#include "bind/prox/fields.h"
#include "bind/solve/trace.h"

/* The stack of such a run begins with these. */
enum { PEAS_MODEL_SETTINGS = 1, PEAS_MODEL_HOST, PEAS_MODEL_LOOK };

/* A model's run is a struct that starts with this one. */
typedef struct peas_model peas_model;
struct peas_model {
    peas_host host;
    peas_solver solver;
    peas_variable variable;
    /* Pushes the iterate or the multiplier of the second term, for a hook. */
    void (*push)(lua_State *L, const peas_model *self, bool multiplier);
    bool calling;
};

/* Takes the settings as the only argument, and pushes a zeroed run of that many bytes. */
void *peas_push_model(lua_State *L, size_t bytes);

static inline double peas_model_number(lua_State *L, const char *name) {
    return peas_number_field(L, PEAS_MODEL_SETTINGS, name);
}

/* Runs the loop from the vector `start`, which it takes over, under the limits and the hook of the
 * settings. */
void peas_run_model(peas_model *self, peas_method *method, peas_test *test, int length,
                    double *start);

#endif
