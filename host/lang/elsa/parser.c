// The parser reads the whole file before it resolves any name, since an evaluation may use a
// definition that follows it.
//
//     file = { "let" name "=" term | ("eval" | "conf") name ":" term { step term } }
//     term = "\" { name } "->" term | atom { atom }
//     atom = name | "(" term ")"
#include "lang/elsa/parser.h"

#include "syntax/scanner.h"
#include "syntax/scope.h"

// An application that is being read.
typedef struct Spine {
    const Term *term; // NULL before its first atom
    uint32_t start;
} Spine;

// A parenthesis or a binder that is still open.
typedef struct ElsaFrame {
    bool is_binder;
    Span span;
    Spine outside;
} ElsaFrame;

// A variable that no lambda binds.
typedef struct Mention {
    Term *variable;
    uint32_t depth;
} Mention;

// A definition or an evaluation.
typedef struct Statement {
    Span name;
    const Term *term; // a definition's
    size_t first_mention;
    size_t end_mention;
} Statement;

typedef struct ElsaParser {
    Scanner in;
    Script *script;
    uint32_t turns;
    uint32_t last_name_end;
    Scope scope;
    VECTOR(ElsaFrame) frames;
    VECTOR(Mention) mentions;
    VECTOR(Statement) definitions;
    VECTOR(Statement) evaluations;
} ElsaParser;

// clang-format off
static const ByteClasses CLASSES = {
    COMMON_BYTE_CLASSES, ['\v'] = BYTE_SPACE, ['\f'] = BYTE_SPACE, [0x80 ... 0xFF] = BYTE_UNICODE,
    ['0' ... '9'] = BYTE_NAME_PART, ['_'] = BYTE_NAME_PART, ['#'] = BYTE_NAME_PART,
    ['\''] = BYTE_NAME_PART, ['-'] = BYTE_DOUBLED_COMMENT, ['{'] = BYTE_BLOCK_COMMENT,
};
// clang-format on

static bool is_keyword(Name word) {
    return name_is(word, "let") || name_is(word, "eval") || name_is(word, "conf");
}

static void explain(const Scanner *in, Unexpected *token) {
    char first = *in->at;
    uint32_t operator_length = elsa_read_operator(in->at, &(Operator){0});
    token->kind = is_keyword(scanner_name(in)) ? "the keyword " : "";
    token->span.length = operator_length ? operator_length : token->span.length;
    if (in->behind == in->source->text) {
        token->hint = "an elsa file holds proofs; to evaluate a plain term, use --lang lambda";
    } else if (operator_length) {
        return;
    } else if (first == '.' || scanner_sees_arrow(*in)) {
        token->hint = "a function is written `\\x y -> body`";
    } else if (first == '=' || first == '<') {
        token->hint = "the steps are =a> =b> =d> =e> =n> =p> =*> =n*> =p*> =~>\n"
                      "and, from right to left, <b= <e= <n= <p= <*= <n*= <p*=";
    } else if (first == '\\' && in->behind[-1] != '\\') {
        token->hint = "a function that is an argument needs parentheses: `f (\\x -> x)`";
    } else if ((first >= '0' && first <= '9') || first == '_') {
        token->hint = "a name starts with a letter";
    }
}

static const Lexicon LEXICON = {CLASSES, scanner_is_letter, explain};

// NO_SPAN if no name comes next.
static Span accept_name(ElsaParser *parser) {
    Name word = scanner_name(&parser->in);
    if (!word.length || is_keyword(word)) {
        return NO_SPAN;
    }
    parser->last_name_end = scanner_offset(&parser->in) + word.length;
    return scanner_take(&parser->in, word.length);
}

static const Term *resolve_variable(ElsaParser *parser, Span name) {
    const Binding *binding = scope_find(&parser->scope, span_name(name), 0);
    Term *term = term_var(parser->in.job, binding ? scope_index(&parser->scope, binding) : 0, name);
    if (!binding) {
        VECTOR_PUSH(parser->in.job, parser->mentions, (Mention){term, parser->scope.depth});
    }
    return term;
}

// Adds the atom that has just been read, and that began at `start`.
static Spine add_atom(const Scanner *in, Spine spine, const Term *atom, uint32_t start) {
    if (!spine.term) {
        return (Spine){atom, start};
    }
    Span whole = scanner_since(in, spine.start);
    return (Spine){term_new(in->job, TERM_APP, spine.term, atom, whole), spine.start};
}

