// The scanner of every grammar. It always stands at the start of a token, past space and comments.
// It makes no tokens: a parser asks whether a mark or a name comes next, and takes it. Looking
// ahead is safe because a source ends with a NUL, and a copy of a scanner reads on by itself.
//
// A name may hold the letters of any script. `λ`, `→` and `’` stand for `\`, `->` and `'`.
#ifndef EAC_SYNTAX_SCANNER_H
#define EAC_SYNTAX_SCANNER_H

#include "base/vector.h"

// What a byte may be in a language.
enum {
    BYTE_SPACE = 1,
    BYTE_COMMENT = 2,         // starts a comment that runs to the end of the line
    BYTE_DOUBLED_COMMENT = 4, // two of it do
    BYTE_BLOCK_COMMENT = 8,   // starts one that is `{- … -}` or `/* … */`
    BYTE_NAME_START = 16,
    BYTE_NAME_PART = 32,
    BYTE_UNICODE = 64, // starts a character that `is_letter` decides on
    BYTE_QUOTE = 128,  // opens and closes a string
    BYTE_NAME = BYTE_NAME_START | BYTE_NAME_PART,
    BYTE_BLANK = BYTE_SPACE | BYTE_COMMENT | BYTE_DOUBLED_COMMENT | BYTE_BLOCK_COMMENT,
};

typedef uint8_t ByteClasses[UINT8_MAX + 1];

// clang-format off
#define COMMON_BYTE_CLASSES ['a' ... 'z'] = BYTE_NAME, ['A' ... 'Z'] = BYTE_NAME, \
    [' '] = BYTE_SPACE, ['\t'] = BYTE_SPACE, ['\n'] = BYTE_SPACE, ['\r'] = BYTE_SPACE
// clang-format on

typedef struct Scanner Scanner;

// The token at which a parser fails, as the message will show it.
typedef struct Unexpected {
    Span span;
    const char *kind; // words to put before it, such as "the keyword "
    const char *hint;
} Unexpected;

typedef struct Lexicon {
    const uint8_t *classes;
    // NULL for scanner_is_letter, but with a λ that starts no name, and goes on with one only after
    // another character beyond ASCII.
    bool (*is_letter)(uint32_t code_point);
    // Improves on the scanner's own description: a name or a character, and no hint.
    void (*explain)(const Scanner *scanner, Unexpected *token);
} Lexicon;

struct Scanner {
    Job *job;
    const Source *source;
    const Lexicon *lexicon;
    const uint8_t *classes; // the lexicon's
    const char *at;         // the next token
    const char *behind;     // the end of the last one
    // NULL, or where to warn of a name that is not what it seems: one that has a separate accent,
    // or that a comment cuts short.
    Failures *warnings;
};

// For a character beyond ASCII: whether it is outside Unicode's blocks of punctuation and symbols.
bool scanner_is_letter(uint32_t code_point);

// Whether a line, which need not end with a NUL, holds nothing but space and comments.
bool scanner_is_blank(const uint8_t *classes, const char *line, size_t length);

const char *scanner_skip_slowly(const Scanner *scanner, const char *at);
const char *scanner_name_end_slowly(const Scanner *scanner, const char *start, const char *at);

static inline bool scanner_is(const Scanner *scanner, char byte, unsigned classes) {
    return scanner->classes[(unsigned char)byte] & classes;
}

// The first token at or after `at`.
static inline const char *scanner_skip(const Scanner *scanner, const char *at) {
    if (!scanner_is(scanner, *at, BYTE_BLANK)) {
        return at;
    }
    bool one_space = *at == ' ' && !scanner_is(scanner, at[1], BYTE_BLANK);
    return one_space ? at + 1 : scanner_skip_slowly(scanner, at);
}

// If the source has a ’, the scanner's `source` is a copy with ' in its place.
Scanner scanner_start(Job *job, const Source *source, const Lexicon *lexicon);

static inline bool scanner_at_end(const Scanner *scanner) {
    return scanner->at == scanner->source->text + scanner->source->length;
}

static inline uint32_t scanner_offset(const Scanner *scanner) {
    return (uint32_t)(scanner->at - scanner->source->text);
}

// From an earlier offset to the end of the last token.
static inline Span scanner_since(const Scanner *scanner, uint32_t offset) {
    const Source *source = scanner->source;
    return (Span){source, offset, (uint32_t)(scanner->behind - source->text) - offset};
}

// The name or keyword that comes next. Empty if none does.
static inline Name scanner_name(const Scanner *scanner) {
    const char *end = scanner->at;
    if (scanner_is(scanner, *end, BYTE_NAME_START)) {
        while (scanner_is(scanner, *++end, BYTE_NAME_PART)) {
        }
    }
    if (scanner_is(scanner, *end, BYTE_UNICODE)) {
        end = scanner_name_end_slowly(scanner, scanner->at, end);
    }
    return (Name){scanner->at, (uint32_t)(end - scanner->at)};
}

// The first byte of the token that follows a name, which may be empty.
static inline char scanner_after(const Scanner *scanner, Name name) {
    return *scanner_skip(scanner, name.text + name.length);
}

// The next name, arrow or character. At the end, the empty span just after the last token.
Span scanner_token(const Scanner *scanner);

// Moves past a token of this length, and returns its place.
static inline Span scanner_take(Scanner *scanner, size_t length) {
    Span span = {scanner->source, scanner_offset(scanner), (uint32_t)length};
    assert(span.offset + length <= scanner->source->length);
    scanner->behind = scanner->at + length;
    scanner->at = scanner_skip(scanner, scanner->behind);
    return span;
}

static inline bool scanner_sees(const Scanner *scanner, const char *mark) {
    size_t matched = 0;
    while (mark[matched] && scanner->at[matched] == mark[matched]) {
        matched++;
    }
    return !mark[matched];
}

static inline bool scanner_accept(Scanner *scanner, const char *mark) {
    bool seen = scanner_sees(scanner, mark);
    if (seen) {
        scanner_take(scanner, strlen(mark));
    }
    return seen;
}

static inline bool scanner_accept_keyword(Scanner *scanner, const char *keyword) {
    return *scanner->at == *keyword && name_is(scanner_name(scanner), keyword) &&
           scanner_accept(scanner, keyword);
}

static inline bool scanner_accept_arrow(Scanner *scanner) {
    return scanner_accept(scanner, "->") || scanner_accept(scanner, "→");
}

static inline bool scanner_sees_arrow(Scanner ahead) {
    return scanner_accept_arrow(&ahead);
}

// Adds a warning, and returns it for its hint and second place to be filled in.
Failure *warnings_add(Job *job, Failures *warnings, Span span, const char *format, ...)
    PRINTF_LIKE(4, 5);

// Fails with the job's failure. If that has no second place, the latest warning becomes that.
_Noreturn void scanner_throw(const Scanner *scanner);
// Fails with STATUS_SYNTAX: "expected WANTED, but found …". `hint` may be NULL, and serves where
// the lexicon has none.
_Noreturn void scanner_fail(const Scanner *scanner, const char *wanted, const char *hint);
// The same for want of a mark. It also points at the token that it would close, if that is given.
_Noreturn void scanner_fail_without(const Scanner *scanner, const char *mark, Span opening);

static inline void scanner_expect_closing(Scanner *scanner, const char *mark, Span opening) {
    if (!scanner_accept(scanner, mark)) {
        scanner_fail_without(scanner, mark, opening);
    }
}

static inline void scanner_expect(Scanner *scanner, const char *mark) {
    scanner_expect_closing(scanner, mark, NO_SPAN);
}

#endif
