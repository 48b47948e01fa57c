// The state of the rewriter, shared by its rules and its tracer.
#ifndef EAC_TERM_REWRITE_MACHINE_H
#define EAC_TERM_REWRITE_MACHINE_H

#include "base/skew_list.h"
#include "term/rewrite.h"

typedef struct ScopeCell ScopeCell;

// With no term, a variable that stays in the result: its binder is at `depth` there.
typedef struct Closure {
    const Term *term;
    union {
        ScopeCell *scope; // counted in its `owners`
        uint32_t depth;
    };
} Closure;

// The value of the innermost variable in a scope, which is a skew-binary list.
struct ScopeCell {
    Closure value;
    ScopeCell *next;
    ScopeCell *jump; // or the next unused cell
    uint32_t jump_length;
    uint32_t owners;
};

// A frame that waits has the value of its term's kind, where it can.
typedef enum RewriteFrameKind {
    FRAME_ARGUMENT = TERM_APP,    // (_ closure)
    FRAME_DUPLICATION = TERM_DUP, // [x = _] closure
    FRAME_COPY = TERM_CPY,        // cpy x = _ closure
    FRAME_GET = TERM_GET,         // get [x, y] = _ closure

    // The closure of these is the whole term.
    FRAME_FIRST = TERM_FST,       // fst _
    FRAME_SECOND = TERM_SND,      // snd _
    FRAME_LEFT_OPERAND = TERM_OP, // |_ + right|
    FRAME_CONDITION = TERM_IF,    // if _ right
    FRAME_RIGHT_OPERAND,          // |n + _|, with a scope that holds n

    FRAME_LATER = TERM_VAR, // a part of the result, to be reduced when those before it are written
} RewriteFrameKind;

typedef struct RewriteFrame {
    Closure closure;
    RewriteFrameKind kind;
    uint32_t number; // if later, its depth; if not, how many frames wait on the term, with this one
    const Term *origin; // of one that waits
} RewriteFrame;

typedef VECTOR(RewriteFrame) RewriteFrames;

// A part of the tracer's picture, in which `binds` more variables are yet to be bound.
typedef struct Undrawn {
    Closure closure;
    uint32_t binds;
    uint32_t depth;
} Undrawn;

typedef struct Rewriter {
    Job *job;
    Closure focus;
    uint32_t depth; // the binders of the result around the focus
    RewriteFrames frames;
    ScopeCell *unused;
    Form *result;

    const Tracer *tracer;
    size_t result_start;
    Form picture; // the whole term, for the tracer
    VECTOR(Undrawn) to_draw;
} Rewriter;

static inline ScopeCell *share(ScopeCell *scope) {
    if (scope) {
        scope->owners++;
    }
    return scope;
}

static inline Closure share_closure(Closure closure) {
    if (closure.term) {
        share(closure.scope);
    }
    return closure;
}

// What an unused cell owns is dropped when it is used again, so that this needs no loop.
static inline void drop(Rewriter *rewriter, ScopeCell *scope) {
    assert(!scope || scope->owners);
    if (scope && --scope->owners == 0) {
        scope->jump = rewriter->unused;
        rewriter->unused = scope;
    }
}

// Takes over both `outer` and `value`.
static inline ScopeCell *extend(Rewriter *rewriter, ScopeCell *outer, Closure value) {
    ScopeCell *cell = rewriter->unused;
    if (cell) {
        rewriter->unused = cell->jump;
        drop(rewriter, cell->next);
        drop(rewriter, cell->value.term ? cell->value.scope : NULL);
    } else {
        cell = job_alloc(rewriter->job, sizeof *cell);
    }
    *cell = (ScopeCell){.value = value, .owners = 1};
    SKEW_PUSH(SKEW_BY_ADDRESS, *cell, outer);
    return cell;
}

static inline Closure kept_variable(uint32_t depth) {
    return (Closure){.term = NULL, .depth = depth};
}

// A variable gives its value at once, so that no chain of variables builds up.
static inline Closure close_over(const Term *term, ScopeCell *scope) {
    if (term->kind == TERM_REF) {
        return (Closure){term->definition->term, {NULL}};
    }
    if (term->kind != TERM_VAR) {
        return (Closure){term, {share(scope)}};
    }
    SKEW_DROP(SKEW_BY_ADDRESS, scope, term->index);
    return share_closure(scope->value);
}

static inline Closure resolve(Rewriter *rewriter, Closure variable_or_reference) {
    Closure value = close_over(variable_or_reference.term, variable_or_reference.scope);
    drop(rewriter, variable_or_reference.scope);
    return value;
}

// How many of the first `count` frames wait on the term above them.
static inline uint32_t waiting(const Rewriter *rewriter, size_t count) {
    const RewriteFrame *top = count ? &rewriter->frames.items[count - 1] : NULL;
    return top && top->kind != FRAME_LATER ? top->number : 0;
}

// A number that an operator made is this term, with a scope of one cell that holds the value.
extern const Term rewrite_computed_number;

static inline ScopeCell *hold_number(Rewriter *rewriter, uint32_t value) {
    return extend(rewriter, NULL, kept_variable(value));
}

static inline uint32_t held_number(const ScopeCell *scope) {
    return scope->value.depth;
}

static inline uint32_t number_of(Closure number) {
    return number.term == &rewrite_computed_number ? held_number(number.scope) : number.term->index;
}

static inline TermKind frame_consumer(RewriteFrameKind kind) {
    return kind == FRAME_RIGHT_OPERAND ? TERM_OP : (TermKind)kind;
}

// Writes what stands before the term that the frame waits on.
static inline void write_frame_start(Job *job, const RewriteFrame *frame, Form *form) {
    if (frame_consumer(frame->kind) != TERM_OP) {
        form_add(job, form, frame->kind);
        return;
    }
    form_add(job, form, form_operator(frame->closure.term->index));
    if (frame->kind == FRAME_RIGHT_OPERAND) {
        form_add_number(job, form, held_number(frame->closure.scope));
    }
}

// Finds what stands after it, in the frame's own scope. False if nothing does.
static inline bool frame_rest(const RewriteFrame *frame, Closure *rest) {
    *rest = frame->closure;
    if (frame->kind == FRAME_LEFT_OPERAND || frame->kind == FRAME_CONDITION) {
        rest->term = rest->term->right;
    }
    return frame->kind != FRAME_RIGHT_OPERAND && frame->kind != FRAME_FIRST &&
           frame->kind != FRAME_SECOND;
}

// Tells the tracer of a step. The binder in frame `lifted` has moved out past the frames from
// `passed` up to its own. If the two are equal, nothing has moved.
void rewrite_trace(Rewriter *rewriter, const char *rule, size_t passed, size_t lifted);

#endif
