// Terms of the Elementary Affine Calculus, with the numbers and pairs of Formality-Core. A plain
// λ-term has only variables, lambdas and applications.
// A term never changes once it is built, so terms may share parts and cross threads.
#ifndef EAC_TERM_TERM_H
#define EAC_TERM_TERM_H

#include "base/vector.h"

typedef enum TermKind {
    TERM_VAR, // index: the variables that are bound between it and its own binder
    TERM_LAM, // [x] left
    TERM_APP, // (left right)
    TERM_BOX, // |left
    TERM_DUP, // [x = left] right
    TERM_REF, // stands for definition->term, which is closed

    TERM_NUM,  // index: the value
    TERM_OP,   // |left + right|; index: the Operator
    TERM_PAIR, // [left, right]
    TERM_FST,  // fst left
    TERM_SND,  // snd left
    TERM_GET,  // get [x, y] = left right, in which x has index 1 and y has 0
    TERM_CPY,  // cpy x = left right
    TERM_IF,   // if left right, where right is the pair of branches
} TermKind;

static inline bool term_is_leaf(TermKind kind) {
    return (1U << TERM_VAR | 1U << TERM_REF | 1U << TERM_NUM) >> kind & 1U;
}

static inline bool term_has_right(TermKind kind) {
    uint32_t kinds = 1U << TERM_APP | 1U << TERM_DUP | 1U << TERM_OP | 1U << TERM_PAIR |
                     1U << TERM_GET | 1U << TERM_CPY | 1U << TERM_IF;
    return kinds >> kind & 1U;
}

// How many variables it binds in its right part.
static inline uint32_t term_right_binds(TermKind kind) {
    return (1U << 2 * TERM_DUP | 1U << 2 * TERM_CPY | 2U << 2 * TERM_GET) >> 2 * kind & 3U;
}

typedef struct Term Term;
typedef struct Definition Definition;

struct Term {
    TermKind kind;
    uint32_t index;
    const Term *left;
    union {
        const Term *right;
        const Definition *definition;
    };
    Span span; // the name, for a variable, a binder or a reference
};

#define NOT_IN_BOOK UINT32_MAX

typedef enum BoxOutlook { BOXES_TO_BE_SOUGHT, BOXES_EXIST, BOXES_TOO_COSTLY_TO_SEEK } BoxOutlook;

struct Definition {
    Name name;
    Span span;
    const Term *term;       // NULL if only its language can represent it
    const Failure *failure; // NULL if the definition, and all that it uses, passed their checks
    uint32_t number;        // its place in Book.definitions; NOT_IN_BOOK for a local `let`
    void *extra;            // the language's own

    // Set by infer_prepare.
    const Term *condensed; // NULL, or an equal term that refers to no definition
    uint32_t weight;       // about its nodes, with what it uses written out; 0 if unknown
    BoxOutlook outlook;    // set by infer_outlooks
};

static inline Term *term_new(Job *job, TermKind kind, const Term *left, const Term *right,
                             Span span) {
    Term *term = job_alloc(job, sizeof *term);
    *term = (Term){.kind = kind, .left = left, .right = right, .span = span};
    return term;
}

static inline Term *term_var(Job *job, uint32_t index, Span span) {
    Term *term = term_new(job, TERM_VAR, NULL, NULL, span);
    term->index = index;
    return term;
}

static inline Term *term_number(Job *job, uint32_t value, Span span) {
    Term *term = term_new(job, TERM_NUM, NULL, NULL, span);
    term->index = value;
    return term;
}

static inline Term *term_ref(Job *job, const Definition *definition, Span span) {
    Term *term = term_new(job, TERM_REF, NULL, NULL, span);
    term->definition = definition;
    return term;
}

// A walk in prefix order is the stack of the subterms that are still to come. It starts zeroed.
typedef struct Subterm {
    const Term *term;
    uint32_t depth; // the binders around it
} Subterm;

typedef VECTOR(Subterm) TermWalk;

// Takes the next subterm, and adds its parts. A reference has none.
static inline Subterm term_walk_next(Job *job, TermWalk *walk) {
    Subterm next = VECTOR_POP(*walk);
    const Term *term = next.term;
    assert(!term->left == term_is_leaf(term->kind));
    if (term_has_right(term->kind)) {
        VECTOR_PUSH(job, *walk, (Subterm){term->right, next.depth + term_right_binds(term->kind)});
    }
    if (term->left) {
        VECTOR_PUSH(job, *walk, (Subterm){term->left, next.depth + (term->kind == TERM_LAM)});
    }
    return next;
}

#endif