// λ is a letter too, so it opens a function only if names run on from it to an arrow.
static bool accept_lambda(Scanner *in) {
    if (!scanner_sees(in, "λ")) {
        return scanner_accept(in, "\\");
    }
    Scanner ahead = *in;
    for (Name word; (word = scanner_name(&ahead)).length && !is_keyword(word);) {
        scanner_take(&ahead, word.length);
    }
    return scanner_sees_arrow(ahead) && scanner_accept(in, "λ");
}

static void parse_binders(ElsaParser *parser) {
    Scanner *in = &parser->in;
    for (Span binder = accept_name(parser); binder.source; binder = accept_name(parser)) {
        scope_push(in->job, &parser->scope, span_name(binder), NULL);
        VECTOR_PUSH(in->job, parser->frames, (ElsaFrame){.is_binder = true, .span = binder});
    }
    if (!scanner_accept_arrow(in)) {
        scanner_fail(in, "a name or `->`", NULL);
    }
}

static const Term *end_binders(ElsaParser *parser, const Term *body) {
    while (parser->frames.count && VECTOR_LAST(parser->frames).is_binder) {
        body = term_new(parser->in.job, TERM_LAM, body, NULL, VECTOR_POP(parser->frames).span);
        scope_pop(parser->in.job, &parser->scope);
    }
    return body;
}

static const Term *parse_term(ElsaParser *parser) {
    Scanner *in = &parser->in;
    Spine spine = {0};
    for (;;) {
        job_poll_sometimes(in->job, ++parser->turns);
        if (!spine.term && accept_lambda(in)) {
            parse_binders(parser);
            continue;
        }
        Span name = accept_name(parser);
        if (name.source) {
            spine = add_atom(in, spine, resolve_variable(parser, name), name.offset);
        } else if (*in->at == '(') {
            VECTOR_PUSH(in->job, parser->frames, (ElsaFrame){false, scanner_take(in, 1), spine});
            spine.term = NULL;
        } else if (spine.term) {
            const Term *whole = end_binders(parser, spine.term);
            if (!parser->frames.count) {
                return whole;
            }
            ElsaFrame parenthesis = VECTOR_POP(parser->frames);
            scanner_expect_closing(in, ")", parenthesis.span);
            spine = add_atom(in, parenthesis.outside, whole, parenthesis.span.offset);
        } else {
            scanner_fail(in, "a term", NULL);
        }
    }
}

static void parse_line(ElsaParser *parser, Operator step, Span step_span) {
    Scanner first_name = parser->in;
    while (scanner_accept(&first_name, "(") || accept_lambda(&first_name)) {
    }
    uint32_t start = scanner_offset(&first_name);
    Line line = {step, step_span, parse_term(parser), NO_SPAN};
    line.span = (Span){parser->in.source, start, parser->last_name_end - start};
    VECTOR_PUSH(parser->in.job, parser->script->lines, line);
}

// A name, and a mark that does not start a step.
static Statement parse_heading(ElsaParser *parser, const char *mark) {
    Statement statement = {.name = accept_name(parser), .first_mention = parser->mentions.count};
    if (!statement.name.source) {
        scanner_fail(&parser->in, "a name", NULL);
    }
    if (elsa_read_operator(parser->in.at, &(Operator){0}) || !scanner_accept(&parser->in, mark)) {
        scanner_fail_without(&parser->in, mark, NO_SPAN);
    }
    return statement;
}

static void parse_definition(ElsaParser *parser) {
    Statement statement = parse_heading(parser, "=");
    statement.term = parse_term(parser);
    statement.end_mention = parser->mentions.count;
    VECTOR_PUSH(parser->in.job, parser->definitions, statement);
}

static void parse_evaluation(ElsaParser *parser, bool must_end_normal) {
    Scanner *in = &parser->in;
    Script *script = parser->script;
    Statement statement = parse_heading(parser, ":");
    Evaluation evaluation = {statement.name, must_end_normal, .first_line = script->lines.count};
    Operator step = {0};
    parse_line(parser, step, NO_SPAN);
    for (uint32_t length = 0; (length = elsa_read_operator(in->at, &step));) {
        Span span = scanner_take(in, length);
        span.length = scanner_offset(in) - span.offset;
        parse_line(parser, step, span);
    }
    evaluation.line_count = script->lines.count - evaluation.first_line;
    statement.end_mention = parser->mentions.count;
    VECTOR_PUSH(in->job, script->evaluations, evaluation);
    VECTOR_PUSH(in->job, parser->evaluations, statement);
}

