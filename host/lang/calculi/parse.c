// One parser for both calculi, with a frame for each construct that is open.
//
//              Ultimate                              Abstract
//     term  =  {x} term | λx. term                   λx. term
//           |  (terms)                               (terms)
//           |  [A|terms,terms]                       (terms, terms)
//           |  let [A|x,y] = terms; term             let (x, y) = terms in term
//           |  let x = terms; term
//           |  x | *                                 x | *
//
// `terms` are side by side, and are an application. A label `A|` may be left out.
#include "lang/calculi/syntax.h"
#include "syntax/scanner.h"
#include "syntax/scope.h"

#define NO_TERM UINT32_MAX

typedef enum CalculusConstruct {
    IN_LAMBDA_BODY,
    IN_GROUP,
    IN_FIRST,
    IN_SECOND,
    IN_LET_VALUE,
    IN_LET_BODY,
} CalculusConstruct;

typedef struct CalculusFrame {
    CalculusConstruct construct;
    uint32_t spine; // the terms side by side so far
    uint32_t first; // a pair's first element, or a let's value
    uint32_t binder;
    uint32_t binder_count;
    Span opening; // its first token
    Span label;
} CalculusFrame;

typedef struct CalculusParser {
    Scanner in; // first, so that `explain` can find the rest
    bool abstract;
    Phrase *phrase;
    VECTOR(CalculusFrame) frames;
    Scope scope; // a binding's `number` is its binder's
} CalculusParser;

// clang-format off
const ByteClasses calculi_classes = {
    COMMON_BYTE_CLASSES, ['0' ... '9'] = BYTE_NAME, ['_'] = BYTE_NAME, ['\''] = BYTE_NAME,
    ['-'] = BYTE_DOUBLED_COMMENT, ['/'] = BYTE_DOUBLED_COMMENT, [0x80 ... 0xFF] = BYTE_UNICODE,
};
// clang-format on

// The name that comes next. Empty if none does, or it is a keyword.
static Name next_name(const CalculusParser *parser) {
    Name word = scanner_name(&parser->in);
    bool is_keyword = name_is(word, "let") || (parser->abstract && name_is(word, "in"));
    return (Name){word.text, is_keyword ? 0 : word.length};
}

static bool at_name_before(const CalculusParser *parser, char mark) {
    Name name = next_name(parser);
    return name.length && scanner_after(&parser->in, name) == mark;
}

static bool at_term(const CalculusParser *parser) {
    const Scanner *in = &parser->in;
    char first = *in->at;
    Name name = next_name(parser);
    if (name.length) {
        return scanner_after(in, name) != '=';
    }
    return scanner_sees(in, "let") || first == '(' || first == '*' || first == '\\' ||
           scanner_sees(in, "λ") || (!parser->abstract && (first == '{' || first == '['));
}

static void explain(const Scanner *in, Unexpected *token) {
    const CalculusParser *parser = (const CalculusParser *)in;
    token->kind = at_name_before(parser, '=') ? "the definition of " : "";
    if (*in->at == '.') {
        token->hint = "a lambda starts with λ or \\; if a λ has become another letter, save the "
                      "file as UTF-8";
    } else if (!parser->frames.count && at_term(parser)) {
        token->hint = "an application needs parentheses, as in (f a); a binder's body is one term";
    } else if (parser->abstract) {
        token->hint =
            "a term of the Abstract Calculus is x, λx. t, (f a), (a, b) or let (x, y) = a in t";
    } else {
        token->hint = "a term of the Ultimate Calculus is x, {x} t, (f a), [A|a,b], let x = a; t "
                      "or let [A|x,y] = a; t";
    }
}

static const Lexicon LEXICON = {calculi_classes, NULL, explain};

static uint32_t add_node(CalculusParser *parser, Syntax node) {
    VECTOR_PUSH(parser->in.job, parser->phrase->nodes, node);
    job_poll_sometimes(parser->in.job, parser->phrase->nodes.count);
    return (uint32_t)parser->phrase->nodes.count - 1;
}

static uint32_t add_application(CalculusParser *parser, uint32_t function, uint32_t argument) {
    return add_node(parser, (Syntax){.kind = SYNTAX_APPLY, .left = function, .right = argument});
}

static CalculusFrame *push_frame(CalculusParser *parser, CalculusConstruct construct,
                                 size_t token_length) {
    VECTOR_PUSH(parser->in.job, parser->frames,
                (CalculusFrame){.construct = construct,
                                .spine = NO_TERM,
                                .binder = (uint32_t)parser->phrase->binders.count,
                                .opening = scanner_take(&parser->in, token_length)});
    return &VECTOR_LAST(parser->frames);
}

static Span parse_binder(CalculusParser *parser, CalculusFrame *frame) {
    Name name = next_name(parser);
    if (!name.length) {
        scanner_fail(&parser->in, "the name of a variable", NULL);
    }
    Span span = scanner_take(&parser->in, name.length);
    VECTOR_PUSH(parser->in.job, parser->phrase->binders, (PhraseBinder){.span = span});
    frame->binder_count++;
    return span;
}

