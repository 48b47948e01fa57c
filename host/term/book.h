// A book is the definitions of one program. Once loaded it is only read, by any number of threads.
#ifndef EAC_TERM_BOOK_H
#define EAC_TERM_BOOK_H

#include "base/table.h"
#include "term/print.h"

typedef VECTOR(Definition *) Definitions;

typedef struct Book {
    Definitions definitions; // as they stand in the source
    Table numbers;
    // The definitions whose terms are stratified, each after those that it uses. These become
    // templates, compiled once; a reference to any other is written out in place.
    Definitions compiled;
    Notation notation;
    Failures warnings;
    bool replaces; // a definition may take the place of one from an earlier source
    void *extra;   // the language's own
} Book;

static inline bool book_may_replace(const Book *book, Span earlier, Span later) {
    return book->replaces && !span_is_in(earlier, later.source);
}

// Adds a definition with no term yet. Fails with STATUS_SCOPE if the name is taken for good.
Definition *book_define(Job *job, Book *book, Name name, Span span);

// NULL if there is none.
Definition *book_find(const Book *book, Name name);

#endif
