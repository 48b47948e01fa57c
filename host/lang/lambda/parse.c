// One parser for both notations, with a frame for each construct that is open.
//
//     file  ::= (name = term ;?)* term?
//
//     lam:     term ::= name | (term+) | {name} term | λname .? term | let name = term; term
//
//     lambda:  term ::= atom+
//              atom ::= name | (term) | \name+. term | \name+ -> term | \name term
//                     | let name = term (; name = term)* in term | let name = term; term
//
// `:=` may stand for `=`, and `=>` for `->`.
//
// A `let` is a redex, unless its value is closed: then it is a definition, as one at the top is.
// Either is a fixed point if it uses its own name, and nothing outside binds that. In the dialect
// whose `\` needs no dot, an earlier `let` does not count as binding it.
#include "lang/lambda/parse.h"

#include "base/minmax.h"
#include "lang/lambda/spelling.h"
#include "lang/lambda/words.h"
#include "term/need.h"

typedef enum LambdaConstruct { IN_TERM, IN_GROUP, IN_LAMBDA, IN_VALUE, IN_LET } LambdaConstruct;

enum { BOUND_BY_LET = 1 }; // a binding's kind

typedef struct LambdaFrame {
    LambdaConstruct construct;
    bool binds_own_name;       // of a value
    uint32_t outermost_before; // of a value: the parser's `outermost` before it
    const Term *spine;         // what has been read inside it so far
    const Term *value;         // of a `let` that is a redex
    Span span;                 // the bracket or the name
} LambdaFrame;

typedef struct LambdaParser {
    Scanner in; // first, so that `explain` can find the rest
    LambdaParse *parse;
    bool textbook;
    bool in_definition;
    bool dotless;        // some `\` has no dot
    bool redefines;      // some `let` hides another
    uint32_t open_count; // groups and values, which only a token of their own can end

    VECTOR(LambdaFrame) frames;
    Scope scope;
    uint32_t outermost; // the least depth, from 1, of a lambda whose variable is used; 0 if free
    Table definition_numbers;
    Table recursive; // the offsets of the names that are used in their own values
    FreeVariables free;
} LambdaParser;

// Stands for a name inside its own value. A use of it shows that the value is recursive.
static const Definition BEING_DEFINED = {.number = NOT_IN_BOOK};

static bool is_variable(const LambdaParser *parser, Name word) {
    return name_is(word, "in")
               ? !parser->textbook
               : word.length && !name_is(word, "let") && !lambda_is_heading(&parser->in, word);
}

static bool at_definition(const Scanner *in) {
    Name word = lambda_word(in);
    return word.length && lambda_is_heading(in, word) && !name_is(word, "let") &&
           !name_is(word, "in");
}

static bool accept_keyword(Scanner *in, const char *keyword) {
    return *in->at == *keyword && name_is(lambda_word(in), keyword) && scanner_accept(in, keyword);
}

static void explain(const Scanner *in, Unexpected *token) {
    const LambdaParser *parser = (const LambdaParser *)in;
    char first = *in->at;
    token->kind = at_definition(in) ? "the definition of " : "";
    if (first && strchr("[|", first)) {
        token->hint = "boxes and pairs are not plain λ-calculus; try --lang eac or --lang ult";
    } else if (first == ':') {
        token->hint = "for an elsa proof use --lang elsa, and for a typed program --lang eatt";
    } else if (parser->textbook && first == '{') {
        token->hint =
            "`{x} t` belongs to --lang lam, and cannot be mixed with the textbook's notation";
    } else if (!parser->textbook && first == '\\') {
        token->hint = "`\\x. t` belongs to --lang lambda; here a lambda is `{x} t` or `λx. t`";
    } else if (!parser->textbook && is_variable(parser, lambda_word(in))) {
        token->hint = "in this notation an application needs brackets: `(f x)`";
    }
}

static const Lexicon LEXICON = {lambda_classes, lambda_is_letter, explain};

