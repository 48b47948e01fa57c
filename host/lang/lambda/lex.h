// The tokens of both λ notations.
#ifndef EAC_LANG_LAMBDA_LEX_H
#define EAC_LANG_LAMBDA_LEX_H

#include "base/source.h"

typedef enum LambdaTokenKind {
    LAMBDA_NAME,
    LAMBDA_DEFINED_NAME, // a name and the `=` after it; the span is the name's
    LAMBDA_LET,
    LAMBDA_IN,
    LAMBDA_GREEK,
    LAMBDA_BACKSLASH,
    LAMBDA_DOT,
    LAMBDA_ARROW,
    LAMBDA_OPEN,
    LAMBDA_CLOSE,
    LAMBDA_OPEN_BRACE,
    LAMBDA_CLOSE_BRACE,
    LAMBDA_SEMICOLON,
    LAMBDA_STRAY, // one character that starts no token
    LAMBDA_END,   // placed just after the last token
} LambdaTokenKind;

typedef struct LambdaToken {
    LambdaTokenKind kind;
    Span span;
    uint32_t end; // where to look for the next one
} LambdaToken;

// Where the space and comments that start at `offset` end.
size_t lambda_skip_space(const char *text, size_t length, size_t offset);

LambdaToken lambda_next_token(const Source *source, uint32_t offset);

#endif
