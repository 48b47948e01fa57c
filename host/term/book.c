#include "term/book.h"

Definition *book_define(Job *job, Book *book, Name name, Span span) {
    const Definition *earlier = book_find(book, name);
    if (earlier && !book_may_replace(book, earlier->span, span)) {
        job_failure(job, STATUS_SCOPE, span, "`%.*s` is defined twice", NAME_ARGS(name))->related =
            (Remark){earlier->span, "it is first defined here"};
        job_throw(job);
    }
    Definition *definition = JOB_NEW(job, Definition);
    *definition =
        (Definition){.name = name, .span = span, .number = (uint32_t)book->definitions.count};
    if (earlier) {
        definition->number = earlier->number;
        return book->definitions.items[earlier->number] = definition;
    }
    VECTOR_PUSH(job, book->definitions, definition);
    *table_place(job, &book->numbers, name) = definition->number;
    return definition;
}

Definition *book_find(const Book *book, Name name) {
    uint32_t number = table_get(&book->numbers, name);
    return number == TABLE_ABSENT ? NULL : book->definitions.items[number];
}
