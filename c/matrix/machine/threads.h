/* OpenBLAS's threads, which the whole process shares, and what the kernels run on. */
#ifndef PEAS_THREADS_H
#define PEAS_THREADS_H

#include <stddef.h>

int peas_threads(void);
void peas_set_threads(int count);

/* OpenBLAS maps a buffer for each thread, and tries for ever if it cannot. So where the address
 * space is limited, the buffers are mapped at once, before matrices can take their place. */
void peas_map_buffers(void);
/* The address space that must be free before that call, or before this many threads are set. */
double peas_thread_bytes(int count);

/* OpenBLAS's description of its build, and the name of the kernels that it chose. */
const char *peas_blas_build(void);
const char *peas_blas_kernel(void);
/* The processor's name, or "unknown". */
void peas_processor(char *name, size_t capacity);

#endif
