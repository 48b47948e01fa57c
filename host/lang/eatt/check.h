// Type checking, which also erases: of one declaration, and of whole programs.
#ifndef EAC_LANG_EATT_CHECK_H
#define EAC_LANG_EATT_CHECK_H

#include "lang/eatt/value.h"

// Types may diverge, so each check has this many steps, or the job's limit if that is higher, and
// some more for each expression in the program.
enum { CHECK_STEPS = 5000000, CHECK_STEPS_PER_EXPR = 32 };

typedef struct TypeCheck {
    Declaration *declaration; // with its references resolved; its `kept` is filled in
    TextSummary summary;
    const Definition *definition; // NULL for a term on its own; otherwise its type is filled in
    bool may_be_untyped;          // if no type can be inferred, only erase it
    bool writes_type;             // fill in the type that is inferred, written out in full

    const Term *term;     // the erased body, which may yet be recursive or not stratified
    const Expr *unerased; // after a mismatch: as eatt_convertible sets it
} TypeCheck;

// Returns NULL, or the declaration's fault: one of STATUS_TYPE, or RESOURCE_STEPS exhausted, or
// that of a refused definition which it looked into. It takes the types of the definitions that are
// mentioned on trust. The normalizer's job is a scratch job of `job`.
const Failure *eatt_check(Job *job, Normalizer *normalizer, TypeCheck *check);

// The same with a normalizer of its own. A fault fails the job.
void eatt_check_alone(Job *job, TypeCheck *check);

// ---- Whole programs: verdict.c and erase.c

// A book's `extra`.
typedef struct EattBook {
    TextSummary summary;
    bool unchecked; // terms need not be stratified, nor have a type unless they declare one
} EattBook;

// Gives each definition of a freshly parsed book its failure or its erased term.
void eatt_check_book(Job *job, Book *book, const EattBook *program);

// Returns the erased term, or fails as a definition with this body would.
const Term *eatt_check_term(Job *job, const Book *book, const EattBook *program,
                            Declaration *declaration);

// Appends an EAC program whose `main` is the term, after the definitions that it needs.
void eatt_print_program(Job *job, const Book *book, const Term *term, Text *text);

#endif
