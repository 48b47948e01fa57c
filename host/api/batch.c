// The threads of a batch, the queue between them, and the public calls that start one.
#include "api/batch.h"

#include "api/worker.h"

enum {
    // A parcel for the host fits in a core's cache; one for another device must fill it.
    MOST_TERMS_ON_HOST = 256,
    LEAST_TERMS_ON_DEVICE = 4096,
    MOST_TERMS_ON_DEVICE = 65536,
    // How far the other threads may run ahead of a slow term.
    TERMS_AHEAD_A_THREAD = 8192,
    LEAST_PARCELS_A_THREAD = 3,
    // Under "auto", a batch this long is worth moving to another device.
    TERMS_BEFORE_MOVING = 100000,
};

// Parcels grow while they take less than this, and shrink when they take several times more, so
// that a few slow terms are shared out too.
#define PARCEL_SECONDS 0.004

// The host does most of a batch's work wherever its nets are reduced, so a GPU is worth searching
// for only if the batch has lasted this long as well.
#define SECONDS_BEFORE_SEARCHING 2.0

struct Batch {
    const Call *call;
    double start;
    bool alone;

    pthread_mutex_t feed_lock; // for this part; it is taken before `lock`
    Job *job;
    Feed *feed;
    Station *station; // where the next pack goes; NULL if the call runs no nets
    bool moved;
    bool closed;
    pthread_t *helpers;
    uint32_t helper_count;
    uint32_t most_helpers;

    pthread_mutex_t lock; // for the rest
    pthread_cond_t delivered;
    Parcel *head;
    Parcel *tail;
    Parcel *spare;
    size_t queued_parcels;
    size_t queued_terms;
    size_t parcel_terms;
    bool delivering;
    Failure failure; // the first that ended the batch
};

static void deliver_range(const Batch *batch, const Parcel *parcel, size_t start, size_t end) {
    for (size_t i = start; i < end; i++) {
        eac_result *result = &parcel->items[i].result;
        result->more = i + 1 < end;
        session_deliver(batch->call, result);
    }
}

// Called with the lock held. After a cancellation the queue still empties, so nobody waits for
// ever.
static void deliver(Batch *batch) {
    if (batch->delivering) {
        return;
    }
    batch->delivering = true;
    for (Parcel *parcel; (parcel = batch->head);) {
        size_t ready = parcel->ready;
        if (parcel->delivered < ready) {
            pthread_mutex_unlock(&batch->lock);
            deliver_range(batch, parcel, parcel->delivered, ready);
            pthread_mutex_lock(&batch->lock);
            parcel->delivered = ready;
        } else if (parcel->finished) {
            if (ready < parcel->inputs.count) {
                eac_cancel(batch->call->session);
            }
            batch->head = parcel->next;
            batch->queued_parcels--;
            batch->queued_terms -= parcel->inputs.count;
            parcel->next = batch->spare;
            batch->spare = parcel;
        } else {
            break;
        }
        pthread_cond_broadcast(&batch->delivered);
    }
    batch->delivering = false;
}

void batch_publish(Batch *batch, Parcel *parcel, size_t ready) {
    pthread_mutex_lock(&batch->lock);
    parcel->ready = ready;
    deliver(batch);
    pthread_mutex_unlock(&batch->lock);
}

void batch_drain(Batch *batch, Parcel *parcel, size_t ready) {
    batch_publish(batch, parcel, ready);
    pthread_mutex_lock(&batch->lock);
    while (parcel->delivered < ready) {
        pthread_cond_wait(&batch->delivered, &batch->lock);
    }
    pthread_mutex_unlock(&batch->lock);
}

static void record_failure(Batch *batch, const Failure *failure) {
    pthread_mutex_lock(&batch->lock);
    if (batch->failure.status == STATUS_OK) {
        batch->failure = *failure;
        batch->failure.hint = NULL;
    }
    pthread_mutex_unlock(&batch->lock);
}

static bool on_host(const Station *station) {
    return !station || station_is_host(station);
}

static size_t most_terms(const Station *station) {
    if (on_host(station)) {
        return MOST_TERMS_ON_HOST;
    }
    size_t items = station->device.info.resident_items;
    return items < LEAST_TERMS_ON_DEVICE  ? LEAST_TERMS_ON_DEVICE
           : items > MOST_TERMS_ON_DEVICE ? MOST_TERMS_ON_DEVICE
                                          : items;
}