static void parse_two_binders(CalculusParser *parser, CalculusFrame *frame) {
    Span first = parse_binder(parser, frame);
    scanner_expect(&parser->in, ",");
    Span second = parse_binder(parser, frame);
    Name name = span_name(first);
    if (name_equal(name, span_name(second)) && !name_is(name, "_")) {
        job_failure(parser->in.job, STATUS_SCOPE, second, "one projection binds `%.*s` twice",
                    NAME_ARGS(name))
            ->related = (Remark){first, "it is first bound here"};
        job_throw(parser->in.job);
    }
}

static void parse_label(CalculusParser *parser, CalculusFrame *frame) {
    if (at_name_before(parser, '|')) {
        frame->label = scanner_take(&parser->in, scanner_name(&parser->in).length);
        scanner_expect(&parser->in, "|");
    }
}

static void enter_scope(CalculusParser *parser, const CalculusFrame *frame) {
    for (uint32_t i = frame->binder; i < frame->binder + frame->binder_count; i++) {
        Name name = span_name(parser->phrase->binders.items[i].span);
        scope_push(parser->in.job, &parser->scope, name, NULL)->number = i;
    }
}

static void begin_lambda(CalculusParser *parser) {
    char opener = *parser->in.at;
    if (!parser->phrase->has_lambda) {
        parser->phrase->has_lambda = true;
        parser->phrase->greek = opener != '{';
    }
    CalculusFrame *frame = push_frame(parser, IN_LAMBDA_BODY, opener == *"λ" ? strlen("λ") : 1);
    parse_binder(parser, frame);
    scanner_expect(&parser->in, opener == '{' ? "}" : ".");
    enter_scope(parser, frame);
}

static void begin_let(CalculusParser *parser) {
    Scanner *in = &parser->in;
    CalculusFrame *frame = push_frame(parser, IN_LET_VALUE, strlen("let"));
    if (parser->abstract) {
        scanner_expect(in, "(");
        parse_two_binders(parser, frame);
        scanner_expect(in, ")");
    } else if (scanner_accept(in, "[")) {
        parse_label(parser, frame);
        parse_two_binders(parser, frame);
        scanner_expect(in, "]");
    } else {
        parse_binder(parser, frame);
    }
    scanner_expect(in, "=");
}

static uint32_t parse_variable(CalculusParser *parser, Name name) {
    Syntax node = {.kind = SYNTAX_NAME, .span = scanner_take(&parser->in, name.length)};
    const Binding *binding = scope_find(&parser->scope, name, 0);
    if (binding) {
        node.kind = SYNTAX_VARIABLE;
        node.binder = binding->number;
        node.left = scope_index(&parser->scope, binding);
    }
    return add_node(parser, node);
}

// Returns a term that has no parts, or else NO_TERM.
static uint32_t begin_term(CalculusParser *parser) {
    Scanner *in = &parser->in;
    if (!at_term(parser)) {
        scanner_fail(in, "a term", NULL);
    }
    Name word = scanner_name(in);
    if (name_is(word, "let")) {
        begin_let(parser);
    } else if (word.length) {
        return parse_variable(parser, word);
    } else if (*in->at == '*') {
        return add_node(parser, (Syntax){.kind = SYNTAX_UNBOUND, .span = scanner_take(in, 1)});
    } else if (*in->at == '(') {
        push_frame(parser, IN_GROUP, 1);
    } else if (*in->at == '[') {
        parse_label(parser, push_frame(parser, IN_FIRST, 1));
    } else {
        begin_lambda(parser);
    }
    return NO_TERM;
}

// Adds the node that owns the frame's binders, and ends their scope.
static uint32_t end_binder(CalculusParser *parser, uint32_t body) {
    CalculusFrame frame = VECTOR_POP(parser->frames);
    PhraseBinder *binders = parser->phrase->binders.items + frame.binder;
    Syntax node = frame.binder_count == 2
                      ? (Syntax){SYNTAX_PROJECTION, frame.first, body, .span = frame.label}
                      : (Syntax){SYNTAX_LAMBDA, body, .span = binders[0].span};
    node.binder = frame.binder;
    uint32_t number = add_node(parser, node);
    for (uint32_t i = 0; i < frame.binder_count; i++) {
        binders[i].node = number;
        scope_pop(parser->in.job, &parser->scope);
    }
    bool is_local_name = frame.construct == IN_LET_BODY && frame.binder_count == 1;
    return is_local_name ? add_application(parser, number, frame.first) : number;
}

static uint32_t begin_next_part(CalculusFrame *frame, CalculusConstruct construct) {
    frame->construct = construct;
    frame->first = frame->spine;
    frame->spine = NO_TERM;
    return NO_TERM;
}

