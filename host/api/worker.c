// A parcel takes two passes. The first compiles each term into a pack, and forgets any that give
// trouble. The second goes in order: it reads back what the pack finished, and starts each other
// term afresh, first as a light task and then, if that was not enough, with the whole session.
#include "api/worker.h"

#include "api/diagnostic.h"
#include "api/task.h"

#include <stdio.h>

enum {
    // The text that a parcel may hold back: this much, and so much more for each term.
    HELD_BYTES = 512 * 1024,
    HELD_BYTES_A_TERM = 256,
};

typedef struct Pass {
    Worker *worker;
    Parcel *parcel;
    Station *station;
    Pack pack;
    Describer describer;
    size_t position;
    Task task; // of the item at `position`
} Pass;

static void open_own(Job *job, void *context) {
    station_open(job, context, "cpu", 1);
}

void worker_init(Worker *worker) {
    const Call *call = worker->call;
    Devices *devices = &call->session->devices;
    uint64_t share = call->limits.memory / (4 * (uint64_t)devices->threads);
    worker->light_limits = call->limits;
    if (call->limits.memory > LEAST_MEMORY_SHARE) {
        worker->light_limits.memory = share > LEAST_MEMORY_SHARE ? share : LEAST_MEMORY_SHARE;
    }
    job_init(&worker->term_job, call->limits, &call->session->cancelled);
    job_init(&worker->pack_job, call->limits, &call->session->cancelled);
    if (!worker->alone && call->options.action == EAC_NORMALIZE &&
        station_is_host(&devices->first)) {
        // Without it, every term waits for the engine.
        (void)job_try(&worker->pack_job, open_own, &worker->own);
    }
}

void worker_destroy(Worker *worker) {
    station_close(&worker->own);
    job_destroy(&worker->term_job);
    job_destroy(&worker->pack_job);
}

static Item *item_of(const Pass *pass) {
    return &pass->parcel->items[pass->position];
}

static void start_task(Pass *pass, bool light) {
    Worker *worker = pass->worker;
    job_reset(&worker->term_job, light ? worker->light_limits : worker->call->limits);
    pass->task = (Task){.call = worker->call,
                        .input = &pass->parcel->inputs.items[pass->position],
                        .light = light,
                        .own = worker->own.label[0] ? &worker->own : NULL};
}

static void fill_pack(Job *job, void *context) {
    Pass *pass = context;
    Worker *worker = pass->worker;
    eac_session *session = worker->call->session;
    const Task *task = &pass->task;
    Item *first = NULL;
    for (pass->position = 0; pass->position < pass->parcel->inputs.count; pass->position++) {
        job_poll(job);
        start_task(pass, true);
        if (job_try(&worker->term_job, task_compile, &pass->task) && task->is_net) {
            Item *item = item_of(pass);
            item->number = pack_add(job, &pass->pack, &task->net);
            item->packed = true;
            item->plain = task_is_plain(task);
            item->notation = task->subject.notation;
            item->stats = task->stats;
            first = first ? first : item;
        }
    }
    if (first) {
        devices_reduce_pack(job, &session->devices, pass->station, &pass->pack,
                            &session->program.library, &first->stats);
    }
}

// Returns false if the device failed.
static bool reduce_pack(Pass *pass) {
    Worker *worker = pass->worker;
    bool on_host = station_is_host(pass->station);
    pass->station = on_host ? &worker->own : pass->station;
    worker->cramped = false;
    if (!pass->station->label[0]) {
        return true;
    }
    // Another device holds one pack at a time, so that one may have all of it.
    const Limits *limits = on_host ? &worker->light_limits : &worker->call->limits;
    job_reset(&worker->pack_job, (Limits){.memory = limits->memory});
    if (job_try(&worker->pack_job, fill_pack, pass)) {
        return true;
    }
    memset(pass->parcel->items, 0, pass->parcel->inputs.count * sizeof *pass->parcel->items);
    worker->cramped = true;
    return worker->pack_job.failure.status == STATUS_LIMIT;
}

static void read_from_pack(Job *job, void *context) {
    Pass *pass = context;
    const Item *item = item_of(pass);
    Task *task = &pass->task;
    NetView view;
    uint64_t interactions = 0;
    if (!pack_result(&pass->pack, item->number, &view, &interactions)) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    if (item->plain) {
        task->subject.notation = item->notation;
    } else {
        task_recall(job, task);
    }
    task->engine = EAC_ENGINE_NET;
    // A result may outlive its worker's own station.
    task->device = station_is_host(pass->station) ? "cpu" : pass->station->label;
    task->stats.interactions = interactions;
    job_step(job, interactions);
    if (!task_read_net(job, task, &view)) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
}

typedef enum Outcome { OUTCOME_DONE, OUTCOME_FAILED, OUTCOME_TOO_BIG } Outcome;

static void end_text(Job *job, void *context) {
    text_string(job, context);
}

static Outcome attempt(Pass *pass, JobBody *body, void *context) {
    Job *job = &pass->worker->term_job;
    Text *text = &pass->task.text;
    if (job_try(job, body, context) &&
        (text->count < text->capacity || job_try(job, end_text, text))) {
        text->items[text->count] = '\0';
        return OUTCOME_DONE;
    }
    bool may_go_better = job->failure.exhausted == RESOURCE_MEMORY ||
                         task_net_is_unreadable(&pass->task, &job->failure);
    return pass->task.light && may_go_better ? OUTCOME_TOO_BIG : OUTCOME_FAILED;
}

