// A pipe takes up to PIPE_BUF bytes whole or not at all, so short lines need no guard there, and a
// reader that has stalled cannot hold up Ctrl-C. Other writes to standard output defer it.
#include "cli/output.h"

#include "cli/interrupt.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdint.h>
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

static void write_lines(Output *output, const char *bytes, size_t length) {
    while (length) {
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

void output_open(Output *output, int descriptor) {
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    struct stat status;
    output->emit = descriptor == STDOUT_FILENO ? write_lines : write_all;
    output->error = 0;
    output->count = 0;
    output->descriptor = descriptor;
    output->is_pipe = fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
    output->is_terminal = isatty(descriptor);
    output->colour = output->is_terminal && !(no_colour && *no_colour) &&
                     !(terminal && strcmp(terminal, "dumb") == 0);
}

static void emit_start(Output *output, size_t length) {
    if (length && !output->error) {
        output->emit(output, output->bytes, length);
    }
    output->count -= length;
    memmove(output->bytes, output->bytes + length, output->count);
}

void output_flush(Output *output) {
    emit_start(output, output->count);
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
        emit_start(output, end ? (size_t)(end + 1 - output->bytes) : OUTPUT_SIZE);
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

typedef struct Character {
    uint32_t code; // the byte itself, if it is not valid
    size_t length;
    bool valid;
} Character;

static Character character_at(const char *text, size_t left) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    Character lone = {bytes[0], 1, bytes[0] < 0x80};
    size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > left) {
        return lone;
    }
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0U) != 0x80) {
            return lone;
        }
        code = code << 6U | (bytes[i] & 0x3FU);
    }
    bool valid = code >= least[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
    return valid ? (Character){code, length, true} : lone;
}

// Counts the characters that break lines or turn the writing direction.
static bool is_control(uint32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

enum { ESCAPE_SIZE = 12 };

// Writes a character's replacement, or returns false if it stands for itself.
typedef bool Escaper(Character character, char escape[ESCAPE_SIZE]);

static bool escape_for_terminal(Character character, char escape[ESCAPE_SIZE]) {
    if (character.valid && (!is_control(character.code) || character.code == '\t')) {
        return false;
    }
    return snprintf(escape, ESCAPE_SIZE, character.code < 0x100 ? "\\x%02x" : "\\u%04x",
                    character.code) > 0;
}

static bool escape_for_json(Character character, char escape[ESCAPE_SIZE]) {
    uint32_t code = character.valid ? character.code : 0xFFFD;
    if (code == '"' || code == '\\' || code == '\n') {
        return snprintf(escape, ESCAPE_SIZE, "\\%c", code == '\n' ? 'n' : (char)code) > 0;
    }
    return (!character.valid || is_control(code)) &&
           snprintf(escape, ESCAPE_SIZE, "\\u%04x", code) > 0;
}

static bool escape_for_xml(Character character, char escape[ESCAPE_SIZE]) {
    uint32_t code = character.code;
    if (code == '<' || code == '>' || code == '&' || code == '"') {
        return snprintf(escape, ESCAPE_SIZE, "&#%u;", code) > 0;
    }
    return escape_for_terminal(character, escape);
}

// What no escaper changes: most of any text.
static bool is_ordinary(char byte) {
    return byte >= ' ' && byte <= '~' && byte != '"' && byte != '\\' && byte != '<' &&
           byte != '>' && byte != '&';
}

static void write_escaped(Output *output, const char *text, size_t length, Escaper *escaper) {
    size_t written = 0;
    for (size_t i = 0; i < length;) {
        if (is_ordinary(text[i])) {
            i++;
            continue;
        }
        Character character = character_at(text + i, length - i);
        char escape[ESCAPE_SIZE];
        if (escaper(character, escape)) {
            output_write(output, text + written, i - written);
            output_add(output, escape);
            written = i + character.length;
        }
        i += character.length;
    }
    output_write(output, text + written, length - written);
}

void output_visible(Output *output, const char *text, size_t length) {
    write_escaped(output, text, length, escape_for_terminal);
}

void output_json(Output *output, const char *text, size_t length) {
    output_add(output, "\"");
    write_escaped(output, text, length, escape_for_json);
    output_add(output, "\"");
}

void output_xml(Output *output, const char *text) {
    write_escaped(output, text, strlen(text), escape_for_xml);
}

void output_padding(Output *output, const char *text, size_t length, char fill) {
    for (size_t i = 0; i < length;) {
        Character character = character_at(text + i, length - i);
        char escape[ESCAPE_SIZE];
        int columns = escape_for_terminal(character, escape) ? (int)strlen(escape)
                                                             : wcwidth((wchar_t)character.code);
        for (int column = 0; column < abs(columns); column++) {
            output_write(output, character.code == '\t' ? "\t" : &fill, 1);
        }
        i += character.length;
    }
}
