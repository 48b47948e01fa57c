// This is the one part of a batch that threads cannot share, so it does no more than decode, find
// the line ends and copy.
#include "run/feed.h"

#include "syntax/scanner.h"

enum { LEAST_READ = 64 * 1024, BYTES_A_LINE = 256, MORE_THAN_A_PIPE = 1 << 20 };
// A read takes at most this part of the memory.
enum { MEMORY_PARTS = 8 };

static const char *copy_text(Job *job, const char *text, size_t length) {
    char *copy = memcpy(job_alloc(job, length + 1), text, length);
    copy[length] = '\0';
    return copy;
}

static void take_listed(Job *job, const Call *call, Feed *feed, size_t most, Inputs *inputs) {
    uint64_t index = feed->next_index > call->options.skip ? feed->next_index : call->options.skip;
    for (; index < feed->count && inputs->count < most; index++) {
        Input input = {.index = index};
        if (feed->definitions) {
            input.definition = feed->definitions[index];
            input.name = copy_text(job, input.definition->name.text, input.definition->name.length);
        } else if (feed->proofs) {
            input.proof = &feed->proofs[index];
        } else {
            input.term = feed->terms[index] ? feed->terms[index] : "";
        }
        VECTOR_PUSH(job, *inputs, input);
    }
    feed->next_index = index;
    feed->ended = index >= feed->count;
}

bool feed_next_line(const Call *call, Feed *feed, Input *input) {
    const eac_options *options = &call->options;
    for (Name line; lines_next(&feed->lines, &line);) {
        if (!scanner_is_blank(call->program->language->classes, line.text, line.length) &&
            feed->next_index++ >= options->skip) {
            uint64_t number =
                (options->first_line ? options->first_line - 1 : 0) + feed->lines.count;
            *input = (Input){.line = {feed->name, line.text, line.length, number, NULL},
                             .index = feed->next_index - 1};
            return true;
        }
    }
    feed->ended = feed->lines.fed_all;
    return false;
}

void feed_read(Job *call_job, Feed *feed, size_t lines) {
    if (feed->ended) {
        return;
    }
    uint64_t affordable = call_job->limits.memory / MEMORY_PARTS;
    size_t size = lines * BYTES_A_LINE;
    size = affordable && affordable < size ? (size_t)affordable : size;
    size = size > LEAST_READ ? size : LEAST_READ;
    job_poll(call_job);
    VECTOR_RESERVE(call_job, feed->bytes, size);
    ptrdiff_t length = feed->read(feed->stream, feed->bytes.items, size);
    if (length < 0) {
        job_fail(call_job, STATUS_CANCELLED, NO_SPAN, "cancelled");
    }
    // No pipe or terminal holds so much, so this is a file, and the next read will not wait.
    feed->is_flowing = (size_t)length == size && size >= MORE_THAN_A_PIPE;
    lines_feed(call_job, &feed->lines, feed->name, feed->bytes.items, (size_t)length);
}

typedef struct ReadRequest {
    Feed *feed;
    size_t lines;
} ReadRequest;

static void read_more(Job *call_job, void *context) {
    const ReadRequest *request = context;
    feed_read(call_job, request->feed, request->lines);
}

void feed_take(Job *job, Job *call_job, const Call *call, Feed *feed, size_t most, Inputs *inputs) {
    if (!feed->read) {
        take_listed(job, call, feed, most, inputs);
        return;
    }
    while (inputs->count < most) {
        Input input;
        if (feed_next_line(call, feed, &input)) {
            input.line.text = copy_text(job, input.line.text, input.line.length);
            VECTOR_PUSH(job, *inputs, input);
        } else if (feed->ended || (inputs->count && !feed->is_flowing)) {
            return;
        } else if (!job_try(call_job, read_more, &(ReadRequest){feed, most})) {
            job_fail_with(job, &call_job->failure);
        }
    }
}
