/* Work in parts, which OpenBLAS's threads share. A pool of our own would fight with those for the
 * cores, since they spin for a while after each product, and would have to survive a fork. */
#ifndef PEAS_PARALLEL_H
#define PEAS_PARALLEL_H

#include <stddef.h>

typedef struct {
    int index, count;
} peas_part;

/* It may run on any thread. So it must not use a context, which may raise an error, nor OpenBLAS,
 * which would wait for that very thread, nor wait for another part. */
typedef void peas_task(void *job, peas_part part);

enum { PEAS_MOST_PARTS = 16 };

/* The number of parts for this much work, in the units of matrix/context.h: one for each thread
 * that it is worth waking, up to PEAS_MOST_PARTS. */
int peas_parts(double work);

/* Runs every part, and returns when all are done. */
void peas_parallel(int parts, peas_task *task, void *job);

/* A part's equal share of so many items runs from its first up to its end. */
static inline size_t peas_part_first(peas_part part, size_t items) {
    return items * (size_t)part.index / (size_t)part.count;
}

static inline size_t peas_part_end(peas_part part, size_t items) {
    return peas_part_first((peas_part){part.index + 1, part.count}, items);
}

#endif
