#include "lang/eac/parser.h"

// clang-format off
const ByteClasses eac_classes = {
    COMMON_BYTE_CLASSES, ['\v'] = BYTE_SPACE, ['\f'] = BYTE_SPACE, [0x80 ... 0xFF] = BYTE_UNICODE,
    ['0' ... '9'] = BYTE_NAME, ['_'] = BYTE_NAME, ['.'] = BYTE_NAME, ['~'] = BYTE_NAME,
    ['-'] = BYTE_COMMENT, ['/'] = BYTE_COMMENT,
};
// clang-format on

static void explain(const Scanner *in, Unexpected *token) {
    if (scanner_sees(in, "\\") || scanner_sees(in, "{") || scanner_sees(in, "λ")) {
        token->hint =
            "a lambda is written [x] body; for plain λ-terms, use --lang lam or --lang lambda";
    }
}

static void begin_duplication(EacParser *parser, EacConstruct construct, Span name) {
    EacFrame *frame = push_frame(parser, construct);
    frame->term = add_node(parser, TERM_DUP, name);
    parser->notation = construct == IN_DUP_VALUE ? NOTATION_EAC_NPM : NOTATION_EAC;
}

static void begin_lambda_or_duplication(EacParser *parser) {
    Span name = parse_name(&parser->in);
    if (scanner_accept(&parser->in, "]")) {
        add_node(parser, TERM_LAM, name);
        bind_variable(parser, name, BOUND_BY_LAMBDA);
    } else if (scanner_accept(&parser->in, "=")) {
        begin_duplication(parser, IN_BRACKETED_VALUE, name);
    } else {
        scanner_fail(&parser->in, "`]` or `=`",
                     "a lambda is [x] body, with one variable; a duplication is [x = value] body");
    }
}

// `let` and `dup` are names like any other where they are bound or nothing fitting follows.
static bool begin_keyword(EacParser *parser, Name word) {
    bool is_let = name_is(word, "let");
    if ((!is_let && !name_is(word, "dup")) || scope_find(&parser->scope, word, 0)) {
        return false;
    }
    Scanner ahead = parser->in;
    scanner_take(&ahead, word.length);
    Name name = scanner_name(&ahead);
    if (!is_let && (!name.length || scanner_after(&ahead, name) != '=' ||
                    (parser->names_start_definitions &&
                     memchr(word.text, '\n', (size_t)(name.text - word.text))))) {
        return false;
    }
    parser->in = ahead;
    if (is_let) {
        begin_let(parser, parse_name(&parser->in));
        scanner_accept(&parser->in, "=");
    } else {
        begin_duplication(parser, IN_DUP_VALUE, parse_name(&parser->in));
        scanner_expect(&parser->in, "=");
    }
    return true;
}

static void begin_box(EacParser *parser) {
    char mark = *parser->in.at;
    if (mark != '|' && mark != '#') {
        eac_fail_without_term(parser, mark && strchr("=:]", mark));
    }
    parser->notation = mark == '#' ? NOTATION_EAC_NPM : NOTATION_EAC;
    add_node(parser, TERM_BOX, scanner_take(&parser->in, 1));
    parser->level++;
}

static bool begin_term(EacParser *parser) {
    Scanner *in = &parser->in;
    if (*in->at == '(') {
        push_frame(parser, IN_PARENTHESES)->start = scanner_take(in, 1).offset;
        return false;
    }
    if (scanner_accept(in, "[")) {
        begin_lambda_or_duplication(parser);
        return false;
    }
    Name name = scanner_name(in);
    if (!name.length) {
        begin_box(parser);
        return false;
    }
    if (name.length == strlen("let") && begin_keyword(parser, name)) {
        return false;
    }
    *parser->hole = parse_variable(parser, name);
    return true;
}

static bool find_next_hole(EacParser *parser) {
    Scanner *in = &parser->in;
    while (parser->frames.count) {
        const EacFrame *frame = &VECTOR_LAST(parser->frames);
        leave_scope(parser, frame);
        if (frame->construct == IN_PARENTHESES) {
            if (scanner_accept(in, ")")) {
                parser->frames.count--;
                continue;
            }
            begin_argument(parser, frame);
            return true;
        }
        parser->frames.count--;
        if (frame->construct == IN_LET_VALUE) {
            end_let_value(parser, frame->let);
            scanner_accept(in, "=");
            parser->hole = frame->hole;
            return true;
        }
        if (frame->construct == IN_BRACKETED_VALUE && !scanner_accept(in, "]")) {
            scanner_fail(in, "`]`", "an application needs parentheses: [x = (f a)] body");
        }
        bind_variable(parser, frame->term->span, BOUND_BY_DUPLICATION);
        parser->hole = &frame->term->right;
        return true;
    }
    return false;
}

static void fill_hole(EacParser *parser) {
    fill_hole_with(parser, begin_term, find_next_hole);
}

static bool parse_heading(EacParser *parser, Span *name) {
    Scanner *in = &parser->in;
    Name word = scanner_name(in);
    parser->names_start_definitions = word.length && scanner_after(in, word) == '=';
    if (parser->names_start_definitions) {
        *name = parse_name(in);
        scanner_expect(in, "=");
    } else if (scanner_accept(in, ".")) {
        *name = parse_name(in);
    } else if (name_is(word, "def") &&
               scanner_is(in, scanner_after(in, word), BYTE_NAME | BYTE_UNICODE)) {
        scanner_take(in, word.length);
        parser->notation = NOTATION_EAC_NPM;
        *name = parse_name(in);
        if (!scanner_accept(in, ":")) {
            scanner_fail(in, "`:`", "write def name: term, or name = term");
        }
    } else {
        return false;
    }
    if (name_is(span_name(*name), "let")) {
        job_fail(in->job, STATUS_SYNTAX, *name, "`let` is a keyword, and cannot be defined");
    }
    return true;
}

const EacGrammar eac_grammar = {
    {eac_classes, NULL, explain}, fill_hole, parse_heading, "a definition, such as `name = term`"};
