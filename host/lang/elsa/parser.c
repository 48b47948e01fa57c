// The parser reads the whole file before it resolves any name, since an evaluation may use a
// definition that follows it.
//
//     file = { "let" name "=" term | ("eval" | "conf") name ":" term { step term } }
//     term = "\" { name } "->" term | atom { atom }
//     atom = name | "(" term ")"
#include "lang/elsa/parser.h"

#include "base/scope.h"

enum { TOKENS_BETWEEN_POLLS = 1 << 16 };

// An application that is being read.
typedef struct Spine {
    const Term *term; // NULL before its first atom
    uint32_t start;
} Spine;

// A parenthesis or a binder that is still open.
typedef struct Opening {
    bool is_binder;
    Span span;
    Spine outside;
} Opening;

// A variable that no lambda binds.
typedef struct Mention {
    Term *variable;
    uint32_t depth;
} Mention;

// A definition or an evaluation.
typedef struct Item {
    Span name;
    const Term *term; // a definition's
    size_t first_mention;
    size_t end_mention;
} Item;

typedef struct Parser {
    Job *job;
    Script *script;
    Token token;
    Token previous;
    uint32_t token_count;
    Span last_name;
    Scope scope;
    VECTOR(Opening) openings;
    VECTOR(Mention) mentions;
    VECTOR(Item) definitions;
    VECTOR(Item) evaluations;
} Parser;

static uint32_t span_end(Span span) {
    return span.offset + span.length;
}

static Span advance(Parser *parser) {
    Span span = parser->token.span;
    if (++parser->token_count % TOKENS_BETWEEN_POLLS == 0) {
        job_poll(parser->job);
    }
    parser->previous = parser->token;
    parser->token = elsa_token(parser->job, span.source, span_end(span));
    return span;
}

static const char *advice(const Parser *parser) {
    Token token = parser->token;
    char first = token.span.source->text[token.span.offset];
    if (token.kind == TOKEN_ARROW || first == '.' ||
        name_equal(span_name(token.span), name_of("→"))) {
        return "a function is written `\\x y -> body`";
    }
    if (token.kind == TOKEN_EQUALS || first == '<') {
        return "the steps are =a> =b> =d> =e> =n> =p> =*> =n*> =p*> =~>\n"
               "and, from right to left, <b= <e= <n= <p= <*= <n*= <p*=";
    }
    if (token.kind == TOKEN_LAMBDA && parser->previous.kind != TOKEN_LAMBDA) {
        return "a function that is an argument needs parentheses: `f (\\x -> x)`";
    }
    if ((first >= '0' && first <= '9') || first == '_') {
        return "a name starts with a letter";
    }
    return NULL;
}

static Failure *unexpected(const Parser *parser, const char *wanted) {
    Job *job = parser->job;
    Token token = parser->token;
    Name text = span_name(token.span);
    unsigned char first = (unsigned char)text.text[0];
    if (token.kind == TOKEN_END) {
        Span place = {token.span.source, span_end(parser->previous.span), 0};
        return job_failure(job, STATUS_SYNTAX, place, "expected %s, but the file ends", wanted);
    }
    if (first < ' ' || first == 0x7F || (first == 0xC2 && (unsigned char)text.text[1] < 0xA0)) {
        return job_failure(job, STATUS_SYNTAX, token.span, "expected %s, not a control character",
                           wanted);
    }
    bool keyword = token.kind == TOKEN_LET || token.kind == TOKEN_EVAL || token.kind == TOKEN_CONF;
    Failure *failure = job_failure(job, STATUS_SYNTAX, token.span, "expected %s, not %s`%.*s`",
                                   wanted, keyword ? "the keyword " : "", NAME_ARGS(text));
    failure->hint = advice(parser);
    return failure;
}

static _Noreturn void refuse(const Parser *parser, const char *wanted) {
    unexpected(parser, wanted);
    job_throw(parser->job);
}

static Span expect(Parser *parser, TokenKind kind, const char *wanted) {
    if (parser->token.kind != kind) {
        refuse(parser, wanted);
    }
    return advance(parser);
}

static Span name(Parser *parser) {
    parser->last_name = expect(parser, TOKEN_NAME, "a name");
    return parser->last_name;
}

