// One grammar reads both notations, since no spelling means different things in the two.
//
// Every form is marked by its first characters. `begin_term` reads those, and leaves a frame for
// the parts that are still to come; `add_part` gives a finished term to the innermost frame.
#include "base/scope.h"
#include "lang/eatt/syntax.h"

typedef enum Awaited {
    AWAIT_OPERAND,  // the only part, `left`
    AWAIT_LEFT,     // the first of two parts
    AWAIT_DOMAIN,   // what follows `(x :`
    AWAIT_RIGHT,    // the last part, under the binder if there is one
    AWAIT_FUNCTION, // what follows `(`
    AWAIT_ARGUMENT,
} Awaited;

typedef struct Frame {
    Expr *expr;
    Awaited awaited;
    char closer; // what follows the part, if anything; a semicolon may be left out
} Frame;

typedef struct Parser {
    Job *job;
    const Source *source;
    Survey *survey;
    Declaration *declaration;
    uint32_t offset; // of the next token
    uint32_t end;    // of the last one
    Scope scope;
    VECTOR(Frame) frames;
} Parser;

enum { EXPRS_BETWEEN_POLLS = 1 << 16 };

size_t eatt_skip_space(const char *text, size_t length, size_t offset) {
    while (offset < length) {
        char next = text[offset];
        if ((next == '-' || next == '/') && offset + 1 < length && text[offset + 1] == next) {
            const char *line_end = memchr(text + offset, '\n', length - offset);
            offset = line_end ? (size_t)(line_end - text) : length;
        } else if (next == ' ' || next == '\t' || next == '\n' || next == '\r') {
            offset++;
        } else {
            break;
        }
    }
    return offset;
}

static uint32_t token_after(const Parser *parser, uint32_t offset) {
    return (uint32_t)eatt_skip_space(parser->source->text, parser->source->length, offset);
}

static void advance(Parser *parser, size_t length) {
    parser->end = parser->offset + (uint32_t)length;
    parser->offset = token_after(parser, parser->end);
}

static char peek(const Parser *parser) {
    return parser->source->text[parser->offset];
}

static bool accept(Parser *parser, const char *token) {
    size_t length = strlen(token);
    if (strncmp(parser->source->text + parser->offset, token, length) != 0) {
        return false;
    }
    advance(parser, length);
    return true;
}

