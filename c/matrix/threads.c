#include "matrix/threads.h"

#include <cblas.h>
#include <stdio.h>
#include <string.h>

int peas_threads(void) {
    return openblas_get_num_threads();
}

void peas_set_threads(int count) {
    openblas_set_num_threads(count);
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
