#include "io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 100 };

/* The length of the path up to and including its last slash. */
static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash == NULL ? 0 : (size_t)(slash - path) + 1;
}

/* Replaces what follows the first `kept` bytes of a path. */
static int set_tail(char *path, size_t kept, const char *tail) {
    size_t length = strlen(tail);
    if (kept + length >= PATH_MAX)
        return ENAMETOOLONG;
    memcpy(path + kept, tail, length + 1);
    return 0;
}

/* Renaming onto a link would replace the link, not the file. Unlike realpath, this also follows a
 * link to a file that does not exist yet. */
static int follow_links(char *target, const char *path) {
    int problem = set_tail(target, 0, path);
    for (int links = 0; problem == 0 && links < MOST_LINKS; links++) {
        char link[PATH_MAX];
        ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return 0;
        link[length] = '\0';
        problem = set_tail(target, link[0] == '/' ? 0 : folder_length(target), link);
    }
    return problem != 0 ? problem : ELOOP;
}

static int create_temporary(peas_output *output, mode_t mode) {
    char path[PATH_MAX], name[64];
    int problem = set_tail(path, 0, output->target);
    for (int attempt = 0; problem == 0 && attempt < MOST_ATTEMPTS; attempt++) {
        struct timespec now;
        clock_gettime(CLOCK_REALTIME, &now);
        snprintf(name, sizeof name, ".peas-%lx-%lx.tmp", (long)getpid(), now.tv_nsec + attempt);
        problem = set_tail(path, folder_length(path), name);
        if (problem != 0)
            break;
        output->descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (output->descriptor >= 0)
            return set_tail(output->temporary, 0, path);
        problem = errno == EEXIST ? 0 : errno;
    }
    return problem != 0 ? problem : EEXIST;
}

static bool is_open_as(int descriptor, const struct stat *file) {
    struct stat opened;
    return fstat(descriptor, &opened) == 0 && opened.st_dev == file->st_dev &&
           opened.st_ino == file->st_ino;
}

static int adopt(peas_output *output, int descriptor) {
    output->descriptor = descriptor;
    return descriptor < 0 ? errno : 0;
}

int peas_create_output(peas_output *output, const char *path) {
    output->descriptor = -1;
    output->temporary[0] = '\0';
    struct stat old;
    bool exists = stat(path, &old) == 0;
    /* /dev/stdout may lead to a regular file, which the shell holds open. */
    if (exists && is_open_as(STDOUT_FILENO, &old)) {
        fflush(stdout);
        return adopt(output, fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
    }
    if (exists && is_open_as(STDERR_FILENO, &old))
        return adopt(output, fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0));
    if (exists && !S_ISREG(old.st_mode))
        return adopt(output, open(path, O_WRONLY | O_CLOEXEC));
    if (exists && access(path, W_OK) != 0)
        return errno;

    int problem = follow_links(output->target, path);
    if (problem == 0)
        problem = create_temporary(output, exists ? 0600 : 0666);
    if (problem == 0 && exists) {
        /* Owner and mode carry over as far as the user's rights and the file system allow. */
        (void)(fchown(output->descriptor, old.st_uid, old.st_gid) == 0 ||
               fchown(output->descriptor, (uid_t)-1, old.st_gid) == 0);
        (void)fchmod(output->descriptor, old.st_mode & 0777);
    }
    return problem;
}

int peas_write_output(peas_output *output, const char *bytes, size_t count) {
    while (count > 0) {
        ssize_t written = write(output->descriptor, bytes, count);
        if (written < 0)
            return errno;
        bytes += written;
        count -= (size_t)written;
    }
    return 0;
}

int peas_commit_output(peas_output *output) {
    bool replaces = output->temporary[0] != '\0';
    /* A full disk may show only here. EINVAL is a file system that has no fsync. */
    if (replaces && fsync(output->descriptor) != 0 && errno != EINVAL)
        return errno;
    int descriptor = output->descriptor;
    output->descriptor = -1;
    if (close(descriptor) != 0 || (replaces && rename(output->temporary, output->target) != 0)) {
        int problem = errno;
        peas_abandon_output(output);
        return problem;
    }
    output->temporary[0] = '\0';
    return 0;
}

void peas_abandon_output(peas_output *output) {
    if (output->descriptor >= 0)
        close(output->descriptor);
    if (output->temporary[0] != '\0')
        unlink(output->temporary);
    output->descriptor = -1;
    output->temporary[0] = '\0';
}
