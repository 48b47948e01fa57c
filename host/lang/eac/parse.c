// Terms are built from the top down: each new node is written into the hole that the last one
// left, so only a bracket or a value that is still open needs a frame.
#include "lang/eac/parse.h"

#include "base/table.h"
#include "lang/eac/inline.h"

typedef struct Bound {
    Name name;
    uint32_t shadowed;     // the position of the one that it hides, from 1; 0 for none
    uint32_t depth;        // of a lambda or a duplication
    const Definition *let; // or else NULL
    bool let_is_open;
} Bound;

typedef enum FrameKind {
    FRAME_PARENTHESES,
    FRAME_BRACKETED_VALUE, // [x = _] b
    FRAME_DUP_VALUE,       // dup x = _ b
    FRAME_LET_VALUE,
} FrameKind;

typedef struct Frame {
    FrameKind kind;
    uint32_t start;
    uint32_t bound_count;
    uint32_t depth;
    const Term **hole; // where the whole construct goes
    union {
        Term *duplication;
        OpenLet *let;
    };
} Frame;

enum { ASCII = 128, TERMS_BETWEEN_POLLS = 1 << 16 };

typedef struct Parser {
    Job *job;
    const Source *source;
    const char *at;
    const Term **hole;
    VECTOR(Frame) frames;

    VECTOR(Bound) bound;
    // The position of each name's innermost binding. Most names are one letter, and skip the hash.
    uint32_t by_letter[ASCII];
    Table by_name;
    uint32_t depth;
    uint32_t outermost; // the least depth that the innermost `let` value has used so far

    VECTOR(Term *) references;
    Notation notation;
    bool uses_open_let;
    bool names_start_definitions; // so `dup`, then `x =` on a later line, may be two definitions
} Parser;

static bool is_name_character(char character) {
    // Bit c is set for the digits and `.`; and, from 64, for the letters, `_` and `~`.
    static const uint64_t MEMBERS[4] = {0x03FF400000000000U, 0x47FFFFFE87FFFFFEU, 0, 0};
    unsigned char code = (unsigned char)character;
    return MEMBERS[code / 64] >> (code % 64) & 1U;
}

static bool is_space(char character) {
    return character == ' ' || (character >= '\t' && character <= '\r');
}

static bool starts_comment(char character) {
    return character == '-' || character == '/';
}

static inline const char *after_space(const char *at) {
    for (;;) {
        while (is_space(*at)) {
            at++;
        }
        if (!starts_comment(*at)) {
            return at;
        }
        at += strcspn(at, "\n");
    }
}

static const char *after_name(const char *at) {
    while (is_name_character(*at)) {
        at++;
    }
    return at;
}

bool parse_eac_is_blank(const char *text, size_t length) {
    size_t i = 0;
    while (i < length && is_space(text[i])) {
        i++;
    }
    return i == length || starts_comment(text[i]);
}

static Span span_at(const Parser *parser, const char *start, size_t length) {
    return (Span){parser->source, (uint32_t)(start - parser->source->text), (uint32_t)length};
}

static bool at_end(const Parser *parser) {
    return parser->at == parser->source->text + parser->source->length;
}

static const char *hint_for(const char *found) {
    if (*found == '\\' || *found == '{' || strncmp(found, "λ", strlen("λ")) == 0) {
        return "a lambda is written [x] body; for plain λ-terms, use --lang lam or --lang lambda";
    }
    return NULL;
}

_Noreturn static void fail_expecting(Parser *parser, const char *expected, const char *hint) {
    const char *start = parser->at;
    Job *job = parser->job;
    if (at_end(parser)) {
        while (start > parser->source->text && is_space(start[-1])) {
            start--;
        }
        job_failure(job, STATUS_SYNTAX, span_at(parser, start, 0),
                    "expected %s, but the text ends here", expected);
    } else if ((unsigned char)*start < ' ' || *start == '\x7F') {
        job_failure(job, STATUS_SYNTAX, span_at(parser, start, 1),
                    "expected %s, but found the control character U+%04X", expected,
                    (unsigned)*start);
    } else {
        const char *end = is_name_character(*start) ? after_name(start) : start + 1;
        while (is_utf8_continuation(*end)) {
            end++;
        }
        Span span = span_at(parser, start, (size_t)(end - start));
        job_failure(job, STATUS_SYNTAX, span, "expected %s, but found `%.*s`", expected,
                    NAME_ARGS(span_name(span)));
    }
    job->failure.hint = hint_for(parser->at) ? hint_for(parser->at) : hint;
    job_throw(job);
}

