/* The memory limits of Linux's control groups, by which containers and Slurm confine a job. A limit
 * may stand on any ancestor of the process's group, and all that is under it shares it. */
#define _GNU_SOURCE
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "matrix/machine/memory.h"

enum { PATH = 4096 };

/* Of the memory in use, the cache of files is left out, since the kernel would reclaim it. */
typedef struct {
    const char *mount, *type, *limit, *anonymous, *shared;
} hierarchy;

static const hierarchy VERSION_1 = {"/sys/fs/cgroup/memory", "cgroup", "memory.limit_in_bytes",
                                    "total_rss ", "total_shmem "};
static const hierarchy VERSION_2 = {"/sys/fs/cgroup", "cgroup2", "memory.max", "anon ", "shmem "};
static const peas_room UNLIMITED = {INFINITY, INFINITY,
                                    "the control group of this job or container"};

/* The number that follows `key` at the start of a line of a file; NaN if there is none. */
static double read_number(const char *folder, const char *name, const char *key) {
    char text[PATH + 32];
    snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "re");
    if (!file)
        return NAN;
    double number = NAN;
    while (isnan(number) && fgets(text, sizeof text, file))
        if (strncmp(text, key, strlen(key)) == 0 && strspn(text + strlen(key), "0123456789") > 0)
            number = (double)strtoull(text + strlen(key), NULL, 10);
    fclose(file);
    return number;
}

/* Goes from a group up to the top of the mount. A container may see only that top. */
static peas_room walk_up(const hierarchy *kind, const char *mount, const char *group, double own) {
    peas_room room = UNLIMITED;
    char folder[PATH];
    if (snprintf(folder, sizeof folder, "%s%s/", mount, group) >= PATH)
        return room;
    for (char *end; (end = strrchr(folder, '/')) && end >= folder + strlen(mount);) {
        *end = '\0';
        double limit = read_number(folder, kind->limit, "");
        if (!(limit < 0x1p62)) /* version 1 writes "no limit" as about 2⁶³ */
            continue;
        double used = fmax(read_number(folder, "memory.stat", kind->anonymous), own) +
                      fmax(read_number(folder, "memory.stat", kind->shared), 0);
        room = peas_tighter(room, (peas_room){limit - used, limit, UNLIMITED.name});
    }
    return room;
}

/* Whether a list with commas names the memory controller. */
static bool has_memory(const char *list) {
    for (; list; list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if (strcspn(list, ",\n") == 6 && strncmp(list, "memory", 6) == 0)
            return true;
    return false;
}

/* Looks in the usual place, and in every other at which a part of the hierarchy is mounted. A line
 * of mountinfo reads "ID PARENT DEVICE ROOT MOUNT OPTIONS... - TYPE SOURCE OPTIONS". */
static peas_room in_hierarchy(const hierarchy *kind, const char *group, double own) {
    peas_room room = walk_up(kind, kind->mount, group, own);
    FILE *mounts = fopen("/proc/self/mountinfo", "re");
    if (!mounts)
        return room;
    char line[PATH], root[PATH], mount[PATH], type[16], options[256];
    while (fgets(line, sizeof line, mounts)) {
        const char *tail = strstr(line, " - cgroup");
        if (!tail || sscanf(tail, " - %15s %*s %255s", type, options) != 2 ||
            strcmp(type, kind->type) != 0 || (kind == &VERSION_1 && !has_memory(options)) ||
            sscanf(line, "%*s %*s %*s %4095s %4095s", root, mount) != 2)
            continue;
        size_t above = strcmp(root, "/") == 0 ? 0 : strlen(root);
        bool inside = strncmp(group, root, above) == 0 && strchr("/", group[above]);
        if (inside && (above > 0 || strcmp(mount, kind->mount) != 0))
            room = peas_tighter(room, walk_up(kind, mount, group + above, own));
    }
    fclose(mounts);
    return room;
}

/* A line of /proc/self/cgroup reads "ID:CONTROLLERS:GROUP", and version 2 names no controller. */
peas_room peas_cgroup_room(double own) {
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups)
        return walk_up(&VERSION_2, VERSION_2.mount, "", own);
    peas_room room = UNLIMITED;
    char line[PATH];
    while (fgets(line, sizeof line, groups)) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (group && (!*controllers || has_memory(controllers)))
            room = peas_tighter(room,
                                in_hierarchy(*controllers ? &VERSION_1 : &VERSION_2, group, own));
    }
    fclose(groups);
    return room;
}
