#include "matrix/machine/parallel.h"

#include <stdatomic.h>

#include "matrix/machine/threads.h"
#include "matrix/vector.h"

/* About 0.1 ms, which is several times what it takes to wake a sleeping thread. */
#define LEAST_WORK 1e5

/* Calls the function on that many threads, the caller's among them. Builds of OpenBLAS without
 * threads of their own lack it, and then the caller runs all parts. */
int gotoblas_pthread(int threads, void *function, void *argument, int stride) __attribute__((weak));

typedef struct {
    peas_task *task;
    void *job;
    int parts;
    atomic_int next;
} queue;

static void serve(void *argument) {
    queue *self = argument;
    for (int index = self->next++; index < self->parts; index = self->next++)
        self->task(self->job, (peas_part){index, self->parts});
}

int peas_parts(double work) {
    return (int)peas_clamp(work / LEAST_WORK, 1, peas_min(peas_threads(), PEAS_MOST_PARTS));
}

void peas_parallel(int parts, peas_task *task, void *job) {
    queue all = {task, job, parts, 0};
    int threads = peas_threads();
    threads = parts < threads ? parts : threads;
    if (threads > 1 && gotoblas_pthread)
        gotoblas_pthread(threads, (void *)serve, &all, 0);
    else
        serve(&all);
}
