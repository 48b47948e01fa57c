// One parser for both notations, with a frame for each construct that is open.
//
//     file  ::= (name = term ;?)* term?
//
//     lam:     term ::= name | (term+) | {name} term | λname. term | let name = term; term
//
//     lambda:  term ::= part+
//              part ::= name | (term) | \name+. term | \name+ -> term
//                     | let name = term (; name = term)* in term | let name = term; term
//
// A `let` is a redex, unless its value is closed: then it is a definition, as one at the top is.
#include "lang/lambda/parse.h"

#include "base/scope.h"
#include "lang/lambda/lex.h"

typedef enum FrameKind { FRAME_TOP, FRAME_GROUP, FRAME_LAMBDA, FRAME_VALUE, FRAME_LET } FrameKind;

typedef struct Frame {
    FrameKind kind;
    uint32_t outer_reach; // of a value: the parser's `reach` before it
    const Term *spine;    // what has been read inside it so far
    const Term *value;    // of a `let` that is a redex
    Span span;            // the bracket or the name
} Frame;

// What a name in scope stands for.
typedef struct Meaning {
    const Definition *definition; // NULL for a variable
    uint32_t depth;               // the lambdas outside it
} Meaning;

typedef struct Parser {
    Job *job;
    LambdaParse *parse;
    LambdaToken token;
    uint16_t token_count; // wraps
    bool textbook;
    bool in_definition;
    uint32_t open_count; // groups and values, which only a token of their own can end

    VECTOR(Frame) frames;
    Scope scope;
    VECTOR(Meaning) meanings; // beside the scope's bindings
    uint32_t depth;
    uint32_t reach; // the least depth, from 1, of the lambdas whose variables are used; 0 for free

    Table definition_numbers;
    Table free_numbers;
    VECTOR(Span) free_uses; // the first of each
    VECTOR(Term *) free_terms;
} Parser;

static void advance(Parser *parser) {
    parser->token = lambda_next_token(parser->parse->source, parser->token.end);
    if (parser->token.kind == LAMBDA_IN && !parser->textbook) {
        parser->token.kind = LAMBDA_NAME;
    }
    if (!++parser->token_count) {
        job_poll(parser->job);
    }
}

static bool accept(Parser *parser, LambdaTokenKind kind) {
    if (parser->token.kind != kind) {
        return false;
    }
    advance(parser);
    return true;
}

static const char *hint_for(const Parser *parser) {
    char first = *span_name(parser->token.span).text;
    if (parser->token.kind == LAMBDA_STRAY && first && strchr("[|#", first)) {
        return "boxes and pairs are not plain λ-calculus; try --lang eac or --lang ult";
    }
    if (parser->token.kind == LAMBDA_STRAY && first == ':') {
        return "for an elsa proof use --lang elsa, and for a typed program --lang eatt";
    }
    if (parser->textbook && parser->token.kind == LAMBDA_OPEN_BRACE) {
        return "`{x} t` belongs to --lang lam, and cannot be mixed with the textbook's notation";
    }
    if (!parser->textbook && parser->token.kind == LAMBDA_BACKSLASH) {
        return "`\\x. t` belongs to --lang lambda; here a lambda is `{x} t` or `λx. t`";
    }
    if (!parser->textbook && parser->token.kind == LAMBDA_NAME) {
        return "in this notation an application needs brackets: `(f x)`";
    }
    return NULL;
}

static Failure *unexpected(const Parser *parser, const char *wanted) {
    Job *job = parser->job;
    LambdaToken token = parser->token;
    Failure *failure =
        token.kind == LAMBDA_END
            ? job_failure(job, STATUS_SYNTAX, token.span, "expected %s, but the text ends", wanted)
            : job_failure(job, STATUS_SYNTAX, token.span, "expected %s, but found `%.*s%s`", wanted,
                          NAME_ARGS(span_name(token.span)),
                          token.kind == LAMBDA_DEFINED_NAME ? " =" : "");
    failure->hint = hint_for(parser);
    return failure;
}

