// Results are written with Ctrl-C deferred, so that no line is cut short. Short lines to a pipe are
// not: a pipe takes up to PIPE_BUF bytes whole or not at all, and its reader may have stalled.
#include "cli/output.h"

#include "cli/interrupt.h"
#include "eac/eac.h"

#include <assert.h>
#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <wchar.h>

static void write_all(Output *output, const char *bytes, size_t length) {
    while (length && !output->error) {
        ssize_t written = write(output->descriptor, bytes, length);
        if (written >= 0) {
            bytes += written;
            length -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            output->error = errno;
        }
    }
}

void output_truncate(Output *output) {
    if (output->is_stale && ftruncate(output->descriptor, output->kept_bytes) != 0) {
        output->error = errno;
    }
    output->is_stale = false;
}

static void write_lines(Output *output, const char *bytes, size_t length) {
    output_truncate(output);
    while (length && !interrupt_is_pending()) {
        const char *end =
            output->is_pipe ? memrchr(bytes, '\n', length < PIPE_BUF ? length : PIPE_BUF) : NULL;
        if (!end) {
            interrupt_defer();
            end = output->is_pipe ? memchr(bytes, '\n', length) : NULL;
        }
        size_t piece = end ? (size_t)(end + 1 - bytes) : length;
        write_all(output, bytes, piece);
        if (bytes[piece - 1] == '\n' || output->error) {
            interrupt_allow();
        }
        bytes += piece;
        length -= piece;
    }
}

bool is_smart_terminal(int descriptor) {
    const char *kind = getenv("TERM");
    return isatty(descriptor) && !(kind && strcmp(kind, "dumb") == 0);
}

void output_open(Output *output, int descriptor) {
    const char *no_colour = getenv("NO_COLOR");
    struct stat status;
    output->emit = write_all;
    output->error = 0;
    output->path = NULL;
    output->is_stale = false;
    output->count = 0;
    output->descriptor = descriptor;
    output->is_pipe = fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
    output->is_terminal = isatty(descriptor);
    output->colour = is_smart_terminal(descriptor) && !(no_colour && *no_colour);
}

void output_open_results(Output *output, int descriptor) {
    output_open(output, descriptor);
    output->emit = write_lines;
}

static void emit_prefix(Output *output, size_t length) {
    assert(length <= output->count);
    if (length && !output->error) {
        output->emit(output, output->bytes, length);
    }
    output->count -= length;
    memmove(output->bytes, output->bytes + length, output->count);
}

void output_flush(Output *output) {
    emit_prefix(output, output->count);
}

void output_write(Output *output, const char *bytes, size_t length) {
    for (;;) {
        size_t room = OUTPUT_SIZE - output->count;
        size_t piece = length < room ? length : room;
        memcpy(output->bytes + output->count, bytes, piece);
        output->count += piece;
        if (piece == length) {
            return;
        }
        bytes += piece;
        length -= piece;
        const char *end = memrchr(output->bytes, '\n', OUTPUT_SIZE);
        emit_prefix(output, end ? (size_t)(end + 1 - output->bytes) : OUTPUT_SIZE);
    }
}

void output_format(Output *output, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    output_add(output, text);
}

static void write_piece(void *output, const char *bytes, size_t length) {
    output_write(output, bytes, length);
}

void output_visible(Output *output, const char *text, size_t length) {
    eac_escape(EAC_ESCAPE_TERMINAL, text, length, write_piece, output);
}

void output_add_visible(Output *output, const char *text) {
    output_visible(output, text, strlen(text));
}

void output_json(Output *output, const char *text, size_t length) {
    eac_escape(EAC_ESCAPE_JSON, text, length, write_piece, output);
}

void output_json_field(Output *output, const char *before, const char *text) {
    if (text) {
        output_add(output, before);
        output_json(output, text, strlen(text));
    }
}

static void write_xml_piece(void *output, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (strchr("<>&\"", bytes[i])) {
            output_format(output, "&#%d;", bytes[i]);
        } else {
            output_write(output, bytes + i, 1);
        }
    }
}

void output_xml(Output *output, const char *text) {
    eac_escape(EAC_ESCAPE_TERMINAL, text, strlen(text), write_xml_piece, output);
}

typedef struct Padding {
    Output *output;
    char fill;
} Padding;

// A character whose width the locale does not know counts as one column.
static void pad_piece(void *context, const char *bytes, size_t length) {
    const Padding *padding = context;
    for (size_t i = 0; i < length; i++) {
        if (((unsigned char)bytes[i] & 0xC0U) == 0x80) {
            continue;
        }
        wchar_t character = 0;
        bool known = mbrtowc(&character, bytes + i, length - i, &(mbstate_t){0}) <= length - i;
        for (int columns = known ? abs(wcwidth(character)) : 1; columns > 0; columns--) {
            output_write(padding->output, bytes[i] == '\t' ? "\t" : &padding->fill, 1);
        }
    }
}

void output_padding(Output *output, const char *text, size_t length, char fill) {
    eac_escape(EAC_ESCAPE_TERMINAL, text, length, pad_piece, &(Padding){output, fill});
}

int complain(Output *errors, int exit_code, ...) {
    va_list texts;
    va_start(texts, exit_code);
    output_add(errors, "eac-gpu: ");
    for (const char *text; (text = va_arg(texts, const char *));) {
        output_add_visible(errors, text);
    }
    va_end(texts);
    output_add(errors, "\n");
    output_flush(errors);
    return exit_code;
}
