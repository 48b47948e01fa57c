#include "syntax/scanner.h"

#include "base/encoding.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct CodeRange {
    uint32_t first;
    uint32_t last;
} CodeRange;

// These are not the C library's classes, so that a name means the same in every locale.
static const CodeRange SYMBOLS[] = {
    {0x80, 0xA9},     {0xAB, 0xB1},     {0xB4, 0xB4},     {0xB6, 0xB8},     {0xBB, 0xBB},
    {0xBF, 0xBF},     {0xD7, 0xD7},     {0xF7, 0xF7},     {0x2000, 0x206F}, {0x20A0, 0x20FF},
    {0x2190, 0x2BFF}, {0x2E00, 0x2E7F}, {0x3000, 0x3004}, {0x3008, 0x3020}, {0xE000, 0xF8FF},
    {0xFE00, 0xFE6F}, {0xFEFF, 0xFF0F}, {0xFF1A, 0xFF20}, {0xFFE0, 0xFFFF}, {0x1F000, 0x1FBFF},
};

// What decomposition takes off a letter: European and Arabic accents, the later parts of a Hangul
// syllable, and the voicing marks of kana.
static const CodeRange ACCENTS[] = {
    {0x300, 0x36F}, {0x653, 0x655}, {0x1160, 0x11FF}, {0x3099, 0x309A}};

enum { SMALL_LAMBDA = 0x3BB };

static bool is_among(const CodeRange *ranges, size_t count, uint32_t code) {
    for (size_t i = 0; i < count && code >= ranges[i].first; i++) {
        if (code <= ranges[i].last) {
            return true;
        }
    }
    return false;
}

bool scanner_is_letter(uint32_t code_point) {
    return !is_among(SYMBOLS, COUNT_OF(SYMBOLS), code_point);
}

static Span span_between(const Scanner *scanner, const char *start, const char *end) {
    return (Span){scanner->source, (uint32_t)(start - scanner->source->text),
                  (uint32_t)(end - start)};
}

Failure *warnings_add(Job *job, Failures *warnings, Span span, const char *format, ...) {
    VECTOR_PUSH(job, *warnings, (Failure){.span = span});
    Failure *warning = &VECTOR_LAST(*warnings);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning->message, sizeof warning->message, format, arguments);
    va_end(arguments);
    return warning;
}

static const Failure *latest_warning(const Scanner *scanner) {
    const Failures *all = scanner->warnings;
    const Failure *latest = all && all->count ? &VECTOR_LAST(*all) : NULL;
    return latest && latest->span.source == scanner->source ? latest : NULL;
}

// A place may be scanned more than once, and is warned of the first time.
static void warn(const Scanner *scanner, Span span, const char *message, const char *hint) {
    const Failure *latest = latest_warning(scanner);
    if (scanner->warnings && (!latest || latest->span.offset < span.offset)) {
        warnings_add(scanner->job, scanner->warnings, span, "%s", message)->hint = hint;
    }
}

// The mark that would close a block comment that starts here, or NULL if none does.
static const char *comment_closer(const uint8_t *classes, const char *at, const char *end) {
    if (end - at < 2 || !(classes[(unsigned char)*at] & BYTE_BLOCK_COMMENT)) {
        return NULL;
    }
    return at[0] == '{' && at[1] == '-' ? "-}" : at[0] == '/' && at[1] == '*' ? "*/" : NULL;
}

// Past space and comments. It stops at a comment that is never closed.
static const char *skip_blanks(const uint8_t *classes, const char *at, const char *end) {
    while (at != end) {
        uint8_t class = classes[(unsigned char)*at];
        if (class & BYTE_SPACE) {
            at++;
        } else if (class & BYTE_COMMENT ||
                   (class & BYTE_DOUBLED_COMMENT && at + 1 != end && at[1] == at[0])) {
            const char *line_end = memchr(at, '\n', (size_t)(end - at));
            at = line_end ? line_end : end;
        } else {
            const char *closer = comment_closer(classes, at, end);
            const char *closing = closer ? memmem(at + 2, (size_t)(end - at) - 2, closer, 2) : NULL;
            if (!closing) {
                break;
            }
            at = closing + 2;
        }
    }
    return at;
}

bool scanner_is_blank(const uint8_t *classes, const char *line, size_t length) {
    return skip_blanks(classes, line, line + length) == line + length;
}

static bool is_in_name(const Scanner *scanner, char byte) {
    return scanner_is(scanner, byte, BYTE_NAME | BYTE_UNICODE);
}

const char *scanner_skip_slowly(const Scanner *scanner, const char *at) {
    const Source *source = scanner->source;
    if (scanner_is(scanner, *at, BYTE_COMMENT) && at != source->text &&
        is_in_name(scanner, at[-1]) && is_in_name(scanner, at[1])) {
        warn(scanner, span_between(scanner, at, at + 1),
             *at == '-' ? "this `-` starts a comment, and is no part of a name"
                        : "this starts a comment, and is no part of a name",
             "join the words of a name with `_`, or put a space before the comment");
    }
    const char *end = source->text + source->length;
    at = skip_blanks(scanner->classes, at, end);
    const char *closer = comment_closer(scanner->classes, at, end);
    if (closer) {
        job_failure(scanner->job, STATUS_SYNTAX, span_between(scanner, at, at + 2),
                    "this comment is never closed with `%s`", closer)
            ->unfinished = true;
        job_throw(scanner->job);
    }
    return at;
}

