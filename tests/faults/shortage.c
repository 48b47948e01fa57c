// Each wrapper asks `is_refused`, calls the real function and keeps the count.
#include "shortage.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

static atomic_size_t requests;
static atomic_size_t first_refused = SIZE_MAX;
static atomic_bool refusal_lasts;
static atomic_size_t outstanding;

void shortage_begin(size_t granted, bool lasting) {
    requests = 0;
    refusal_lasts = lasting;
    first_refused = granted;
}

bool shortage_end(void) {
    size_t first = atomic_exchange(&first_refused, SIZE_MAX);
    return requests > first;
}

size_t shortage_outstanding(void) {
    return outstanding;
}

static bool is_refused(void) {
    size_t request = requests++;
    bool refused = refusal_lasts ? request >= first_refused : request == first_refused;
    if (refused) {
        errno = ENOMEM;
    }
    return refused;
}

static void *counted(void *memory) {
    outstanding += memory != NULL;
    return memory;
}

static size_t pages(size_t size) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    return (size + page - 1) / page;
}

#define WRAP(Result, name, ...)                                                                    \
    Result __real_##name(__VA_ARGS__);                                                             \
    Result __wrap_##name(__VA_ARGS__)

WRAP(void *, malloc, size_t size) {
    return is_refused() ? NULL : counted(__real_malloc(size));
}

WRAP(void *, calloc, size_t count, size_t size) {
    return is_refused() ? NULL : counted(__real_calloc(count, size));
}

WRAP(void *, aligned_alloc, size_t alignment, size_t size) {
    return is_refused() ? NULL : counted(__real_aligned_alloc(alignment, size));
}

WRAP(char *, strdup, const char *text) {
    return is_refused() ? NULL : counted(__real_strdup(text));
}

WRAP(void *, realloc, void *memory, size_t size) {
    if (is_refused()) {
        return NULL;
    }
    return memory ? __real_realloc(memory, size) : counted(__real_realloc(NULL, size));
}

WRAP(void, free, void *memory) {
    outstanding -= memory != NULL;
    __real_free(memory);
}

WRAP(void *, mmap, void *address, size_t size, int protection, int flags, int file, off_t offset) {
    void *memory =
        is_refused() ? MAP_FAILED : __real_mmap(address, size, protection, flags, file, offset);
    if (memory != MAP_FAILED && !(flags & MAP_FIXED)) {
        outstanding += pages(size);
    }
    return memory;
}

WRAP(void *, mremap, void *address, size_t old_size, size_t size, int flags, void *target) {
    void *memory =
        is_refused() ? MAP_FAILED : __real_mremap(address, old_size, size, flags, target);
    if (memory != MAP_FAILED) {
        outstanding += (flags & MREMAP_FIXED ? 0 : pages(size)) - pages(old_size);
    }
    return memory;
}

WRAP(int, munmap, void *address, size_t size) {
    outstanding -= pages(size);
    return __real_munmap(address, size);
}

WRAP(int, pthread_create, pthread_t *thread, const pthread_attr_t *attributes,
     void *(*start)(void *), void *argument) {
    int error = is_refused() ? EAGAIN : __real_pthread_create(thread, attributes, start, argument);
    outstanding += error == 0;
    return error;
}

WRAP(int, pthread_join, pthread_t thread, void **result) {
    outstanding--;
    return __real_pthread_join(thread, result);
}
