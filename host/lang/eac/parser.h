// What the parsers of EAC and Formality-Core share: holes, frames, variables and `let`.
//
// Terms are built from the top down: each new node is written into the hole that the last one
// left, so only a bracket or a value that is still open needs a frame.
#ifndef EAC_LANG_EAC_PARSER_H
#define EAC_LANG_EAC_PARSER_H

#include "lang/eac/inline.h"
#include "lang/eac/parse.h"
#include "syntax/scanner.h"
#include "syntax/scope.h"

// A binding's `kind`. A variable's `number` is the level at which stratification allows it.
enum { BOUND_BY_LAMBDA, BOUND_BY_DUPLICATION, BOUND_BY_CLOSED_LET, BOUND_BY_OPEN_LET };

// A level that no term has: that of a lambda's variable once it is used.
#define NO_LEVEL UINT32_MAX

typedef enum EacConstruct {
    IN_PARENTHESES,
    IN_BRACKETED_VALUE, // [x = _] b
    IN_DUP_VALUE,       // dup x = _ b
    IN_LET_VALUE,

    // Formality-Core's own.
    IN_LEFT_PART,   // of `term`, which has a right part too
    IN_THEN_BRANCH, // of the pair `term`
    IN_RIGHT_PART,  // of `term`, a pair or an operator, which a mark closes
} EacConstruct;

typedef struct EacFrame {
    EacConstruct construct;
    uint32_t binding_count;
    uint32_t level;
    const Term **hole; // where the whole construct goes
    union {
        uint32_t start; // of parentheses
        Term *term;
        OpenLet *let;
    };
} EacFrame;

typedef struct EacParser {
    Scanner in;
    const EacGrammar *grammar;
    const Term **hole;
    VECTOR(EacFrame) frames;
    Scope scope;
    uint32_t level;
    uint32_t outermost; // the least depth that the innermost `let` value has used so far

    VECTOR(Term *) references;
    Notation notation;
    bool uses_open_let;
    bool needs_check;
    bool names_start_definitions; // so `dup`, then `x =` on a later line, may be two definitions
} EacParser;

struct EacGrammar {
    Lexicon lexicon;
    void (*fill_hole)(EacParser *parser); // reads a whole term
    // Reads up to a definition's term. False, with nothing read, if no definition starts here.
    bool (*parse_heading)(EacParser *parser, Span *name);
    const char *wanted_definition;
};

// `after_term`: the next token can only follow a whole term, so a `)` may have been forgotten.
_Noreturn void eac_fail_without_term(const EacParser *parser, bool after_term);

// A grammar's `fill_hole`, inline so that its two parts are. `begin_term` reads what starts a term,
// and says whether that was all of it. `find_next_hole` closes all that a term completes, and says
// whether a hole is left.
static inline void fill_hole_with(EacParser *parser, bool (*begin_term)(EacParser *parser),
                                  bool (*find_next_hole)(EacParser *parser)) {
    uint32_t leaves = 0;
    do {
        while (!begin_term(parser)) {
        }
        job_poll_sometimes(parser->in.job, ++leaves);
    } while (find_next_hole(parser));
}

static inline Span parse_name(Scanner *in) {
    Name name = scanner_name(in);
    if (!name.length) {
        scanner_fail(in, "a name", NULL);
    }
    return scanner_take(in, name.length);
}

static inline void bind_variable(EacParser *parser, Span span, uint32_t kind) {
    Name name = {parser->in.source->text + span.offset, span.length};
    Binding *binding = scope_push(parser->in.job, &parser->scope, name, NULL);
    binding->kind = kind;
    binding->number = parser->level + (kind == BOUND_BY_DUPLICATION);
}

// Back to the scope in which the frame was opened.
static inline void leave_scope(EacParser *parser, const EacFrame *frame) {
    scope_truncate(parser->in.job, &parser->scope, frame->binding_count);
    parser->level = frame->level;
}

// The caller sets the construct's own field.
static inline EacFrame *push_frame(EacParser *parser, EacConstruct construct) {
    VECTOR_RESERVE(parser->in.job, parser->frames, 1);
    EacFrame *frame = &parser->frames.items[parser->frames.count++];
    frame->construct = construct;
    frame->binding_count = (uint32_t)parser->scope.bindings.count;
    frame->level = parser->level;
    frame->hole = parser->hole;
    return frame;
}

// Fills the hole with a new node, whose left part is the next hole.
static inline Term *add_node(EacParser *parser, TermKind kind, Span span) {
    Term *term = term_new(parser->in.job, kind, NULL, NULL, span);
    *parser->hole = term;
    parser->hole = &term->left;
    return term;
}

static inline void begin_let(EacParser *parser, Span name) {
    OpenLet *let = JOB_NEW(parser->in.job, OpenLet);
    let->definition = (Definition){.name = span_name(name), .span = name, .number = NOT_IN_BOOK};
    let->depth = parser->scope.depth;
    let->outermost = parser->outermost; // kept here until the value ends
    parser->outermost = UINT32_MAX;
    parser->needs_check = true;
    push_frame(parser, IN_LET_VALUE)->let = let;
    parser->hole = &let->definition.term;
}

static inline void end_let_value(EacParser *parser, OpenLet *let) {
    uint32_t outermost = parser->outermost;
    parser->outermost = let->outermost;
    let->outermost = outermost;
    const Term *value = let->definition.term;
    bool is_open = outermost < let->depth;
    if (!is_open && parser->uses_open_let) {
        let->definition.term = inline_open_lets(parser->in.job, value, let->depth);
    }
    // An alias refers straight to the original, so that chains of them cost nothing.
    bool is_alias = value->kind == TERM_REF && value->definition;
    scope_push(parser->in.job, &parser->scope, let->definition.name,
               is_alias ? value->definition : &let->definition)
        ->kind = is_open ? BOUND_BY_OPEN_LET : BOUND_BY_CLOSED_LET;
}

static inline void note_use(EacParser *parser, uint32_t depth) {
    if (depth < parser->outermost) {
        parser->outermost = depth;
    }
}

static inline Term *parse_variable(EacParser *parser, Name name) {
    Job *job = parser->in.job;
    uint32_t primes = 0;
    while (name.text[name.length + primes] == '\'') {
        primes++;
    }
    Span span = scanner_take(&parser->in, name.length + primes);
    span.length = name.length;
    Binding *binding = scope_find(&parser->scope, name, primes);
    if (binding && !binding->definition) {
        parser->needs_check |= binding->number != parser->level;
        binding->number = binding->kind == BOUND_BY_LAMBDA ? NO_LEVEL : binding->number;
        note_use(parser, binding->depth);
        return term_var(job, scope_index(&parser->scope, binding), span);
    }
    Term *reference = term_ref(job, binding ? binding->definition : NULL, span);
    if (!binding) {
        VECTOR_PUSH(job, parser->references, reference);
    } else if (binding->kind == BOUND_BY_OPEN_LET) {
        reference->index = OPEN_LET_USE;
        parser->uses_open_let = true;
        note_use(parser, ((const OpenLet *)binding->definition)->outermost);
    }
    return reference;
}

// What has been read in parentheses so far is applied to what comes next.
static inline void begin_argument(EacParser *parser, const EacFrame *frame) {
    Term *application = term_new(parser->in.job, TERM_APP, *frame->hole, NULL,
                                 (Span){parser->in.source, frame->start, 1});
    *frame->hole = application;
    parser->hole = &application->right;
}

#endif
