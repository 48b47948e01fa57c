// The public calls that evaluate or check inputs.
#include "api/session.h"
#include "run/batch.h"

// Loads an empty book if there is none.
static const Book *book_for(Job *job, const Call *call) {
    Program *program = call->program;
    if (!program->loaded) {
        program_load(
            job, program,
            &(ProgramText){program->language, .unchecked = call->options.flags & EAC_UNCHECKED},
            call->limits);
    }
    return &program->book;
}

static void evaluate_feed(Job *job, eac_session *session, const Call *call, const void *arguments) {
    Feed feed = *(const Feed *)arguments;
    if (!feed.read && !feed.terms && !feed.definitions && feed.count) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no terms to read");
    }
    book_for(job, call);
    bool has_nets = call->options.action == EAC_NORMALIZE || call->options.action == EAC_DRAW_NET;
    batch_run(job, call, &feed,
              has_nets ? program_compile(job, &session->program, call->limits) : 0);
}

eac_status eac_evaluate(eac_session *session, const eac_options *options, const char *const *terms,
                        size_t count) {
    return session_call(session, options, evaluate_feed, &(Feed){.terms = terms, .count = count});
}

eac_status eac_evaluate_stream(eac_session *session, const eac_options *options, const char *name,
                               ptrdiff_t (*read)(void *stream, char *bytes, size_t size),
                               void *stream) {
    Feed feed = {.read = read, .stream = stream, .name = name ? name : "<stream>", .count = 1};
    return session_call(session, options, evaluate_feed, &feed);
}

static void evaluate_definitions(Job *job, eac_session *session, const Call *call,
                                 const void *name) {
    const Book *book = book_for(job, call);
    Definition *named = name ? book_find(book, name_of(name)) : NULL;
    if (name && !named) {
        job_failure(job, STATUS_SCOPE, NO_SPAN, "`%.*s` is not defined", NAME_ARGS(name_of(name)))
            ->hint = "define it, or evaluate another term with -x, or every definition with --all";
        job_throw(job);
    }
    if (!name && call->options.action == EAC_CHECK) {
        program_find_outlooks(&session->program, call->limits);
    }
    evaluate_feed(job, session, call,
                  &(Feed){.definitions = name ? &named : book->definitions.items,
                          .count = name ? 1 : book->definitions.count});
}

eac_status eac_evaluate_definitions(eac_session *session, const eac_options *options,
                                    const char *name) {
    return session_call(session, options, evaluate_definitions, name);
}

static void check_proofs(Job *job, eac_session *session, const Call *call, const void *arguments) {
    Feed feed = *(const Feed *)arguments;
    (void)session;
    if (feed.count && !feed.proofs) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no files to read");
    }
    Call whole = *call;
    whole.options.skip = 0; // which counts terms
    batch_run(job, &whole, &feed, 0);
}

eac_status eac_check_proofs(eac_session *session, const eac_options *options,
                            const eac_source *files, size_t count) {
    return session_call(session, options, check_proofs, &(Feed){.proofs = files, .count = count});
}
