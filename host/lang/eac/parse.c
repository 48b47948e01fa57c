// Terms are built from the top down: each new node is written into the hole that the last one
// left, so only a bracket or a value that is still open needs a frame.
#include "lang/eac/parse.h"

#include "base/table.h"
#include "lang/eac/inline.h"

typedef enum Role { ROLE_LAMBDA, ROLE_DUPLICATION, ROLE_CLOSED_LET, ROLE_OPEN_LET } Role;

// A level that no term has: that of a lambda's variable once it is used.
#define NO_LEVEL UINT32_MAX

typedef struct Bound {
    Name name;
    uint32_t shadowed; // the position of the one that it hides, from 1; 0 for none
    Role role;
    union {
        struct {
            uint32_t depth;
            uint32_t level; // where stratification allows its variable
        };
        const Definition *let;
    };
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
    uint32_t level;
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
    uint32_t level;
    uint32_t outermost; // the least depth that the innermost `let` value has used so far

    VECTOR(Term *) references;
    Notation notation;
    bool uses_open_let;
    bool needs_check;
    bool names_start_definitions; // so `dup`, then `x =` on a later line, may be two definitions
} Parser;

enum { CLASS_NAME = 1, CLASS_SPACE = 2, CLASS_COMMENT = 4 };

// clang-format off
static const uint8_t CLASSES[UINT8_MAX + 1] = {
    ['a' ... 'z'] = CLASS_NAME, ['A' ... 'Z'] = CLASS_NAME, ['0' ... '9'] = CLASS_NAME,
    ['_'] = CLASS_NAME, ['.'] = CLASS_NAME, ['~'] = CLASS_NAME,
    [' '] = CLASS_SPACE, ['\t' ... '\r'] = CLASS_SPACE,
    ['-'] = CLASS_COMMENT, ['/'] = CLASS_COMMENT,
};
// clang-format on

static bool is_in(char character, uint32_t classes) {
    return CLASSES[(unsigned char)character] & classes;
}

static inline const char *after_space(const char *at) {
    at += *at == ' '; // the usual case, with no branch to mispredict
    while (is_in(*at, CLASS_SPACE | CLASS_COMMENT)) {
        at += is_in(*at, CLASS_SPACE) ? 1 : strcspn(at, "\n");
    }
    return at;
}

static const char *after_name(const char *at) {
    while (is_in(*at, CLASS_NAME)) {
        at++;
    }
    return at;
}

bool parse_eac_is_blank(const char *text, size_t length) {
    size_t i = 0;
    while (i < length && is_in(text[i], CLASS_SPACE)) {
        i++;
    }
    return i == length || is_in(text[i], CLASS_COMMENT);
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
        while (start > parser->source->text && is_in(start[-1], CLASS_SPACE)) {
            start--;
        }
        job_failure(job, STATUS_SYNTAX, span_at(parser, start, 0),
                    "expected %s, but the text ends here", expected);
    } else if ((unsigned char)*start < ' ' || *start == '\x7F') {
        job_failure(job, STATUS_SYNTAX, span_at(parser, start, 1),
                    "expected %s, but found the control character U+%04X", expected,
                    (unsigned)*start);
    } else {
        const char *end = is_in(*start, CLASS_NAME) ? after_name(start) : start + 1;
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
    if (*parser->at != symbol) {
        parser->at = after_space(parser->at);
        if (*parser->at != symbol) {
            return false;
        }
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

static inline Bound *bind(Parser *parser, Name name, Role role) {
    VECTOR_RESERVE(parser->job, parser->bound, 1);
    Bound *bound = &parser->bound.items[parser->bound.count++];
    bound->name = name;
    bound->shadowed = set_innermost(parser, name, (uint32_t)parser->bound.count);
    bound->role = role;
    return bound;
}

static inline void bind_variable(Parser *parser, Span name, Role role) {
    Bound *bound = bind(parser, (Name){parser->source->text + name.offset, name.length}, role);
    bound->depth = parser->depth++;
    bound->level = parser->level + (role == ROLE_DUPLICATION);
}

// Back to the scope in which the frame was opened.
static inline void leave_scope(Parser *parser, const Frame *frame) {
    const Bound *bound = parser->bound.items;
    for (size_t i = parser->bound.count; i-- > frame->bound_count;) {
        set_innermost(parser, bound[i].name, bound[i].shadowed);
    }
    parser->bound.count = frame->bound_count;
    parser->depth = frame->depth;
    parser->level = frame->level;
}

static inline Frame *push_frame(Parser *parser, FrameKind kind, const char *start) {
    VECTOR_PUSH(parser->job, parser->frames,
                (Frame){.kind = kind,
                        .start = (uint32_t)(start - parser->source->text),
                        .bound_count = (uint32_t)parser->bound.count,
                        .depth = parser->depth,
                        .level = parser->level,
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
        bind_variable(parser, name, ROLE_LAMBDA);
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
    parser->needs_check = true;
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
    Bound *bound = bind(parser, let->definition.name, is_open ? ROLE_OPEN_LET : ROLE_CLOSED_LET);
    bound->let = is_alias ? value->definition : &let->definition;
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
    if (!is_in(*name, CLASS_NAME) || *after_space(after_name(name)) != '=' ||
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
    Bound *bound = &parser->bound.items[position - 1];
    if (bound->role <= ROLE_DUPLICATION) {
        parser->needs_check |= bound->level != parser->level;
        bound->level = bound->role == ROLE_LAMBDA ? NO_LEVEL : bound->level;
        note_use(parser, bound->depth);
        return term_var(parser->job, parser->depth - 1 - bound->depth, span);
    }
    Term *use = term_ref(parser->job, bound->let, span);
    if (bound->role == ROLE_OPEN_LET) {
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
        parser->level++;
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
        leave_scope(parser, frame);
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
        bind_variable(parser, frame->duplication->span, ROLE_DUPLICATION);
        parser->hole = &frame->duplication->right;
        return true;
    }
    return false;
}

static void read_term(Parser *parser, Parsed *parsed) {
    VECTOR_RESERVE(parser->job, parser->bound, 1);
    parser->hole = &parsed->term;
    parser->uses_open_let = false;
    parser->needs_check = false;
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
    parsed->needs_check = parser->needs_check;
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
    } else if (name_equal(word, name_of("def")) && is_in(*after_space(end), CLASS_NAME)) {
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
        leave_scope(&parser, &(Frame){0});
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