static const Term *variable(Parser *parser) {
    Span span = name(parser);
    uint32_t depth = (uint32_t)parser->scope.bindings.count;
    uint32_t position = scope_find(&parser->scope, span_name(span), 0);
    Term *term = term_var(parser->job, position == TABLE_ABSENT ? 0 : depth - 1 - position, span);
    if (position == TABLE_ABSENT) {
        VECTOR_PUSH(parser->job, parser->mentions, (Mention){term, depth});
    }
    return term;
}

// Adds the atom that has just been read, and that began at `start`.
static Spine extend(const Parser *parser, Spine spine, const Term *atom, uint32_t start) {
    if (!spine.term) {
        return (Spine){atom, start};
    }
    Span last = parser->previous.span;
    Span whole = {last.source, spine.start, span_end(last) - spine.start};
    return (Spine){term_new(parser->job, TERM_APP, spine.term, atom, whole), spine.start};
}

static void open_binders(Parser *parser) {
    advance(parser);
    while (parser->token.kind == TOKEN_NAME) {
        Span binder = name(parser);
        scope_push(parser->job, &parser->scope, span_name(binder));
        VECTOR_PUSH(parser->job, parser->openings, (Opening){.is_binder = true, .span = binder});
    }
    expect(parser, TOKEN_ARROW, "a name or `->`");
}

static const Term *close_binders(Parser *parser, const Term *body) {
    while (parser->openings.count && VECTOR_LAST(parser->openings).is_binder) {
        body = term_new(parser->job, TERM_LAM, body, NULL, VECTOR_POP(parser->openings).span);
        scope_pop(parser->job, &parser->scope);
    }
    return body;
}

static Spine close_parenthesis(Parser *parser, const Term *inside) {
    Opening opening = VECTOR_POP(parser->openings);
    if (parser->token.kind != TOKEN_CLOSE) {
        unexpected(parser, "`)`")->related = (Remark){opening.span, "this bracket is still open"};
        job_throw(parser->job);
    }
    advance(parser);
    return extend(parser, opening.outside, inside, opening.span.offset);
}

static const Term *term(Parser *parser) {
    Spine spine = {0};
    for (;;) {
        Token token = parser->token;
        if (token.kind == TOKEN_NAME) {
            spine = extend(parser, spine, variable(parser), token.span.offset);
        } else if (token.kind == TOKEN_OPEN) {
            VECTOR_PUSH(parser->job, parser->openings, (Opening){false, token.span, spine});
            advance(parser);
            spine.term = NULL;
        } else if (spine.term) {
            const Term *whole = close_binders(parser, spine.term);
            if (!parser->openings.count) {
                return whole;
            }
            spine = close_parenthesis(parser, whole);
        } else if (token.kind == TOKEN_LAMBDA) {
            open_binders(parser);
        } else {
            refuse(parser, "a term");
        }
    }
}

static uint32_t next_name_offset(const Parser *parser) {
    Token token = parser->token;
    while (token.kind == TOKEN_OPEN || token.kind == TOKEN_LAMBDA) {
        token = elsa_token(parser->job, token.span.source, span_end(token.span));
    }
    return token.span.offset;
}

static void line(Parser *parser, Operator step, Span step_span) {
    uint32_t start = next_name_offset(parser);
    Line read = {step, step_span, term(parser), NO_SPAN};
    read.span = (Span){parser->last_name.source, start, span_end(parser->last_name) - start};
    VECTOR_PUSH(parser->job, parser->script->lines, read);
}

static Item item_heading(Parser *parser) {
    advance(parser);
    return (Item){.name = name(parser), .first_mention = parser->mentions.count};
}

static void definition(Parser *parser) {
    Item item = item_heading(parser);
    expect(parser, TOKEN_EQUALS, "`=`");
    item.term = term(parser);
    item.end_mention = parser->mentions.count;
    VECTOR_PUSH(parser->job, parser->definitions, item);
}

static void evaluation(Parser *parser) {
    Script *script = parser->script;
    Evaluation read = {.must_end_normal = parser->token.kind == TOKEN_EVAL,
                       .first_line = script->lines.count};
    Item item = item_heading(parser);
    expect(parser, TOKEN_COLON, "`:`");
    line(parser, (Operator){0}, NO_SPAN);
    while (parser->token.kind == TOKEN_STEP) {
        Operator step = parser->token.step;
        Span span = advance(parser);
        span.length = parser->token.span.offset - span.offset;
        line(parser, step, span);
    }
    read.name = item.name;
    read.line_count = script->lines.count - read.first_line;
    item.end_mention = parser->mentions.count;
    VECTOR_PUSH(parser->job, script->evaluations, read);
    VECTOR_PUSH(parser->job, parser->evaluations, item);
}