// What can only follow a term shows that an open parenthesis was forgotten.
_Noreturn static void fail_without_term(Parser *parser) {
    if (parser->frames.count && VECTOR_LAST(parser->frames).kind == FRAME_PARENTHESES &&
        (at_end(parser) || (*parser->at && strchr("=:]", *parser->at)))) {
        job_fail(parser->job, STATUS_SYNTAX,
                 (Span){parser->source, VECTOR_LAST(parser->frames).start, 1},
                 "this `(` is never closed");
    }
    fail_expecting(parser, "a term", NULL);
}

static inline bool accept(Parser *parser, char symbol) {
    parser->at = after_space(parser->at);
    if (*parser->at != symbol) {
        return false;
    }
    parser->at++;
    return true;
}

static inline Span expect_name(Parser *parser) {
    const char *start = parser->at = after_space(parser->at);
    parser->at = after_name(start);
    if (parser->at == start) {
        fail_expecting(parser, "a name", NULL);
    }
    return span_at(parser, start, (size_t)(parser->at - start));
}

static inline uint32_t innermost(const Parser *parser, Name name) {
    if (name.length == 1) {
        return parser->by_letter[(unsigned char)name.text[0]];
    }
    uint32_t position = table_get(&parser->by_name, name);
    return position == TABLE_ABSENT ? 0 : position;
}

// Returns the position that it replaces.
static inline uint32_t set_innermost(Parser *parser, Name name, uint32_t position) {
    uint32_t *place = name.length == 1 ? &parser->by_letter[(unsigned char)name.text[0]]
                                       : table_place(parser->job, &parser->by_name, name);
    uint32_t replaced = *place == TABLE_ABSENT ? 0 : *place;
    *place = position;
    return replaced;
}

static inline void bind(Parser *parser, Name name, const Definition *let, bool let_is_open) {
    uint32_t shadowed = set_innermost(parser, name, (uint32_t)parser->bound.count + 1);
    VECTOR_PUSH(parser->job, parser->bound,
                (Bound){name, shadowed, parser->depth, let, let_is_open});
    parser->depth += let ? 0 : 1;
}

static inline void leave_scope(Parser *parser, uint32_t bound_count, uint32_t depth) {
    while (parser->bound.count > bound_count) {
        const Bound *bound = &VECTOR_POP(parser->bound);
        set_innermost(parser, bound->name, bound->shadowed);
    }
    parser->depth = depth;
}

static inline Frame *push_frame(Parser *parser, FrameKind kind, const char *start) {
    VECTOR_PUSH(parser->job, parser->frames,
                (Frame){.kind = kind,
                        .start = (uint32_t)(start - parser->source->text),
                        .bound_count = (uint32_t)parser->bound.count,
                        .depth = parser->depth,
                        .hole = parser->hole});
    return &VECTOR_LAST(parser->frames);
}

// Fills the hole with a new node, whose left part is the next hole.
static inline Term *add_node(Parser *parser, TermKind kind, Span span) {
    Term *term = term_new(parser->job, kind, NULL, NULL, span);
    *parser->hole = term;
    parser->hole = &term->left;
    return term;
}

static void begin_duplication(Parser *parser, FrameKind kind, const char *start, Span name) {
    Frame *frame = push_frame(parser, kind, start);
    frame->duplication = add_node(parser, TERM_DUP, name);
    parser->notation = kind == FRAME_DUP_VALUE ? NOTATION_EAC_NPM : NOTATION_EAC;
}

static void begin_binder(Parser *parser, const char *start) {
    Span name = expect_name(parser);
    if (accept(parser, ']')) {
        add_node(parser, TERM_LAM, name);
        bind(parser, span_name(name), NULL, false);
    } else if (accept(parser, '=')) {
        begin_duplication(parser, FRAME_BRACKETED_VALUE, start, name);
    } else {
        fail_expecting(
            parser, "`]` or `=`",
            "a lambda is [x] body, with one variable; a duplication is [x = value] body");
    }
}

