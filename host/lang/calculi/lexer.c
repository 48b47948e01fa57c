// Both calculi share their names, marks and comments; `in` is a keyword of the Abstract one only.
#include "lang/calculi/lexer.h"

static bool is_name_character(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
           c == '\'';
}

static size_t skip_blanks(const char *text, size_t length, size_t at) {
    while (at < length) {
        char c = text[at];
        if (c == ' ' || c == '\t' || c == '\n' || c == '\r') {
            at++;
        } else if ((c == '-' || c == '/') && at + 1 < length && text[at + 1] == c) {
            const char *line_end = memchr(text + at, '\n', length - at);
            at = line_end ? (size_t)(line_end - text) : length;
        } else {
            break;
        }
    }
    return at;
}

bool calculi_is_blank(const char *line, size_t length) {
    return skip_blanks(line, length, 0) == length;
}

static int word_kind(Calculus calculus, Name word) {
    if (name_equal(word, name_of("let"))) {
        return LEXEME_LET;
    }
    return calculus == CALCULUS_ABSTRACT && name_equal(word, name_of("in")) ? LEXEME_IN
                                                                            : LEXEME_NAME;
}

static int mark_kind(Name mark) {
    if (name_equal(mark, name_of("λ")) || name_equal(mark, name_of("\\"))) {
        return LEXEME_LAMBDA;
    }
    return mark.text[0] && strchr("(){}[],;.=|*", mark.text[0]) ? mark.text[0] : LEXEME_OTHER;
}

Lexeme calculi_lex(Calculus calculus, const Source *source, uint32_t offset) {
    uint32_t start = (uint32_t)skip_blanks(source->text, source->length, offset);
    if (start == source->length) {
        return (Lexeme){LEXEME_END, {source, offset, 0}, true};
    }
    const char *text = source->text + start;
    bool word = is_name_character(text[0]);
    Name name = {text, 1};
    while (word ? is_name_character(text[name.length]) : is_utf8_continuation(text[name.length])) {
        name.length++;
    }
    return (Lexeme){
        .kind = word ? word_kind(calculus, name) : mark_kind(name),
        .span = {source, start, name.length},
        .starts_line = offset == 0 || memchr(source->text + offset, '\n', start - offset),
    };
}