static const Source *straighten_primes(const Scanner *scanner) {
    Job *job = scanner->job;
    const Source *source = scanner->source;
    const char *end = source->text + source->length;
    Text text = {0};
    for (const char *at = source->text, *next = NULL; at != end; at = next) {
        if (strncmp(at, "’", strlen("’")) == 0) {
            text_add(job, &text, "'");
            next = at + strlen("’");
            continue;
        }
        next = scanner_is(scanner, *at, BYTE_QUOTE) ? strchrnul(at + 1, *at)
                                                    : skip_blanks(scanner->classes, at, end);
        next += next == at || (next != end && scanner_is(scanner, *at, BYTE_QUOTE));
        text_append(job, &text, at, (size_t)(next - at));
    }
    Source straight = encoding_source(job, source->name, source->first_line, text);
    return job_copy(job, &straight, sizeof straight);
}

Scanner scanner_start(Job *job, const Source *source, const Lexicon *lexicon) {
    assert(source->text[source->length] == '\0');
    Scanner scanner = {job, source, lexicon, .classes = lexicon->classes};
    if (memchr(source->text, *"’", source->length) && strstr(source->text, "’")) {
        scanner.source = straighten_primes(&scanner);
    }
    scanner.behind = scanner.source->text;
    scanner.at = scanner_skip(&scanner, scanner.behind);
    return scanner;
}

// Reads one character of UTF-8, and moves past it.
static uint32_t decode(const char **at) {
    uint32_t code = (unsigned char)*(*at)++;
    code &= code >= 0xF0 ? 0x07U : code >= 0xE0 ? 0x0FU : code >= 0xC0 ? 0x1FU : 0xFFU;
    for (; is_utf8_continuation(**at); ++*at) {
        code = code << 6 | ((unsigned char)**at & 0x3FU);
    }
    return code;
}

static bool is_letter_here(const Scanner *scanner, const char *start, const char *at,
                           uint32_t code) {
    if (scanner->lexicon->is_letter) {
        return scanner->lexicon->is_letter(code);
    }
    return code == SMALL_LAMBDA ? at != start && is_utf8_continuation(at[-1])
                                : scanner_is_letter(code);
}

// Once for a source, since an editor that writes one letter so writes them all so.
static void warn_of_accent(const Scanner *scanner, Span name) {
    static const char hint[] = "save the file with composed letters (Unicode's NFC)";
    const Failure *latest = latest_warning(scanner);
    if (!latest || latest->hint != hint) {
        warn(scanner, name,
             "this name has a letter in several parts, so it differs from its composed spelling",
             hint);
    }
}

const char *scanner_name_end_slowly(const Scanner *scanner, const char *start, const char *at) {
    bool has_accent = false;
    for (const char *next = at;; at = next) {
        uint32_t code = scanner_is(scanner, *at, BYTE_UNICODE) ? decode(&next) : 0;
        if (code ? !is_letter_here(scanner, start, at, code)
                 : !scanner_is(scanner, *next++, at == start ? BYTE_NAME_START : BYTE_NAME_PART)) {
            break;
        }
        has_accent |= is_among(ACCENTS, COUNT_OF(ACCENTS), code);
    }
    if (has_accent) {
        warn_of_accent(scanner, span_between(scanner, start, at));
    }
    return at;
}

Span scanner_token(const Scanner *scanner) {
    if (scanner_at_end(scanner)) {
        return span_between(scanner, scanner->behind, scanner->behind);
    }
    const char *end =
        scanner->at + (scanner_sees(scanner, "->") ? 2 : scanner_name(scanner).length);
    if (end == scanner->at) {
        decode(&end);
    }
    return span_between(scanner, scanner->at, end);
}

static Failure *expected(const Scanner *scanner, const char *wanted, const char *hint) {
    Job *job = scanner->job;
    Unexpected token = {scanner_token(scanner), "", NULL};
    const char *at = scanner->at;
    uint32_t code = scanner_at_end(scanner) ? ' ' : decode(&at);
    if (code < ' ' || (code >= 0x7F && code < 0xA0)) {
        return job_failure(job, STATUS_SYNTAX, token.span,
                           "expected %s, but found the control character U+%04X", wanted, code);
    }
    scanner->lexicon->explain(scanner, &token);
    if (scanner_at_end(scanner)) {
        job_failure(job, STATUS_SYNTAX, token.span, "expected %s, but the text ends", wanted)
            ->unfinished = true;
    } else {
        job_failure(job, STATUS_SYNTAX, token.span, "expected %s, but found %s`%.*s`", wanted,
                    token.kind, NAME_ARGS(span_name(token.span)));
    }
    job->failure.hint = token.hint ? token.hint : hint;
    return &job->failure;
}

void scanner_throw(const Scanner *scanner) {
    const Failure *warning = latest_warning(scanner);
    Remark *related = &scanner->job->failure.related;
    if (warning && !related->span.source) {
        *related = (Remark){warning->span, warning->message};
        scanner->warnings->count--;
    }
    job_throw(scanner->job);
}

void scanner_fail(const Scanner *scanner, const char *wanted, const char *hint) {
    expected(scanner, wanted, hint);
    scanner_throw(scanner);
}

void scanner_fail_without(const Scanner *scanner, const char *mark, Span opening) {
    char quoted[16];
    (void)snprintf(quoted, sizeof quoted, "`%s`", mark);
    expected(scanner, quoted, NULL)->related = (Remark){opening, "this is still open"};
    scanner_throw(scanner);
}
