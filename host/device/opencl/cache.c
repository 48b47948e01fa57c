// An entry is a Header and then the driver's binary, in a file named for its key. It is written
// under another name and renamed, so that processes which race see a whole entry or none. The
// checksum matters because a driver may crash on a damaged binary rather than refuse it.
#include "device/opencl/cache.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct Header {
    uint64_t size;
    uint64_t checksum; // of the key and the binary
} Header;

enum { LARGEST_BINARY = 64 << 20 };

// Each step is one-to-one in the hash and in the word, so no change to one word goes unseen.
uint64_t cache_hash(uint64_t hash, const void *bytes, size_t size) {
    hash += size;
    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, size - at < sizeof word ? size - at : sizeof word);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    return hash;
}

static bool entry_path(uint64_t key, const char *suffix, char path[PATH_MAX]) {
    const char *base = secure_getenv("XDG_CACHE_HOME");
    const char *below = "";
    if (!base || *base != '/') {
        base = secure_getenv("HOME");
        below = "/.cache";
    }
    return base && *base == '/' &&
           snprintf(path, PATH_MAX, "%s%s/eac-gpu/%016" PRIx64 ".clbin%s", base, below, key,
                    suffix) < PATH_MAX;
}

Binary cache_load(Job *job, uint64_t key) {
    char path[PATH_MAX];
    struct stat facts;
    if (!entry_path(key, "", path) || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode) ||
        facts.st_size <= (off_t)sizeof(Header) || facts.st_size > LARGEST_BINARY) {
        return (Binary){0};
    }
    size_t size = (size_t)facts.st_size - sizeof(Header);
    Binary binary = {job_alloc(job, size), size};
    Header header;
    FILE *file = fopen(path, "rbe");
    bool good = file && fread(&header, sizeof header, 1, file) == 1 && header.size == size &&
                fread(binary.bytes, size, 1, file) == 1 &&
                header.checksum == cache_hash(key, binary.bytes, size);
    if (file) {
        (void)fclose(file);
    }
    if (!good) {
        job_release(job, binary.bytes, size);
        return (Binary){0};
    }
    return binary;
}

static void make_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, S_IRWXU);
        *slash = '/';
    }
}

void cache_store(uint64_t key, Binary binary) {
    char path[PATH_MAX];
    char draft[PATH_MAX];
    if (!entry_path(key, "", path) || !entry_path(key, ".XXXXXX", draft)) {
        return;
    }
    make_folders(draft);
    int file = mkostemp(draft, O_CLOEXEC);
    if (file < 0) {
        return;
    }
    Header header = {binary.size, cache_hash(key, binary.bytes, binary.size)};
    bool whole = write(file, &header, sizeof header) == (ssize_t)sizeof header &&
                 write(file, binary.bytes, binary.size) == (ssize_t)binary.size;
    if (close(file) != 0 || !whole || rename(draft, path) != 0) {
        (void)unlink(draft);
    }
}