static uint32_t end_terms(CalculusParser *parser, CalculusFrame *frame) {
    Scanner *in = &parser->in;
    switch (frame->construct) {
    case IN_GROUP:
        if (parser->abstract && scanner_accept(in, ",")) {
            return begin_next_part(frame, IN_SECOND);
        }
        scanner_expect_closing(in, ")", frame->opening);
        return VECTOR_POP(parser->frames).spine;
    case IN_FIRST:
        scanner_expect_closing(in, ",", frame->opening);
        return begin_next_part(frame, IN_SECOND);
    case IN_SECOND:
        scanner_expect_closing(in, parser->abstract ? ")" : "]", frame->opening);
        parser->frames.count--;
        return add_node(parser,
                        (Syntax){SYNTAX_PAIR, frame->first, frame->spine, .span = frame->label});
    default:
        if (parser->abstract ? !scanner_accept_keyword(in, "in") : !scanner_accept(in, ";")) {
            scanner_fail_without(in, parser->abstract ? "in" : ";", frame->opening);
        }
        enter_scope(parser, frame);
        return begin_next_part(frame, IN_LET_BODY);
    }
}

// Gives a term to the innermost frame. Returns the term that this completes, or else NO_TERM.
static uint32_t add_part(CalculusParser *parser, uint32_t term) {
    CalculusFrame *frame = &VECTOR_LAST(parser->frames);
    if (frame->construct == IN_LAMBDA_BODY || frame->construct == IN_LET_BODY) {
        return end_binder(parser, term);
    }
    frame->spine = frame->spine == NO_TERM ? term : add_application(parser, frame->spine, term);
    return at_term(parser) ? NO_TERM : end_terms(parser, frame);
}

static Phrase *parse_phrase(CalculusParser *parser) {
    Phrase *phrase = parser->phrase = JOB_NEW(parser->in.job, Phrase);
    uint32_t start = scanner_offset(&parser->in);
    uint32_t term = NO_TERM;
    while (term == NO_TERM || parser->frames.count) {
        term = term == NO_TERM ? begin_term(parser) : add_part(parser, term);
    }
    assert(term == phrase->nodes.count - 1 && !parser->scope.depth);
    phrase->span = scanner_since(&parser->in, start);
    return phrase;
}

static Phrase *parse_last_phrase(CalculusParser *parser) {
    Phrase *phrase = parse_phrase(parser);
    if (!scanner_at_end(&parser->in)) {
        scanner_fail(&parser->in, "the end of the term", NULL);
    }
    VECTOR_RELEASE(parser->in.job, parser->frames);
    return phrase;
}

Phrase *calculi_parse_term(Job *job, Calculus calculus, const Source *source, Failures *warnings) {
    CalculusParser parser = {scanner_start(job, source, &LEXICON),
                             .abstract = calculus == CALCULUS_ABSTRACT};
    parser.in.warnings = warnings;
    return parse_last_phrase(&parser);
}

static bool starts_line(const CalculusParser *parser) {
    const Scanner *in = &parser->in;
    return !parser->phrase || memchr(in->behind, '\n', (size_t)(in->at - in->behind));
}

// A bare term ends the file, so a name that another term follows can only be a definition's. It
// starts a line, or else is more likely an argument that lacks its parentheses.
static bool at_definition(const CalculusParser *parser) {
    if (at_name_before(parser, '=')) {
        return true;
    }
    CalculusParser ahead = *parser;
    uint32_t length = next_name(parser).length;
    scanner_take(&ahead.in, length);
    return !parser->abstract && length && starts_line(parser) && at_term(&ahead);
}

void calculi_parse_file(Job *job, Calculus calculus, const Source *source, Book *book) {
    CalculusParser parser = {scanner_start(job, source, &LEXICON),
                             .abstract = calculus == CALCULUS_ABSTRACT};
    Scanner *in = &parser.in;
    in->warnings = &book->warnings;
    while (at_definition(&parser)) {
        Span name = scanner_take(in, scanner_name(in).length);
        scanner_accept(in, "=");
        Definition *definition = book_define(job, book, span_name(name), name);
        definition->extra = parse_phrase(&parser);
    }
    if (scanner_at_end(in)) {
        return;
    }
    if (!starts_line(&parser)) {
        scanner_fail(in, "another definition", NULL);
    }
    Span start = scanner_token(in);
    Phrase *phrase = parse_last_phrase(&parser);
    book_define(job, book, name_of("main"), start)->extra = phrase;
}

void calculi_print_source(Job *job, const Phrase *phrase, Text *text) {
    Scanner in = scanner_start(job, phrase->span.source, &LEXICON);
    in.at = in.behind = span_name(phrase->span).text;
    while (scanner_offset(&in) < phrase->span.offset + phrase->span.length) {
        text_add(job, text, in.at == in.behind ? "" : " ");
        text_add_name(job, text, span_name(scanner_take(&in, scanner_token(&in).length)));
    }
}
