/* Preloaded by tests/suite/cluster.rs, to make a local disk behave as a network one may.
 *
 * With NO_LOCKS set, no file can be locked. With OVER_QUOTA set, closing a file that has been written to,
 * and whose path ends in that text, fails after all its writes have succeeded. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int flock(int file, int operation) {
    if (getenv("NO_LOCKS")) {
        errno = ENOLCK;
        return -1;
    }
    return syscall(SYS_flock, file, operation);
}

static int is_over_quota(int file) {
    const char *ending = getenv("OVER_QUOTA");
    char link[32], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (!ending || readlink(link, path, sizeof path - 1) < (ssize_t)strlen(ending)) {
        return 0;
    }
    int is_written = (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
    return is_written && strcmp(path + strlen(path) - strlen(ending), ending) == 0;
}

int close(int file) {
    int fails = is_over_quota(file);
    int result = syscall(SYS_close, file);
    if (fails) {
        errno = EDQUOT;
        return -1;
    }
    return result;
}
