// A worker runs each block as a batch of its own, and renders the results as eac-gpu would.
#include "mpi/protocol.h"

#include <stdio.h>

enum { PART_SIZE = 4 << 20 };

typedef struct Worker {
    Job job;
    eac_session *session;
    const char *batch_name;
    Report report;
    Report notes;               // a report of its own for the one note
    Output outputs[PART_TEXTS]; // each into its text
    Text texts[PART_TEXTS];
    uint64_t terms;
    Text block;
    size_t position;
} Worker;

void protocol_run(Job *job, JobBody *body, void *context) {
    if (!job_try(job, body, context)) {
        fprintf(stderr, "eac-gpu-mpi: %s\n", job->failure.message);
        channel_abort(EXIT_LIMIT);
    }
}

typedef struct Addition {
    Text *text;
    const char *bytes;
    size_t length;
} Addition;

static void append(Job *job, void *context) {
    Addition *addition = context;
    text_append(job, addition->text, addition->bytes, addition->length);
}

// This is called from within the library, which no failure may jump across.
static void capture(Output *output, const char *bytes, size_t length) {
    Worker *worker = output->context;
    Text *text = &worker->texts[output - worker->outputs];
    protocol_run(&worker->job, append, &(Addition){text, bytes, length});
}

static void send_part(Worker *worker, bool last, bool fatal) {
    Report *report = &worker->report;
    output_flush(report->results);
    output_flush(report->errors);
    Part part = {last, fatal, report->exit_code, worker->terms, report->totals};
    channel_send(ROOT_RANK, TO_ROOT, &part, sizeof part);
    for (size_t i = 0; i < PART_TEXTS; i++) {
        channel_send_text(ROOT_RANK, TO_ROOT, worker->texts[i].items, worker->texts[i].count);
        worker->texts[i].count = 0;
    }
    worker->terms = 0;
    report->exit_code = 0;
    report->totals = (Totals){0};
}

static bool on_result(void *user, const eac_result *result) {
    Worker *worker = user;
    report_host_note(&worker->notes, result);
    report_result(&worker->report, result);
    worker->terms++;
    if (!result->more || worker->texts[RESULTS_TEXT].count >= PART_SIZE) {
        send_part(worker, false, false);
    }
    // An action that the language lacks would fail again on every line.
    return result->status != EAC_USAGE;
}

static ptrdiff_t read_block(void *stream, char *bytes, size_t size) {
    Worker *worker = stream;
    size_t left = worker->block.count - worker->position;
    size = size < left ? size : left;
    memcpy(bytes, worker->block.items + worker->position, size);
    worker->position += size;
    return (ptrdiff_t)size;
}

static void serve(Job *job, void *context) {
    Worker *worker = context;
    eac_options options = worker->report.options->library;
    options.skip = 0;
    options.on_result = on_result;
    options.user = worker;
    for (;;) {
        channel_receive(ROOT_RANK, TO_WORKER, &options.first_line, sizeof options.first_line);
        channel_receive_text(job, ROOT_RANK, TO_WORKER, &worker->block);
        if (!worker->block.count) {
            return;
        }
        worker->position = 0;
        eac_status status =
            eac_evaluate_stream(worker->session, &options, worker->batch_name, read_block, worker);
        send_part(worker, true, !report_call(&worker->report, worker->session, status));
    }
}

void worker_serve(eac_session *session, const Options *options, const char *batch_name) {
    Worker worker = {.session = session, .batch_name = batch_name};
    worker.report = (Report){.options = options,
                             .results = &worker.outputs[RESULTS_TEXT],
                             .errors = &worker.outputs[ERRORS_TEXT],
                             .noted_host = true};
    worker.notes = (Report){.options = options,
                            .results = &worker.outputs[RESULTS_TEXT],
                            .errors = &worker.outputs[NOTE_TEXT]};
    for (size_t i = 0; i < COUNT_OF(worker.outputs); i++) {
        worker.outputs[i].emit = capture;
        worker.outputs[i].context = &worker;
    }
    job_init(&worker.job, (Limits){0}, NULL);
    protocol_run(&worker.job, serve, &worker);
    job_destroy(&worker.job);
}