static Definition *new_definition(Job *job, Span span, const Term *term) {
    return JOB_MAKE(job, Definition, span_name(span), span, term, .number = NOT_IN_BOOK);
}

// Names.

static const Term *free_variable(LambdaParser *parser, Span span) {
    Term *variable = term_var(parser->in.job, 0, span);
    free_variables_add(parser->in.job, &parser->free, variable, parser->scope.depth);
    parser->outermost = 0;
    return variable;
}

// A definition with free variables is a function of them, so each use passes them on.
static const Term *use_definition(LambdaParser *parser, const Definition *definition, Span span) {
    const LambdaFreeVariables *free = definition->extra;
    Term *term = term_ref(parser->in.job, definition, span);
    for (uint32_t i = 0; free && i < free->names.count; i++) {
        const Term *variable = free_variable(parser, free->first_uses[i]);
        term = term_new(parser->in.job, TERM_APP, term, variable, span);
        term->index = i + 1 == free->names.count ? SAME_AT_EACH_USE : 0;
    }
    return term;
}

static const Definition *find_definition(const LambdaParser *parser, Name name) {
    uint32_t number = table_get(&parser->definition_numbers, name);
    return number == TABLE_ABSENT ? book_find(parser->parse->book, name)
                                  : parser->parse->definitions.items[number];
}

static const Term *resolve(LambdaParser *parser, Span span) {
    Job *job = parser->in.job;
    const Binding *binding = scope_find(&parser->scope, span_name(span), 0);
    if (!binding) {
        const Definition *definition = find_definition(parser, span_name(span));
        if (definition) {
            return use_definition(parser, definition, span);
        }
        lambda_check_letters(job, parser->parse, &parser->scope, span);
        return free_variable(parser, span);
    }
    if (binding->definition == &BEING_DEFINED) {
        table_intern(job, &parser->recursive, &binding->number, sizeof(uint32_t), sizeof(uint32_t));
        return term_var(job, 0, span); // a stopgap, since the term will be read again
    }
    if (binding->definition) {
        return use_definition(parser, binding->definition, span);
    }
    parser->outermost = (uint32_t)smaller(parser->outermost, binding->depth + 1);
    return term_var(job, scope_index(&parser->scope, binding), span);
}

// Recursion.

// Gives a name its meaning inside its own value. Returns whether that took a binding.
static bool bind_own_name(LambdaParser *parser, Span span) {
    Name name = span_name(span);
    const Binding *outer = scope_find(&parser->scope, name, 0);
    bool redefines = outer && outer->kind == BOUND_BY_LET;
    parser->redefines |= redefines;
    bool is_bound = outer ? outer->definition != &BEING_DEFINED && !(redefines && parser->dotless)
                          : find_definition(parser, name) != NULL;
    bool is_recursive = table_find(&parser->recursive, &span.offset, sizeof span.offset);
    if (is_bound && !is_recursive) {
        return false;
    }
    if (is_recursive && redefines) {
        warnings_add(parser->in.job, &parser->parse->warnings, span,
                     "`%.*s` is read as recursive, and its value does not see the earlier `%.*s`",
                     NAME_ARGS(name), NAME_ARGS(name))
            ->hint = "that is the rule where binders have no dot; rename one of the two";
    }
    scope_push(parser->in.job, &parser->scope, name, is_recursive ? NULL : &BEING_DEFINED)->number =
        span.offset;
    return true;
}

// (\f. (\x. x x) (\x. f (x x))) (\name. value)
static const Term *fixed_point(Job *job, const Term *value, Span name) {
    const Term *x = term_var(job, 0, name);
    const Term *again = term_new(job, TERM_APP, x, x, name);
    const Term *turn = term_new(job, TERM_APP, term_var(job, 1, name), again, name);
    const Term *loop = term_new(job, TERM_APP, term_new(job, TERM_LAM, again, NULL, name),
                                term_new(job, TERM_LAM, turn, NULL, name), name);
    return term_new(job, TERM_APP, term_new(job, TERM_LAM, loop, NULL, name),
                    term_new(job, TERM_LAM, value, NULL, name), name);
}

