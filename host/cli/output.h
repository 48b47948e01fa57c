// Buffered text that leaves in whole lines, and the ways to escape what users wrote.
#ifndef EAC_CLI_OUTPUT_H
#define EAC_CLI_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <sys/types.h>

enum { OUTPUT_SIZE = 32 * 1024 };

typedef struct Output Output;

// Start one with output_open, or zero it and set `emit`.
struct Output {
    // Takes the next bytes, and sets `error` if it cannot. They end at a line's end unless that
    // line is longer than the buffer, or is flushed unfinished.
    void (*emit)(Output *output, const char *bytes, size_t length);
    void *context;
    int error; // the first errno; after it, all is dropped

    int descriptor;
    bool is_pipe;
    bool is_terminal;
    bool colour;

    const char *path; // NULL but for --output
    bool is_stale;    // the file has an earlier run's results, of which `kept_bytes` are to stay
    off_t kept_bytes;

    size_t count;
    char bytes[OUTPUT_SIZE];
};

void output_open(Output *output, int descriptor);
// The same, but no interrupt cuts a line short. A process has one such output at a time.
void output_open_results(Output *output, int descriptor);
// Drops what is stale. A run does this as it begins to evaluate, or else when it first writes, so
// that one that cannot start leaves the file as it was.
void output_truncate(Output *output);
void output_flush(Output *output);

void output_write(Output *output, const char *bytes, size_t length);

static inline void output_add(Output *output, const char *text) {
    output_write(output, text, strlen(text));
}

// For our own short texts and numbers; users' text goes through one of those below.
void output_format(Output *output, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Control characters other than tabs, and bytes that are not UTF-8, become \x1b and the like.
void output_visible(Output *output, const char *text, size_t length);
void output_add_visible(Output *output, const char *text);
// As many of `fill` as the same text takes columns. Tabs stay, so that the two line up.
void output_padding(Output *output, const char *text, size_t length, char fill);
// A JSON string, with its quotes.
void output_json(Output *output, const char *text, size_t length);
// `before`, and then the JSON string; nothing if `text` is NULL.
void output_json_field(Output *output, const char *before, const char *text);
// Text for an XML element.
void output_xml(Output *output, const char *text);

// Whether it is a terminal that takes escape sequences.
bool is_smart_terminal(int descriptor);

// Writes "eac-gpu: ", then the texts up to a NULL, escaped, as one line. Returns `exit_code`.
int complain(Output *errors, int exit_code, ...) __attribute__((sentinel));

#endif
