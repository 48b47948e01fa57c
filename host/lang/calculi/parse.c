// One parser for both calculi. The constructs that are still open wait on a stack.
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
#include "base/scope.h"
#include "lang/calculi/syntax.h"

#define NOTHING UINT32_MAX

typedef enum Awaiting {
    AWAITING_LAMBDA_BODY,
    AWAITING_GROUP,
    AWAITING_FIRST,
    AWAITING_SECOND,
    AWAITING_LET_VALUE,
    AWAITING_LET_BODY,
} Awaiting;

typedef struct Opening {
    Awaiting awaiting;
    uint32_t spine; // the terms side by side so far
    uint32_t first; // a pair's first element, or a let's value
    uint32_t binder;
    uint32_t binder_count;
    uint32_t offset; // of the opening token
    Span label;
} Opening;

typedef struct Parser {
    Job *job;
    Calculus calculus;
    Lexeme next;
    uint32_t previous_end;
    Phrase *phrase;
    VECTOR(Opening) open;
    Scope scope;
    VECTOR(uint32_t) scope_binders;
} Parser;

static bool is_abstract(const Parser *parser) {
    return parser->calculus == CALCULUS_ABSTRACT;
}

static Lexeme lexeme_after(const Parser *parser) {
    return calculi_lex(parser->calculus, parser->next.span.source, lexeme_end(parser->next));
}

static Span advance(Parser *parser) {
    Span span = parser->next.span;
    parser->previous_end = lexeme_end(parser->next);
    parser->next = lexeme_after(parser);
    return span;
}

static bool accept(Parser *parser, int kind) {
    if (parser->next.kind != kind) {
        return false;
    }
    advance(parser);
    return true;
}

static bool at_definition(const Parser *parser) {
    return parser->next.kind == LEXEME_NAME && lexeme_after(parser).kind == '=';
}

static const char *grammar_hint(const Parser *parser) {
    if (parser->next.kind == LEXEME_OTHER && parser->next.span.length > 1) {
        return "names are ASCII; if this was meant as λ, save the file as UTF-8 or write \\";
    }
    return is_abstract(parser)
               ? "a term of the Abstract Calculus is x, λx. t, (f a), (a, b) or let (x, y) = a in t"
               : "a term of the Ultimate Calculus is x, {x} t, (f a), [A|a,b], let x = a; t or "
                 "let [A|x,y] = a; t";
}

static Failure *unexpected(const Parser *parser, const char *wanted) {
    Job *job = parser->job;
    Span span = parser->next.span;
    Name found = span_name(span);
    if (parser->next.kind == LEXEME_END) {
        return job_failure(job, STATUS_SYNTAX, span, "expected %s, but the text ends", wanted);
    }
    if ((unsigned char)found.text[0] < ' ') {
        return job_failure(job, STATUS_SYNTAX, span, "expected %s, not the character U+%04X",
                           wanted, (unsigned)found.text[0]);
    }
    return job_failure(job, STATUS_SYNTAX, span, "expected %s, not %s`%.*s`", wanted,
                       at_definition(parser) ? "the definition of " : "", NAME_ARGS(found));
}

_Noreturn static void fail_expecting(const Parser *parser, const char *wanted) {
    unexpected(parser, wanted)->hint = grammar_hint(parser);
    job_throw(parser->job);
}

static Span expect(Parser *parser, int kind, const char *wanted) {
    if (parser->next.kind != kind) {
        fail_expecting(parser, wanted);
    }
    return advance(parser);
}

static uint32_t add_node(Parser *parser, Syntax node) {
    VECTOR_PUSH(parser->job, parser->phrase->nodes, node);
    poll_now_and_then(parser->job, parser->phrase->nodes.count);
    return (uint32_t)parser->phrase->nodes.count - 1;
}

static Opening *open_construct(Parser *parser, Awaiting awaiting) {
    Opening opening = {.awaiting = awaiting,
                       .spine = NOTHING,
                       .binder = (uint32_t)parser->phrase->binders.count,
                       .offset = advance(parser).offset};
    VECTOR_PUSH(parser->job, parser->open, opening);
    return &VECTOR_LAST(parser->open);
}

static void read_binder(Parser *parser, Opening *opening) {
    Span span = expect(parser, LEXEME_NAME, "a variable's name");
    VECTOR_PUSH(parser->job, parser->phrase->binders, (Binder){.span = span});
    opening->binder_count++;
}

static void enter_scope(Parser *parser, const Opening *opening) {
    for (uint32_t i = opening->binder; i < opening->binder + opening->binder_count; i++) {
        scope_push(parser->job, &parser->scope, span_name(parser->phrase->binders.items[i].span));
        VECTOR_PUSH(parser->job, parser->scope_binders, i);
    }
}

