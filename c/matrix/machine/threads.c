#include "matrix/machine/threads.h"

#include <cblas.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "matrix/machine/memory.h"

/* OpenBLAS's BUFFER_SIZE on x86-64, with room for its alignment. */
#define BUFFER_BYTES (129 * 0x1p20)
#define USUAL_STACK_BYTES (8 * 0x1p20)
/* OpenBLAS shares a sum of vectors among its threads from 10000 entries on. */
enum { SHARED_LENGTH = 1 << 14 };

/* The threads that have their buffers. OpenBLAS never gives one back. */
static atomic_int mapped;

double peas_thread_bytes(int count) {
    struct rlimit limit;
    double stack = getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY
                       ? (double)limit.rlim_cur
                       : USUAL_STACK_BYTES;
    int have = mapped;
    return count <= have ? 0 : (count - have) * (BUFFER_BYTES + stack) - (have ? 0 : stack);
}

void peas_map_buffers(void) {
    static double zeros[2][SHARED_LENGTH];
    int count = peas_threads();
    if (count <= mapped)
        return;
    if (isfinite(peas_address_room().limit)) {
        double entry = 1, square = 0;
        cblas_daxpy(SHARED_LENGTH, 1, zeros[0], 1, zeros[1], 1);
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, 1, 1, 1, &entry, 1, 0, &square, 1);
    }
    mapped = count;
}

int peas_threads(void) {
    return openblas_get_num_threads();
}

void peas_set_threads(int count) {
    openblas_set_num_threads(count);
    peas_map_buffers();
}

const char *peas_blas_build(void) {
    return openblas_get_config();
}

const char *peas_blas_kernel(void) {
    return openblas_get_corename();
}

void peas_processor(char *name, size_t capacity) {
    static const char key[] = "model name\t: ";
    char line[256];
    snprintf(name, capacity, "unknown");
    FILE *file = fopen("/proc/cpuinfo", "r");
    if (!file)
        return;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0) {
            line[strcspn(line, "\n")] = '\0';
            snprintf(name, capacity, "%s", line + strlen(key));
            break;
        }
    fclose(file);
}