static void begin_let(Parser *parser, const char *start) {
    Span name = expect_name(parser);
    accept(parser, '=');
    OpenLet *let = JOB_NEW(parser->job, OpenLet);
    let->definition = (Definition){.name = span_name(name), .span = name, .number = NOT_IN_BOOK};
    let->depth = parser->depth;
    let->outermost = parser->outermost; // kept here until the value ends
    parser->outermost = UINT32_MAX;
    push_frame(parser, FRAME_LET_VALUE, start)->let = let;
    parser->hole = &let->definition.term;
}

static void end_let_value(Parser *parser, OpenLet *let) {
    uint32_t outermost = parser->outermost;
    parser->outermost = let->outermost;
    let->outermost = outermost;
    const Term *value = let->definition.term;
    bool is_open = outermost < let->depth;
    if (!is_open && parser->uses_open_let) {
        let->definition.term = inline_open_lets(parser->job, value, let->depth);
    }
    // A second name for a `let` adds no link to follow.
    bool is_alias = value->kind == TERM_REF && value->definition;
    bind(parser, let->definition.name, is_alias ? value->definition : &let->definition, is_open);
    accept(parser, '=');
}

// `let` and `dup` are names like any other where they are bound or nothing fitting follows.
static bool begin_keyword(Parser *parser, Name word) {
    bool is_let = name_equal(word, name_of("let"));
    if ((!is_let && !name_equal(word, name_of("dup"))) || innermost(parser, word)) {
        return false;
    }
    if (is_let) {
        begin_let(parser, word.text);
        return true;
    }
    const char *name = after_space(parser->at);
    if (!is_name_character(*name) || *after_space(after_name(name)) != '=' ||
        (parser->names_start_definitions && memchr(word.text, '\n', (size_t)(name - word.text)))) {
        return false;
    }
    begin_duplication(parser, FRAME_DUP_VALUE, word.text, expect_name(parser));
    accept(parser, '=');
    return true;
}

static inline void note_use(Parser *parser, uint32_t depth) {
    if (depth < parser->outermost) {
        parser->outermost = depth;
    }
}

static Term *variable(Parser *parser, Name name) {
    Span span = span_at(parser, name.text, name.length);
    uint32_t position = innermost(parser, name);
    for (; *parser->at == '\''; parser->at++) {
        position = position ? parser->bound.items[position - 1].shadowed : 0;
    }
    if (!position) {
        Term *reference = term_ref(parser->job, NULL, span);
        VECTOR_PUSH(parser->job, parser->references, reference);
        return reference;
    }
    const Bound *bound = &parser->bound.items[position - 1];
    if (!bound->let) {
        note_use(parser, bound->depth);
        return term_var(parser->job, parser->depth - 1 - bound->depth, span);
    }
    Term *use = term_ref(parser->job, bound->let, span);
    if (bound->let_is_open) {
        use->index = OPEN_LET_USE;
        parser->uses_open_let = true;
        note_use(parser, ((const OpenLet *)bound->let)->outermost);
    }
    return use;
}

// Reads what starts a term. True if that was all of it.
static bool begin_term(Parser *parser) {
    const char *start = after_space(parser->at);
    parser->at = start + 1;
    switch (*start) {
    case '(':
        push_frame(parser, FRAME_PARENTHESES, start);
        return false;
    case '[':
        begin_binder(parser, start);
        return false;
    case '|':
    case '#':
        add_node(parser, TERM_BOX, span_at(parser, start, 1));
        parser->notation = *start == '#' ? NOTATION_EAC_NPM : NOTATION_EAC;
        return false;
    default:
        break;
    }
    parser->at = after_name(start);
    Name name = {start, (uint32_t)(parser->at - start)};
    if (!name.length) {
        fail_without_term(parser);
    }
    if (name.length == strlen("let") && begin_keyword(parser, name)) {
        return false;
    }
    *parser->hole = variable(parser, name);
    return true;
}

