// Linux's limits, read from /proc and /sys. A file that is missing sets no limit.
#include "api/machine.h"

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define NO_LIMIT UINT64_MAX

enum { FILE_SIZE = 4096, LEAST_MEMORY = 1 << 20, MOST_THREADS = 1024 };

static uint64_t smaller(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static bool read_start(const char *path, char text[FILE_SIZE]) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    ssize_t length = read(file, text, FILE_SIZE - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    return length > 0;
}

// The number after the first `label` in a file, or `otherwise`.
static uint64_t read_number(const char *path, const char *label, uint64_t otherwise) {
    char text[FILE_SIZE];
    const char *start = read_start(path, text) ? strstr(text, label) : NULL;
    if (!start) {
        return otherwise;
    }
    start += strlen(label);
    char *end = NULL;
    long long number = strtoll(start, &end, 10);
    return end == start || number < 0 ? otherwise : (uint64_t)number;
}

static uint64_t read_setting(const char *folder, const char *name, const char *label) {
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length < PATH_MAX ? read_number(path, label, NO_LIMIT) : NO_LIMIT;
}

// The least that `limit_of` finds in the process's cgroup and those above it. `marker` starts the
// cgroup's path in /proc/self/cgroup, and `root` is where its hierarchy is mounted.
static uint64_t cgroup_limit(const char *marker, const char *root,
                             uint64_t (*limit_of)(const char *folder)) {
    char text[FILE_SIZE];
    const char *own = read_start("/proc/self/cgroup", text) ? strstr(text, marker) : NULL;
    if (!own) {
        return NO_LIMIT;
    }
    own += strlen(marker);
    char folder[PATH_MAX];
    (void)snprintf(folder, sizeof folder, "%s%.*s", root, (int)strcspn(own, "\n"), own);
    uint64_t limit = limit_of(folder);
    for (char *slash; (slash = strrchr(folder + strlen(root), '/'));) {
        *slash = '\0';
        limit = smaller(limit, limit_of(folder));
    }
    return limit;
}

static uint64_t less_used(uint64_t limit, uint64_t used) {
    return limit == NO_LIMIT || used == NO_LIMIT ? limit : limit - smaller(limit, used);
}

// The page cache is given back on demand, so only anonymous memory counts as used.
static uint64_t memory_left_v2(const char *folder) {
    uint64_t limit = read_setting(folder, "memory.max", "");
    return limit == NO_LIMIT ? limit
                             : less_used(limit, read_setting(folder, "memory.stat", "anon "));
}

static uint64_t memory_left_v1(const char *folder) {
    return less_used(read_setting(folder, "memory.limit_in_bytes", ""),
                     read_setting(folder, "memory.stat", "total_rss "));
}

static uint64_t cores_for(uint64_t quota, uint64_t period) {
    return quota == NO_LIMIT || period == NO_LIMIT || !period ? NO_LIMIT
                                                              : (quota + period - 1) / period;
}

static uint64_t cores_v2(const char *folder) {
    return cores_for(read_setting(folder, "cpu.max", ""), read_setting(folder, "cpu.max", " "));
}

static uint64_t cores_v1(const char *folder) {
    return cores_for(read_setting(folder, "cpu.cfs_quota_us", ""),
                     read_setting(folder, "cpu.cfs_period_us", ""));
}

static uint64_t rlimit_left(int resource, const char *used_label) {
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return NO_LIMIT;
    }
    return less_used(limit.rlim_cur, read_number("/proc/self/status", used_label, 0) * 1024);
}

uint32_t machine_cores(void) {
    cpu_set_t allowed;
    long online = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                      ? CPU_COUNT(&allowed)
                      : sysconf(_SC_NPROCESSORS_ONLN);
    uint64_t cores = online > 0 ? (uint64_t)online : 1;
    cores = smaller(cores, cgroup_limit("0::", "/sys/fs/cgroup", cores_v2));
    cores = smaller(cores, cgroup_limit(":cpu,cpuacct:", "/sys/fs/cgroup/cpu", cores_v1));
    return cores ? (uint32_t)cores : 1;
}

uint32_t machine_threads(uint32_t wanted) {
    // A thread's stack and malloc arena reserve up to 72 MiB; they may have a quarter between them.
    uint64_t helpers = rlimit_left(RLIMIT_AS, "VmSize:") / (4 * (72U << 20U));
    return (uint32_t)smaller(smaller(wanted, MOST_THREADS), helpers + 1);
}

uint64_t machine_memory(void) {
    uint64_t installed = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t left = read_number("/proc/meminfo", "MemAvailable:", installed / 1024) * 1024;
    left = smaller(left, cgroup_limit("0::", "/sys/fs/cgroup", memory_left_v2));
    left = smaller(left, cgroup_limit(":memory:", "/sys/fs/cgroup/memory", memory_left_v1));
    left = smaller(left, rlimit_left(RLIMIT_AS, "VmSize:"));
    left = smaller(left, rlimit_left(RLIMIT_DATA, "VmData:"));
    left -= left / 4;
    return left > LEAST_MEMORY ? left : LEAST_MEMORY;
}