static _Noreturn void refuse_repeat(Job *job, const char *what, Span name, Span earlier) {
    Failure *failure = job_failure(job, STATUS_SCOPE, name, "%s %.*s has already been declared",
                                   what, NAME_ARGS(span_name(name)));
    failure->related = (Remark){earlier, "it is first declared here"};
    job_throw(job);
}

static _Noreturn void refuse_unbound(const Parser *parser, size_t number, Span variable) {
    const Item *items = parser->definitions.items;
    Failure *failure =
        job_failure(parser->job, STATUS_SCOPE, variable, "%.*s has an unbound variable %.*s",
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
    job_throw(parser->job);
}

static bool refer(const Book *book, Term *variable) {
    const Definition *definition = book_find(book, span_name(variable->span));
    if (definition) {
        *variable = (Term){.kind = TERM_REF, .definition = definition, .span = variable->span};
    }
    return definition != NULL;
}

static void resolve_definitions(const Parser *parser) {
    Book *book = &parser->script->book;
    for (size_t i = 0; i < parser->definitions.count; i++) {
        Item item = parser->definitions.items[i];
        const Definition *earlier = book_find(book, span_name(item.name));
        if (earlier) {
            refuse_repeat(parser->job, "Definition", item.name, earlier->span);
        }
        for (size_t k = item.first_mention; k < item.end_mention; k++) {
            Term *variable = parser->mentions.items[k].variable;
            if (!refer(book, variable)) {
                refuse_unbound(parser, i, variable->span);
            }
        }
        book_define(parser->job, book, span_name(item.name), item.name)->term = item.term;
    }
}

// `numbers` is all TABLE_ABSENT, before and after.
static FreeNames resolve_free_names(const Parser *parser, Item item, Table *numbers) {
    Job *job = parser->job;
    Name *names = JOB_ARRAY(job, Name, item.end_mention - item.first_mention);
    uint32_t count = 0;
    for (size_t i = item.first_mention; i < item.end_mention; i++) {
        Term *variable = parser->mentions.items[i].variable;
        if (!refer(&parser->script->book, variable)) {
            uint32_t *number = table_place(job, numbers, span_name(variable->span));
            if (*number == TABLE_ABSENT) {
                *number = count;
                names[count++] = span_name(variable->span);
            }
            variable->index = *number;
        }
    }
    for (size_t i = item.first_mention; i < item.end_mention; i++) {
        Mention mention = parser->mentions.items[i];
        if (mention.variable->kind == TERM_VAR) {
            mention.variable->index = mention.depth + (count - 1 - mention.variable->index);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        *table_place(job, numbers, names[i]) = TABLE_ABSENT;
    }
    return (FreeNames){names, count};
}

static void resolve_evaluations(const Parser *parser) {
    const Item *items = parser->evaluations.items;
    Table declared = {0};
    Table free_numbers = {0};
    for (uint32_t i = 0; i < parser->evaluations.count; i++) {
        uint32_t *earlier = table_place(parser->job, &declared, span_name(items[i].name));
        if (*earlier != TABLE_ABSENT) {
            refuse_repeat(parser->job, "Evaluation", items[i].name, items[*earlier].name);
        }
        *earlier = i;
        parser->script->evaluations.items[i].free =
            resolve_free_names(parser, items[i], &free_numbers);
    }
}

void elsa_parse(Job *job, const Source *source, Script *script) {
    Parser parser = {.job = job, .script = script, .token = elsa_token(job, source, 0)};
    while (parser.token.kind != TOKEN_END) {
        if (parser.token.kind == TOKEN_LET) {
            definition(&parser);
        } else if (parser.token.kind == TOKEN_EVAL || parser.token.kind == TOKEN_CONF) {
            evaluation(&parser);
        } else {
            bool in_evaluation =
                parser.evaluations.count &&
                span_end(VECTOR_LAST(script->lines).span) == span_end(parser.last_name);
            refuse(&parser,
                   in_evaluation ? "a step, `let`, `eval` or `conf`" : "`let`, `eval` or `conf`");
        }
    }
    resolve_definitions(&parser);
    resolve_evaluations(&parser);
    VECTOR_RELEASE(job, parser.openings);
    VECTOR_RELEASE(job, parser.mentions);
}
