// Only the root decodes and skips, since both depend on all that came before.
#include "mpi/splitter.h"

#include <poll.h>

enum { READ_SIZE = 64 * 1024 };

// Returns false if there is nothing to read for now.
static bool refill(Job *job, Splitter *splitter) {
    Stream *stream = splitter->stream;
    Text *text = &splitter->text;
    if (splitter->read_all ||
        poll(&(struct pollfd){.fd = stream->descriptor, .events = POLLIN}, 1, 0) <= 0) {
        return false;
    }
    if (splitter->start) {
        text->count -= splitter->start;
        memmove(text->items, text->items + splitter->start, text->count);
        splitter->searched -= splitter->start;
        splitter->start = 0;
    }
    encoding_check_size(job, stream->name, text->count + READ_SIZE);
    char bytes[READ_SIZE];
    ptrdiff_t length = stream_read(stream, bytes, sizeof bytes);
    splitter->read_all = length <= 0;
    if (length >= 0) {
        encoding_feed(job, &splitter->decoder, stream->name, bytes, (size_t)length, !length, text);
    }
    if (!length && text->count) {
        VECTOR_PUSH(job, *text, '\n');
    }
    return true;
}

// The next line's length with its end, or 0 if it is not all there.
static size_t find_line(Job *job, Splitter *splitter) {
    const Text *text = &splitter->text;
    do {
        size_t left = text->count - splitter->searched;
        const char *end = left ? memchr(text->items + splitter->searched, '\n', left) : NULL;
        if (end) {
            return (size_t)(end + 1 - text->items) - splitter->start;
        }
        splitter->searched = text->count;
    } while (refill(job, splitter));
    splitter->ended = splitter->read_all;
    return 0;
}

uint64_t splitter_next(Job *job, Splitter *splitter, size_t size, Text *block) {
    uint64_t first_line = 0;
    block->count = 0;
    text_add(job, block, ENCODING_UTF8_MARK);
    for (size_t length;
         (!first_line || block->count < size) && (length = find_line(job, splitter));) {
        const char *line = splitter->text.items + splitter->start;
        splitter->searched = splitter->start += length;
        splitter->lines_taken++;
        if (splitter->skip) {
            splitter->skip -= !splitter->language->is_blank(line, length - 1);
        } else {
            first_line = first_line ? first_line : splitter->lines_taken;
            text_append(job, block, line, length);
        }
    }
    return first_line;
}

size_t splitter_remaining(const Splitter *splitter) {
    const Stream *stream = splitter->stream;
    size_t held = splitter->text.count - splitter->start;
    if (splitter->read_all) {
        return held;
    }
    return stream->size >= stream->position ? held + (stream->size - stream->position) : SIZE_MAX;
}
