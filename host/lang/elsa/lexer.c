// Tokens are found by looking ahead in the text, which the final NUL makes safe.
#include "lang/elsa/lexer.h"

#include "base/vector.h"

typedef struct CodeRange {
    uint32_t first;
    uint32_t last;
} CodeRange;

// Unicode's blocks of punctuation and symbols. All else beyond ASCII counts as a letter, so that
// a name means the same in every locale.
static const CodeRange SYMBOLS[] = {
    {0x80, 0xA9},     {0xAB, 0xB1},     {0xB4, 0xB4},     {0xB6, 0xB8},     {0xBB, 0xBB},
    {0xBF, 0xBF},     {0xD7, 0xD7},     {0xF7, 0xF7},     {0x2000, 0x206F}, {0x20A0, 0x20FF},
    {0x2190, 0x2BFF}, {0x2E00, 0x2E7F}, {0x3000, 0x3004}, {0x3008, 0x3020}, {0xE000, 0xF8FF},
    {0xFE00, 0xFE6F}, {0xFEFF, 0xFF0F}, {0xFF1A, 0xFF20}, {0xFFE0, 0xFFFF}, {0x1F000, 0x1FBFF},
};

static const struct {
    const char *letters;
    Relation relation;
    bool reversible;
} RELATIONS[] = {
    {"n*", RELATION_NORMAL_STEPS, true}, {"p*", RELATION_APPLICATIVE_STEPS, true},
    {"n", RELATION_NORMAL_STEP, true},   {"p", RELATION_APPLICATIVE_STEP, true},
    {"a", RELATION_ALPHA, false},        {"b", RELATION_BETA, true},
    {"d", RELATION_DEFINITION, false},   {"e", RELATION_ETA, true},
    {"*", RELATION_ANY_STEPS, true},     {"~", RELATION_NORMALIZES, false},
};

static const struct {
    const char *text;
    TokenKind kind;
} SIGNS[] = {{"(", TOKEN_OPEN},   {")", TOKEN_CLOSE}, {"\\", TOKEN_LAMBDA},
             {"->", TOKEN_ARROW}, {":", TOKEN_COLON}, {"=", TOKEN_EQUALS}};

// The length of `prefix` if the text starts with it, and otherwise 0.
static uint32_t match(const char *text, const char *prefix) {
    uint32_t length = 0;
    while (prefix[length] && prefix[length] == text[length]) {
        length++;
    }
    return prefix[length] ? 0 : length;
}

static uint32_t character_length(const char *text) {
    uint32_t length = 1;
    while (is_utf8_continuation(text[length])) {
        length++;
    }
    return length;
}

static bool is_letter(const char *text) {
    uint32_t code = (unsigned char)*text;
    if (code < 0x80) {
        return (code | 0x20U) >= 'a' && (code | 0x20U) <= 'z';
    }
    code &= code >= 0xF0 ? 0x07U : code >= 0xE0 ? 0x0FU : 0x1FU;
    while (is_utf8_continuation(*++text)) {
        code = code << 6 | ((unsigned char)*text & 0x3FU);
    }
    for (size_t i = 0; i < COUNT_OF(SYMBOLS); i++) {
        if (code >= SYMBOLS[i].first && code <= SYMBOLS[i].last) {
            return false;
        }
    }
    return true;
}

static bool continues_name(const char *text) {
    return is_letter(text) || (*text >= '0' && *text <= '9') || *text == '_' || *text == '#' ||
           *text == '\'';
}

static uint32_t skip_space(Job *job, const Source *source, uint32_t offset) {
    for (;;) {
        const char *text = source->text + offset;
        size_t rest = source->length - offset;
        if (*text == ' ' || (*text >= '\t' && *text <= '\r')) {
            offset++;
        } else if (match(text, "--")) {
            const char *end = memchr(text, '\n', rest);
            offset += (uint32_t)(end ? (size_t)(end - text) : rest);
        } else if (match(text, "{-")) {
            const char *end = memmem(text + 2, rest - 2, "-}", 2);
            if (!end) {
                job_fail(job, STATUS_SYNTAX, (Span){source, offset, 2},
                         "this comment is never closed with `-}`");
            }
            offset += (uint32_t)(end - text) + 2;
        } else {
            return offset;
        }
    }
}

static Token word(Span span) {
    const char *text = span.source->text + span.offset;
    while (continues_name(text + span.length)) {
        span.length += character_length(text + span.length);
    }
    Name name = span_name(span);
    TokenKind kind = name_equal(name, name_of("let"))    ? TOKEN_LET
                     : name_equal(name, name_of("eval")) ? TOKEN_EVAL
                     : name_equal(name, name_of("conf")) ? TOKEN_CONF
                                                         : TOKEN_NAME;
    return (Token){.kind = kind, .span = span};
}

static Demand demand(const char *text) {
    return match(text, ":s")   ? DEMAND_STRONG
           : match(text, ":w") ? DEMAND_WEAK
           : match(text, ":h") ? DEMAND_HEAD
                               : DEMAND_NONE;
}

// The length of the operator that the text starts with, or 0.
static uint32_t step_operator(const char *text, Operator *step) {
    if (*text != '=' && *text != '<') {
        return 0;
    }
    bool reversed = *text == '<';
    for (size_t i = 0; i < COUNT_OF(RELATIONS); i++) {
        uint32_t letters = match(text + 1, RELATIONS[i].letters);
        if (letters && (!reversed || RELATIONS[i].reversible)) {
            Demand suffix = reversed ? DEMAND_NONE : demand(text + 1 + letters);
            uint32_t last = 1 + letters + (suffix == DEMAND_NONE ? 0 : 2);
            *step = (Operator){RELATIONS[i].relation, suffix, reversed};
            return text[last] == (reversed ? '=' : '>') ? last + 1 : 0;
        }
    }
    return 0;
}

Token elsa_token(Job *job, const Source *source, uint32_t offset) {
    Token token = {.kind = TOKEN_END, .span = {source, skip_space(job, source, offset), 0}};
    const char *text = source->text + token.span.offset;
    if (token.span.offset == source->length) {
        return token;
    }
    if (is_letter(text)) {
        return word(token.span);
    }
    token.kind = TOKEN_STEP;
    token.span.length = step_operator(text, &token.step);
    for (size_t i = 0; i < COUNT_OF(SIGNS) && !token.span.length; i++) {
        token.kind = SIGNS[i].kind;
        token.span.length = match(text, SIGNS[i].text);
    }
    if (!token.span.length) {
        token.kind = TOKEN_OTHER;
        token.span.length = character_length(text);
    }
    return token;
}

const char *elsa_relation_letters(Relation relation) {
    size_t i = 0;
    while (RELATIONS[i].relation != relation) {
        i++;
    }
    return RELATIONS[i].letters;
}
