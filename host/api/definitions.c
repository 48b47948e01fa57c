// The public calls that load, add and list definitions.
#include "api/session.h"

typedef struct Request {
    const char *language;
    const eac_source *sources;
    size_t count;
    Program *draft; // for eac_add_definitions: the session's next program
} Request;

static const Language *language_for(Job *job, const Request *request, const Language *otherwise) {
    const Language *language = request->language ? language_find(request->language) : otherwise;
    if (request->language && !language) {
        job_fail(job, STATUS_USAGE, NO_SPAN,
                 "'%.*s' is not a language of terms; use eac, fmc, lam, lambda, ult, ac or eatt",
                 NAME_ARGS(name_of(request->language)));
    }
    if (request->count && !request->sources) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no sources to read");
    }
    return language;
}

// What a load has made, and what it has kept of the program before it.
typedef struct Loaded {
    const Program *program;
    const Program *kept; // NULL, or the program whose sources come first in this one
} Loaded;

static bool is_new(Loaded loaded, Span span) {
    if (!loaded.kept || !span.source) {
        return true;
    }
    for (size_t i = loaded.kept->source_count; i < loaded.program->source_count; i++) {
        if (span_is_in(span, &loaded.program->sources[i])) {
            return true;
        }
    }
    return false;
}

// Adds the warnings that have not been given before. In a typed language a definition is a claim,
// so each refusal gets one, even if nothing uses it.
static void review(Job *job, Loaded loaded, uint32_t flags, Failures *warnings) {
    const Book *book = &loaded.program->book;
    for (size_t i = 0; i < book->warnings.count; i++) {
        if (is_new(loaded, book->warnings.items[i].span)) {
            VECTOR_PUSH(job, *warnings, book->warnings.items[i]);
        }
    }
    bool warns = loaded.program->language->print_type && !(flags & EAC_QUIET_REFUSALS);
    for (size_t i = 0; i < book->definitions.count; i++) {
        const Definition *definition = book->definitions.items[i];
        const Failure *failure = definition->failure;
        if (!failure) {
            continue;
        }
        const Definition *old =
            loaded.kept ? book_find(&loaded.kept->book, definition->name) : NULL;
        bool worked = old && !old->failure;
        bool added = !old || is_new(loaded, definition->span);
        bool must_work = added && flags & EAC_INTERACTIVE;
        // Definitions that use each other, as self types do, can then be typed one by one.
        bool waits = must_work && !worked && failure->status == STATUS_SCOPE &&
                     !book_find(book, span_name(failure->span));
        job_fail_if(job, must_work && !waits ? failure : NULL);
        if (added ? warns || waits : worked || old->failure->status != failure->status) {
            VECTOR_PUSH(job, *warnings,
                        *job_failure(job, STATUS_TYPE, definition->span, "`%.*s` %s: %s",
                                     NAME_ARGS(definition->name),
                                     waits ? "cannot be used yet" : "is refused",
                                     failure->message));
        }
    }
}

static void load(Job *job, eac_session *session, const Call *call, const void *arguments) {
    const Request *request = arguments;
    Program *program = &session->program;
    program->loaded = false;
    program_load(job, program,
                 &(ProgramText){language_for(job, request, language_table[0]), request->sources,
                                request->count, .unchecked = call->options.flags & EAC_UNCHECKED},
                 call->limits);
    Failures warnings = {0};
    program->loaded = false; // until the review passes it
    review(job, (Loaded){program, NULL}, call->options.flags, &warnings);
    program->loaded = true;
    session_remark(session, warnings.items, warnings.count, EAC_WARNING);
}

eac_status eac_load(eac_session *session, const eac_options *options, const char *language,
                    const eac_source *sources, size_t count) {
    return session_call(session, options, load, &(Request){language, sources, count, NULL});
}

static void add(Job *job, eac_session *session, const Call *call, const void *arguments) {
    const Request *request = arguments;
    const Program *old = &session->program;
    const Language *language = language_for(job, request, old->language);
    bool is_akin = strcmp(language->extension, old->language->extension) == 0;
    // An extension does not choose among the notations that share it.
    language = is_akin && request->language && *request->language == '.' ? old->language : language;
    Loaded loaded = {request->draft, old->loaded && is_akin ? old : NULL};

    size_t kept = loaded.kept ? old->source_count : 0;
    eac_source *sources = JOB_ARRAY(job, eac_source, kept + request->count);
    for (size_t i = 0; i < kept; i++) {
        const Source *source = &old->sources[i];
        sources[i] = (eac_source){source->name, source->text, source->length};
    }
    for (size_t i = 0; i < request->count; i++) {
        sources[kept + i] = request->sources[i];
    }
    program_init(request->draft, &session->cancelled);
    program_load(job, request->draft,
                 &(ProgramText){language, sources, kept + request->count,
                                call->options.flags & EAC_UNCHECKED, .replaces = true},
                 call->limits);

    Failures warnings = {0};
    if (old->loaded && !is_akin && old->book.definitions.count) {
        VECTOR_PUSH(job, warnings,
                    *job_failure(job, STATUS_SCOPE, NO_SPAN,
                                 "the earlier definitions are dropped, since they are in another "
                                 "language (%s)",
                                 old->language->title));
    }
    review(job, loaded, call->options.flags, &warnings);
    session_remark(session, warnings.items, warnings.count, EAC_WARNING);
}

eac_status eac_add_definitions(eac_session *session, const eac_options *options,
                               const char *language, const eac_source *sources, size_t count) {
    Program draft;
    program_init(&draft, NULL);
    eac_status status =
        session_call(session, options, add, &(Request){language, sources, count, &draft});
    if (status == EAC_OK) {
        job_destroy(&session->program.job);
        session->program = draft;
    } else {
        job_destroy(&draft.job);
    }
    return status;
}

typedef struct NameListener {
    void (*on_name)(void *user, const char *name);
    void *user;
} NameListener;

static void list_names(Job *job, eac_session *session, const Call *call, const void *arguments) {
    const NameListener *listener = arguments;
    const Definitions *definitions = &session->program.book.definitions;
    Text name = {0};
    for (size_t i = 0; call->program->loaded && listener->on_name && i < definitions->count; i++) {
        name.count = 0;
        text_add_name(job, &name, definitions->items[i]->name);
        listener->on_name(listener->user, text_string(job, &name));
    }
}

eac_status eac_list_definitions(eac_session *session, void (*on_name)(void *user, const char *name),
                                void *user) {
    return session_call(session, NULL, list_names, &(NameListener){on_name, user});
}
