// Terms of the two calculi as they are written. A term is an array of nodes, each after its parts,
// so that a plain loop visits it from the leaves up or from the root down.
#ifndef EAC_LANG_CALCULI_SYNTAX_H
#define EAC_LANG_CALCULI_SYNTAX_H

#include "base/text.h"
#include "term/book.h"

typedef enum Calculus { CALCULUS_ULTIMATE, CALCULUS_ABSTRACT } Calculus;

typedef enum SyntaxKind {
    SYNTAX_NAME,       // not bound by any binder around it; checking makes it one of the next two
    SYNTAX_VARIABLE,   // left: the binders between it and its own, if that is around it
    SYNTAX_REFERENCE,  // left: the definition's number
    SYNTAX_UNBOUND,    // *
    SYNTAX_LAMBDA,     // {binder} left
    SYNTAX_APPLY,      // (left right)
    SYNTAX_PAIR,       // [label|left,right]
    SYNTAX_PROJECTION, // let [label|binder,binder + 1] = left; right
} SyntaxKind;

typedef struct Syntax {
    SyntaxKind kind;
    uint32_t left;
    uint32_t right;
    uint32_t binder;
    uint32_t label; // set by checking
    Span span;      // the name, or the label: empty for the default one
} Syntax;

typedef struct PhraseBinder {
    Span span;
    uint32_t node;
    uint32_t uses;
    uint32_t first_use; // a node
    bool escapes;       // used outside its body
} PhraseBinder;

// One definition's term, or a term on its own. This is the scope of its variables.
typedef struct Phrase {
    VECTOR(Syntax) nodes;
    VECTOR(PhraseBinder) binders;
    Span span;
    bool has_lambda;
    bool greek; // its first lambda is written λx. and not {x}

    // The rest is set by checking, and covers the definitions that the phrase uses.
    uint64_t size;
    bool is_affine; // a λ-term that uses no variable twice
    Span obstacle;  // a variable that is used twice and that no fan can be trusted to copy
    // NULL unless it is a λ-term: no pair, no projection, and every variable under its lambda.
    Definition *as_term;
} Phrase;

// Label 0 is the default one. A term on its own numbers new labels after those of its book.
typedef struct Labels {
    const struct Labels *book;
    Table numbers;
    VECTOR(Name) names;
} Labels;

extern const uint8_t calculi_classes[];

// Adds the source's definitions, each with its unchecked Phrase as `extra`.
void calculi_parse_file(Job *job, Calculus calculus, const Source *source, Book *book);
Phrase *calculi_parse_term(Job *job, Calculus calculus, const Source *source, Failures *warnings);
// Appends the phrase as it was written, on one line and without its comments.
void calculi_print_source(Job *job, const Phrase *phrase, Text *text);

// Checks every definition, and keeps the Labels as the book's `extra`.
void calculi_check_book(Job *job, Calculus calculus, Book *book);
void calculi_check_term(Job *job, Calculus calculus, const Book *book, Phrase *phrase,
                        Labels *labels);

// Sets a phrase's last four fields, once its names are resolved and its definitions checked.
void calculi_summarize(Job *job, const Book *book, Phrase *phrase);

uint32_t labels_count(const Labels *labels);
Name labels_name(const Labels *labels, uint32_t label);

static inline const Phrase *referred_phrase(const Book *book, const Syntax *reference) {
    return book->definitions.items[reference->left]->extra;
}

#endif