// After a term: closes all that it completes, and finds the next hole. False if there is none.
static bool find_next_hole(Parser *parser) {
    while (parser->frames.count) {
        const Frame *frame = &VECTOR_LAST(parser->frames);
        leave_scope(parser, frame->bound_count, frame->depth);
        if (frame->kind == FRAME_PARENTHESES) {
            if (accept(parser, ')')) {
                parser->frames.count--;
                continue;
            }
            Term *application = term_new(parser->job, TERM_APP, *frame->hole, NULL,
                                         (Span){parser->source, frame->start, 1});
            *frame->hole = application;
            parser->hole = &application->right;
            return true;
        }
        parser->frames.count--;
        if (frame->kind == FRAME_LET_VALUE) {
            end_let_value(parser, frame->let);
            parser->hole = frame->hole;
            return true;
        }
        if (frame->kind == FRAME_BRACKETED_VALUE && !accept(parser, ']')) {
            fail_expecting(parser, "`]`", "an application needs parentheses: [x = (f a)] body");
        }
        bind(parser, span_name(frame->duplication->span), NULL, false);
        parser->hole = &frame->duplication->right;
        return true;
    }
    return false;
}

static void read_term(Parser *parser, Parsed *parsed) {
    parser->hole = &parsed->term;
    parser->uses_open_let = false;
    for (uint32_t count = 1; !begin_term(parser) || find_next_hole(parser); count++) {
        if (count % TERMS_BETWEEN_POLLS == 0) {
            job_poll(parser->job);
        }
    }
    if (parser->uses_open_let) {
        parsed->term = inline_open_lets(parser->job, parsed->term, 0);
    }
    parsed->references = parser->references.items;
    parsed->reference_count = parser->references.count;
    parsed->notation = parser->notation;
    parser->at = after_space(parser->at);
}

static void release_stacks(Parser *parser) {
    VECTOR_RELEASE(parser->job, parser->frames);
    VECTOR_RELEASE(parser->job, parser->bound);
}

static const char APPLICATION_HINT[] = "an application needs parentheses: (f a b)";

Parsed parse_eac_term(Job *job, const Source *source, Notation notation) {
    Parser parser = {
        .job = job, .source = source, .at = after_space(source->text), .notation = notation};
    Parsed parsed = {.name = name_of("main"), .span = span_at(&parser, parser.at, 1)};
    read_term(&parser, &parsed);
    if (!at_end(&parser)) {
        fail_expecting(&parser, "the end of the term", *parser.at == ')' ? NULL : APPLICATION_HINT);
    }
    release_stacks(&parser);
    return parsed;
}

// Reads up to a definition's term. False, with nothing read, if no definition starts here.
static bool read_heading(Parser *parser, Span *name) {
    const char *end = after_name(parser->at);
    Name word = {parser->at, (uint32_t)(end - parser->at)};
    parser->names_start_definitions = word.length && *after_space(end) == '=';
    if (parser->names_start_definitions) {
        *name = expect_name(parser);
        accept(parser, '=');
    } else if (accept(parser, '.')) {
        *name = expect_name(parser);
    } else if (name_equal(word, name_of("def")) && is_name_character(*after_space(end))) {
        parser->at = end;
        parser->notation = NOTATION_EAC_NPM;
        *name = expect_name(parser);
        if (!accept(parser, ':')) {
            fail_expecting(parser, "`:`", "write def name: term, or name = term");
        }
    } else {
        return false;
    }
    if (name_equal(span_name(*name), name_of("let"))) {
        job_fail(parser->job, STATUS_SYNTAX, *name, "`let` is a keyword, and cannot be defined");
    }
    return true;
}

void parse_eac_file(Job *job, const Source *source, ParsedFile *definitions) {
    Parser parser = {.job = job, .source = source, .at = after_space(source->text)};
    size_t first = definitions->count;
    while (!at_end(&parser)) {
        Parsed parsed = {0};
        if (!read_heading(&parser, &parsed.span)) {
            if (definitions->count > first) {
                fail_expecting(&parser, "a definition, such as `name = term`",
                               *parser.at == ')' ? NULL : APPLICATION_HINT);
            }
            VECTOR_PUSH(job, *definitions, parse_eac_term(job, source, NOTATION_EAC));
            return;
        }
        parsed.name = span_name(parsed.span);
        read_term(&parser, &parsed);
        leave_scope(&parser, 0, 0);
        VECTOR_PUSH(job, *definitions, parsed);
    }
    // The definitions' references share one array, which has only now stopped moving.
    size_t start = 0;
    for (size_t i = first; i < definitions->count; i++) {
        Parsed *parsed = &definitions->items[i];
        size_t end = parsed->reference_count;
        parsed->references = end ? parser.references.items + start : NULL;
        parsed->reference_count = end - start;
        parsed->notation = parser.notation;
        start = end;
    }
    release_stacks(&parser);
}
