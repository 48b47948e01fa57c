// A job is one piece of work, with its memory, its limits and its error handling.
//
// Whatever a job allocates is freed with it, so code that fails has nothing to undo: job_fail
// records the cause and jumps to the nearest job_try. One thread uses a job at a time.
#ifndef EAC_BASE_JOB_H
#define EAC_BASE_JOB_H

#include "base/arena.h"
#include "base/source.h"

#include <assert.h>
#include <setjmp.h>
#include <stdatomic.h>

typedef enum Status {
    STATUS_OK,
    STATUS_SYNTAX,
    STATUS_SCOPE,
    STATUS_STRATIFICATION,
    STATUS_TYPE,
    STATUS_PROOF,
    STATUS_STUCK,
    STATUS_LIMIT,
    STATUS_DEVICE,
    STATUS_USAGE,
    STATUS_CANCELLED,
} Status;

typedef enum Resource {
    RESOURCE_NONE,
    RESOURCE_MEMORY,
    RESOURCE_STEPS,
    RESOURCE_OUTPUT,
    RESOURCE_TIME,
} Resource;

typedef struct Remark {
    Span span;
    const char *text; // static, or the memory of the job that loads or reads
} Remark;

typedef struct Failure {
    Status status;
    Resource exhausted; // which limit, for STATUS_LIMIT
    bool unfinished;    // for STATUS_SYNTAX: the text ends too soon
    Span span;
    Remark related;   // a second place, such as the other use of a variable
    const char *hint; // NULL, or lines to show under the carets: static, or the job's memory
    char message[400];
} Failure;

// Zero means no limit.
typedef struct Limits {
    uint64_t memory; // bytes
    uint64_t steps;
    uint64_t output; // bytes
    double seconds;
    bool host_only; // `memory` does not cover a card's own
} Limits;

// Raises a job's memory limit when that is reached. `lend` may wait, and returns the new limit.
typedef struct MemoryLender {
    uint64_t (*lend)(struct MemoryLender *lender);
} MemoryLender;

typedef struct Job {
    Limits limits;
    const atomic_bool *cancelled; // may be NULL
    MemoryLender *lender;         // likewise
    Failure failure;

    uint64_t steps;
    uint64_t next_poll;
    double deadline;

    Arena arena;
    uint64_t bytes;
    uint64_t peak_bytes;

    jmp_buf *escape;
} Job;

// Starts the clock. Allocates nothing.
void job_init(Job *job, Limits limits, const atomic_bool *cancelled);
void job_destroy(Job *job);
// As job_destroy and job_init, but keeps one block, so that a run of small jobs calls no malloc.
void job_reset(Job *job, Limits limits);
// Starts the step count and the clock again under `limits`, and keeps all memory.
void job_restart(Job *job, Limits limits);

// Gives the job its whole time again.
void job_restart_clock(Job *job);
// Asks the lender, with the clock stopped. Returns whether the limit is now higher.
bool job_borrow_memory(Job *job);

// Runs `body`. Returns false if it failed, with the cause in job->failure. May be nested.
typedef void JobBody(Job *job, void *context);
bool job_try(Job *job, JobBody *body, void *context);

// Runs `body`. Returns NULL, or its failure if that has this status; any other goes on.
Failure *job_catch(Job *job, Status status, JobBody *body, void *context);

// Runs `body` in a job of its own, within what is left of this one's limits, and frees that job's
// memory. A failure of either job goes on to this one's job_try.
void job_with_scratch(Job *job, JobBody *body, void *context);

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

// For a failure that needs a hint or a second place: fill in `*job_failure(...)`, then job_throw.
Failure *job_failure(Job *job, Status status, Span span, const char *format, ...) PRINTF_LIKE(4, 5);
_Noreturn void job_throw(Job *job);
_Noreturn void job_fail(Job *job, Status status, Span span, const char *format, ...)
    PRINTF_LIKE(4, 5);
// Fails with STATUS_LIMIT and a message that names the limit.
_Noreturn void job_exhausted(Job *job, Resource resource);
// The same failure, without the jump.
void job_note_exhausted(Job *job, Resource resource);
// Moves the job's failure into its memory, so that the job can go on.
Failure *job_take_failure(Job *job);
// Fails with a failure that was kept.
_Noreturn void job_fail_with(Job *job, const Failure *failure);

static inline void job_fail_if(Job *job, const Failure *failure) {
    if (failure) {
        job_fail_with(job, failure);
    }
}

// Fails if the job is cancelled, out of time or out of steps.
void job_poll(Job *job);

// For a loop that is linear in its input: it counts no steps, but can be interrupted.
static inline void job_poll_sometimes(Job *job, uint64_t turn) {
    if ((uint16_t)turn == 0) {
        job_poll(job);
    }
}

static inline void job_step(Job *job, uint64_t count) {
    job->steps += count;
    if (job->steps >= job->next_poll) {
        job_poll(job);
    }
}

// Work that may diverge calls this first: `steps` more is the limit unless the user set one.
void job_default_steps(Job *job, uint64_t steps);
// Replaces the limit on all the steps that the job has taken and will take.
void job_limit_steps(Job *job, uint64_t steps);

double clock_seconds(void);

// Memory is aligned for pointers and 64-bit numbers, and is not cleared.
void *job_alloc_slowly(Job *job, size_t size);

enum { JOB_LARGE_SIZE = ARENA_LARGE_SIZE };

static inline void *job_alloc(Job *job, size_t size) {
    return arena_can_bump(&job->arena, size) ? arena_bump(&job->arena, size)
                                             : job_alloc_slowly(job, size);
}

static inline void *job_copy(Job *job, const void *bytes, size_t size) {
    return memcpy(job_alloc(job, size), bytes, size);
}

void *job_alloc_zeroed(Job *job, size_t count, size_t size);
void *job_resize(Job *job, void *memory, size_t old_size, size_t new_size);
// Optional, and ends all use of the memory. Only a large allocation is given back early.
void job_release(Job *job, void *memory, size_t size);

#define JOB_NEW(job, Type) ((Type *)memset(job_alloc(job, sizeof(Type)), 0, sizeof(Type)))
// A new object with these initializers.
#define JOB_MAKE(job, Type, ...) ((Type *)job_copy(job, &(Type){__VA_ARGS__}, sizeof(Type)))
#define JOB_ARRAY(job, Type, count) ((Type *)job_alloc_zeroed(job, count, sizeof(Type)))

#endif
