/* OpenBLAS's threads, which the whole process shares, and what the kernels run on. */
#ifndef PEAS_THREADS_H
#define PEAS_THREADS_H

#include <stddef.h>

int peas_threads(void);
void peas_set_threads(int count);

/* OpenBLAS's description of its build, and the name of the kernels that it chose. */
const char *peas_blas_build(void);
const char *peas_blas_kernel(void);
/* The processor's name, or "unknown". */
void peas_processor(char *name, size_t capacity);

#endif