static Span expect(Parser *parser, LambdaTokenKind kind, const char *wanted) {
    Span span = parser->token.span;
    if (!accept(parser, kind)) {
        unexpected(parser, wanted);
        job_throw(parser->job);
    }
    return span;
}

static Definition *new_definition(Job *job, Span span, const Term *term) {
    Definition *definition = JOB_NEW(job, Definition);
    *definition = (Definition){span_name(span), span, term, NULL, NOT_IN_BOOK, NULL};
    return definition;
}

// Names.

static void bind(Parser *parser, Span name, const Definition *definition) {
    scope_push(parser->job, &parser->scope, span_name(name));
    VECTOR_PUSH(parser->job, parser->meanings, (Meaning){definition, parser->depth});
    parser->depth += !definition;
}

static void unbind(Parser *parser) {
    scope_pop(parser->job, &parser->scope);
    parser->depth = VECTOR_POP(parser->meanings).depth;
}

// The leading lambdas are in order of first use. Their number is added to the index once it is
// known.
static const Term *free_variable(Parser *parser, Span span) {
    uint32_t *number = table_place(parser->job, &parser->free_numbers, span_name(span));
    if (*number >= parser->free_uses.count ||
        !name_equal(span_name(parser->free_uses.items[*number]), span_name(span))) {
        *number = (uint32_t)parser->free_uses.count; // new, or left by an earlier definition
        VECTOR_PUSH(parser->job, parser->free_uses, span);
    }
    parser->reach = 0;
    Term *variable = term_var(parser->job, parser->depth - 1 - *number, span);
    VECTOR_PUSH(parser->job, parser->free_terms, variable);
    return variable;
}

// A definition with free variables is a function of them, so each use passes them on.
static const Term *use_definition(Parser *parser, const Definition *definition, Span span) {
    const LambdaFreeVariables *free = definition->extra;
    const Term *term = term_ref(parser->job, definition, span);
    for (uint32_t i = 0; free && i < free->names.count; i++) {
        const Term *variable = free_variable(parser, free->first_uses[i]);
        term = term_new(parser->job, TERM_APP, term, variable, span);
    }
    return term;
}

static const Term *resolve(Parser *parser, Span span) {
    Name name = span_name(span);
    uint32_t position = scope_find(&parser->scope, name, 0);
    if (position == TABLE_ABSENT) {
        uint32_t number = table_get(&parser->definition_numbers, name);
        const Definition *definition = number == TABLE_ABSENT
                                           ? book_find(parser->parse->book, name)
                                           : parser->parse->definitions.items[number];
        return definition ? use_definition(parser, definition, span) : free_variable(parser, span);
    }
    Meaning meaning = parser->meanings.items[position];
    if (meaning.definition) {
        return use_definition(parser, meaning.definition, span);
    }
    if (meaning.depth < parser->reach) {
        parser->reach = meaning.depth + 1;
    }
    return term_var(parser->job, parser->depth - 1 - meaning.depth, span);
}

// Opening constructs.

static void open_frame(Parser *parser, FrameKind kind, Span span) {
    VECTOR_PUSH(parser->job, parser->frames, (Frame){.kind = kind, .span = span});
}

static void add_to_spine(Parser *parser, const Term *term) {
    Frame *frame = &VECTOR_LAST(parser->frames);
    frame->spine =
        frame->spine ? term_new(parser->job, TERM_APP, frame->spine, term, term->span) : term;
}

static void open_binder(Parser *parser) {
    Span name = expect(parser, LAMBDA_NAME, "the name of a variable");
    open_frame(parser, FRAME_LAMBDA, name);
    bind(parser, name, NULL);
}

