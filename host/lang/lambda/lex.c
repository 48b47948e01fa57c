// A name is a run of letters, digits, `_` and `'`. Beyond ASCII, whatever is not a symbol of the
// notation, punctuation or invisible counts as a letter.
#include "lang/lambda/lex.h"

#include "base/vector.h"

typedef struct Symbol {
    const char *text;
    LambdaTokenKind kind;
} Symbol;

// The second λ is the mathematical italic, which text copied from a paper has.
static const Symbol SYMBOLS[] = {
    {"(", LAMBDA_OPEN},       {")", LAMBDA_CLOSE},       {".", LAMBDA_DOT},
    {"\\", LAMBDA_BACKSLASH}, {"λ", LAMBDA_GREEK},       {"\xF0\x9D\x9C\x86", LAMBDA_GREEK},
    {"{", LAMBDA_OPEN_BRACE}, {"}", LAMBDA_CLOSE_BRACE}, {";", LAMBDA_SEMICOLON},
    {"->", LAMBDA_ARROW},     {"→", LAMBDA_ARROW},
};

// The length of `prefix` if the text starts with it, or else 0.
static uint32_t match(const char *text, const char *prefix) {
    uint32_t length = 0;
    while (prefix[length] && text[length] == prefix[length]) {
        length++;
    }
    return prefix[length] ? 0 : length;
}

static const Symbol *find_symbol(const char *text) {
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++) {
        if (match(text, SYMBOLS[i].text)) {
            return &SYMBOLS[i];
        }
    }
    return NULL;
}

static bool is_name_character(const char *text) {
    unsigned char byte = (unsigned char)*text;
    if (byte < 0x80) {
        return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') ||
               (byte >= '0' && byte <= '9') || byte == '_' || byte == '\'';
    }
    // U+0080 to U+00BF, U+2000 to U+207F, and U+F000 to U+FFFF.
    bool is_sign =
        byte == 0xC2 || match(text, "\xE2\x80") || match(text, "\xE2\x81") || byte == 0xEF;
    return !is_sign && !find_symbol(text);
}

static uint32_t after_character(const char *text, uint32_t offset) {
    do {
        offset++;
    } while (is_utf8_continuation(text[offset]));
    return offset;
}

size_t lambda_skip_space(const char *text, size_t length, size_t offset) {
    while (offset < length) {
        char byte = text[offset];
        if (byte == ' ' || (byte >= '\t' && byte <= '\r')) {
            offset++;
        } else if ((byte == '-' || byte == '/') && offset + 1 < length &&
                   text[offset + 1] == byte) {
            const char *line_end = memchr(text + offset, '\n', length - offset);
            offset = line_end ? (size_t)(line_end - text) : length;
        } else {
            break;
        }
    }
    return offset;
}

static LambdaToken read_word(const Source *source, uint32_t start) {
    uint32_t end = start;
    while (is_name_character(source->text + end)) {
        end = after_character(source->text, end);
    }
    Span span = {source, start, end - start};
    if (name_equal(span_name(span), name_of("let"))) {
        return (LambdaToken){LAMBDA_LET, span, end};
    }
    if (name_equal(span_name(span), name_of("in"))) {
        return (LambdaToken){LAMBDA_IN, span, end};
    }
    uint32_t next = (uint32_t)lambda_skip_space(source->text, source->length, end);
    return source->text[next] == '=' ? (LambdaToken){LAMBDA_DEFINED_NAME, span, next + 1}
                                     : (LambdaToken){LAMBDA_NAME, span, end};
}

LambdaToken lambda_next_token(const Source *source, uint32_t offset) {
    uint32_t start = (uint32_t)lambda_skip_space(source->text, source->length, offset);
    if (start == source->length) {
        return (LambdaToken){LAMBDA_END, {source, offset, 0}, offset};
    }
    if (is_name_character(source->text + start)) {
        return read_word(source, start);
    }
    const Symbol *symbol = find_symbol(source->text + start);
    uint32_t end =
        symbol ? start + (uint32_t)strlen(symbol->text) : after_character(source->text, start);
    return (LambdaToken){symbol ? symbol->kind : LAMBDA_STRAY, {source, start, end - start}, end};
}
