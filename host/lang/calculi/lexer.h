// The tokens of the Ultimate Calculus and the Abstract Calculus.
#ifndef EAC_LANG_CALCULI_LEXER_H
#define EAC_LANG_CALCULI_LEXER_H

#include "base/source.h"

typedef enum Calculus { CALCULUS_ULTIMATE, CALCULUS_ABSTRACT } Calculus;

// A punctuation mark is a kind of its own: its character.
enum { LEXEME_END = 256, LEXEME_NAME, LEXEME_LAMBDA, LEXEME_LET, LEXEME_IN, LEXEME_OTHER };

typedef struct Lexeme {
    int kind;
    Span span;
    bool starts_line;
} Lexeme;

// The first token at or after `offset`.
Lexeme calculi_lex(Calculus calculus, const Source *source, uint32_t offset);

static inline uint32_t lexeme_end(Lexeme lexeme) {
    return lexeme.span.offset + lexeme.span.length;
}

bool calculi_is_blank(const char *line, size_t length);

#endif