// Adds the node that owns the opening's binders, and ends their scope.
static uint32_t add_binding(Parser *parser, const Opening *opening, Syntax node) {
    node.binder = opening->binder;
    uint32_t number = add_node(parser, node);
    for (uint32_t i = 0; i < opening->binder_count; i++) {
        parser->phrase->binders.items[VECTOR_POP(parser->scope_binders)].node = number;
        scope_pop(parser->job, &parser->scope);
    }
    return number;
}

static void read_label(Parser *parser, Opening *opening) {
    if (!is_abstract(parser) && parser->next.kind == LEXEME_NAME &&
        lexeme_after(parser).kind == '|') {
        opening->label = advance(parser);
        advance(parser);
    }
}

static void open_lambda(Parser *parser) {
    bool greek = parser->next.kind == LEXEME_LAMBDA;
    if (!parser->phrase->has_lambda) {
        parser->phrase->has_lambda = true;
        parser->phrase->greek = greek;
    }
    Opening *opening = open_construct(parser, AWAITING_LAMBDA_BODY);
    read_binder(parser, opening);
    expect(parser, greek ? '.' : '}', greek ? "`.`" : "`}`");
    enter_scope(parser, opening);
}

static void read_two_binders(Parser *parser, Opening *opening) {
    read_binder(parser, opening);
    expect(parser, ',', "`,`");
    read_binder(parser, opening);
    const Binder *both = parser->phrase->binders.items + opening->binder;
    Name name = span_name(both[0].span);
    if (name_equal(name, span_name(both[1].span)) && !name_equal(name, name_of("_"))) {
        job_failure(parser->job, STATUS_SCOPE, both[1].span, "one projection binds `%.*s` twice",
                    NAME_ARGS(name))
            ->related = (Remark){both[0].span, "it is first bound here"};
        job_throw(parser->job);
    }
}

static void open_let(Parser *parser) {
    Opening *opening = open_construct(parser, AWAITING_LET_VALUE);
    if (is_abstract(parser)) {
        expect(parser, '(', "`(`");
        read_two_binders(parser, opening);
        expect(parser, ')', "`)`");
    } else if (accept(parser, '[')) {
        read_label(parser, opening);
        read_two_binders(parser, opening);
        expect(parser, ']', "`]`");
    } else {
        read_binder(parser, opening);
    }
    expect(parser, '=', "`=`");
}

static uint32_t read_name(Parser *parser) {
    Syntax node = {.kind = SYNTAX_NAME, .span = advance(parser)};
    uint32_t position = scope_find(&parser->scope, span_name(node.span), 0);
    if (position != TABLE_ABSENT) {
        node.kind = SYNTAX_VARIABLE;
        node.binder = parser->scope_binders.items[position];
        node.left = (uint32_t)parser->scope_binders.count - 1 - position;
    }
    return add_node(parser, node);
}

static bool at_term(const Parser *parser) {
    switch (parser->next.kind) {
    case LEXEME_NAME:
        return !at_definition(parser);
    case '{':
    case '[':
        return !is_abstract(parser);
    case '(':
    case '*':
    case LEXEME_LAMBDA:
    case LEXEME_LET:
        return true;
    default:
        return false;
    }
}

// Opens constructs until it comes to a term that has no parts.
static uint32_t read_leaf(Parser *parser) {
    for (;;) {
        if (!at_term(parser)) {
            fail_expecting(parser, "a term");
        }
        switch (parser->next.kind) {
        case LEXEME_NAME:
            return read_name(parser);
        case '*':
            return add_node(parser, (Syntax){.kind = SYNTAX_UNBOUND, .span = advance(parser)});
        case '(':
            open_construct(parser, AWAITING_GROUP);
            break;
        case '[':
            read_label(parser, open_construct(parser, AWAITING_FIRST));
            break;
        case LEXEME_LET:
            open_let(parser);
            break;
        default:
            open_lambda(parser);
        }
    }
}

static uint32_t add_application(Parser *parser, uint32_t function, uint32_t argument) {
    return add_node(parser, (Syntax){.kind = SYNTAX_APPLY, .left = function, .right = argument});
}

static uint32_t close_binding(Parser *parser, uint32_t body) {
    Opening opening = VECTOR_POP(parser->open);
    if (opening.binder_count == 2) {
        Syntax node = {SYNTAX_PROJECTION, opening.first, body, .span = opening.label};
        return add_binding(parser, &opening, node);
    }
    Span name = parser->phrase->binders.items[opening.binder].span;
    uint32_t lambda = add_binding(parser, &opening, (Syntax){SYNTAX_LAMBDA, body, .span = name});
    return opening.awaiting == AWAITING_LET_BODY ? add_application(parser, lambda, opening.first)
                                                 : lambda;
}

