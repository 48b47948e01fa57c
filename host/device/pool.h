// Threads that share out short tasks, one task at a time.
#ifndef EAC_DEVICE_POOL_H
#define EAC_DEVICE_POOL_H

#include <stdint.h>

typedef struct Pool Pool;

typedef void PoolTask(void *context, uint32_t part, uint32_t parts);

// Returns NULL if there is no memory. A thread that cannot be started only costs speed.
Pool *pool_start(uint32_t threads);
void pool_stop(Pool *pool);

// Runs one part for each thread, and returns when all are done. The caller takes part.
void pool_run(Pool *pool, PoolTask *task, void *context);

#endif