static const Term *unbind_own_name(LambdaParser *parser, const Term *value, Span name) {
    bool is_recursive = !VECTOR_LAST(parser->scope.bindings).definition;
    scope_pop(parser->in.job, &parser->scope);
    return is_recursive ? fixed_point(parser->in.job, value, name) : value;
}

// The beginnings of constructs.

static void push_frame(LambdaParser *parser, LambdaConstruct construct, Span span) {
    VECTOR_PUSH(parser->in.job, parser->frames,
                (LambdaFrame){.construct = construct, .span = span});
}

static void add_to_spine(LambdaParser *parser, const Term *term) {
    LambdaFrame *frame = &VECTOR_LAST(parser->frames);
    frame->spine =
        frame->spine ? term_new(parser->in.job, TERM_APP, frame->spine, term, term->span) : term;
}

static bool accept_binder(LambdaParser *parser) {
    Name name = lambda_word(&parser->in);
    if (!is_variable(parser, name)) {
        return false;
    }
    push_frame(parser, IN_LAMBDA, scanner_take(&parser->in, name.length));
    scope_push(parser->in.job, &parser->scope, name, NULL);
    return true;
}

static bool accept_arrow(Scanner *in) {
    return scanner_accept_arrow(in) || scanner_accept(in, "=>");
}

// Whether the names that come next run on to a `.` or an arrow.
static bool at_more_binders(const LambdaParser *parser) {
    Scanner ahead = parser->in;
    for (Name word = lambda_word(&ahead); is_variable(parser, word); word = lambda_word(&ahead)) {
        scanner_take(&ahead, word.length);
    }
    return *ahead.at == '.' || accept_arrow(&ahead);
}

// Reads up to the body, and returns the notation that the lambda is in.
static Notation begin_lambda(LambdaParser *parser, uint32_t opener_length) {
    Scanner *in = &parser->in;
    char opener = *in->at;
    scanner_take(in, opener_length);
    if (!accept_binder(parser)) {
        scanner_fail(in, "the name of a variable", NULL);
    }
    if (opener == '{') {
        scanner_expect(in, "}");
        return NOTATION_BRACES;
    }
    if (parser->textbook && *in->at != '.' && at_more_binders(parser)) {
        while (accept_binder(parser)) {
        }
    }
    bool has_dot = scanner_accept(in, ".");
    if (!has_dot && parser->textbook && accept_arrow(in)) {
        return NOTATION_ARROW;
    }
    parser->dotless |= !has_dot && opener == '\\';
    if (!parser->textbook) {
        return NOTATION_GREEK;
    }
    return opener == '\\' ? NOTATION_BACKSLASH : NOTATION_TEXTBOOK;
}

// `name =`
static Span parse_heading(Scanner *in) {
    if (!at_definition(in)) {
        scanner_fail(in, "a name and `=`", NULL);
    }
    Span name = scanner_take(in, lambda_word(in).length);
    scanner_take(in, strlen(*in->at == ':' ? ":=" : "="));
    return name;
}

static void begin_let_value(LambdaParser *parser) {
    Span name = parse_heading(&parser->in);
    VECTOR_PUSH(parser->in.job, parser->parse->lets, name);
    push_frame(parser, IN_VALUE, name);
    VECTOR_LAST(parser->frames).binds_own_name = bind_own_name(parser, name);
    VECTOR_LAST(parser->frames).outermost_before = parser->outermost;
    parser->outermost = UINT32_MAX;
    parser->open_count++;
}

// The length of the token that comes next, if it starts an atom; otherwise 0.
static uint32_t atom_start(const LambdaParser *parser) {
    const Scanner *in = &parser->in;
    if (*in->at == '(' || *in->at == (parser->textbook ? '\\' : '{')) {
        return 1;
    }
    if (scanner_sees(in, "λ") || scanner_sees(in, ITALIC_LAMBDA)) {
        return (uint32_t)(*in->at == *"λ" ? strlen("λ") : strlen(ITALIC_LAMBDA));
    }
    Name word = lambda_word(in);
    return is_variable(parser, word) || name_is(word, "let") ? word.length : 0;
}