static void finish(Worker *worker, Parcel *parcel, const Station *station, double seconds) {
    Batch *batch = worker->batch;
    size_t count = parcel->inputs.count;
    pthread_mutex_lock(&batch->lock);
    if (worker->cramped || (on_host(station) && seconds > 4 * PARCEL_SECONDS)) {
        batch->parcel_terms = (count + 3) / 4;
    } else if (count >= batch->parcel_terms && (!on_host(station) || seconds < PARCEL_SECONDS)) {
        batch->parcel_terms = 2 * count < most_terms(station) ? 2 * count : most_terms(station);
    }
    parcel->finished = true;
    deliver(batch);
    pthread_mutex_unlock(&batch->lock);
}

static void new_parcel(Job *job, void *context) {
    Parcel **parcel = context;
    *parcel = JOB_NEW(job, Parcel);
    job_init(&(*parcel)->input_job, (Limits){0}, NULL);
    job_init(&(*parcel)->output_job, (Limits){0}, NULL);
}

static bool is_time_to_move(const Batch *batch) {
    const Call *call = batch->call;
    uint64_t index = batch->feed->next_index;
    return batch->station && !batch->moved && index > call->options.skip &&
           index - call->options.skip >= TERMS_BEFORE_MOVING &&
           (!devices_would_search(&call->session->devices) ||
            clock_seconds() - batch->start >= SECONDS_BEFORE_SEARCHING);
}

static void seek_wider(Job *job, void *context) {
    Batch *batch = context;
    Station *wider = devices_wider(job, &batch->call->session->devices);
    batch->station = wider ? wider : batch->station;
    batch->moved = true;
}

typedef struct Cut {
    Batch *batch;
    Parcel *parcel;
    size_t most;
} Cut;

static void fill_parcel(Job *job, void *context) {
    const Cut *cut = context;
    Batch *batch = cut->batch;
    Parcel *parcel = cut->parcel;
    feed_take(job, batch->job, batch->call, batch->feed, cut->most, &parcel->inputs);
    parcel->items = JOB_ARRAY(job, Item, parcel->inputs.count);
}

// Waits for room in the queue, and then takes a spare parcel if there is one.
static Cut start_cut(Batch *batch) {
    size_t threads = batch->helper_count + 1;
    pthread_mutex_lock(&batch->lock);
    while (batch->queued_parcels >= threads * LEAST_PARCELS_A_THREAD &&
           (batch->queued_terms >= threads * TERMS_AHEAD_A_THREAD ||
            batch->queued_parcels >= threads * (TERMS_AHEAD_A_THREAD / MOST_TERMS_ON_HOST))) {
        pthread_cond_wait(&batch->delivered, &batch->lock);
    }
    Cut cut = {batch, batch->spare, batch->parcel_terms};
    batch->spare = cut.parcel ? cut.parcel->next : NULL;
    pthread_mutex_unlock(&batch->lock);
    return cut;
}

// Called with the feed's lock held. Queues the next parcel and returns it; NULL if there is none.
static Parcel *cut_parcel(Batch *batch) {
    Cut cut = start_cut(batch);
    if (!cut.parcel && !job_try(batch->job, new_parcel, &cut.parcel)) {
        record_failure(batch, &batch->job->failure);
        return NULL;
    }
    Parcel *parcel = cut.parcel;
    job_reset(&parcel->input_job, (Limits){0});
    job_reset(&parcel->output_job, (Limits){0});
    parcel->inputs = (Inputs){0};
    if (is_time_to_move(batch) && !job_try(batch->job, seek_wider, batch)) {
        record_failure(batch, &batch->job->failure);
    } else if (!job_try(&parcel->input_job, fill_parcel, &cut)) {
        record_failure(batch, &parcel->input_job.failure);
        parcel->inputs.count = 0;
    }
    size_t count = parcel->inputs.count;

    pthread_mutex_lock(&batch->lock);
    parcel->next = NULL;
    parcel->ready = parcel->delivered = 0;
    parcel->finished = count == 0;
    *(batch->head ? &batch->tail->next : &batch->head) = parcel;
    batch->tail = parcel;
    batch->queued_parcels++;
    batch->queued_terms += count;
    pthread_mutex_unlock(&batch->lock);
    return count ? parcel : NULL;
}

static void *help(void *context);

// Each parcel brings one more thread, so a short batch starts few. One that cannot start is not
// missed.
static void add_helper(Batch *batch) {
    if (batch->helper_count == batch->most_helpers) {
        return;
    }
    if (pthread_create(&batch->helpers[batch->helper_count], NULL, help, batch) == 0) {
        batch->helper_count++;
    } else {
        batch->most_helpers = batch->helper_count;
    }
}

