#include "support/eatt_testing.h"

#include "support/testing.h"
#include "term/need.h"

#include <stdio.h>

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
