// The words and signs of an elsa file.
#ifndef EAC_LANG_ELSA_LEXER_H
#define EAC_LANG_ELSA_LEXER_H

#include "base/job.h"

// Single steps come first.
typedef enum Relation {
    RELATION_ALPHA,             // =a>
    RELATION_BETA,              // =b>
    RELATION_DEFINITION,        // =d>
    RELATION_ETA,               // =e>
    RELATION_NORMAL_STEP,       // =n>
    RELATION_APPLICATIVE_STEP,  // =p>
    RELATION_ANY_STEPS,         // =*>
    RELATION_NORMAL_STEPS,      // =n*>
    RELATION_APPLICATIVE_STEPS, // =p*>
    RELATION_NORMALIZES,        // =~>
} Relation;

// The normal form that a suffix, as in =b:w>, asks of a step's result.
typedef enum Demand { DEMAND_NONE, DEMAND_STRONG, DEMAND_WEAK, DEMAND_HEAD } Demand;

typedef struct Operator {
    Relation relation;
    Demand demand;
    bool reversed;
} Operator;

typedef enum TokenKind {
    TOKEN_END,
    TOKEN_NAME,
    TOKEN_LET,
    TOKEN_EVAL,
    TOKEN_CONF,
    TOKEN_LAMBDA,
    TOKEN_ARROW,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_COLON,
    TOKEN_EQUALS,
    TOKEN_STEP,
    TOKEN_OTHER, // one character that has no place in the language
} TokenKind;

typedef struct Token {
    TokenKind kind;
    Span span;
    Operator step; // for TOKEN_STEP
} Token;

// The first token at or after `offset`. Fails with STATUS_SYNTAX if a comment never ends.
Token elsa_token(Job *job, const Source *source, uint32_t offset);

// What stands between the two signs of the relation's operator: "b" for =b>.
const char *elsa_relation_letters(Relation relation);

#endif