static Parcel *next_parcel(Batch *batch, Station **station) {
    pthread_mutex_lock(&batch->feed_lock);
    Parcel *parcel = batch->closed || call_is_cancelled(batch->call) ? NULL : cut_parcel(batch);
    batch->closed = !parcel || batch->feed->ended;
    if (!batch->closed) {
        add_helper(batch);
    }
    *station = batch->station;
    pthread_mutex_unlock(&batch->feed_lock);
    return parcel;
}

static void work(Batch *batch, double unpaid_seconds) {
    Worker worker = {batch, batch->call, batch->alone, .unpaid_seconds = unpaid_seconds};
    worker_init(&worker);
    Station *station = NULL;
    for (Parcel *parcel; (parcel = next_parcel(batch, &station));) {
        double start = clock_seconds();
        if (!worker_process(&worker, parcel, station)) {
            record_failure(batch, &worker.pack_job.failure);
        }
        finish(&worker, parcel, station, clock_seconds() - start);
    }
    worker_destroy(&worker);
}

static void *help(void *context) {
    work(context, 0);
    return NULL;
}

static void destroy_parcels(Parcel *parcel) {
    for (; parcel; parcel = parcel->next) {
        job_destroy(&parcel->input_job);
        job_destroy(&parcel->output_job);
    }
}

static void run_batch(Job *job, const Call *call, Feed *feed) {
    Devices *devices = &call->session->devices;
    double compile_seconds = program_prepare(job, call);
    Batch batch = {
        .call = call,
        .start = clock_seconds(),
        .alone = call->options.on_step || (!feed->read && feed->count == 1),
        .feed_lock = PTHREAD_MUTEX_INITIALIZER,
        .job = job,
        .feed = feed,
        .station = call->options.action == EAC_NORMALIZE ? devices_first(job, devices) : NULL,
        .helpers = JOB_ARRAY(job, pthread_t, devices->threads),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .delivered = PTHREAD_COND_INITIALIZER,
    };
    uint64_t affordable = call->limits.memory / LEAST_MEMORY_SHARE;
    uint32_t threads = affordable < devices->threads ? (uint32_t)affordable : devices->threads;
    batch.most_helpers = batch.alone || !threads ? 0 : threads - 1;
    batch.parcel_terms = on_host(batch.station) ? 1 : LEAST_TERMS_ON_DEVICE;
    work(&batch, compile_seconds);
    for (uint32_t i = 0; i < batch.helper_count; i++) {
        pthread_join(batch.helpers[i], NULL);
    }
    destroy_parcels(batch.head);
    destroy_parcels(batch.spare);
    if (batch.failure.status != STATUS_OK) {
        call_rethrow(job, &batch.failure);
    }
}

static void evaluate_feed(Job *job, const Call *call) {
    Feed feed = *(const Feed *)call->arguments;
    if (!feed.read && !feed.terms && feed.count) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no terms to read");
    }
    run_batch(job, call, &feed);
}

eac_status eac_evaluate(eac_session *session, const eac_options *options, const char *const *terms,
                        size_t count) {
    return session_call(session, options, evaluate_feed, &(Feed){.terms = terms, .count = count});
}

eac_status eac_evaluate_stream(eac_session *session, const eac_options *options, const char *name,
                               ptrdiff_t (*read)(void *stream, char *bytes, size_t size),
                               void *stream) {
    Feed feed = {.read = read, .stream = stream, .name = name ? name : "<stream>", .count = 1};
    return session_call(session, options, evaluate_feed, &feed);
}

static void evaluate_definitions(Job *job, const Call *call) {
    const char *name = call->arguments;
    const Book *book = program_book(job, call);
    Definition *named = name ? book_find(book, name_of(name)) : NULL;
    if (name && !named) {
        job_failure(job, STATUS_SCOPE, NO_SPAN, "`%.*s` is not defined", NAME_ARGS(name_of(name)))
            ->hint = "define it, or evaluate another term with -x, or every definition with --all";
        job_throw(job);
    }
    Feed feed = {.definitions = name ? &named : book->definitions.items,
                 .count = name ? 1 : book->definitions.count};
    run_batch(job, call, &feed);
}

eac_status eac_evaluate_definitions(eac_session *session, const eac_options *options,
                                    const char *name) {
    return session_call(session, options, evaluate_definitions, name);
}
