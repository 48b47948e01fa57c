// A job's memory. Small allocations are cut from shared blocks; a large one is a block of its
// own, so that it can grow in place and be given back.
#include "base/job.h"

#include <stdlib.h>
#include <sys/mman.h>

struct Block {
    Block *newer;
    Block *older;
    size_t size;
    bool shared;
};

enum { SHARED_BLOCK_SIZE = 120 * 1024 };

static void link_block(Job *job, Block *block) {
    block->newer = NULL;
    block->older = job->blocks;
    if (job->blocks) {
        job->blocks->newer = block;
    }
    job->blocks = block;
    job->bytes += block->size;
    if (job->bytes > job->peak_bytes) {
        job->peak_bytes = job->bytes;
    }
}

static void unlink_block(Job *job, Block *block) {
    *(block->newer ? &block->newer->older : &job->blocks) = block->older;
    if (block->older) {
        block->older->newer = block->newer;
    }
    job->bytes -= block->size;
}

static void check_budget(Job *job, size_t more) {
    if (more > SIZE_MAX / 2 || (job->limits.memory && job->bytes + more > job->limits.memory)) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
}

// Only advice: the first touch of small pages would cost more than what is done with them.
static void ask_for_huge_pages(Block *block) {
    enum { HUGE_PAGES_FROM = 4 << 20, PAGE = 4096 };
    if (block->size >= HUGE_PAGES_FROM) {
        size_t before = (uintptr_t)block % PAGE;
        (void)madvise((char *)block - before, before + sizeof *block + block->size, MADV_HUGEPAGE);
    }
}

static Block *new_block(Job *job, size_t size, bool zeroed) {
    check_budget(job, size);
    Block *block = zeroed ? calloc(1, sizeof *block + size) : malloc(sizeof *block + size);
    if (!block) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    *block = (Block){.size = size};
    ask_for_huge_pages(block);
    link_block(job, block);
    return block;
}

static void start_cutting(Job *job, Block *block) {
    block->shared = true;
    job->next = (char *)(block + 1);
    job->room = block->size;
}

void *job_alloc_slowly(Job *job, size_t size) {
    if (size >= JOB_LARGE_SIZE) {
        return new_block(job, size, false) + 1;
    }
    start_cutting(job, new_block(job, SHARED_BLOCK_SIZE, false));
    void *memory = job->next;
    job->next += job_aligned(size);
    job->room -= job_aligned(size);
    return memory;
}

void *job_alloc_zeroed(Job *job, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes)) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    if (bytes >= JOB_LARGE_SIZE) {
        return new_block(job, bytes, true) + 1;
    }
    return memset(job_alloc(job, bytes), 0, bytes);
}

void *job_resize(Job *job, void *memory, size_t old_size, size_t new_size) {
    if (old_size < JOB_LARGE_SIZE || new_size < JOB_LARGE_SIZE) {
        void *moved = job_alloc(job, new_size);
        if (old_size) {
            memcpy(moved, memory, old_size < new_size ? old_size : new_size);
        }
        job_release(job, memory, old_size);
        return moved;
    }
    check_budget(job, new_size > old_size ? new_size - old_size : 0);
    Block *block = (Block *)memory - 1;
    unlink_block(job, block);
    Block *moved = realloc(block, sizeof *block + new_size);
    if (!moved) {
        link_block(job, block);
        job_exhausted(job, RESOURCE_MEMORY);
    }
    moved->size = new_size;
    ask_for_huge_pages(moved);
    link_block(job, moved);
    return moved + 1;
}

void job_release(Job *job, void *memory, size_t size) {
    if (size >= JOB_LARGE_SIZE) {
        Block *block = (Block *)memory - 1;
        unlink_block(job, block);
        free(block);
    }
}

static void free_blocks(Job *job, bool keep_one) {
    Block *block = job->blocks;
    job->blocks = NULL;
    job->next = NULL;
    job->room = 0;
    job->bytes = 0;
    job->peak_bytes = 0;
    while (block) {
        Block *older = block->older;
        if (keep_one && block->shared && !job->blocks) {
            link_block(job, block);
            start_cutting(job, block);
        } else {
            free(block);
        }
        block = older;
    }
}

void job_destroy(Job *job) {
    free_blocks(job, false);
}

void job_reset(Job *job, Limits limits) {
    free_blocks(job, true);
    job_restart(job, limits);
}
