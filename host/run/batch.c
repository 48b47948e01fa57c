#include "run/batch.h"

#include "device/tuning.h"
#include "run/block.h"
#include "run/placement.h"

enum {
    // A block for the host fits in a core's cache; one for another device must fill it.
    MOST_INPUTS_ON_HOST = 256,
    LEAST_INPUTS_AWAY = 4096,
    MOST_INPUTS_AWAY = 65536,
};

// The host's blocks grow while they take less than this, and shrink when they take several times
// more, so that a few slow inputs are shared out too.
#define BLOCK_SECONDS 0.004

typedef struct Batch {
    const Call *call;
    bool alone;
    bool has_nets;
    Queue queue;

    pthread_mutex_t feed_lock; // for this part; it is taken before the other locks
    Job *job;
    Feed *feed;
    bool closed;
    pthread_t *helpers;
    uint32_t helper_count;
    uint32_t most_helpers;

    pthread_mutex_t lock; // for the rest
    size_t host_block_size;
    uint64_t inputs_done;
    uint64_t interactions;
    Placement placement;
    Failure failure; // the first that ended the batch
} Batch;

static void record_failure(Batch *batch, const Failure *failure) {
    pthread_mutex_lock(&batch->lock);
    if (batch->failure.status == STATUS_OK) {
        batch->failure = *failure;
        batch->failure.hint = NULL;
    }
    pthread_mutex_unlock(&batch->lock);
}

static Milestone milestone(const Batch *batch) {
    return (Milestone){clock_seconds(), batch->interactions + batch->inputs_done * STEPS_AN_INPUT};
}

// With the lock held.
static bool is_worth_a_trial(const Batch *batch) {
    double worth = 0;
    return (batch->inputs_done >= INPUTS_WORTH_A_TRIAL ||
            (batch->inputs_done >= MOST_INPUTS_ON_HOST &&
             batch->interactions >= batch->inputs_done * STEPS_WORTH_A_TRIAL)) &&
           devices_may_offer(batch->call->devices, &worth) &&
           placement_may_leave(&batch->placement, clock_seconds(), worth);
}

// The next block, and where its nets are to be reduced.
typedef struct Assignment {
    Batch *batch;
    Block *block;
    size_t size;
    bool away;
} Assignment;

static void plan_block(Job *job, void *context) {
    Assignment *next = context;
    Batch *batch = next->batch;
    Devices *devices = batch->call->devices;
    pthread_mutex_lock(&batch->lock);
    bool was_away = batch->placement.away || devices->choice == CHOICE_OTHER;
    bool may_go = batch->has_nets && (was_away || is_worth_a_trial(batch));
    Milestone now = milestone(batch);
    next->size = batch->host_block_size;
    pthread_mutex_unlock(&batch->lock);

    const OpenDevice *other = may_go ? devices_other(job, devices) : NULL;
    if (other) {
        uint32_t workers = tuning_for(&other->device).wide.workers;
        next->size = lesser(greater(workers, LEAST_INPUTS_AWAY), MOST_INPUTS_AWAY);
        next->away = true;
    }
    if (other && !was_away) {
        pthread_mutex_lock(&batch->lock);
        placement_leave(&batch->placement, now, clock_seconds());
        pthread_mutex_unlock(&batch->lock);
    }
    next->block = queue_new_block(job, &batch->queue, batch->helper_count + 1);
}

static void fill_block(Job *job, void *context) {
    const Assignment *next = context;
    Batch *batch = next->batch;
    feed_take(job, batch->job, batch->call, batch->feed, next->size, &next->block->inputs);
    next->block->answers = JOB_ARRAY(job, Answer, next->block->inputs.count);
}

// With the feed's lock held. The block is NULL if there is none.
static Assignment cut_block(Batch *batch) {
    Assignment next = {.batch = batch};
    if (!job_try(batch->job, plan_block, &next)) {
        record_failure(batch, &batch->job->failure);
        return next;
    }
    if (!job_try(&next.block->input_job, fill_block, &next)) {
        record_failure(batch, &next.block->input_job.failure);
        next.block->inputs.count = 0;
    }
    queue_add(&batch->queue, next.block);
    if (!next.block->inputs.count) {
        queue_finish(&batch->queue, next.block);
        next.block = NULL;
    }
    return next;
}

