// An EAC program, loaded for a test.
#ifndef EAC_TESTS_PROGRAM_H
#define EAC_TESTS_PROGRAM_H

#include "device/engine.h"
#include "term/form.h"

typedef struct Program {
    Book book;
    Library library;
    const Term *main;
} Program;

Program *program_load(Job *job, const char *text);

// Reduces the term's net in the engine. The caller may set the optional parts of `run`.
Form program_run(Job *job, Workspace *workspace, const Program *program, Run *run);

const char *canonical_text(Job *job, const Form *form);

// Appends the definition `name = ` the Church numeral 2^exponent, made by repeated squaring.
void add_power_of_two(Job *job, Text *text, const char *name, int exponent);

#endif