static bool at_line_start(const Scanner *in) {
    return scanner_offset(in) && in->at[-1] == '\n';
}

// Whether the term is complete so far, and a line starts that is not indented.
static bool at_break(const LambdaParser *parser) {
    return !parser->open_count && VECTOR_LAST(parser->frames).spine && at_line_start(&parser->in);
}

static void begin_atom(LambdaParser *parser, uint32_t token_length) {
    Scanner *in = &parser->in;
    if (!parser->parse->run_on.source && at_break(parser)) {
        parser->parse->run_on = scanner_token(in);
    }
    if (*in->at == '(') {
        push_frame(parser, IN_GROUP, scanner_take(in, 1));
        parser->open_count++;
    } else if (accept_keyword(in, "let")) {
        begin_let_value(parser);
    } else if (lambda_word(in).length) {
        add_to_spine(parser, resolve(parser, scanner_take(in, token_length)));
    } else {
        Notation notation = begin_lambda(parser, token_length);
        if (!parser->parse->has_lambda) {
            parser->parse->has_lambda = true;
            parser->parse->notation = notation;
        }
    }
}

static bool takes_another_atom(const LambdaParser *parser) {
    const LambdaFrame *frame = &VECTOR_LAST(parser->frames);
    return !frame->spine || frame->construct == IN_GROUP ||
           (parser->textbook && !(parser->in_definition && at_break(parser)));
}

// The ends of constructs.

static const char LET_HINT[] =
    "a `let` has a body; a file's own definitions are just `name = term`";

static void end_let_value(LambdaParser *parser, LambdaFrame frame) {
    Scanner *in = &parser->in;
    if (frame.binds_own_name) {
        frame.spine = unbind_own_name(parser, frame.spine, frame.span);
    }
    bool closed = parser->outermost > parser->scope.depth;
    parser->outermost = (uint32_t)smaller(parser->outermost, frame.outermost_before);
    parser->open_count--;
    push_frame(parser, IN_LET, frame.span);
    VECTOR_LAST(parser->frames).value = closed ? NULL : frame.spine;
    scope_push(in->job, &parser->scope, span_name(frame.span),
               closed ? new_definition(in->job, frame.span, frame.spine) : NULL)
        ->kind = BOUND_BY_LET;
    bool separated = scanner_accept(in, ";");
    if (parser->textbook && separated && at_definition(in)) {
        begin_let_value(parser);
    } else if (!(parser->textbook && accept_keyword(in, "in")) && !separated) {
        scanner_fail(in, parser->textbook ? "`;` or `in`" : "`;`", LET_HINT);
    }
}

static void end_binder(LambdaParser *parser, LambdaFrame frame) {
    Job *job = parser->in.job;
    const Term *term = frame.spine;
    if (frame.construct == IN_LAMBDA || frame.value) {
        term = term_new(job, TERM_LAM, term, NULL, frame.span);
    }
    if (frame.value) {
        term = term_new(job, TERM_APP, term, frame.value, frame.span);
    }
    scope_pop(job, &parser->scope);
    add_to_spine(parser, term);
    if (!parser->textbook && !parser->parse->cut_short.source && takes_another_atom(parser) &&
        atom_start(parser)) {
        parser->parse->cut_short = frame.span;
    }
}

