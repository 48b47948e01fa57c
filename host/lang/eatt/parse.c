// One grammar reads both notations, since no spelling means different things in the two.
//
// Every form is marked by its first characters. `begin_term` reads those, and leaves a frame for
// the parts that are still to come; `add_part` gives a finished term to the innermost frame.
#include "lang/eatt/syntax.h"
#include "syntax/scanner.h"
#include "syntax/scope.h"

typedef enum Awaited {
    AWAIT_OPERAND,  // the only part, `left`
    AWAIT_LEFT,     // the first of two parts
    AWAIT_DOMAIN,   // what follows `(x :`
    AWAIT_RIGHT,    // the last part, under the binder if there is one
    AWAIT_FUNCTION, // what follows `(`
    AWAIT_ARGUMENT,
} Awaited;

typedef struct EattFrame {
    Expr *expr;
    Awaited awaited;
    char closer; // what follows the part, if anything; a semicolon may be left out
} EattFrame;

typedef struct EattParser {
    Scanner in;
    TextSummary *summary;
    Declaration *declaration;
    Scope scope;
    VECTOR(EattFrame) frames;
} EattParser;

// clang-format off
const ByteClasses eatt_classes = {
    COMMON_BYTE_CLASSES, ['0' ... '9'] = BYTE_NAME, ['_'] = BYTE_NAME,
    ['.'] = BYTE_NAME_PART, ['~'] = BYTE_NAME_PART,
    ['-'] = BYTE_DOUBLED_COMMENT, ['/'] = BYTE_DOUBLED_COMMENT, [0x80 ... 0xFF] = BYTE_UNICODE,
};
// clang-format on

static void explain(const Scanner *in, Unexpected *token) {
    if (scanner_sees_arrow(*in)) {
        token->hint = "a function type is written `(x : A) -> B` or `(:A) -> B`";
    }
}

static const Lexicon LEXICON = {eatt_classes, NULL, explain};

static bool at_name(const Scanner *in) {
    return scanner_name(in).length;
}

// The first character after the next name, which may be left out.
static char after_name(const Scanner *in) {
    return scanner_after(in, scanner_name(in));
}

static void note_dialect(EattParser *parser, Dialect dialect) {
    if (parser->summary->dialect == DIALECT_UNKNOWN) {
        parser->summary->dialect = dialect;
    }
}

static inline bool accept_original(EattParser *parser, const char *token) {
    return scanner_accept(&parser->in, token) && (note_dialect(parser, DIALECT_ORIGINAL), true);
}

static inline bool accept_specified(EattParser *parser, const char *token) {
    return scanner_accept(&parser->in, token) &&
           (note_dialect(parser, DIALECT_SPECIFICATION), true);
}

static Name take_binder(EattParser *parser, Name name) {
    if (name_is(name, "Type") || name_is(name, "let")) {
        scanner_fail(&parser->in, "a name that is not a keyword", NULL);
    }
    if (name.length) {
        scanner_take(&parser->in, name.length);
    }
    return name;
}

// The name may be left out.
static Name parse_binder(EattParser *parser) {
    return take_binder(parser, scanner_name(&parser->in));
}

static Expr *new_expr(EattParser *parser, ExprKind kind, uint32_t start) {
    job_poll_sometimes(parser->in.job, ++parser->summary->size);
    return JOB_MAKE(parser->in.job, Expr, kind, .span = {parser->in.source, start, 0});
}

static Expr *finished(EattParser *parser, Expr *expr) {
    expr->span = scanner_since(&parser->in, expr->span.offset);
    return expr;
}

// Returns NULL, which tells the parser's loop that a term comes next.
static Expr *await(EattParser *parser, Expr *expr, Awaited awaited, char closer) {
    if (awaited == AWAIT_RIGHT && expr_binds(expr->kind)) {
        scope_push(parser->in.job, &parser->scope, expr->name, NULL);
    }
    VECTOR_PUSH(parser->in.job, parser->frames, (EattFrame){expr, awaited, closer});
    return NULL;
}