static Outcome evaluate(Pass *pass) {
    Worker *worker = pass->worker;
    const Item *item = item_of(pass);
    Outcome outcome = OUTCOME_TOO_BIG;
    if (item->packed) {
        start_task(pass, true);
        pass->task.stats = item->stats;
        outcome = attempt(pass, read_from_pack, pass);
    }
    if (outcome != OUTCOME_TOO_BIG) {
        return outcome;
    }
    // This one may take long, and the results before it need not wait.
    batch_publish(worker->batch, pass->parcel, pass->position);
    if (!worker->alone) {
        start_task(pass, true);
        pass->task.stats = item->stats;
        outcome = attempt(pass, task_run, &pass->task);
    }
    if (outcome == OUTCOME_TOO_BIG) {
        Devices *devices = &worker->call->session->devices;
        job_reset(&worker->term_job, worker->light_limits);
        pthread_mutex_lock(&devices->engine_lock);
        start_task(pass, false);
        pass->task.stats = item->stats;
        outcome = attempt(pass, task_run, &pass->task);
        pthread_mutex_unlock(&devices->engine_lock);
    }
    return outcome;
}

static const eac_diagnostic *describe_failure(Pass *pass) {
    const Input *input = pass->task.input;
    Failure *failure = &pass->worker->term_job.failure;
    if (input->index == 0 && !input->definition) {
        program_suggest_language(failure, pass->worker->call->session->program.language,
                                 failure->span.source, failure->span.source ? 1 : 0);
    }
    // Among many results, one that fails with no place of its own must still be found.
    if (!failure->span.source && !pass->worker->alone && !input->term &&
        failure->status != STATUS_USAGE) {
        failure->span = input->definition ? input->definition->span
                                          : (Span){&input->line, 0, input->line.length};
    }
    return diagnostic_describe(&pass->describer, failure, 1, EAC_ERROR);
}

static const eac_diagnostic *describe_host_reason(Pass *pass) {
    const Task *task = &pass->task;
    if (!task->host_reason || task->engine != EAC_ENGINE_HOST) {
        return NULL;
    }
    Failure note = {.span = task->subject.obstacle};
    (void)snprintf(note.message, sizeof note.message, "reduced by need on the host: %s",
                   task->host_reason);
    return diagnostic_describe(&pass->describer, &note, 1, EAC_NOTE);
}

static void record(Pass *pass, Outcome outcome) {
    Worker *worker = pass->worker;
    const Task *task = &pass->task;
    const Input *input = task->input;
    Item *item = item_of(pass);
    item->stats = task->stats;
    item->stats.compile_seconds += worker->unpaid_seconds;
    worker->unpaid_seconds = 0;
    if (worker->term_job.peak_bytes > item->stats.peak_bytes) {
        item->stats.peak_bytes = worker->term_job.peak_bytes;
    }
    eac_result *result = &item->result;
    *result = (eac_result){
        .index = input->index,
        .name = input->name,
        .line = input->definition ? span_line(input->definition->span) : input->line.first_line,
        .text = "",
        .engine = task->engine,
        .host_reason = describe_host_reason(pass),
        .device = task->device,
        .stats = &item->stats,
    };
    if (outcome == OUTCOME_FAILED) {
        result->status = diagnostic_status(worker->term_job.failure.status);
        result->diagnostics = describe_failure(pass);
        return;
    }
    result->text = task->text.items;
    result->length = task->text.count;
    if (task->subject.warning) {
        result->diagnostics =
            diagnostic_describe(&pass->describer, task->subject.warning, 1, EAC_WARNING);
    }
}

static void copy_text(Job *job, void *context) {
    eac_result *result = context;
    result->text = memcpy(job_alloc(job, result->length + 1), result->text, result->length + 1);
}

// The text is in the term's job, which the next term needs. If the parcel has no room for a copy,
// the result is delivered from where it is.
static void keep_text(Pass *pass) {
    Parcel *parcel = pass->parcel;
    eac_result *result = &item_of(pass)->result;
    size_t room = HELD_BYTES + parcel->inputs.count * HELD_BYTES_A_TERM;
    if (parcel->output_job.bytes + result->length > room ||
        !job_try(&parcel->output_job, copy_text, result)) {
        batch_drain(pass->worker->batch, parcel, pass->position + 1);
        job_reset(&parcel->output_job, (Limits){0});
    }
}

bool worker_process(Worker *worker, Parcel *parcel, Station *station) {
    Pass pass = {worker, parcel, station, .describer = {.job = &parcel->output_job}};
    if (!worker->alone && worker->call->options.action == EAC_NORMALIZE && !reduce_pack(&pass)) {
        return false;
    }
    for (pass.position = 0; pass.position < parcel->inputs.count; pass.position++) {
        if (call_is_cancelled(worker->call)) {
            return true;
        }
        record(&pass, evaluate(&pass));
        keep_text(&pass);
    }
    batch_publish(worker->batch, parcel, parcel->inputs.count);
    return true;
}
