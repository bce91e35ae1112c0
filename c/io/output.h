/* A file that replaces its path in one step, or not at all. Functions return 0 or an errno. */
#ifndef PEAS_OUTPUT_H
#define PEAS_OUTPUT_H

#include <limits.h>
#include <stddef.h>

typedef struct {
    int descriptor;           /* -1 when closed */
    char target[PATH_MAX];    /* the path, with symbolic links followed */
    char temporary[PATH_MAX]; /* empty for a device or a pipe, which is written in place */
} peas_output;

/* Whatever this returns, the output must be abandoned in the end. */
int peas_create_output(peas_output *output, const char *path);
int peas_write_output(peas_output *output, const char *bytes, size_t count);
/* Flushes the file to the disk and gives it its name. */
int peas_commit_output(peas_output *output);
/* Closes the file and removes it, unless it was committed. */
void peas_abandon_output(peas_output *output);

#endif
