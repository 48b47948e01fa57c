// The rules, with substitution put off: a term travels with the values of its variables, and
// the forms that consume it wait on a stack. Nothing is shared between copies,
// so the steps are exactly those of normal order, and each takes constant time.
//
//      1  app-lam   ([x] a b)             ~>  [b/x] a
//      2  dup-box   [x = |a] b            ~>  [a/x] b
//      3  app-dup   ([x = a] b c)         ~>  [x = a] (b c)
//      4  dup-dup   [x = [y = a] b] c     ~>  [y = a] [x = b] c
//      5  app-box   (|a b)                ~>  ⊥
//      6  dup-lam   [x = [y] b] c         ~>  ⊥
//
// Numbers and pairs add these, where m and n are numbers, and N[_] is a place that needs one:
// |_ + b|, |n + _|, if _ p, or cpy x = _ b.
//
//      op-num     |m + n|                  ~>  their sum, and so on
//      if-num     if n p                   ~>  fst p, or snd p if n is 0
//      cpy-num    cpy x = n b              ~>  [n/x] b
//      dup-num    dup x = n b              ~>  [n/x] b
//      unbox      N[#a]                    ~>  N[a]
//      fst-pair   fst [a, b]               ~>  a
//      snd-pair   snd [a, b]               ~>  b
//      get-pair   get [x, y] = [a, b] c    ~>  [a/x] [b/y] c
//
// A `dup`, `cpy` or `get` that waits on a variable moves out of any consumer, as in rules 3 and 4:
//
//      op-cpy     |cpy x = a b + c|        ~>  cpy x = a |b + c|
//      fst-get    fst get [x, y] = a b     ~>  get [x, y] = a fst b
//
// and so on. Any other meeting of a consumer and a value is ⊥.
#include "term/rewrite.h"

#include "kernels/arithmetic.h"
#include "term/rewrite_machine.h"
#include "term/stuck.h"

#include <stdio.h>

const Term rewrite_computed_number = {.kind = TERM_NUM};

static void count_step(Rewriter *rewriter, const char *rule) {
    job_step(rewriter->job, 1);
    if (rewriter->tracer) {
        rewrite_trace(rewriter, rule, rewriter->frames.count, rewriter->frames.count);
    }
}

static inline void wait_on_left(Rewriter *rewriter, RewriteFrameKind kind, Closure closure) {
    const Term *term = rewriter->focus.term;
    VECTOR_PUSH(rewriter->job, rewriter->frames,
                (RewriteFrame){closure, kind, waiting(rewriter, rewriter->frames.count) + 1, term});
    rewriter->focus.term = term->left;
}

_Noreturn static void refuse(const Rewriter *rewriter, RewriteFrame frame) {
    const Term *value = rewriter->focus.term;
    fail_stuck(rewriter->job, frame_consumer(frame.kind), frame.origin->span, value->kind,
               value->span);
}

static void meet_lambda(Rewriter *rewriter) {
    Closure *focus = &rewriter->focus;
    if (!waiting(rewriter, rewriter->frames.count)) {
        form_add(rewriter->job, rewriter->result, TERM_LAM);
        focus->scope = extend(rewriter, focus->scope, kept_variable(rewriter->depth++));
        focus->term = focus->term->left;
        return;
    }
    RewriteFrame frame = VECTOR_POP(rewriter->frames);
    if (frame.kind != FRAME_ARGUMENT) {
        refuse(rewriter, frame);
    }
    focus->scope = extend(rewriter, focus->scope, frame.closure);
    focus->term = focus->term->left;
    count_step(rewriter, "app-lam");
}

static bool needs_number(RewriteFrameKind kind) {
    return frame_consumer(kind) == TERM_OP || kind == FRAME_CONDITION || kind == FRAME_COPY;
}

static void meet_box(Rewriter *rewriter) {
    Closure box = rewriter->focus;
    if (!waiting(rewriter, rewriter->frames.count)) {
        form_add(rewriter->job, rewriter->result, TERM_BOX);
        rewriter->focus.term = box.term->left;
        return;
    }
    RewriteFrame frame = VECTOR_POP(rewriter->frames);
    if (frame.kind != FRAME_DUPLICATION) {
        if (!needs_number(frame.kind)) {
            refuse(rewriter, frame);
        }
        rewriter->frames.count++;
        rewriter->focus.term = box.term->left;
        count_step(rewriter, "unbox");
        return;
    }
    Closure content = close_over(box.term->left, box.scope);
    drop(rewriter, box.scope);
    rewriter->focus =
        (Closure){frame.closure.term, {extend(rewriter, frame.closure.scope, content)}};
    count_step(rewriter, "dup-box");
}

