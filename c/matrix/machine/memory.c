#include "matrix/machine/memory.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* The fields of /proc/self/statm. */
enum { MAPPED, RESIDENT, SHARED, TEXT, LIBRARIES, DATA, FIELDS };

/* In bytes. A system without that file gives zeros. */
static void read_usage(double usage[FIELDS]) {
    char line[256] = "", *next = line;
    FILE *file = fopen("/proc/self/statm", "re");
    if (file) {
        if (!fgets(line, sizeof line, file))
            line[0] = '\0';
        fclose(file);
    }
    for (int i = 0; i < FIELDS; i++)
        usage[i] = (double)strtoull(next, &next, 10) * (double)sysconf(_SC_PAGESIZE);
}

static peas_room under_rlimit(int resource, int field, const char *name) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return (peas_room){INFINITY, INFINITY, name};
    double usage[FIELDS];
    read_usage(usage);
    return (peas_room){(double)limit.rlim_cur - usage[field], (double)limit.rlim_cur, name};
}

peas_room peas_address_room(void) {
    return peas_tighter(under_rlimit(RLIMIT_AS, MAPPED, "the address space (ulimit -v)"),
                        under_rlimit(RLIMIT_DATA, DATA, "the data segment (ulimit -d)"));
}

peas_room peas_memory_room(double held) {
    double usage[FIELDS];
    read_usage(usage);
    double touched = usage[RESIDENT] - usage[SHARED];
    peas_room group = peas_cgroup_room(touched);
    group.left -= held > touched ? held - touched : 0;
    long pages = sysconf(_SC_PHYS_PAGES);
    double total = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
    peas_room machine = {total - held, total, "the machine's memory"};
    return peas_tighter(peas_tighter(machine, group), peas_address_room());
}