static _Noreturn void refuse_repeat(Job *job, const char *what, Span name, Span earlier) {
    Failure *failure = job_failure(job, STATUS_SCOPE, name, "%s %.*s has already been declared",
                                   what, NAME_ARGS(span_name(name)));
    failure->related = (Remark){earlier, "it is first declared here"};
    job_throw(job);
}

static _Noreturn void refuse_unbound(const ElsaParser *parser, size_t number, Span variable) {
    const Statement *items = parser->definitions.items;
    Failure *failure =
        job_failure(parser->in.job, STATUS_SCOPE, variable, "%.*s has an unbound variable %.*s",
                    NAME_ARGS(span_name(items[number].name)), NAME_ARGS(span_name(variable)));
    failure->hint = "a definition may use only its own parameters and earlier definitions";
    for (size_t i = number; i < parser->definitions.count; i++) {
        if (name_equal(span_name(items[i].name), span_name(variable))) {
            failure->related =
                (Remark){i == number ? NO_SPAN : items[i].name, "it is defined here"};
            failure->hint = i == number
                                ? "a definition cannot use itself; use a fixed-point combinator"
                                : "it is defined later; move its definition above this one";
            break;
        }
    }
    job_throw(parser->in.job);
}

static bool refer(const Book *book, Term *variable) {
    const Definition *definition = book_find(book, span_name(variable->span));
    if (definition) {
        *variable = (Term){.kind = TERM_REF, .definition = definition, .span = variable->span};
    }
    return definition != NULL;
}

static void resolve_definitions(const ElsaParser *parser) {
    Book *book = &parser->script->book;
    for (size_t i = 0; i < parser->definitions.count; i++) {
        Statement statement = parser->definitions.items[i];
        const Definition *earlier = book_find(book, span_name(statement.name));
        if (earlier) {
            refuse_repeat(parser->in.job, "Definition", statement.name, earlier->span);
        }
        for (size_t k = statement.first_mention; k < statement.end_mention; k++) {
            Term *variable = parser->mentions.items[k].variable;
            if (!refer(book, variable)) {
                refuse_unbound(parser, i, variable->span);
            }
        }
        book_define(parser->in.job, book, span_name(statement.name), statement.name)->term =
            statement.term;
    }
}

static FreeNames resolve_free_names(const ElsaParser *parser, Statement statement,
                                    FreeVariables *free) {
    for (size_t i = statement.first_mention; i < statement.end_mention; i++) {
        Mention mention = parser->mentions.items[i];
        if (!refer(&parser->script->book, mention.variable)) {
            free_variables_add(parser->in.job, free, mention.variable, mention.depth);
        }
    }
    return free_variables_close(parser->in.job, free);
}

static void resolve_evaluations(const ElsaParser *parser) {
    const Statement *items = parser->evaluations.items;
    Table declared = {0};
    FreeVariables free = {0};
    for (uint32_t i = 0; i < parser->evaluations.count; i++) {
        uint32_t *earlier = table_place(parser->in.job, &declared, span_name(items[i].name));
        if (*earlier != TABLE_ABSENT) {
            refuse_repeat(parser->in.job, "Evaluation", items[i].name, items[*earlier].name);
        }
        *earlier = i;
        parser->script->evaluations.items[i].free = resolve_free_names(parser, items[i], &free);
    }
}

void elsa_parse(Job *job, const Source *source, Script *script) {
    ElsaParser parser = {.in = scanner_start(job, source, &LEXICON), .script = script};
    Scanner *in = &parser.in;
    in->warnings = &script->book.warnings;
    for (bool in_evaluation = false; !scanner_at_end(in);) {
        bool is_eval = scanner_accept_keyword(in, "eval");
        if (is_eval || scanner_accept_keyword(in, "conf")) {
            parse_evaluation(&parser, is_eval);
            in_evaluation = true;
        } else if (scanner_accept_keyword(in, "let")) {
            parse_definition(&parser);
            in_evaluation = false;
        } else {
            scanner_fail(
                in, in_evaluation ? "a step, `let`, `eval` or `conf`" : "`let`, `eval` or `conf`",
                NULL);
        }
    }
    resolve_definitions(&parser);
    resolve_evaluations(&parser);
    VECTOR_RELEASE(job, parser.frames);
    VECTOR_RELEASE(job, parser.mentions);
}