static void meet_number(Rewriter *rewriter) {
    Closure number = rewriter->focus;
    uint32_t value = number_of(number);
    RewriteFrame *frame = &VECTOR_LAST(rewriter->frames);
    Closure consumer = frame->closure;
    if (frame->kind == FRAME_DUPLICATION || frame->kind == FRAME_COPY) {
        rewriter->frames.count--;
        rewriter->focus = (Closure){consumer.term, {extend(rewriter, consumer.scope, number)}};
        count_step(rewriter, frame->kind == FRAME_COPY ? "cpy-num" : "dup-num");
        return;
    }
    if (!needs_number(frame->kind)) {
        refuse(rewriter, *frame);
    }
    drop(rewriter, number.scope);
    if (frame->kind == FRAME_RIGHT_OPERAND) {
        value = operate(consumer.term->index, held_number(consumer.scope), value);
        drop(rewriter, consumer.scope);
        rewriter->frames.count--;
        rewriter->focus = (Closure){&rewrite_computed_number, {hold_number(rewriter, value)}};
        count_step(rewriter, "op-num");
        return;
    }
    rewriter->focus = (Closure){consumer.term->right, {consumer.scope}};
    if (frame->kind == FRAME_LEFT_OPERAND) {
        frame->kind = FRAME_RIGHT_OPERAND;
        frame->closure.scope = hold_number(rewriter, value);
    } else {
        frame->kind = value ? FRAME_FIRST : FRAME_SECOND;
        frame->closure.scope = NULL;
        count_step(rewriter, "if-num");
    }
}

static void meet_pair(Rewriter *rewriter) {
    Closure pair = rewriter->focus;
    if (!waiting(rewriter, rewriter->frames.count)) {
        form_add(rewriter->job, rewriter->result, TERM_PAIR);
        VECTOR_PUSH(rewriter->job, rewriter->frames,
                    (RewriteFrame){close_over(pair.term->right, pair.scope), FRAME_LATER,
                                   rewriter->depth, NULL});
        rewriter->focus.term = pair.term->left;
        return;
    }
    RewriteFrame frame = VECTOR_POP(rewriter->frames);
    if (frame.kind == FRAME_FIRST || frame.kind == FRAME_SECOND) {
        rewriter->focus.term = frame.kind == FRAME_FIRST ? pair.term->left : pair.term->right;
        count_step(rewriter, frame.kind == FRAME_FIRST ? "fst-pair" : "snd-pair");
        return;
    }
    if (frame.kind != FRAME_GET) {
        refuse(rewriter, frame);
    }
    ScopeCell *scope =
        extend(rewriter, frame.closure.scope, close_over(pair.term->left, pair.scope));
    scope = extend(rewriter, scope, close_over(pair.term->right, pair.scope));
    drop(rewriter, pair.scope);
    rewriter->focus = (Closure){frame.closure.term, {scope}};
    count_step(rewriter, "get-pair");
}

static void trace_lift(Rewriter *rewriter, size_t passed, size_t lifted) {
    static const char *const NAMES[] = {
        [TERM_APP] = "app", [TERM_DUP] = "dup", [TERM_OP] = "op",   [TERM_FST] = "fst",
        [TERM_SND] = "snd", [TERM_GET] = "get", [TERM_CPY] = "cpy", [TERM_IF] = "if"};
    const RewriteFrame *frames = rewriter->frames.items;
    char rule[sizeof "app-dup"];
    (void)snprintf(rule, sizeof rule, "%s-%s", NAMES[frame_consumer(frames[passed].kind)],
                   NAMES[frame_consumer(frames[lifted].kind)]);
    rewrite_trace(rewriter, rule, passed, lifted);
}

// A binder whose value is headed by a variable stays, and moves out past every frame that waits on
// it. Those frames then wait on its body, where they already are.
static void lift_binder(Rewriter *rewriter, size_t position) {
    uint32_t lifts = waiting(rewriter, position);
    for (size_t passed = position; rewriter->tracer && passed-- > position - lifts;) {
        job_step(rewriter->job, 1);
        trace_lift(rewriter, passed, position);
    }
    job_step(rewriter->job, rewriter->tracer ? 0 : lifts);
    RewriteFrame *frame = &rewriter->frames.items[position];
    form_add(rewriter->job, rewriter->result, frame->kind);
    uint32_t depth = rewriter->depth;
    for (uint32_t left = term_right_binds(frame_consumer(frame->kind)); left; left--) {
        frame->closure.scope = extend(rewriter, frame->closure.scope, kept_variable(depth++));
    }
    *frame = (RewriteFrame){frame->closure, FRAME_LATER, depth, NULL};
}