static Expr *begin(EattParser *parser, Expr *expr, ExprKind kind, Awaited awaited, char closer) {
    expr->kind = kind;
    return await(parser, expr, awaited, closer);
}

// Makes `expr`, which has its name, a variable or else a reference.
static Expr *resolve(EattParser *parser, Expr *expr, uint32_t primes) {
    const Binding *binding = scope_find(&parser->scope, expr->name, primes);
    if (!binding) {
        expr->kind = EXPR_REFERENCE;
        VECTOR_PUSH(parser->in.job, parser->declaration->references, expr);
    } else {
        expr->kind = EXPR_VARIABLE;
        expr->level = binding->depth;
    }
    return expr;
}

static Expr *begin_word(EattParser *parser, Expr *expr) {
    Name word = scanner_name(&parser->in);
    scanner_take(&parser->in, word.length);
    if (name_is(word, "Type")) {
        return finished(parser, expr);
    }
    if (name_is(word, "let")) {
        expr->name = parse_binder(parser);
        scanner_accept(&parser->in, "=");
        return begin(parser, expr, EXPR_LET, AWAIT_LEFT, ';');
    }
    // Elsewhere `dup` is a name, as the original's notation has it.
    if (name_is(word, "dup") && at_name(&parser->in) && after_name(&parser->in) == '=') {
        note_dialect(parser, DIALECT_SPECIFICATION);
        expr->name = parse_binder(parser);
        scanner_expect(&parser->in, "=");
        return begin(parser, expr, EXPR_DUP, AWAIT_LEFT, ';');
    }
    uint32_t primes = 0;
    while (scanner_accept(&parser->in, "'")) {
        primes++;
    }
    expr->name = word;
    return finished(parser, resolve(parser, expr, primes));
}

static Expr *begin_application_or_function_type(EattParser *parser, Expr *expr) {
    expr->erased = scanner_accept(&parser->in, "-");
    if (!expr->erased && after_name(&parser->in) != ':') {
        return await(parser, expr, AWAIT_FUNCTION, 0);
    }
    expr->name = parse_binder(parser);
    scanner_expect(&parser->in, ":");
    return begin(parser, expr, EXPR_ALL, AWAIT_DOMAIN, ')');
}

static Expr *begin_lambda_or_duplication(EattParser *parser, Expr *expr) {
    expr->erased = scanner_accept(&parser->in, "-");
    expr->name = parse_binder(parser);
    if (scanner_accept(&parser->in, ":")) {
        return begin(parser, expr, EXPR_LAMBDA, AWAIT_LEFT, ']');
    }
    if (!expr->erased && scanner_accept(&parser->in, "=")) {
        return begin(parser, expr, EXPR_DUP, AWAIT_LEFT, ']');
    }
    scanner_expect(&parser->in, "]");
    return begin(parser, expr, EXPR_LAMBDA, AWAIT_RIGHT, 0);
}

static Expr *begin_lambda(EattParser *parser, Expr *expr) {
    expr->erased = scanner_accept(&parser->in, "-");
    Name name = scanner_name(&parser->in);
    const char *dot = memchr(name.text, '.', name.length);
    name.length = dot ? (uint32_t)(dot - name.text) : name.length;
    expr->name = take_binder(parser, name);
    scanner_expect(&parser->in, ".");
    return begin(parser, expr, EXPR_LAMBDA, AWAIT_RIGHT, 0);
}

// Whether the next word is `keyword`, and a brace follows it.
static bool accept_self_keyword(EattParser *parser, const char *keyword) {
    return name_is(scanner_name(&parser->in), keyword) && after_name(&parser->in) == '{' &&
           accept_specified(parser, keyword) && scanner_accept(&parser->in, "{");
}

static bool at_braced_name(Scanner ahead) {
    return scanner_accept(&ahead, "{") && after_name(&ahead) == '}';
}

