// The names and comments of both λ notations.
#ifndef EAC_LANG_LAMBDA_WORDS_H
#define EAC_LANG_LAMBDA_WORDS_H

#include "syntax/scanner.h"

// The mathematical italic λ, which text copied from a paper has.
#define ITALIC_LAMBDA "\xF0\x9D\x9C\x86"

extern const ByteClasses lambda_classes;

bool lambda_is_letter(uint32_t code_point);

Name lambda_word_slowly(const Scanner *in, Name start);

// The name or keyword that comes next, or an empty one. Unlike scanner_name, it takes in the marks
// that belong to a name only in some places.
static inline Name lambda_word(const Scanner *in) {
    Name start = scanner_name(in);
    char next = start.text[start.length];
    return next == '-' || next == '/' || next == '=' ? lambda_word_slowly(in, start) : start;
}

// Whether `=` or `:=` follows the word.
static inline bool lambda_is_heading(const Scanner *in, Name word) {
    const char *next = scanner_skip(in, word.text + word.length);
    return next[0] == ':' ? next[1] == '=' : next[0] == '=' && next[1] != '=' && next[1] != '>';
}

#endif
