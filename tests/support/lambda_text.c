#include "support/lambda_text.h"

#include "support/testing.h"
#include "term/need.h"

Subject lambda_main(Job *job, const char *text) {
    Book book = {0};
    Subject subject = {0};
    lam_file_language.load(job, &book, source_of(job, text), 1, false);
    lam_file_language.open(job, &book, book_find(&book, name_of("main")), &subject);
    return subject;
}

const char *lambda_normal_form(Job *job, const Subject *subject) {
    Form form = {0};
    Text text = {0};
    need_normalize(job, subject->term, &form);
    print_form(job, &form, (PrintStyle){subject->notation, subject->free, false}, &text);
    return text_string(job, &text);
}

const char *nested_text(Job *job, size_t count, const char *start, const char *opening,
                        const char *middle, const char *closing) {
    Text text = {0};
    text_add(job, &text, start);
    for (size_t i = 0; i < count; i++) {
        text_add(job, &text, opening);
    }
    text_add(job, &text, middle);
    for (size_t i = 0; i < count; i++) {
        text_add(job, &text, closing);
    }
    return text_string(job, &text);
}
