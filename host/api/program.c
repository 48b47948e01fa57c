// Loading definitions, and telling which language a text is in.
#include "api/program.h"

#include "api/diagnostic.h"
#include "api/session.h"
#include "base/encoding.h"
#include "lang/elsa/elsa.h"

#include <strings.h>

#define ELSA_EXTENSION ".lc"

const char *eac_language_of(const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    if (!extension) {
        return NULL;
    }
    if (strcasecmp(extension, ELSA_EXTENSION) == 0) {
        return ELSA_EXTENSION;
    }
    const Language *language = language_find(extension);
    return language ? language->extension : NULL;
}

typedef struct Guess {
    const Language *language; // NULL for elsa
    const Source *sources;
    size_t count;
    bool fits;
} Guess;

static void try_language(Job *job, void *context) {
    Guess *guess = context;
    if (!guess->language) {
        ElsaFile file = {0};
        elsa_read(job, guess->sources, &file);
        guess->fits = !file.faults.count || file.faults.items[0].status != STATUS_SYNTAX;
        return;
    }
    Book book = {0};
    guess->language->load(job, &book, guess->sources, guess->count, true);
    bool sound = book.definitions.count > 0;
    for (size_t i = 0; i < book.definitions.count; i++) {
        const Failure *failure = book.definitions.items[i]->failure;
        sound &= !failure || (failure->status != STATUS_SYNTAX && failure->status != STATUS_SCOPE);
    }
    guess->fits = sound;
}

static bool reads_as(const Language *language, const Source *sources, size_t count) {
    Job job;
    job_init(&job, (Limits){.memory = 64 << 20, .seconds = 1}, NULL);
    Guess guess = {language, sources, count, false};
    bool fits = job_try(&job, try_language, &guess) && guess.fits;
    job_destroy(&job);
    return fits;
}

void program_suggest_language(Failure *failure, const Language *tried, const Source *sources,
                              size_t count) {
    static const struct {
        const char *language;
        const char *hint;
    } guesses[] = {
        {"eac",
         "this reads as the Elementary Affine Calculus: use --lang eac, or the extension .eac"},
        {"elsa", "this reads as an elsa proof: use --lang elsa, or the extension .lc"},
        {"lambda", "this reads as the λ-calculus: use --lang lambda, or the extension .lam"},
        {"lam", "this reads as the λ-calculus: use --lang lam, or the extension .lam"},
        {"ult", "this reads as the Ultimate Calculus: use --lang ult, or the extension .ult"},
        {"ac", "this reads as the Abstract Calculus: use --lang ac, or the extension .ac"},
        {"eatt", "this reads as EA-TT: use --lang eatt, or the extension .eatt"},
    };
    for (size_t i = 0; i < COUNT_OF(guesses) && failure->status == STATUS_SYNTAX && count; i++) {
        const Language *language = language_find(guesses[i].language);
        if (language != tried && reads_as(language, sources, count)) {
            failure->hint = guesses[i].hint;
            return;
        }
    }
}

void program_init(Program *program, const atomic_bool *cancelled) {
    *program = (Program){.language = language_table[0]};
    job_init(&program->job, (Limits){0}, cancelled);
}

typedef struct Loading {
    Program *program;
    const char *language;
    const eac_source *given;
    size_t count;
    Source *sources;
} Loading;

static void read_book(Job *job, void *context) {
    Loading *loading = context;
    Program *program = loading->program;
    loading->sources = JOB_ARRAY(job, Source, loading->count);
    for (size_t i = 0; i < loading->count; i++) {
        const eac_source *given = &loading->given[i];
        loading->sources[i] = encoding_decode(job, given->name ? given->name : "<source>",
                                              given->bytes, given->length);
    }
    program->language->load(job, &program->book, loading->sources, loading->count,
                            program->unchecked);
    program->loaded = true;
}

static void replace_book(Job *job, const Call *call, const Language *language, Loading loading) {
    Program *program = loading.program;
    job_destroy(&program->job);
    program_init(program, &call->session->cancelled);
    program->language = language;
    program->unchecked = call->options.flags & EAC_UNCHECKED;
    job_restart(&program->job, call->limits);
    if (!job_try(&program->job, read_book, &loading)) {
        program_suggest_language(&program->job.failure, language, loading.sources, loading.count);
        call_rethrow(job, &program->job.failure);
    }
}

static void load(Job *job, const Call *call) {
    const Loading *loading = call->arguments;
    const char *name = loading->language ? loading->language : language_table[0]->name;
    const Language *language = language_find(name);
    loading->program->loaded = false;
    if (!language) {
        job_fail(job, STATUS_USAGE, NO_SPAN,
                 "'%.*s' is not a language of terms; use eac, lam, lambda, ult, ac or eatt",
                 NAME_ARGS(name_of(name)));
    }
    if (loading->count && !loading->given) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no sources to read");
    }
    replace_book(job, call, language, *loading);
    const Book *book = &loading->program->book;
    Describer describer = {.job = &call->session->report_job};
    call->session->diagnostics =
        diagnostic_describe(&describer, book->warnings.items, book->warnings.count, EAC_WARNING);
}

eac_status eac_load(eac_session *session, const eac_options *options, const char *language,
                    const eac_source *sources, size_t count) {
    Loading loading = {session ? &session->program : NULL, language, sources, count, NULL};
    return session_call(session, options, load, &loading);
}

static void compile_book(Job *job, void *context) {
    Program *program = context;
    Library library = {0};
    library_build(job, &library, &program->book);
    program->library = library;
    program->compiled = true;
}

const Book *program_book(Job *job, const Call *call) {
    Program *program = &call->session->program;
    if (!program->loaded) {
        replace_book(job, call, program->language, (Loading){.program = program});
    }
    return &program->book;
}

double program_prepare(Job *job, const Call *call) {
    Program *program = &call->session->program;
    program_book(job, call);
    eac_action action = call->options.action;
    if (program->compiled || (action != EAC_NORMALIZE && action != EAC_DRAW_NET)) {
        return 0;
    }
    double start = clock_seconds();
    job_restart(&program->job,
                (Limits){.memory = call->limits.memory, .seconds = call->limits.seconds});
    if (!job_try(&program->job, compile_book, program)) {
        call_rethrow(job, &program->job.failure);
    }
    return clock_seconds() - start;
}
