/* How much memory the process may still take. */
#ifndef PEAS_MEMORY_H
#define PEAS_MEMORY_H

/* What is left under a limit, in bytes. Without a limit, both numbers are infinite. */
typedef struct {
    double left, limit;
    const char *name; /* of the limit, for a message */
} peas_room;

/* The room under `ulimit -v` and `ulimit -d`, which count all that is mapped. */
peas_room peas_address_room(void);

/* The room under the tightest of those, the control groups' limits and the machine's memory.
 * `held` is what the caller has allocated, and counts even where it has not been touched yet. */
peas_room peas_memory_room(double held);

/* The room under the limits of this process's control groups (version 1 or 2) and their ancestors,
 * whose members use at least `own` bytes. */
peas_room peas_cgroup_room(double own);

static inline peas_room peas_tighter(peas_room a, peas_room b) {
    return b.left < a.left ? b : a;
}

#endif
