// A diagnostic carries its own copy of the line that it points at, so it outlives the source.
#include "run/diagnostic.h"

#include "base/escape.h"

#include <inttypes.h>

// How many bytes of a long line are kept before the start of the mark, and from there on.
enum { EXCERPT_BEFORE = 80, EXCERPT_AFTER = 120 };

static const struct {
    Status status;
    const char *name;
} statuses[] = {
    [EAC_OK] = {STATUS_OK, "ok"},
    [EAC_SYNTAX] = {STATUS_SYNTAX, "syntax"},
    [EAC_SCOPE] = {STATUS_SCOPE, "scope"},
    [EAC_STRATIFICATION] = {STATUS_STRATIFICATION, "stratification"},
    [EAC_TYPE] = {STATUS_TYPE, "type"},
    [EAC_PROOF] = {STATUS_PROOF, "proof"},
    [EAC_STUCK] = {STATUS_STUCK, "stuck"},
    [EAC_LIMIT] = {STATUS_LIMIT, "limit"},
    [EAC_DEVICE] = {STATUS_DEVICE, "device"},
    [EAC_USAGE] = {STATUS_USAGE, "usage"},
    [EAC_CANCELLED] = {STATUS_CANCELLED, "cancelled"},
};

static const eac_limit limit_of_resource[] = {
    [RESOURCE_NONE] = EAC_LIMIT_NONE,   [RESOURCE_MEMORY] = EAC_LIMIT_MEMORY,
    [RESOURCE_STEPS] = EAC_LIMIT_STEPS, [RESOURCE_OUTPUT] = EAC_LIMIT_OUTPUT,
    [RESOURCE_TIME] = EAC_LIMIT_TIME,
};

#define NO_MEMORY .message = "out of memory", .heading = "out of memory", .limit = EAC_LIMIT_MEMORY

static const eac_diagnostic no_memory[] = {{.severity = EAC_ERROR, NO_MEMORY},
                                           {.severity = EAC_WARNING, NO_MEMORY},
                                           {.severity = EAC_NOTE, NO_MEMORY}};

eac_status diagnostic_status(Status status) {
    size_t i = 0;
    while (i + 1 < COUNT_OF(statuses) && statuses[i].status != status) {
        i++;
    }
    return (eac_status)i;
}

const char *eac_status_name(eac_status status) {
    return (size_t)status < COUNT_OF(statuses) ? statuses[status].name : "unknown";
}

void eac_escape(eac_escaping escaping, const char *text, size_t length,
                void (*write)(void *user, const char *bytes, size_t length), void *user) {
    (escaping == EAC_ESCAPE_JSON ? escape_for_json : escape_for_terminal)(text, length, write,
                                                                          user);
}

static const char *copy_string(Job *job, const char *string) {
    return string ? job_copy(job, string, strlen(string) + 1) : NULL;
}

static uint32_t start_of(Span span) {
    return span.offset < span.source->length ? span.offset : span.source->length;
}

// `offset` and `length` are the span's, within the line.
static void cut_excerpt(Job *job, Name line, size_t offset, size_t length,
                        eac_diagnostic *diagnostic) {
    size_t start = offset > EXCERPT_BEFORE ? offset - EXCERPT_BEFORE : 0;
    size_t end = line.length - offset > EXCERPT_AFTER ? offset + EXCERPT_AFTER : line.length;
    while (start > 0 && is_utf8_continuation(line.text[start])) {
        start--;
    }
    while (end < line.length && is_utf8_continuation(line.text[end])) {
        end++;
    }
    Text excerpt = {0};
    text_add(job, &excerpt, start > 0 ? "..." : "");
    diagnostic->mark_offset = excerpt.count + offset - start;
    diagnostic->mark_length = length < end - offset ? length : end - offset;
    for (size_t i = start; i < end; i++) {
        VECTOR_PUSH(job, excerpt, line.text[i] ? line.text[i] : '?');
    }
    text_add(job, &excerpt, end < line.length ? "..." : "");
    diagnostic->excerpt = text_string(job, &excerpt);
}

static void set_place(Describer *describer, Span span, eac_diagnostic *diagnostic) {
    const Source *source = span.source;
    diagnostic->line = source_line(source, span.offset);
    const char *line_end_before = memrchr(source->text, '\n', start_of(span));
    uint32_t line_start = line_end_before ? (uint32_t)(line_end_before + 1 - source->text) : 0;
    Source line = {.text = source->text + line_start, .length = source->length - line_start};
    const char *end = memchr(line.text, '\n', line.length);
    line.length = end ? (uint32_t)(end - line.text) : line.length;
    uint32_t offset = start_of(span) - line_start;

    diagnostic->file = copy_string(describer->job, source->name);
    diagnostic->column = source_position(&line, offset).column;
    cut_excerpt(describer->job, (Name){line.text, line.length}, offset, span.length, diagnostic);
}

static eac_diagnostic *new_diagnostic(Describer *describer, eac_severity severity, Span span,
                                      const char *message) {
    static const char *const labels[] = {
        [EAC_ERROR] = "", [EAC_WARNING] = "warning: ", [EAC_NOTE] = "note: "};
    Job *job = describer->job;
    eac_diagnostic *diagnostic = JOB_NEW(job, eac_diagnostic);
    diagnostic->severity = severity;
    diagnostic->message = copy_string(job, message);
    Text heading = {0};
    if (span.source) {
        set_place(describer, span, diagnostic);
        text_format(job, &heading, "%s:%" PRIu64 ":%" PRIu64 ": ", diagnostic->file,
                    diagnostic->line, diagnostic->column);
    }
    text_format(job, &heading, "%s%s", labels[severity], message);
    diagnostic->heading = text_string(job, &heading);
    return diagnostic;
}

typedef struct Description {
    Describer *describer;
    const Failure *failures;
    size_t count;
    eac_severity severity;
    const eac_diagnostic *list;
} Description;

static void describe(Job *job, void *context) {
    Description *description = context;
    Describer *describer = description->describer;
    const eac_diagnostic **link = &description->list;
    for (size_t i = 0; i < description->count; i++) {
        const Failure *failure = &description->failures[i];
        eac_diagnostic *first =
            new_diagnostic(describer, description->severity, failure->span, failure->message);
        first->hint = copy_string(job, failure->hint);
        first->limit = limit_of_resource[failure->exhausted];
        first->unfinished = failure->unfinished;
        if (describer->print_heading && failure->span.source) {
            Text heading = {0};
            describer->print_heading(job, failure, &heading);
            first->heading = text_string(job, &heading);
        }
        *link = first;
        link = &first->next;
        if (failure->related.span.source) {
            eac_diagnostic *note =
                new_diagnostic(describer, EAC_NOTE, failure->related.span, failure->related.text);
            *link = note;
            link = &note->next;
        }
    }
    *link = describer->rest;
}

const eac_diagnostic *diagnostic_describe(Describer *describer, const Failure *failures,
                                          size_t count, eac_severity severity) {
    Description description = {describer, failures, count, severity, NULL};
    return job_try(describer->job, describe, &description) ? description.list
                                                           : &no_memory[severity];
}
