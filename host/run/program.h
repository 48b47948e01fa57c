// A session's definitions. Once they are compiled, a call's threads only read them.
#ifndef EAC_RUN_PROGRAM_H
#define EAC_RUN_PROGRAM_H

#include "eac/eac.h"
#include "lang/language.h"

typedef struct Program {
    Job job; // holds all the rest
    const Language *language;
    bool loaded;
    bool unchecked;
    Source *sources;
    size_t source_count;
    Book book;
    bool compiled;
    Library library;
} Program;

void program_init(Program *program, const atomic_bool *cancelled);

typedef struct ProgramText {
    const Language *language;
    const eac_source *sources;
    size_t count;
    bool unchecked;
    bool replaces; // see Book
} ProgramText;

// Replaces the definitions, with none if it fails.
void program_load(Job *job, Program *program, const ProgramText *text, Limits limits);

// Builds the library, unless that has been done. Returns the seconds that it took.
double program_compile(Job *job, Program *program, Limits limits);

// Prepares for a check of every definition. If it meets a limit, some checks just say less.
void program_find_outlooks(Program *program, Limits limits);

#endif
