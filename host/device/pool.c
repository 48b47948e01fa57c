// Launches follow each other within microseconds, so a thread spins a little before it sleeps. Each
// thread has a part of its own, which keeps a region of the heap in one core's cache; the caller
// takes over any part whose thread is late.
#include "device/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

enum { SPINS = 4000, CACHE_LINE = 64 };

typedef struct Part {
    Pool *pool;
    pthread_t thread;
    bool started;
    atomic_bool offered;
    char apart[CACHE_LINE];
} Part;

struct Pool {
    PoolTask *task;
    void *context;
    uint32_t count;
    atomic_uint unfinished;
    atomic_uint sleepers;
    atomic_bool stopping;
    pthread_mutex_t mutex;
    pthread_cond_t wake;
    Part parts[];
};

static void relax(void) {
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#endif
}

static void try_part(Part *part) {
    Pool *pool = part->pool;
    if (atomic_exchange(&part->offered, false)) {
        pool->task(pool->context, (uint32_t)(part - pool->parts), pool->count);
        atomic_fetch_sub(&pool->unfinished, 1);
    }
}

static bool has_news(Part *part) {
    return atomic_load(&part->offered) || atomic_load(&part->pool->stopping);
}

static void await_news(Part *part) {
    Pool *pool = part->pool;
    for (int spin = 0; spin < SPINS; spin++) {
        if (has_news(part)) {
            return;
        }
        relax();
    }
    pthread_mutex_lock(&pool->mutex);
    atomic_fetch_add(&pool->sleepers, 1);
    if (!has_news(part)) {
        pthread_cond_wait(&pool->wake, &pool->mutex);
    }
    atomic_fetch_sub(&pool->sleepers, 1);
    pthread_mutex_unlock(&pool->mutex);
}

static void *serve(void *argument) {
    Part *part = argument;
    while (!atomic_load(&part->pool->stopping)) {
        await_news(part);
        try_part(part);
    }
    return NULL;
}

static void wake_sleepers(Pool *pool) {
    if (atomic_load(&pool->sleepers)) {
        pthread_mutex_lock(&pool->mutex);
        pthread_cond_broadcast(&pool->wake);
        pthread_mutex_unlock(&pool->mutex);
    }
}

Pool *pool_start(uint32_t threads) {
    enum { STACK_BYTES = 1 << 20 };
    Pool *pool = calloc(1, sizeof *pool + threads * sizeof *pool->parts);
    if (!pool) {
        return NULL;
    }
    pool->count = threads;
    pthread_mutex_init(&pool->mutex, NULL);
    pthread_cond_init(&pool->wake, NULL);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    for (uint32_t i = 0; i < threads; i++) {
        Part *part = &pool->parts[i];
        part->pool = pool;
        part->started = i > 0 && pthread_create(&part->thread, &attributes, serve, part) == 0;
    }
    pthread_attr_destroy(&attributes);
    return pool;
}

void pool_stop(Pool *pool) {
    atomic_store(&pool->stopping, true);
    wake_sleepers(pool);
    for (uint32_t i = 0; i < pool->count; i++) {
        if (pool->parts[i].started) {
            pthread_join(pool->parts[i].thread, NULL);
        }
    }
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->mutex);
    free(pool);
}

void pool_run(Pool *pool, PoolTask *task, void *context) {
    pool->task = task;
    pool->context = context;
    atomic_store(&pool->unfinished, pool->count);
    for (uint32_t i = 0; i < pool->count; i++) {
        atomic_store(&pool->parts[i].offered, true);
    }
    wake_sleepers(pool);
    for (uint32_t i = 0; i < pool->count; i++) {
        try_part(&pool->parts[i]);
    }
    for (unsigned spin = 0; atomic_load(&pool->unfinished); spin++) {
        if (spin < SPINS) {
            relax();
        } else {
            sched_yield();
        }
    }
}