// Reads up to the body, and returns the notation that the lambda is in.
static Notation open_lambda(Parser *parser) {
    LambdaTokenKind opener = parser->token.kind;
    advance(parser);
    open_binder(parser);
    if (opener == LAMBDA_OPEN_BRACE) {
        expect(parser, LAMBDA_CLOSE_BRACE, "`}`");
        return NOTATION_BRACES;
    }
    if (!parser->textbook) {
        expect(parser, LAMBDA_DOT, "`.`");
        return NOTATION_GREEK;
    }
    while (parser->token.kind == LAMBDA_NAME) {
        open_binder(parser);
    }
    if (accept(parser, LAMBDA_ARROW)) {
        return NOTATION_ARROW;
    }
    expect(parser, LAMBDA_DOT, "`.` or `->`");
    return opener == LAMBDA_GREEK ? NOTATION_TEXTBOOK : NOTATION_BACKSLASH;
}

static void open_value(Parser *parser) {
    open_frame(parser, FRAME_VALUE, expect(parser, LAMBDA_DEFINED_NAME, "a name and `=`"));
    VECTOR_LAST(parser->frames).outer_reach = parser->reach;
    parser->reach = UINT32_MAX;
    parser->open_count++;
}

static void open_part(Parser *parser) {
    Span span = parser->token.span;
    if (accept(parser, LAMBDA_NAME)) {
        add_to_spine(parser, resolve(parser, span));
    } else if (accept(parser, LAMBDA_OPEN)) {
        open_frame(parser, FRAME_GROUP, span);
        parser->open_count++;
    } else if (accept(parser, LAMBDA_LET)) {
        open_value(parser);
    } else {
        Notation notation = open_lambda(parser);
        if (!parser->parse->has_lambda) {
            parser->parse->has_lambda = true;
            parser->parse->notation = notation;
        }
    }
}

static bool at_part(const Parser *parser) {
    LambdaTokenKind kind = parser->token.kind;
    return kind == LAMBDA_NAME || kind == LAMBDA_OPEN || kind == LAMBDA_LET ||
           kind == LAMBDA_GREEK ||
           kind == (parser->textbook ? LAMBDA_BACKSLASH : LAMBDA_OPEN_BRACE);
}

static bool at_line_start(const Parser *parser) {
    Span span = parser->token.span;
    return span.offset && span.source->text[span.offset - 1] == '\n';
}

static bool takes_another_part(const Parser *parser) {
    const Frame *frame = &VECTOR_LAST(parser->frames);
    if (!frame->spine || frame->kind == FRAME_GROUP) {
        return true;
    }
    bool ends_definition = parser->in_definition && !parser->open_count && at_line_start(parser);
    return parser->textbook && !ends_definition;
}

// Closing them.

static void close_group(Parser *parser, Frame frame) {
    if (!accept(parser, LAMBDA_CLOSE)) {
        unexpected(parser, "`)`")->related = (Remark){frame.span, "this bracket is still open"};
        job_throw(parser->job);
    }
    parser->open_count--;
    add_to_spine(parser, frame.spine);
}

static void close_value(Parser *parser, Frame frame) {
    bool closed = parser->reach > parser->depth;
    if (frame.outer_reach < parser->reach) {
        parser->reach = frame.outer_reach;
    }
    parser->open_count--;
    open_frame(parser, FRAME_LET, frame.span);
    VECTOR_LAST(parser->frames).value = closed ? NULL : frame.spine;
    bind(parser, frame.span, closed ? new_definition(parser->job, frame.span, frame.spine) : NULL);
    if (accept(parser, LAMBDA_IN)) {
        return;
    }
    expect(parser, LAMBDA_SEMICOLON, parser->textbook ? "`;` or `in`" : "`;`");
    if (parser->textbook && parser->token.kind == LAMBDA_DEFINED_NAME) {
        open_value(parser);
    } else {
        accept(parser, LAMBDA_IN);
    }
}