static Expr *begin_self_form(EattParser *parser, Expr *expr) {
    if (accept_self_keyword(parser, "elim")) {
        return begin(parser, expr, EXPR_ELIM, AWAIT_OPERAND, '}');
    }
    if (accept_self_keyword(parser, "intr")) {
        begin(parser, expr, EXPR_INTRO, AWAIT_LEFT, '}');
        if (!at_name(&parser->in) || after_name(&parser->in) != ':') {
            return NULL;
        }
        expr = new_expr(parser, EXPR_SELF, scanner_offset(&parser->in));
        expr->name = parse_binder(parser);
        scanner_expect(&parser->in, ":");
    } else if (at_braced_name(parser->in)) {
        accept_specified(parser, "{");
        expr->name = parse_binder(parser);
        scanner_expect(&parser->in, "}");
    } else {
        note_dialect(parser, DIALECT_ORIGINAL);
        expr->name = parse_binder(parser);
    }
    return begin(parser, expr, EXPR_SELF, AWAIT_RIGHT, 0);
}

// Returns a term that has no parts, or else NULL.
static Expr *begin_term(EattParser *parser) {
    Expr *expr = new_expr(parser, EXPR_TYPE, scanner_offset(&parser->in));
    if (at_name(&parser->in)) {
        return begin_word(parser, expr);
    }
    if (scanner_accept(&parser->in, "(")) {
        return begin_application_or_function_type(parser, expr);
    }
    if (accept_original(parser, "[")) {
        return begin_lambda_or_duplication(parser, expr);
    }
    if (accept_specified(parser, "λ") || accept_specified(parser, "\\")) {
        return begin_lambda(parser, expr);
    }
    if (accept_original(parser, "{")) {
        expr->erased = scanner_accept(&parser->in, "-");
        expr->name = parse_binder(parser);
        scanner_expect(&parser->in, ":");
        return begin(parser, expr, EXPR_ALL, AWAIT_LEFT, '}');
    }
    if (scanner_accept(&parser->in, "!")) {
        return begin(parser, expr, EXPR_BOX, AWAIT_OPERAND, 0);
    }
    if (accept_original(parser, "|") || accept_specified(parser, "#")) {
        return begin(parser, expr, EXPR_PUT, AWAIT_OPERAND, 0);
    }
    if (scanner_accept(&parser->in, "$")) {
        return begin_self_form(parser, expr);
    }
    if (accept_original(parser, "@")) {
        return begin(parser, expr, EXPR_INTRO, AWAIT_LEFT, 0);
    }
    if (accept_original(parser, "~")) {
        return begin(parser, expr, EXPR_ELIM, AWAIT_OPERAND, 0);
    }
    if (scanner_accept(&parser->in, ":")) {
        return begin(parser, expr, EXPR_ANNOTATED, AWAIT_LEFT, '=');
    }
    scanner_fail(&parser->in, "a term", NULL);
}

// Goes on with an application that began at `start` and has been read as far as `function`.
static Expr *continue_application(EattParser *parser, Expr *function, uint32_t start) {
    if (scanner_accept(&parser->in, ")")) {
        return function->span.offset == start ? finished(parser, function) : function;
    }
    if (!*parser->in.at || strchr("]};=.", *parser->in.at)) {
        scanner_fail_without(&parser->in, ")", (Span){parser->in.source, start, 1});
    }
    Expr *apply = new_expr(parser, EXPR_APPLY, start);
    apply->left = function;
    apply->erased = !scanner_sees(&parser->in, "->") && scanner_accept(&parser->in, "-");
    return await(parser, apply, AWAIT_ARGUMENT, 0);
}

