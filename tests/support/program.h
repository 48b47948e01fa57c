// An EAC program, loaded for a test.
#ifndef EAC_TESTS_PROGRAM_H
#define EAC_TESTS_PROGRAM_H

#include "device/engine.h"
#include "term/form.h"

typedef struct Program {
    const Library *library;
    const Term *main;
} Program;

// The text is Formality-Core if it starts with `def`, and otherwise EAC.
Program *program_load(Job *job, const char *text);

const Library *library_of(Job *job, const Book *book);

// The term's net, before its first step.
NetView program_net(Job *job, const Program *program);

typedef struct Run {
    // Each of these is optional.
    Width width;
    Workspace *elsewhere; // the net moves there and back, after each of the engine's advances
    const NetView *from;  // the program's net, as far as it has come

    RunStats stats;
    uint32_t moves;
    uint32_t templates; // at the end, lifted ones included
    bool unfolded;      // the result needed a second run
} Run;

// Reduces a net in the engine, until the reader has the last word.
ReadingState net_run(Job *job, Workspace *workspace, const NetView *net, NetReader reader,
                     Run *run);

// Likewise the program's, and once more if its result holds a waiting call.
Form program_run(Job *job, Workspace *workspace, const Program *program, Run *run);

// The result of the program's net as a pack left it. The engine does whatever remains.
Form program_finish(Job *job, Workspace *workspace, const Program *program, const NetView *net);

const char *canonical_text(Job *job, const Form *form);

// Appends the definition `name = ` the Church numeral 2^exponent, made by repeated squaring.
void add_power_of_two(Job *job, Text *text, const char *name, int exponent);

// Appends a Formality-Core program that defines makeN, warpN, flowN and sortN for trees of up to
// 2^depth keys, and ends with `body`.
void add_bitonic_sort(Job *job, Text *text, int depth, const char *body);

#endif
