// The text of the Elementary Affine Calculus, in its three spellings.
//
//      file        = term | definition*
//      definition  = NAME "=" term | "." NAME term | "def" NAME ":" term
//      term        = NAME "'"* | "[" NAME "]" term | "(" term+ ")"
//                  | "|" term | "[" NAME "=" term "]" term
//                  | "#" term | "dup" NAME "=" term term
//                  | "let" NAME term term | "let" NAME "=" term term | "let" NAME term "=" term
#ifndef EAC_LANG_EAC_PARSE_H
#define EAC_LANG_EAC_PARSE_H

#include "term/print.h"

typedef struct Parsed {
    Name name; // of a definition
    Span span;
    const Term *term;
    // The names that no binder claims. Each waits for its `definition`.
    Term **references;
    size_t reference_count;
    Notation notation;
    // False if reading it already showed that it is stratified, which saves most terms a walk.
    bool needs_check;
} Parsed;

typedef VECTOR(Parsed) ParsedFile;

// `notation` is kept for a term whose spelling does not show.
Parsed parse_eac_term(Job *job, const Source *source, Notation notation);

// Appends the file's definitions. A bare term is called `main`.
void parse_eac_file(Job *job, const Source *source, ParsedFile *definitions);

bool parse_eac_is_blank(const char *text, size_t length);

#endif