static bool starts_name(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

// Empty if no name starts there.
static Name name_at(const Parser *parser, uint32_t offset) {
    const char *text = parser->source->text + offset;
    uint32_t length = 0;
    while (starts_name(text[length]) || (length && (text[length] == '.' || text[length] == '~'))) {
        length++;
    }
    return (Name){text, length};
}

// The first character after the name at `offset`, which may be empty.
static char after_name(const Parser *parser, uint32_t offset) {
    return parser->source->text[token_after(parser, offset + name_at(parser, offset).length)];
}

static _Noreturn void fail_expecting(Parser *parser, const char *wanted) {
    Span span = {parser->source, parser->offset, name_at(parser, parser->offset).length};
    const char *text = parser->source->text + span.offset;
    if (span.offset == parser->source->length) {
        span.offset = parser->end;
        job_fail(parser->job, STATUS_SYNTAX, span, "expected %s, but the text ends", wanted);
    }
    while (!span.length || is_utf8_continuation(text[span.length])) {
        span.length++;
    }
    if ((unsigned char)*text < ' ' || *text == '\x7F') {
        job_fail(parser->job, STATUS_SYNTAX, span, "expected %s, but found a control character",
                 wanted);
    }
    Failure *failure =
        job_failure(parser->job, STATUS_SYNTAX, span, "expected %s, but found `%.*s`", wanted,
                    NAME_ARGS(span_name(span)));
    if (text[0] == '-' && text[1] == '>') {
        failure->span.length = 2;
        failure->hint = "a function type is written `(x : A) -> B` or `(:A) -> B`";
    }
    job_throw(parser->job);
}

static void expect(Parser *parser, char token) {
    if (peek(parser) != token) {
        fail_expecting(parser, (char[]){'`', token, '`', '\0'});
    }
    advance(parser, 1);
}

static void note_dialect(Parser *parser, Dialect dialect) {
    if (parser->survey->dialect == DIALECT_UNKNOWN) {
        parser->survey->dialect = dialect;
    }
}

static bool accept_original(Parser *parser, const char *token) {
    return accept(parser, token) && (note_dialect(parser, DIALECT_ORIGINAL), true);
}

static bool accept_specified(Parser *parser, const char *token) {
    return accept(parser, token) && (note_dialect(parser, DIALECT_SPECIFICATION), true);
}

static Name take_binder(Parser *parser, Name name) {
    if (name_equal(name, name_of("Type")) || name_equal(name, name_of("let"))) {
        fail_expecting(parser, "a name that is not a keyword");
    }
    if (name.length) {
        advance(parser, name.length);
    }
    return name;
}

// The name may be left out.
static Name binder(Parser *parser) {
    return take_binder(parser, name_at(parser, parser->offset));
}

static Expr *new_expr(Parser *parser, ExprKind kind, uint32_t start) {
    if (++parser->survey->size % EXPRS_BETWEEN_POLLS == 0) {
        job_poll(parser->job);
    }
    Expr *expr = JOB_NEW(parser->job, Expr);
    *expr = (Expr){.kind = kind, .span = {parser->source, start, 0}};
    return expr;
}

static Expr *finished(Parser *parser, Expr *expr) {
    expr->span.length = parser->end - expr->span.offset;
    return expr;
}

// Returns NULL, which tells the parser's loop that a term comes next.
static Expr *await(Parser *parser, Expr *expr, Awaited awaited, char closer) {
    if (awaited == AWAIT_RIGHT && expr_binds(expr->kind)) {
        scope_push(parser->job, &parser->scope, expr->name);
    }
    VECTOR_PUSH(parser->job, parser->frames, (Frame){expr, awaited, closer});
    return NULL;
}

static Expr *begin(Parser *parser, Expr *expr, ExprKind kind, Awaited awaited, char closer) {
    expr->kind = kind;
    return await(parser, expr, awaited, closer);
}

// Makes `expr`, which has its name, a variable or else a reference.
static Expr *resolve(Parser *parser, Expr *expr, uint32_t primes) {
    uint32_t level = scope_find(&parser->scope, expr->name, primes);
    if (level == TABLE_ABSENT) {
        expr->kind = EXPR_REFERENCE;
        VECTOR_PUSH(parser->job, parser->declaration->references, expr);
    } else {
        expr->kind = EXPR_VARIABLE;
        expr->level = level;
    }
    return expr;
}

static Expr *begin_word(Parser *parser, Expr *expr) {
    Name word = name_at(parser, parser->offset);
    if (!word.length) {
        fail_expecting(parser, "a term");
    }
    advance(parser, word.length);
    if (name_equal(word, name_of("Type"))) {
        return finished(parser, expr);
    }
    if (name_equal(word, name_of("let"))) {
        expr->name = binder(parser);
        accept(parser, "=");
        return begin(parser, expr, EXPR_LET, AWAIT_LEFT, ';');
    }
    // Elsewhere `dup` is a name, as the original's notation has it.
    if (name_equal(word, name_of("dup")) && starts_name(peek(parser)) &&
        after_name(parser, parser->offset) == '=') {
        note_dialect(parser, DIALECT_SPECIFICATION);
        expr->name = binder(parser);
        expect(parser, '=');
        return begin(parser, expr, EXPR_DUP, AWAIT_LEFT, ';');
    }
    uint32_t primes = 0;
    while (accept(parser, "'")) {
        primes++;
    }
    expr->name = word;
    return finished(parser, resolve(parser, expr, primes));
}

static Expr *begin_parenthesis(Parser *parser, Expr *expr) {
    expr->erased = accept(parser, "-");
    if (!expr->erased && after_name(parser, parser->offset) != ':') {
        return await(parser, expr, AWAIT_FUNCTION, 0);
    }
    expr->name = binder(parser);
    expect(parser, ':');
    return begin(parser, expr, EXPR_ALL, AWAIT_DOMAIN, ')');
}

static Expr *begin_bracket(Parser *parser, Expr *expr) {
    expr->erased = accept(parser, "-");
    expr->name = binder(parser);
    if (accept(parser, ":")) {
        return begin(parser, expr, EXPR_LAMBDA, AWAIT_LEFT, ']');
    }
    if (!expr->erased && accept(parser, "=")) {
        return begin(parser, expr, EXPR_DUP, AWAIT_LEFT, ']');
    }
    expect(parser, ']');
    return begin(parser, expr, EXPR_LAMBDA, AWAIT_RIGHT, 0);
}

static Expr *begin_lambda(Parser *parser, Expr *expr) {
    expr->erased = accept(parser, "-");
    const char *text = parser->source->text + parser->offset;
    Name name = {text, 0};
    while (starts_name(text[name.length])) {
        name.length++;
    }
    expr->name = take_binder(parser, name);
    expect(parser, '.');
    return begin(parser, expr, EXPR_LAMBDA, AWAIT_RIGHT, 0);
}

// Whether the next word is `keyword`, and a brace follows it.
static bool accept_self_keyword(Parser *parser, const char *keyword) {
    return name_equal(name_at(parser, parser->offset), name_of(keyword)) &&
           after_name(parser, parser->offset) == '{' && accept_specified(parser, keyword) &&
           accept(parser, "{");
}

static Expr *begin_dollar(Parser *parser, Expr *expr) {
    if (accept_self_keyword(parser, "elim")) {
        return begin(parser, expr, EXPR_ELIM, AWAIT_OPERAND, '}');
    }
    if (accept_self_keyword(parser, "intr")) {
        begin(parser, expr, EXPR_INTRO, AWAIT_LEFT, '}');
        if (!starts_name(peek(parser)) || after_name(parser, parser->offset) != ':') {
            return NULL;
        }
        expr = new_expr(parser, EXPR_SELF, parser->offset);
        expr->name = binder(parser);
        expect(parser, ':');
    } else if (peek(parser) == '{' &&
               after_name(parser, token_after(parser, parser->offset + 1)) == '}') {
        accept_specified(parser, "{");
        expr->name = binder(parser);
        expect(parser, '}');
    } else {
        note_dialect(parser, DIALECT_ORIGINAL);
        expr->name = binder(parser);
    }
    return begin(parser, expr, EXPR_SELF, AWAIT_RIGHT, 0);
}

// Returns a term that has no parts, or else NULL.
static Expr *begin_term(Parser *parser) {
    Expr *expr = new_expr(parser, EXPR_TYPE, parser->offset);
    if (starts_name(peek(parser))) {
        return begin_word(parser, expr);
    }
    if (accept(parser, "(")) {
        return begin_parenthesis(parser, expr);
    }
    if (accept_original(parser, "[")) {
        return begin_bracket(parser, expr);
    }
    if (accept_specified(parser, "λ") || accept_specified(parser, "\\")) {
        return begin_lambda(parser, expr);
    }
    if (accept_original(parser, "{")) {
        expr->erased = accept(parser, "-");
        expr->name = binder(parser);
        expect(parser, ':');
        return begin(parser, expr, EXPR_ALL, AWAIT_LEFT, '}');
    }
    if (accept(parser, "!")) {
        return begin(parser, expr, EXPR_BOX, AWAIT_OPERAND, 0);
    }
    if (accept_original(parser, "|") || accept_specified(parser, "#")) {
        return begin(parser, expr, EXPR_PUT, AWAIT_OPERAND, 0);
    }
    if (accept(parser, "$")) {
        return begin_dollar(parser, expr);
    }
    if (accept_original(parser, "@")) {
        return begin(parser, expr, EXPR_INTRO, AWAIT_LEFT, 0);
    }
    if (accept_original(parser, "~")) {
        return begin(parser, expr, EXPR_ELIM, AWAIT_OPERAND, 0);
    }
    if (accept(parser, ":")) {
        return begin(parser, expr, EXPR_ANNOTATED, AWAIT_LEFT, '=');
    }
    fail_expecting(parser, "a term");
}

// Goes on with an application that began at `start` and has been read as far as `function`.
static Expr *continue_spine(Parser *parser, Expr *function, uint32_t start) {
    if (accept(parser, ")")) {
        return function->span.offset == start ? finished(parser, function) : function;
    }
    if (!peek(parser) || strchr("]};=.", peek(parser))) {
        fail_expecting(parser, "an argument or `)`");
    }
    Expr *apply = new_expr(parser, EXPR_APPLY, start);
    apply->left = function;
    apply->erased = parser->source->text[parser->offset + 1] != '>' && accept(parser, "-");
    return await(parser, apply, AWAIT_ARGUMENT, 0);
}

// `(f : T` has turned out to go on with `=`: no function type, but f applied to an annotated term.
static Expr *reread_as_annotation(Parser *parser, Expr *all) {
    Expr *annotated = new_expr(parser, EXPR_ANNOTATED, all->left->span.offset);
    annotated->left = all->left;
    if (all->name.length) {
        Expr *function = new_expr(parser, EXPR_REFERENCE, 0);
        function->name = all->name;
        function->span = expr_name_span(all);
        all->left = resolve(parser, function, 0);
    }
    begin(parser, all, EXPR_APPLY, all->name.length ? AWAIT_ARGUMENT : AWAIT_FUNCTION, 0);
    return await(parser, annotated, AWAIT_RIGHT, 0);
}

static void close_part(Parser *parser, char closer) {
    if (closer == ';') {
        accept(parser, ";");
    } else if (closer) {
        expect(parser, closer);
    }
}

// Returns the term that `part` completes, or NULL if another part comes next.
static Expr *add_part(Parser *parser, Expr *part) {
    Frame frame = VECTOR_POP(parser->frames);
    Expr *expr = frame.expr;
    switch (frame.awaited) {
    case AWAIT_OPERAND:
        expr->left = part;
        close_part(parser, frame.closer);
        return finished(parser, expr);
    case AWAIT_LEFT:
        expr->left = part;
        close_part(parser, frame.closer);
        return await(parser, expr, AWAIT_RIGHT, 0);
    case AWAIT_DOMAIN:
        expr->left = part;
        if (!expr->erased && accept(parser, "=")) {
            return reread_as_annotation(parser, expr);
        }
        close_part(parser, frame.closer);
        if (!accept_specified(parser, "->")) {
            fail_expecting(parser, "`->`");
        }
        return await(parser, expr, AWAIT_RIGHT, 0);
    case AWAIT_RIGHT:
        expr->right = part;
        if (expr_binds(expr->kind)) {
            scope_pop(parser->job, &parser->scope);
        }
        return finished(parser, expr);
    case AWAIT_FUNCTION:
        return continue_spine(parser, part, expr->span.offset);
    default:
        expr->right = part;
        return continue_spine(parser, finished(parser, expr), expr->span.offset);
    }
}

static Expr *term(Parser *parser) {
    Expr *expr = NULL;
    while (!expr || parser->frames.count) {
        expr = expr ? add_part(parser, expr) : begin_term(parser);
    }
    return expr;
}

// Rewrites `[x : A] : T = t` as the type `{x : A} T` and the body `[x] t`, so that the type is
// known before the body is checked.
static void split_signature(Parser *parser, Declaration *declaration) {
    const Expr *end = declaration->body;
    while (end->kind == EXPR_LAMBDA && end->left) {
        end = end->right;
    }
    if (end->kind != EXPR_ANNOTATED) {
        return;
    }
    Expr **type = &declaration->type;
    Expr **body = &declaration->body;
    for (; *body != end; body = &(*body)->right) {
        *type = new_expr(parser, EXPR_ALL, 0);
        **type = **body;
        (*type)->kind = EXPR_ALL;
        (*body)->left = NULL;
        type = &(*type)->right;
    }
    *type = end->left;
    *body = end->right;
    declaration->declared = true;
}

static void definition(Parser *parser, Book *book) {
    bool dotted = accept_original(parser, ".");
    note_dialect(parser, DIALECT_SPECIFICATION);
    if (!starts_name(peek(parser))) {
        fail_expecting(parser, dotted ? "the definition's name" : "a definition");
    }
    Span span = {parser->source, parser->offset, name_at(parser, parser->offset).length};
    Declaration *declaration = JOB_NEW(parser->job, Declaration);
    book_define(parser->job, book, binder(parser), span)->extra = declaration;
    parser->declaration = declaration;
    if (accept(parser, ":")) {
        declaration->type = term(parser);
        declaration->declared = true;
    }
    if (!accept(parser, "=") && !dotted && !declaration->declared) {
        fail_expecting(parser, "`:` and the definition's type");
    }
    declaration->body = term(parser);
    accept(parser, ";");
    if (!declaration->declared) {
        split_signature(parser, declaration);
    }
}

static Parser new_parser(Job *job, const Source *source, Survey *survey) {
    Parser parser = {.job = job, .source = source, .survey = survey};
    advance(&parser, 0);
    return parser;
}

Declaration *eatt_parse_term(Job *job, const Source *source, Survey *survey) {
    Parser parser = new_parser(job, source, survey);
    parser.declaration = JOB_NEW(job, Declaration);
    parser.declaration->body = term(&parser);
    if (parser.offset != source->length) {
        fail_expecting(&parser, "the end of the term");
    }
    split_signature(&parser, parser.declaration);
    VECTOR_RELEASE(job, parser.frames);
    return parser.declaration;
}

static bool starts_definition(const Parser *parser) {
    char next = after_name(parser, parser->offset);
    return peek(parser) == '.' || (starts_name(peek(parser)) && (next == ':' || next == '='));
}

void eatt_parse_source(Job *job, Book *book, const Source *source, Survey *survey) {
    Parser parser = new_parser(job, source, survey);
    if (parser.offset != source->length && !starts_definition(&parser)) {
        Declaration *declaration = eatt_parse_term(job, source, survey);
        book_define(job, book, name_of("main"), declaration->body->span)->extra = declaration;
        return;
    }
    while (parser.offset != source->length) {
        definition(&parser, book);
    }
    VECTOR_RELEASE(job, parser.frames);
}
