#include "lang/fmc/parse.h"

#include "kernels/arithmetic.h"
#include "lang/eac/parser.h"
#include "lang/fmc/literal.h"

// clang-format off
const ByteClasses fmc_classes = {
    COMMON_BYTE_CLASSES, ['\v'] = BYTE_SPACE, ['\f'] = BYTE_SPACE, [0x80 ... 0xFF] = BYTE_UNICODE,
    ['0' ... '9'] = BYTE_NAME, ['_'] = BYTE_NAME, ['.'] = BYTE_NAME, ['-'] = BYTE_NAME,
    ['/'] = BYTE_DOUBLED_COMMENT, ['"'] = BYTE_QUOTE,
};
// clang-format on

static void explain(const Scanner *in, Unexpected *token) {
    if (scanner_sees(in, "\\") || scanner_sees(in, "λ")) {
        token->hint = "a lambda is written {x} body";
    } else if (*in->at && strchr("+*/%&^<>", *in->at)) {
        token->hint = "each operator has its own bars: ||a * b| + c|";
    }
}

static Span parse_new_name(Scanner *in) {
    if (literal_is_number(scanner_name(in))) {
        scanner_fail(in, "a name", "a number cannot be a name");
    }
    return parse_name(in);
}

// Whether `def NAME :` or `inf NAME :` comes next.
static bool sees_heading(const Scanner *in, const char *keyword) {
    Scanner ahead = *in;
    return scanner_accept_keyword(&ahead, keyword) && scanner_name(&ahead).length &&
           scanner_after(&ahead, scanner_name(&ahead)) == ':';
}

static void begin_two_parts(EacParser *parser, TermKind kind, Span span) {
    EacFrame *frame = push_frame(parser, IN_LEFT_PART);
    frame->term = add_node(parser, kind, span);
}

static void begin_lambdas(EacParser *parser, Span opening) {
    do {
        Span name = parse_new_name(&parser->in);
        add_node(parser, TERM_LAM, name);
        bind_variable(parser, name, BOUND_BY_LAMBDA);
    } while (scanner_name(&parser->in).length);
    scanner_expect_closing(&parser->in, "}", opening);
}

// Reads `[x, y] =`.
static void parse_pattern(Scanner *in, Span names[2]) {
    scanner_expect(in, "[");
    names[0] = parse_new_name(in);
    scanner_expect(in, ",");
    names[1] = parse_new_name(in);
    scanner_expect(in, "]");
    scanner_expect(in, "=");
}

// A term has room for one span, so the names are read again from the keyword on.
static void bind_pattern(EacParser *parser, Span keyword) {
    Scanner again = parser->in;
    again.at = keyword.source->text + keyword.offset;
    scanner_take(&again, keyword.length);
    Span names[2];
    parse_pattern(&again, names);
    bind_variable(parser, names[0], BOUND_BY_LAMBDA);
    bind_variable(parser, names[1], BOUND_BY_LAMBDA);
}

// A keyword is a name like any other where it is bound.
static bool begin_keyword(EacParser *parser, Name word) {
    Scanner *in = &parser->in;
    if (word.length > strlen("let") || scope_find(&parser->scope, word, 0)) {
        return false;
    }
    if (name_is(word, "let") || name_is(word, "dup") || name_is(word, "cpy")) {
        scanner_take(in, word.length);
        Span name = parse_new_name(in);
        scanner_expect(in, "=");
        if (name_is(word, "let")) {
            begin_let(parser, name);
        } else {
            begin_two_parts(parser, name_is(word, "dup") ? TERM_DUP : TERM_CPY, name);
        }
    } else if (name_is(word, "get")) {
        begin_two_parts(parser, TERM_GET, scanner_take(in, word.length));
        Span names[2];
        parse_pattern(in, names);
    } else if (name_is(word, "if")) {
        begin_two_parts(parser, TERM_IF, scanner_take(in, word.length));
    } else if (name_is(word, "fst") || name_is(word, "snd")) {
        add_node(parser, name_is(word, "fst") ? TERM_FST : TERM_SND, scanner_take(in, word.length));
    } else {
        if (sees_heading(in, "def")) {
            eac_fail_without_term(parser, true);
        }
        return false;
    }
    return true;
}

static const Term *parse_numeral(Scanner *in) {
    uint32_t start = scanner_take(in, 1).offset;
    Name word = scanner_name(in);
    if (!literal_is_number(word) || *word.text == '-') {
        scanner_fail(in, "a count", "a Church numeral is written ~9");
    }
    uint32_t count = literal_number(in->job, scanner_take(in, word.length));
    return literal_numeral(in->job, count, scanner_since(in, start));
}

static const Term *parse_string(Scanner *in) {
    Span opening = {in->source, scanner_offset(in), 1};
    const char *text = in->at + 1;
    const char *end = memchr(text, '"', in->source->length - opening.offset - 1);
    if (!end) {
        job_failure(in->job, STATUS_SYNTAX, opening, "this string is never closed")->unfinished =
            true;
        job_throw(in->job);
    }
    scanner_take(in, (size_t)(end + 1 - in->at));
    return literal_string(in->job, (Name){text, (uint32_t)(end - text)}, opening);
}

