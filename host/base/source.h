// Source text, and places in it.
#ifndef EAC_BASE_SOURCE_H
#define EAC_BASE_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// A file, an argument or one line of a batch, already decoded (see encoding.h).
typedef struct Source {
    const char *name;
    const char *text; // UTF-8 with "\n" line ends; text[length] is NUL
    uint32_t length;
    uint64_t first_line; // the number of the line that `text` starts on
    // NULL, or the number of line ends before each multiple of LINE_INDEX_BYTES.
    const uint32_t *line_index;
} Source;

enum { LINE_INDEX_BYTES = 1024 };

typedef struct Span {
    const Source *source; // NULL where there is no place to point at
    uint32_t offset;
    uint32_t length;
} Span;

#define NO_SPAN ((Span){NULL, 0, 0})

// A scanner may work on a copy of its source, which shares only the name.
static inline bool span_is_in(Span span, const Source *source) {
    return span.source && source && span.source->name == source->name;
}

// Both count from 1, and columns count characters.
typedef struct Position {
    uint64_t line;
    uint32_t column;
} Position;

// Takes constant time if the source has a line index.
uint64_t source_line(const Source *source, uint32_t offset);

// 0 if the span has no place.
static inline uint64_t span_line(Span span) {
    return span.source ? source_line(span.source, span.offset) : 0;
}

Position source_position(const Source *source, uint32_t offset);

// A borrowed run of characters with no terminator. Print it with "%.*s" and NAME_ARGS.
typedef struct Name {
    const char *text;
    uint32_t length;
} Name;

// Long names are cut short so that the rest of a message survives.
#define NAME_ARGS(name) name_shown_length(name), (name).text

static inline Name name_of(const char *text) {
    return (Name){text, (uint32_t)strlen(text)};
}

static inline Name span_name(Span span) {
    return span.source ? (Name){span.source->text + span.offset, span.length} : name_of("_");
}

static inline bool name_equal(Name a, Name b) {
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

static inline bool name_is(Name name, const char *text) {
    return name_equal(name_of(text), name);
}

static inline bool is_utf8_continuation(char byte) {
    return ((unsigned char)byte & 0xC0U) == 0x80U;
}

static inline int name_shown_length(Name name) {
    enum { LONGEST = 120 };
    uint32_t length = name.length < LONGEST ? name.length : LONGEST;
    while (length && length < name.length && is_utf8_continuation(name.text[length])) {
        length--;
    }
    return (int)length;
}

#endif