// Writes the start of each frame from `first` on, and leaves what follows for later.
static void keep_consumers(Rewriter *rewriter, size_t first) {
    RewriteFrame *frames = rewriter->frames.items;
    size_t kept = first;
    for (size_t i = first; i < rewriter->frames.count; i++) {
        write_frame_start(rewriter->job, &frames[i], rewriter->result);
        Closure rest;
        if (frame_rest(&frames[i], &rest)) {
            frames[kept++] = (RewriteFrame){rest, FRAME_LATER, rewriter->depth, NULL};
        } else {
            drop(rewriter, rest.scope);
        }
    }
    rewriter->frames.count = kept;
}

// The consumers around a variable stay in the result, up to the nearest binder.
static void meet_kept_variable(Rewriter *rewriter) {
    RewriteFrame *frames = rewriter->frames.items;
    size_t count = rewriter->frames.count;
    size_t first = count;
    while (first && frames[first - 1].kind == FRAME_ARGUMENT) {
        first--;
    }
    if (waiting(rewriter, first)) {
        while (waiting(rewriter, first) &&
               !term_right_binds(frame_consumer(frames[first - 1].kind))) {
            first--;
        }
        if (waiting(rewriter, first)) {
            lift_binder(rewriter, first - 1);
        }
        keep_consumers(rewriter, first);
    } else {
        // The usual case: there are only arguments.
        for (size_t i = first; i < count; i++) {
            form_add(rewriter->job, rewriter->result, TERM_APP);
            frames[i].kind = FRAME_LATER;
            frames[i].number = rewriter->depth;
        }
    }
    form_add(rewriter->job, rewriter->result,
             form_variable(rewriter->depth - 1 - rewriter->focus.depth));
}

// Reduces and writes the focus down to its leftmost leaf.
static void reduce_to_leaf(Rewriter *rewriter) {
    while (rewriter->focus.term) {
        const Term *term = rewriter->focus.term;
        ScopeCell *scope = rewriter->focus.scope;
        switch (term->kind) {
        case TERM_VAR:
        case TERM_REF:
            rewriter->focus = resolve(rewriter, rewriter->focus);
            break;
        case TERM_APP:
            wait_on_left(rewriter, FRAME_ARGUMENT, close_over(term->right, scope));
            break;
        case TERM_DUP:
        case TERM_CPY:
        case TERM_GET:
            wait_on_left(rewriter, (RewriteFrameKind)term->kind,
                         (Closure){term->right, {share(scope)}});
            break;
        case TERM_OP:
        case TERM_IF:
            wait_on_left(rewriter, (RewriteFrameKind)term->kind, (Closure){term, {share(scope)}});
            break;
        case TERM_FST:
        case TERM_SND:
            wait_on_left(rewriter, (RewriteFrameKind)term->kind, (Closure){term, {NULL}});
            break;
        case TERM_LAM:
            meet_lambda(rewriter);
            break;
        case TERM_BOX:
            meet_box(rewriter);
            break;
        case TERM_PAIR:
            meet_pair(rewriter);
            break;
        case TERM_NUM:
            if (!waiting(rewriter, rewriter->frames.count)) {
                form_add_number(rewriter->job, rewriter->result, number_of(rewriter->focus));
                drop(rewriter, scope);
                return;
            }
            meet_number(rewriter);
        }
    }
    meet_kept_variable(rewriter);
}

void rewrite_normalize(Job *job, const Term *term, const Tracer *tracer, Form *result) {
    Rewriter rewriter = {
        .job = job, .result = result, .tracer = tracer, .result_start = result->count};
    VECTOR_PUSH(job, rewriter.frames, (RewriteFrame){{term, {NULL}}, FRAME_LATER, 0, NULL});
    while (rewriter.frames.count) {
        RewriteFrame next = VECTOR_POP(rewriter.frames);
        rewriter.focus = next.closure;
        rewriter.depth = next.number;
        reduce_to_leaf(&rewriter);
    }
    VECTOR_RELEASE(job, rewriter.frames);
    VECTOR_RELEASE(job, rewriter.picture);
    VECTOR_RELEASE(job, rewriter.to_draw);
}