static void close_binder(Parser *parser, Frame frame) {
    const Term *term = frame.spine;
    if (frame.kind == FRAME_LAMBDA || frame.value) {
        term = term_new(parser->job, TERM_LAM, term, NULL, frame.span);
    }
    if (frame.value) {
        term = term_new(parser->job, TERM_APP, term, frame.value, frame.span);
    }
    unbind(parser);
    add_to_spine(parser, term);
    if (!parser->parse->cut_short.source && at_part(parser) && takes_another_part(parser)) {
        parser->parse->cut_short = frame.span;
    }
}

static const Term *parse_term(Parser *parser) {
    open_frame(parser, FRAME_TOP, NO_SPAN);
    for (;;) {
        if (at_part(parser) && takes_another_part(parser)) {
            open_part(parser);
            continue;
        }
        Frame frame = VECTOR_POP(parser->frames);
        if (!frame.spine) {
            unexpected(parser, "a term");
            job_throw(parser->job);
        }
        if (frame.kind == FRAME_TOP) {
            return frame.spine;
        }
        if (frame.kind == FRAME_GROUP) {
            close_group(parser, frame);
        } else if (frame.kind == FRAME_VALUE) {
            close_value(parser, frame);
        } else {
            close_binder(parser, frame);
        }
    }
}

// Reads a term, and binds its free variables.
static Definition *parse_definition(Parser *parser, Span span) {
    Job *job = parser->job;
    Definition *definition = new_definition(job, span, parse_term(parser));
    uint32_t count = (uint32_t)parser->free_uses.count;
    Name *names = JOB_ARRAY(job, Name, count);
    Span *first_uses = JOB_ARRAY(job, Span, count);
    for (uint32_t i = count; i--;) {
        first_uses[i] = VECTOR_POP(parser->free_uses);
        names[i] = span_name(first_uses[i]);
        definition->term = term_new(job, TERM_LAM, definition->term, NULL, first_uses[i]);
    }
    while (parser->free_terms.count) {
        VECTOR_POP(parser->free_terms)->index += count;
    }
    LambdaFreeVariables *free = JOB_NEW(job, LambdaFreeVariables);
    *free = (LambdaFreeVariables){{names, count}, first_uses};
    definition->extra = free;
    VECTOR_PUSH(job, parser->parse->definitions, definition);
    return definition;
}

static void parse_named_definition(Parser *parser) {
    Span name = expect(parser, LAMBDA_DEFINED_NAME, "a definition");
    parser->in_definition = true;
    parse_definition(parser, name);
    parser->in_definition = false;
    *table_place(parser->job, &parser->definition_numbers, span_name(name)) =
        (uint32_t)parser->parse->definitions.count - 1;
    if (parser->token.kind != LAMBDA_END && parser->token.kind != LAMBDA_DEFINED_NAME &&
        !accept(parser, LAMBDA_SEMICOLON) && !at_line_start(parser)) {
        unexpected(parser, "the end of the definition");
        job_throw(parser->job);
    }
}

void lambda_parse(Job *job, LambdaParse *parse) {
    Parser parser = {.job = job, .parse = parse, .textbook = parse->syntax == LAMBDA_TEXTBOOK};
    parse->notation = parser.textbook ? NOTATION_BACKSLASH : NOTATION_GREEK;
    advance(&parser);
    while (!parse->one_term && parser.token.kind == LAMBDA_DEFINED_NAME) {
        parse_named_definition(&parser);
    }
    if (parse->one_term || parser.token.kind != LAMBDA_END) {
        parse_definition(&parser, parser.token.span)->name = name_of("main");
        accept(&parser, LAMBDA_SEMICOLON);
        expect(&parser, LAMBDA_END, "the end of the term");
    }
    VECTOR_RELEASE(job, parser.frames);
    VECTOR_RELEASE(job, parser.meanings);
    VECTOR_RELEASE(job, parser.free_uses);
    VECTOR_RELEASE(job, parser.free_terms);
    VECTOR_RELEASE(job, parser.scope.bindings);
}
