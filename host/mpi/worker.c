// A worker runs each block as a batch of its own, and renders the results as eac-gpu would.
#include "mpi/channel.h"
#include "mpi/protocol.h"

#include <stdlib.h>

enum { REPLY_SIZE = 4 << 20 };

typedef struct WorkerRank {
    Report report;
    Report note_report;          // its errors are the note alone
    Output outputs[REPLY_TEXTS]; // each into its text
    Buffer texts[REPLY_TEXTS];
    uint64_t terms;
    Buffer block;
    size_t position;
} WorkerRank;

static void capture(Output *output, const char *bytes, size_t length) {
    buffer_add(output->context, bytes, length);
}

static void send_reply(WorkerRank *worker, bool last, bool fatal) {
    Report *report = &worker->report;
    output_flush(report->results);
    output_flush(report->errors);
    Reply reply = {last, fatal, report_exit_code(report), worker->terms, report->totals};
    channel_send(ROOT_RANK, TO_ROOT, &reply, sizeof reply);
    for (size_t i = 0; i < REPLY_TEXTS; i++) {
        channel_send_text(ROOT_RANK, TO_ROOT, worker->texts[i].bytes, worker->texts[i].length);
        worker->texts[i].length = 0;
    }
    worker->terms = 0;
    report->exit_code = 0;
    report->warned = false;
    report->totals = (Totals){0};
}

static bool on_result(void *user, const eac_result *result) {
    WorkerRank *worker = user;
    report_host_note(&worker->note_report, result);
    report_result(&worker->report, result);
    worker->terms++;
    if (!result->more || worker->texts[RESULTS_TEXT].length >= REPLY_SIZE) {
        send_reply(worker, false, false);
    }
    // An action that the language lacks would fail again on every line.
    return result->status != EAC_USAGE;
}

static ptrdiff_t read_block(void *stream, char *bytes, size_t size) {
    WorkerRank *worker = stream;
    size_t left = worker->block.length - worker->position;
    size = size < left ? size : left;
    memcpy(bytes, worker->block.bytes + worker->position, size);
    worker->position += size;
    return (ptrdiff_t)size;
}

// Returns false if the root says to stop.
static bool receive_block(WorkerRank *worker, uint64_t *first_line) {
    worker->block.length = worker->position = 0;
    channel_receive(ROOT_RANK, TO_WORKER, first_line, sizeof *first_line);
    return channel_receive_text(ROOT_RANK, TO_WORKER, &worker->block) > 0;
}

void worker_serve(eac_session *session, const Options *options, const char *batch_name,
                  char *held_warnings) {
    WorkerRank worker = {0};
    worker.report = (Report){.options = options,
                             .results = &worker.outputs[RESULTS_TEXT],
                             .errors = &worker.outputs[ERRORS_TEXT],
                             .noted_host = true};
    worker.report.held_warnings = held_warnings;
    worker.note_report = (Report){.options = options,
                                  .results = &worker.outputs[RESULTS_TEXT],
                                  .errors = &worker.outputs[NOTE_TEXT]};
    for (size_t i = 0; i < REPLY_TEXTS; i++) {
        worker.outputs[i].emit = capture;
        worker.outputs[i].context = &worker.texts[i];
    }
    eac_options call = options->library;
    call.skip = 0;
    call.on_result = on_result;
    call.user = &worker;
    while (receive_block(&worker, &call.first_line)) {
        eac_status status = eac_evaluate_stream(session, &call, batch_name, read_block, &worker);
        send_reply(&worker, true, !report_call(&worker.report, session, status));
    }
    for (size_t i = 0; i < REPLY_TEXTS; i++) {
        buffer_free(&worker.texts[i]);
    }
    buffer_free(&worker.block);
    free(worker.report.held_warnings);
}
