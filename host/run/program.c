#include "run/program.h"

#include "base/encoding.h"
#include "net/prepare.h"
#include "run/guess.h"
#include "term/infer.h"

void program_init(Program *program, const atomic_bool *cancelled) {
    *program = (Program){.language = language_table[0]};
    job_init(&program->job, (Limits){0}, cancelled);
}

typedef struct Loading {
    Program *program;
    const ProgramText *text;
    Source *sources;
} Loading;

static void read_book(Job *job, void *context) {
    Loading *loading = context;
    Program *program = loading->program;
    size_t count = loading->text->count;
    loading->sources = JOB_ARRAY(job, Source, count);
    for (size_t i = 0; i < count; i++) {
        const eac_source *given = &loading->text->sources[i];
        loading->sources[i] = encoding_decode(job, given->name ? given->name : "<source>",
                                              given->bytes, given->length);
    }
    program->language->load(job, &program->book, loading->sources, count, program->unchecked);
    program->sources = loading->sources;
    program->source_count = count;
    program->loaded = true;
}

void program_load(Job *job, Program *program, const ProgramText *text, Limits limits) {
    job_destroy(&program->job);
    program_init(program, program->job.cancelled);
    program->language = text->language;
    program->unchecked = text->unchecked;
    program->book.replaces = text->replaces;
    job_restart(&program->job, limits);
    Loading loading = {program, text, NULL};
    if (!job_try(&program->job, read_book, &loading)) {
        guess_language(&program->job.failure, text->language, loading.sources, text->count);
        job_fail_with(job, &program->job.failure);
    }
}

static void compile_book(Job *job, void *context) {
    Program *program = context;
    Library library = {0};
    library_build(job, &library, &program->book);
    program->library = library;
    program->compiled = true;
}

double program_compile(Job *job, Program *program, Limits limits) {
    if (program->compiled) {
        return 0;
    }
    double start = clock_seconds();
    job_restart(&program->job, (Limits){.memory = limits.memory, .seconds = limits.seconds});
    if (!job_try(&program->job, compile_book, program)) {
        job_fail_with(job, &program->job.failure);
    }
    return clock_seconds() - start;
}

static void find_outlooks(Job *job, void *context) {
    enum { MOST_SOUGHT = 1 << 22 }; // about a second's worth
    const Book *book = context;
    infer_outlooks(job, book->definitions.items, book->definitions.count, MOST_SOUGHT);
}

void program_find_outlooks(Program *program, Limits limits) {
    job_restart(&program->job, (Limits){.memory = limits.memory, .seconds = limits.seconds});
    job_try(&program->job, find_outlooks, &program->book);
}