static bool begin_word(EacParser *parser) {
    Scanner *in = &parser->in;
    Name word = scanner_name(in);
    if (!word.length) {
        eac_fail_without_term(parser, *in->at == ']' || *in->at == ',');
    }
    if (literal_is_number(word)) {
        Span span = scanner_take(in, word.length);
        *parser->hole = term_number(in->job, literal_number(in->job, span), span);
        return true;
    }
    if (begin_keyword(parser, word)) {
        return false;
    }
    *parser->hole = parse_variable(parser, word);
    return true;
}

static bool begin_term(EacParser *parser) {
    Scanner *in = &parser->in;
    switch (*in->at) {
    case '(':
        push_frame(parser, IN_PARENTHESES)->start = scanner_take(in, 1).offset;
        return false;
    case '{':
        begin_lambdas(parser, scanner_take(in, 1));
        return false;
    case '#':
        add_node(parser, TERM_BOX, scanner_take(in, 1));
        return false;
    case '[':
        begin_two_parts(parser, TERM_PAIR, scanner_take(in, 1));
        return false;
    case '|':
        begin_two_parts(parser, TERM_OP, scanner_take(in, 1));
        return false;
    case '~':
        *parser->hole = parse_numeral(in);
        return true;
    case '"':
        *parser->hole = parse_string(in);
        return true;
    default:
        return begin_word(parser);
    }
}

static uint32_t parse_operator(Scanner *in) {
    Name mark = {in->at, *in->at == '|' ? 1 : (uint32_t)strspn(in->at, "+-*/%&^~<>=!")};
    if (!mark.length) {
        scanner_fail(in, "an operator", "bars hold two operands and an operator: |a + b|");
    }
    // In |a +-1| the minus belongs to the number.
    if (mark.length > 1 && mark.text[mark.length - 1] == '-' &&
        scanner_is(in, mark.text[mark.length], BYTE_NAME)) {
        mark.length--;
    }
    Span span = scanner_take(in, mark.length);
    for (uint32_t op = 0; op < OPERATOR_COUNT; op++) {
        if (name_is(mark, print_operator_name(op))) {
            return op;
        }
    }
    job_failure(in->job, STATUS_SYNTAX, span, "`%.*s` is not an operator", NAME_ARGS(mark))->hint =
        "the operators are + - * / % ** ^^ & | ^ ~ << >> < > ==";
    job_throw(in->job);
}

static bool accept_label(Scanner *in, const char *label) {
    Name word = scanner_name(in);
    return name_is(word, label) && scanner_after(in, word) == ':' && scanner_accept(in, label) &&
           scanner_accept(in, ":");
}

// Reads what stands between a term's two parts. The frame stays if anything must follow them.
static void begin_right_part(EacParser *parser, EacFrame *frame) {
    Scanner *in = &parser->in;
    Term *term = frame->term;
    parser->hole = &term->right;
    frame->construct = IN_RIGHT_PART;
    uint32_t start = scanner_offset(in);
    if (term->kind == TERM_OP) {
        term->index = parse_operator(in);
    } else if (term->kind == TERM_PAIR) {
        scanner_expect_closing(in, ",", term->span);
    } else if (term->kind == TERM_IF && accept_label(in, "then")) {
        frame->construct = IN_THEN_BRANCH;
        frame->term = add_node(parser, TERM_PAIR, scanner_since(in, start));
    } else {
        parser->frames.count--;
        if (term->kind == TERM_GET) {
            bind_pattern(parser, term->span);
        } else if (term->kind != TERM_IF) {
            bind_variable(parser, term->span, BOUND_BY_DUPLICATION);
        }
    }
}

static bool find_next_hole(EacParser *parser) {
    Scanner *in = &parser->in;
    for (; parser->frames.count; parser->frames.count--) {
        EacFrame *frame = &VECTOR_LAST(parser->frames);
        leave_scope(parser, frame);
        switch (frame->construct) {
        case IN_PARENTHESES:
            if (scanner_accept(in, ")")) {
                continue;
            }
            begin_argument(parser, frame);
            return true;
        case IN_RIGHT_PART:
            scanner_expect_closing(in, frame->term->kind == TERM_OP ? "|" : "]", frame->term->span);
            continue;
        case IN_LEFT_PART:
            begin_right_part(parser, frame);
            return true;
        case IN_THEN_BRANCH:
            if (!accept_label(in, "else")) {
                scanner_fail_without(in, "else:", frame->term->span);
            }
            parser->hole = &frame->term->right;
            break;
        default:
            assert(frame->construct == IN_LET_VALUE);
            end_let_value(parser, frame->let);
            parser->hole = frame->hole;
        }
        parser->frames.count--;
        return true;
    }
    return false;
}

static void fill_hole(EacParser *parser) {
    fill_hole_with(parser, begin_term, find_next_hole);
}

static bool parse_heading(EacParser *parser, Span *name) {
    Scanner *in = &parser->in;
    if (sees_heading(in, "inf")) {
        job_failure(in->job, STATUS_SYNTAX, scanner_token(in), "`inf` loops are not supported")
            ->hint = "repeat a function with a numeral: dup run = (~1000 #step) #(run start)";
        job_throw(in->job);
    }
    if (!scanner_accept_keyword(in, "def")) {
        return false;
    }
    *name = parse_new_name(in);
    scanner_expect(in, ":");
    return true;
}

const EacGrammar fmc_grammar = {{fmc_classes, NULL, explain},
                                fill_hole,
                                parse_heading,
                                "a definition, such as `def name: term`"};
