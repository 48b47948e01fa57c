// A text of λ-terms, and what reading it has found.
#ifndef EAC_LANG_LAMBDA_TEXT_H
#define EAC_LANG_LAMBDA_TEXT_H

#include "term/book.h"

typedef enum LambdaSyntax {
    LAMBDA_BRACKETED, // `lam`: (λf. λx. (f x) {y} y)
    LAMBDA_TEXTBOOK,  // `lambda`: (\f x. f x) \y. y
} LambdaSyntax;

// A definition's `extra`. Its term is closed by a leading lambda for each free variable.
typedef struct LambdaFreeVariables {
    FreeNames names;
    Span *first_uses;
} LambdaFreeVariables;

typedef struct LambdaParse {
    const Source *source;
    const Book *book; // the definitions in scope
    LambdaSyntax syntax;
    bool one_term; // no definitions are allowed

    Definitions definitions; // in no book yet; a bare term comes last, and is named `main`
    Notation notation;       // that of the first lambda
    bool has_lambda;
    // The first binder whose body would run further in the textbook's notation, if there is one.
    Span cut_short;
    Span run_on; // the first line that could be a term of its own, but goes on with the bare one
    VECTOR(Span) lets; // their names
    Failures warnings;
} LambdaParse;

// False of a bare term, which is `main` without saying so.
static inline bool lambda_is_named(const Definition *definition) {
    return name_equal(span_name(definition->span), definition->name);
}

#endif
