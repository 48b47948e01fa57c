// Cutting the input into blocks. This is the one part of a batch that threads cannot share, so it
// does no more than decode, find the line ends and copy.
#include "api/feed.h"

enum { LEAST_READ = 64 * 1024, BYTES_A_LINE = 256 };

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
        } else {
            input.term = feed->terms[index] ? feed->terms[index] : "";
        }
        VECTOR_PUSH(job, *inputs, input);
    }
    feed->next_index = index;
    feed->ended = index >= feed->count;
}

typedef struct Refill {
    Feed *feed;
    size_t size;
} Refill;

static void refill(Job *job, void *context) {
    Feed *feed = ((Refill *)context)->feed;
    size_t size = ((Refill *)context)->size;
    Text *text = &feed->text;
    job_poll(job);
    if (feed->start) {
        memmove(text->items, text->items + feed->start, text->count - feed->start);
        text->count -= feed->start;
        feed->searched -= feed->start;
        feed->start = 0;
    }
    encoding_check_size(job, feed->name, text->count + size);
    VECTOR_RESERVE(job, feed->bytes, size);
    ptrdiff_t length = feed->read(feed->stream, feed->bytes.items, size);
    if (length < 0) {
        job_fail(job, STATUS_CANCELLED, NO_SPAN, "cancelled");
    }
    feed->read_all = length == 0;
    encoding_feed(job, &feed->decoder, feed->name, feed->bytes.items, (size_t)length,
                  feed->read_all, text);
    if (feed->read_all && text->count) {
        VECTOR_PUSH(job, *text, '\n');
    }
}

static void take_line(Job *job, const Call *call, Feed *feed, size_t end, Inputs *inputs) {
    const char *line = feed->text.items + feed->start;
    size_t length = end - feed->start;
    uint64_t first_line = call->options.first_line ? call->options.first_line : 1;
    uint64_t number = first_line + feed->lines_taken++;
    feed->start = feed->searched = end + 1;
    if (call->session->program.language->is_blank(line, length) ||
        feed->next_index++ < call->options.skip) {
        return;
    }
    const char *copy = copy_text(job, line, length);
    VECTOR_PUSH(job, *inputs,
                (Input){.line = {feed->name, copy, (uint32_t)length, number, NULL},
                        .index = feed->next_index - 1});
}

void feed_take(Job *job, Job *call_job, const Call *call, Feed *feed, size_t most, Inputs *inputs) {
    if (!feed->read) {
        take_listed(job, call, feed, most, inputs);
        return;
    }
    Refill request = {feed, most * BYTES_A_LINE > LEAST_READ ? most * BYTES_A_LINE : LEAST_READ};
    const Text *text = &feed->text;
    while (inputs->count < most) {
        size_t left = text->count - feed->searched;
        const char *end = left ? memchr(text->items + feed->searched, '\n', left) : NULL;
        if (end) {
            take_line(job, call, feed, (size_t)(end - text->items), inputs);
            continue;
        }
        feed->searched = text->count;
        feed->ended = feed->read_all;
        if (feed->ended || inputs->count) {
            return;
        }
        if (!job_try(call_job, refill, &request)) {
            call_rethrow(job, &call_job->failure);
        }
    }
}