static const Term *parse_term(LambdaParser *parser) {
    push_frame(parser, IN_TERM, NO_SPAN);
    for (uint32_t turn = 1;; turn++) {
        job_poll_sometimes(parser->in.job, turn);
        uint32_t token_length = takes_another_atom(parser) ? atom_start(parser) : 0;
        if (token_length) {
            begin_atom(parser, token_length);
            continue;
        }
        LambdaFrame frame = VECTOR_POP(parser->frames);
        if (!frame.spine) {
            scanner_fail(&parser->in, "a term", frame.construct == IN_LET ? LET_HINT : NULL);
        }
        if (frame.construct == IN_TERM) {
            return frame.spine;
        }
        if (frame.construct == IN_GROUP) {
            scanner_expect_closing(&parser->in, ")", frame.span);
            parser->open_count--;
            add_to_spine(parser, frame.spine);
        } else if (frame.construct == IN_VALUE) {
            end_let_value(parser, frame);
        } else {
            end_binder(parser, frame);
        }
    }
}

// Reads a term that has a name, or else a bare one.
static const Term *parse_value(LambdaParser *parser, Span name) {
    bool is_bound = parser->in_definition && bind_own_name(parser, name);
    const Term *value = parse_term(parser);
    return is_bound ? unbind_own_name(parser, value, name) : value;
}

// Counts the discoveries that change the meaning of what was read before them.
static size_t findings(const LambdaParser *parser) {
    return parser->recursive.count + (parser->dotless && parser->redefines);
}

// Reads a term, and binds its free variables. One with a recursion is read again, three times at
// most, since the recursion's binder changes the indices of other variables.
static Definition *parse_closed_term(LambdaParser *parser, Span span) {
    Job *job = parser->in.job;
    Scanner start = parser->in;
    size_t warning_count = parser->parse->warnings.count;
    size_t known = findings(parser);
    Definition *definition = new_definition(job, span, parse_value(parser, span));
    while (findings(parser) != known) {
        known = findings(parser);
        free_variables_close(job, &parser->free);
        parser->parse->warnings.count = warning_count;
        parser->in = start;
        definition->term = parse_value(parser, span);
    }
    assert(!parser->scope.bindings.count && !parser->open_count);
    LambdaFreeVariables *free = definition->extra = JOB_NEW(job, LambdaFreeVariables);
    free->names = free_variables_close(job, &parser->free);
    free->first_uses = JOB_ARRAY(job, Span, free->names.count);
    for (uint32_t i = free->names.count; i--;) {
        free->first_uses[i] = parser->free.first_uses.items[i];
        definition->term = term_new(job, TERM_LAM, definition->term, NULL, free->first_uses[i]);
    }
    VECTOR_PUSH(job, parser->parse->definitions, definition);
    return definition;
}

static void parse_definition(LambdaParser *parser) {
    Scanner *in = &parser->in;
    Span name = parse_heading(in);
    parser->in_definition = true;
    parse_closed_term(parser, name);
    parser->in_definition = false;
    *table_place(in->job, &parser->definition_numbers, span_name(name)) =
        (uint32_t)parser->parse->definitions.count - 1;
    if (!scanner_at_end(in) && !at_definition(in) && !scanner_accept(in, ";") &&
        !at_line_start(in)) {
        scanner_fail(in, "the end of the definition", NULL);
    }
}

void lambda_parse(Job *job, LambdaParse *parse) {
    LambdaParser parser = {.in = scanner_start(job, parse->source, &LEXICON),
                           .parse = parse,
                           .textbook = parse->syntax == LAMBDA_TEXTBOOK};
    Scanner *in = &parser.in;
    in->warnings = &parse->warnings;
    parse->notation = parser.textbook ? NOTATION_BACKSLASH : NOTATION_GREEK;
    while (!parse->one_term && at_definition(in)) {
        parse_definition(&parser);
    }
    if (parse->one_term || !scanner_at_end(in)) {
        parse_closed_term(&parser, scanner_token(in))->name = name_of("main");
        scanner_accept(in, ";");
        if (!scanner_at_end(in)) {
            scanner_fail(in, "the end of the term", NULL);
        }
    }
    VECTOR_RELEASE(job, parser.frames);
    VECTOR_RELEASE(job, parser.free.first_uses);
    VECTOR_RELEASE(job, parser.free.uses);
    VECTOR_RELEASE(job, parser.scope.bindings);
}
