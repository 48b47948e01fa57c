#include "support/eatt_testing.h"

#include "support/testing.h"
#include "term/need.h"

#include <stdio.h>
#include <sys/resource.h>

const char *eatt_example(Job *job, const char *name) {
    enum { MOST_BYTES = 1 << 16 };
    Text path = {0};
    text_format(job, &path, "%s/%s", EXAMPLES_FOLDER, name);
    char *text = JOB_ARRAY(job, char, MOST_BYTES);
    FILE *file = fopen(text_string(job, &path), "rb");
    assert_non_null(file);
    size_t length = fread(text, 1, MOST_BYTES, file);
    fclose(file);
    assert_in_range(length, 1, MOST_BYTES - 1);
    return text;
}

const Book *eatt_book(Job *job, const char *text, const char *more) {
    Source *sources = JOB_ARRAY(job, Source, 2);
    sources[0] = *source_of(job, text);
    sources[1] = *source_of(job, more ? more : "");
    Book *book = JOB_NEW(job, Book);
    eatt_language.load(job, book, sources, 2, false);
    return book;
}

const char *eatt_normal_form(Job *job, const Term *term) {
    Form form = {0};
    Text text = {0};
    need_normalize(job, term, &form);
    print_form(job, &form, (PrintStyle){.notation = NOTATION_EAC}, &text);
    return text_string(job, &text);
}

const Failure *eatt_verdict(const Book *book, const char *name) {
    const Definition *definition = book_find(book, name_of(name));
    assert_non_null(definition);
    return definition->failure;
}

const Book *eatt_accepted(Job *job, const char *text, const char *more) {
    const Book *book = eatt_book(job, text, more);
    for (size_t i = 0; i < book->definitions.count; i++) {
        const Definition *definition = book->definitions.items[i];
        if (definition->failure) {
            fail_msg("%.*s: %s", NAME_ARGS(definition->name), definition->failure->message);
        }
    }
    assert_int_equal(book->compiled.count, book->definitions.count);
    return book;
}

Subject eatt_subject_of(Job *job, const Book *book, const char *term) {
    Subject subject = {0};
    eatt_language.read(job, book, source_of(job, term), &subject);
    return subject;
}

const char *eatt_type_of(Job *job, const Book *book, const char *term) {
    Subject subject = eatt_subject_of(job, book, term);
    Text text = {0};
    eatt_language.print_type(job, book, &subject, &text);
    return text_string(job, &text);
}

const char *eatt_value_of(Job *job, const Book *book, const char *term) {
    return eatt_normal_form(job, eatt_subject_of(job, book, term).term);
}

const char *eatt_erased(Job *job, const Book *book, const char *term) {
    Subject subject = eatt_subject_of(job, book, term);
    Text text = {0};
    eatt_language.print_erased(job, book, &subject, &text);
    return text_string(job, &text);
}

typedef struct Trial {
    const char *program;
    const char *term; // NULL to load and no more
} Trial;

static void run_trial(Job *job, void *context) {
    const Trial *trial = context;
    const Book *book = eatt_book(job, trial->program, NULL);
    if (trial->term) {
        eatt_subject_of(job, book, trial->term);
    }
}

Failure eatt_failure_of(Job *job, const char *program, const char *term) {
    assert_false(job_try(job, run_trial, &(Trial){program, term}));
    return job->failure;
}

void eatt_expect_failure(const Failure *failure, Status status, const char *place,
                         const char *words) {
    assert_non_null(failure);
    Name text = span_name(failure->span);
    if (failure->status != status || !name_equal(text, name_of(place)) ||
        !strstr(failure->message, words)) {
        fail_msg("wanted `%s` at `%s`, got `%s` at `%.*s`", words, place, failure->message,
                 NAME_ARGS(text));
    }
}

bool eatt_limit_stack(void) {
    return setrlimit(RLIMIT_STACK, &(struct rlimit){STACK_BYTES, STACK_BYTES}) == 0;
}
