// A session's definitions. Once they are prepared, a call's threads only read them.
#ifndef EAC_API_PROGRAM_H
#define EAC_API_PROGRAM_H

#include "lang/language.h"
#include "net/compile.h"

typedef struct Call Call;

typedef struct Program {
    Job job; // holds all the rest
    const Language *language;
    bool loaded;
    bool unchecked;
    Book book;
    bool compiled;
    Library library;
} Program;

void program_init(Program *program, const atomic_bool *cancelled);

// The definitions: an empty book, if none are loaded.
const Book *program_book(Job *job, const Call *call);

// Makes the book ready for use, and the library too if the call runs nets. Returns the seconds that
// compiling took.
double program_prepare(Job *job, const Call *call);

// If the sources that caused a syntax error are in a language other than `tried` (NULL for elsa),
// makes that the failure's hint.
void program_suggest_language(Failure *failure, const Language *tried, const Source *sources,
                              size_t count);

#endif
