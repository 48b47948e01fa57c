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

// A definition, or a term on its own. In a book it is its definition's `extra`.
typedef struct EacDefinition {
    Name name;
    Span span;
    const Term *term;
    // The names that no binder claims. Each waits for its `definition`.
    Term **references;
    size_t reference_count;
    Notation notation;
    // False if reading it already showed that it is stratified, which saves most terms a walk.
    bool needs_check;
    const Failure *unstratified; // set by checking, even where the check is waived
} EacDefinition;

typedef VECTOR(EacDefinition) EacDefinitions;

typedef struct EacGrammar EacGrammar;
extern const EacGrammar eac_grammar;

typedef struct EacReading {
    const EacGrammar *grammar;
    Notation notation; // of a text whose spelling does not show
    Failures *warnings;
} EacReading;

EacDefinition eac_parse_term(Job *job, const Source *source, EacReading reading);

// Appends the file's definitions. A bare term is called `main`.
void eac_parse_file(Job *job, const Source *source, EacReading reading,
                    EacDefinitions *definitions);

extern const uint8_t eac_classes[];

#endif