// A failure also points at the token that opened the construct.
static void expect_separator(Parser *parser, int kind, const char *wanted) {
    if (!accept(parser, kind)) {
        const Source *source = parser->next.span.source;
        Failure *failure = unexpected(parser, wanted);
        failure->related =
            (Remark){calculi_lex(parser->calculus, source, VECTOR_LAST(parser->open).offset).span,
                     "this is still open"};
        failure->hint = grammar_hint(parser);
        job_throw(parser->job);
    }
}

static uint32_t await_next_part(Opening *opening, Awaiting awaiting) {
    opening->awaiting = awaiting;
    opening->first = opening->spine;
    opening->spine = NOTHING;
    return NOTHING;
}

static uint32_t end_spine(Parser *parser, Opening *opening) {
    bool abstract = is_abstract(parser);
    switch (opening->awaiting) {
    case AWAITING_GROUP:
        if (abstract && accept(parser, ',')) {
            return await_next_part(opening, AWAITING_SECOND);
        }
        expect_separator(parser, ')', "`)`");
        return VECTOR_POP(parser->open).spine;
    case AWAITING_FIRST:
        expect_separator(parser, ',', "`,`");
        return await_next_part(opening, AWAITING_SECOND);
    case AWAITING_SECOND:
        expect_separator(parser, abstract ? ')' : ']', abstract ? "`)`" : "`]`");
        parser->open.count--;
        return add_node(
            parser, (Syntax){SYNTAX_PAIR, opening->first, opening->spine, .span = opening->label});
    default:
        expect_separator(parser, abstract ? LEXEME_IN : ';', abstract ? "`in`" : "`;`");
        enter_scope(parser, opening);
        return await_next_part(opening, AWAITING_LET_BODY);
    }
}

// Hands a term to the innermost open construct, and returns that construct if it is now whole.
static uint32_t deliver(Parser *parser, uint32_t term) {
    Opening *opening = &VECTOR_LAST(parser->open);
    if (opening->awaiting == AWAITING_LAMBDA_BODY || opening->awaiting == AWAITING_LET_BODY) {
        return close_binding(parser, term);
    }
    opening->spine =
        opening->spine == NOTHING ? term : add_application(parser, opening->spine, term);
    return at_term(parser) ? NOTHING : end_spine(parser, opening);
}

static Phrase *read_phrase(Parser *parser) {
    Phrase *phrase = JOB_NEW(parser->job, Phrase);
    parser->phrase = phrase;
    phrase->span = parser->next.span;
    uint32_t term = NOTHING;
    while (term == NOTHING || parser->open.count) {
        term = term == NOTHING ? read_leaf(parser) : deliver(parser, term);
    }
    phrase->span.length = parser->previous_end - phrase->span.offset;
    return phrase;
}

_Noreturn static void fail_after_term(const Parser *parser, const char *wanted) {
    unexpected(parser, wanted)->hint =
        at_term(parser)
            ? "an application needs parentheses, as in (f a); a binder's body is one term"
            : grammar_hint(parser);
    job_throw(parser->job);
}

static Parser start_parser(Job *job, Calculus calculus, const Source *source) {
    Parser parser = {.job = job, .calculus = calculus, .next = calculi_lex(calculus, source, 0)};
    VECTOR_RESERVE(job, parser.scope_binders, 1);
    return parser;
}

static Phrase *read_last_phrase(Parser *parser) {
    Phrase *phrase = read_phrase(parser);
    if (parser->next.kind != LEXEME_END) {
        fail_after_term(parser, "nothing after the term");
    }
    VECTOR_RELEASE(parser->job, parser->open);
    return phrase;
}

Phrase *calculi_parse_term(Job *job, Calculus calculus, const Source *source) {
    Parser parser = start_parser(job, calculus, source);
    return read_last_phrase(&parser);
}

void calculi_parse_file(Job *job, Calculus calculus, const Source *source, Book *book) {
    Parser parser = start_parser(job, calculus, source);
    while (at_definition(&parser)) {
        Span name = advance(&parser);
        advance(&parser);
        Definition *definition = book_define(job, book, span_name(name), name);
        definition->extra = read_phrase(&parser);
    }
    if (parser.next.kind == LEXEME_END) {
        return;
    }
    if (!parser.next.starts_line) {
        fail_after_term(&parser, "another definition");
    }
    Span start = parser.next.span;
    Phrase *phrase = read_last_phrase(&parser);
    book_define(job, book, name_of("main"), start)->extra = phrase;
}