static void *run_helper(void *batch);

// Each block brings one more thread, so a short batch starts few. One that cannot start is not
// missed.
static void add_helper(Batch *batch) {
    if (batch->helper_count == batch->most_helpers) {
        return;
    }
    if (pthread_create(&batch->helpers[batch->helper_count], NULL, run_helper, batch) == 0) {
        batch->helper_count++;
    } else {
        batch->most_helpers = batch->helper_count;
    }
}

static Assignment next_assignment(Batch *batch) {
    pthread_mutex_lock(&batch->feed_lock);
    Assignment next =
        batch->closed || call_is_cancelled(batch->call) ? (Assignment){0} : cut_block(batch);
    batch->closed = !next.block || batch->feed->ended;
    if (!batch->closed) {
        add_helper(batch);
    }
    pthread_mutex_unlock(&batch->feed_lock);
    return next;
}

static void learn_from_block(Batch *batch, const BlockWork *work, double seconds) {
    size_t count = work->block->inputs.count;
    pthread_mutex_lock(&batch->lock);
    batch->inputs_done += count;
    batch->interactions += work->interactions;
    if (work->pack_job) {
        // The other threads' blocks are under way, and count as this one does.
        Milestone now = milestone(batch);
        uint64_t done = (work->interactions + count * STEPS_AN_INPUT) * (batch->most_helpers + 1);
        batch->placement.window = (Milestone){now.seconds - seconds, now.work - done};
        if (batch->placement.away && placement_should_return(&batch->placement, now)) {
            placement_return(&batch->placement, now);
        }
    } else if (seconds > 4 * BLOCK_SECONDS) {
        batch->host_block_size = (count + 3) / 4;
    } else if (count >= batch->host_block_size && seconds < BLOCK_SECONDS) {
        batch->host_block_size = lesser(2 * (uint32_t)count, MOST_INPUTS_ON_HOST);
    }
    pthread_mutex_unlock(&batch->lock);
}

static void answer_blocks(Batch *batch, double unpaid_seconds) {
    Runner runner;
    Job pack_job;
    runner_init(&runner, batch->call, batch->alone);
    job_init(&pack_job, (Limits){0}, batch->call->cancelled);
    for (Assignment next; (next = next_assignment(batch)).block;) {
        double start = clock_seconds();
        BlockWork work = {
            &runner, &batch->queue, next.block, next.away ? &pack_job : NULL, unpaid_seconds, 0};
        if (!block_answer(&work)) {
            record_failure(batch, &pack_job.failure);
        }
        runner_release(&runner);
        learn_from_block(batch, &work, clock_seconds() - start);
        queue_finish(&batch->queue, next.block);
        unpaid_seconds = 0;
    }
    job_destroy(&pack_job);
    runner_destroy(&runner);
}

static void *run_helper(void *batch) {
    answer_blocks(batch, 0);
    return NULL;
}

void batch_run(Job *job, const Call *call, Feed *feed, double compile_seconds) {
    bool alone = call->options.on_step || (!feed->read && feed->count == 1);
    uint64_t affordable = call->limits.memory / LEAST_MEMORY_SHARE;
    uint32_t threads =
        affordable < call->devices->threads ? (uint32_t)affordable : call->devices->threads;
    Batch batch = {
        .call = call,
        .alone = alone,
        .has_nets = !alone && !feed->proofs && call->options.action == EAC_NORMALIZE,
        .queue = queue_new(call),
        .feed_lock = PTHREAD_MUTEX_INITIALIZER,
        .job = job,
        .feed = feed,
        .helpers = JOB_ARRAY(job, pthread_t, call->devices->threads),
        .most_helpers = alone || !threads ? 0 : threads - 1,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .host_block_size = 1,
        .placement = placement_start((Milestone){clock_seconds(), 0}),
    };
    answer_blocks(&batch, compile_seconds);
    for (uint32_t i = 0; i < batch.helper_count; i++) {
        pthread_join(batch.helpers[i], NULL);
    }
    queue_destroy(&batch.queue);
    if (batch.failure.status != STATUS_OK) {
        job_fail_with(job, &batch.failure);
    }
}
