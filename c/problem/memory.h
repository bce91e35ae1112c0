/* What a sequence of solves keeps while its maps stay the same. It lives in a context of its own,
 * and points at nothing in that of a solve. */
#ifndef PEAS_PROBLEM_MEMORY_H
#define PEAS_PROBLEM_MEMORY_H

#include "linsys/system.h"

typedef struct {
    peas_context *context;
    peas_map **maps; /* by the place of their term */
    int count;
    int listings; /* how often the maps have listed their entries, which leaves workspaces behind */
    bool outlined;
    size_t *outline, length; /* the sizes and kinds that all below depends on */
    double *scales; /* the units, and then the spreads of the data that they suit; or NULL */
    peas_factors newton, consensus;
} peas_memory;

static inline peas_memory peas_empty_memory(peas_context *context) {
    return (peas_memory){context, .newton.context = context, .consensus.context = context};
}

#endif