// `(f : T` has turned out to go on with `=`: no function type, but f applied to an annotated term.
static Expr *reread_as_annotation(EattParser *parser, Expr *all) {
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

static void close_part(EattParser *parser, char closer) {
    if (closer == ';') {
        scanner_accept(&parser->in, ";");
    } else if (closer) {
        scanner_expect(&parser->in, (char[]){closer, '\0'});
    }
}

// Returns the term that `part` completes, or NULL if another part comes next.
static Expr *add_part(EattParser *parser, Expr *part) {
    EattFrame frame = VECTOR_POP(parser->frames);
    Expr *expr = frame.expr;
    switch (frame.awaited) {
    case AWAIT_OPERAND:
    case AWAIT_LEFT:
        expr->left = part;
        close_part(parser, frame.closer);
        return frame.awaited == AWAIT_LEFT ? await(parser, expr, AWAIT_RIGHT, 0)
                                           : finished(parser, expr);
    case AWAIT_DOMAIN:
        expr->left = part;
        if (!expr->erased && scanner_accept(&parser->in, "=")) {
            return reread_as_annotation(parser, expr);
        }
        close_part(parser, frame.closer);
        if (!scanner_accept_arrow(&parser->in)) {
            scanner_fail_without(&parser->in, "->", NO_SPAN);
        }
        note_dialect(parser, DIALECT_SPECIFICATION);
        return await(parser, expr, AWAIT_RIGHT, 0);
    case AWAIT_RIGHT:
        expr->right = part;
        if (expr_binds(expr->kind)) {
            scope_pop(parser->in.job, &parser->scope);
        }
        return finished(parser, expr);
    case AWAIT_FUNCTION:
        return continue_application(parser, part, expr->span.offset);
    default:
        expr->right = part;
        return continue_application(parser, finished(parser, expr), expr->span.offset);
    }
}

static Expr *parse_term(EattParser *parser) {
    Expr *expr = NULL;
    while (!expr || parser->frames.count) {
        expr = expr ? add_part(parser, expr) : begin_term(parser);
    }
    return expr;
}

// Rewrites `[x : A] : T = t` as the type `{x : A} T` and the body `[x] t`, so that the type is
// known before the body is checked.
static void split_signature(EattParser *parser, Declaration *declaration) {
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

static void parse_definition(EattParser *parser, Book *book) {
    bool dotted = accept_original(parser, ".");
    note_dialect(parser, DIALECT_SPECIFICATION);
    if (!at_name(&parser->in)) {
        scanner_fail(&parser->in, dotted ? "the definition's name" : "a definition", NULL);
    }
    Span span = scanner_token(&parser->in);
    Declaration *declaration = JOB_NEW(parser->in.job, Declaration);
    book_define(parser->in.job, book, parse_binder(parser), span)->extra = declaration;
    parser->declaration = declaration;
    if (scanner_accept(&parser->in, ":")) {
        declaration->type = parse_term(parser);
        declaration->declared = true;
    }
    if (!scanner_accept(&parser->in, "=") && !dotted && !declaration->declared) {
        scanner_fail(&parser->in, "`:` and the definition's type", NULL);
    }
    declaration->body = parse_term(parser);
    scanner_accept(&parser->in, ";");
    if (!declaration->declared) {
        split_signature(parser, declaration);
    }
}

static Declaration *parse_bare_term(EattParser *parser) {
    parser->declaration = JOB_NEW(parser->in.job, Declaration);
    parser->declaration->body = parse_term(parser);
    if (!scanner_at_end(&parser->in)) {
        scanner_fail(&parser->in, "the end of the term", NULL);
    }
    split_signature(parser, parser->declaration);
    VECTOR_RELEASE(parser->in.job, parser->frames);
    return parser->declaration;
}

Declaration *eatt_parse_term(Job *job, const Source *source, TextSummary *summary,
                             Failures *warnings) {
    EattParser parser = {scanner_start(job, source, &LEXICON), .summary = summary};
    parser.in.warnings = warnings;
    return parse_bare_term(&parser);
}

static bool at_definition(const EattParser *parser) {
    char next = after_name(&parser->in);
    return *parser->in.at == '.' || (at_name(&parser->in) && (next == ':' || next == '='));
}

void eatt_parse_source(Job *job, Book *book, const Source *source, TextSummary *summary) {
    EattParser parser = {scanner_start(job, source, &LEXICON), .summary = summary};
    parser.in.warnings = &book->warnings;
    if (!scanner_at_end(&parser.in) && !at_definition(&parser)) {
        Declaration *declaration = parse_bare_term(&parser);
        book_define(job, book, name_of("main"), declaration->body->span)->extra = declaration;
        return;
    }
    while (!scanner_at_end(&parser.in)) {
        parse_definition(&parser, book);
    }
    VECTOR_RELEASE(job, parser.frames);
}
