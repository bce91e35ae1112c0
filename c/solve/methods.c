#include "solve/methods.h"

#include <string.h>

const peas_method *peas_method_named(const char *name) {
    static const peas_method *const methods[] = {
        &peas_closed_loop, &peas_fista, &peas_admm, &peas_ripa, &peas_ahpe, &peas_igahd, NULL};
    for (const peas_method *const *method = methods; *method; method++)
        if (strcmp((*method)->name, name) == 0)
            return *method;
    return NULL;
}
