// Preloaded into plm, this fails chosen calls that change something below plm-data.
// The calls of all threads are counted together. test_durability.py steers through a shared file.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum mode { OFF, ONCE, ALIKE, ALL, KILL };

static struct {
    _Atomic int mode, countdown, error;
    char first_failed[32];
} *plan;

__attribute__((constructor)) static void map_plan(void) {
    int file = open(getenv("FAULT_PLAN"), O_RDWR);
    plan = mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
}

static int fails(const char *call, const char *path) {
    if (!plan || plan->mode == OFF || !strstr(path, "plm-data")) return 0;
    int left = --plan->countdown;
    if (left == 0) strcpy(plan->first_failed, call);
    if (left == 0 && plan->mode == KILL) kill(getpid(), SIGKILL);
    int goes_on = plan->mode == ALL || (plan->mode == ALIKE && !strcmp(call, plan->first_failed));
    if (left > 0 || (left < 0 && !goes_on)) return 0;
    errno = plan->error;
    return 1;
}

static const char *path_of(int fd) {
    static __thread char path[4096];
    char link[32];
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    ssize_t length = readlink(link, path, sizeof path - 1);
    path[length < 0 ? 0 : length] = 0;
    return path;
}

#define PASS(call, path, ...) \
    return fails(#call, path) ? -1 : ((__typeof__(call) *)dlsym(RTLD_NEXT, #call))(__VA_ARGS__)

ssize_t write(int fd, const void *bytes, size_t n) { PASS(write, path_of(fd), fd, bytes, n); }
ssize_t pwrite64(int fd, const void *bytes, size_t n, off64_t at) { PASS(pwrite64, path_of(fd), fd, bytes, n, at); }
int sync_file_range(int fd, off64_t at, off64_t n, unsigned how) { PASS(sync_file_range, path_of(fd), fd, at, n, how); }
int fsync(int fd) { PASS(fsync, path_of(fd), fd); }
int fdatasync(int fd) { PASS(fdatasync, path_of(fd), fd); }
int ftruncate64(int fd, off64_t n) { PASS(ftruncate64, path_of(fd), fd, n); }
int rename(const char *from, const char *to) { PASS(rename, to, from, to); }
int mkdir(const char *path, mode_t mode) { PASS(mkdir, path, path, mode); }
int unlink(const char *path) { PASS(unlink, path, path); }
int unlinkat(int fd, const char *name, int how) { PASS(unlinkat, fd < 0 ? name : path_of(fd), fd, name, how); }

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    PASS(open64, flags & O_CREAT ? path : "", path, flags, mode);
}
