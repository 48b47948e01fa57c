// The six rules, with substitution put off: a term travels with the values of its variables, and
// the applications and duplications around it wait on a stack. Nothing is shared between copies,
// so the steps are exactly those of normal order, and each takes constant time.
//
//      1  app-lam   ([x] a b)             ~>  [b/x] a
//      2  dup-box   [x = |a] b            ~>  [a/x] b
//      3  app-dup   ([x = a] b c)         ~>  [x = a] (b c)
//      4  dup-dup   [x = [y = a] b] c     ~>  [y = a] [x = b] c
//      5  app-box   (|a b)                ~>  ⊥
//      6  dup-lam   [x = [y] b] c         ~>  ⊥
#include "term/rewrite.h"

typedef struct Cell Cell;

// With no term, a variable that stays in the result: its binder is at `depth` there.
typedef struct Closure {
    const Term *term;
    union {
        Cell *scope; // counted in its `owners`
        uint32_t depth;
    };
} Closure;

// The value of the innermost variable in a scope.
struct Cell {
    Closure value;
    Cell *outer;
    Cell *shortcut; // further out, for a look-up in logarithmic time; or the next unused cell
    uint32_t length;
    uint32_t owners;
};

typedef enum FrameKind {
    FRAME_ARGUMENT,    // (_ closure)
    FRAME_DUPLICATION, // [x = _] closure
    FRAME_LATER,       // a part of the result, to be reduced when those before it are written
} FrameKind;

typedef struct Frame {
    Closure closure;
    FrameKind kind;
    uint32_t number; // if later, its depth; if not, how many frames wait on the term, with this one
} Frame;

typedef VECTOR(Frame) Frames;

typedef struct Machine {
    Job *job;
    Closure focus;
    uint32_t depth; // the binders of the result around the focus
    Frames frames;
    Cell *unused;
    Form *result;

    const Tracer *tracer;
    size_t result_start;
    Form picture; // the whole term, for the tracer
    Frames to_draw;
} Machine;

static Cell *share(Cell *scope) {
    if (scope) {
        scope->owners++;
    }
    return scope;
}

static Closure share_closure(Closure closure) {
    if (closure.term) {
        share(closure.scope);
    }
    return closure;
}

// What an unused cell owns is dropped when it is used again, so that this needs no loop.
static void drop(Machine *machine, Cell *scope) {
    if (scope && --scope->owners == 0) {
        scope->shortcut = machine->unused;
        machine->unused = scope;
    }
}

static uint32_t length_of(const Cell *scope) {
    return scope ? scope->length : 0;
}

// Takes over both `outer` and `value`. Shortcuts span 1, 3, 7, … cells, as in a skew-binary list.
static Cell *extend(Machine *machine, Cell *outer, Closure value) {
    Cell *cell = machine->unused;
    if (cell) {
        machine->unused = cell->shortcut;
        drop(machine, cell->outer);
        drop(machine, cell->value.term ? cell->value.scope : NULL);
    } else {
        cell = job_alloc(machine->job, sizeof *cell);
    }
    Cell *far = outer ? outer->shortcut : NULL;
    bool joins = far && outer->length - far->length == far->length - length_of(far->shortcut);
    *cell = (Cell){value, outer, joins ? far->shortcut : outer, length_of(outer) + 1, 1};
    return cell;
}

static Closure kept_variable(uint32_t depth) {
    return (Closure){.term = NULL, .depth = depth};
}

// A variable gives its value at once, so that no chain of variables builds up.
static Closure close_over(const Term *term, Cell *scope) {
    if (term->kind == TERM_REF) {
        return (Closure){term->definition->term, {NULL}};
    }
    if (term->kind != TERM_VAR) {
        return (Closure){term, {share(scope)}};
    }
    uint32_t length = scope->length - term->index;
    while (scope->length > length) {
        scope = length_of(scope->shortcut) >= length ? scope->shortcut : scope->outer;
    }
    return share_closure(scope->value);
}

static Closure resolve(Machine *machine, Closure variable_or_reference) {
    Closure value = close_over(variable_or_reference.term, variable_or_reference.scope);
    drop(machine, variable_or_reference.scope);
    return value;
}

// How many of the first `count` frames wait on the term above them.
static uint32_t waiting(const Machine *machine, size_t count) {
    const Frame *top = count ? &machine->frames.items[count - 1] : NULL;
    return top && top->kind != FRAME_LATER ? top->number : 0;
}

// Tracing: the machine's state, written out as the term that it stands for.

static void draw_part(Machine *machine, Frame frame) {
    Closure closure = frame.closure;
    if (frame.kind == FRAME_DUPLICATION) {
        closure.scope = extend(machine, closure.scope, kept_variable(frame.number++));
    }
    while (closure.term) {
        const Term *term = closure.term;
        if (term->kind == TERM_VAR || term->kind == TERM_REF) {
            closure = resolve(machine, closure);
            continue;
        }
        form_add(machine->job, &machine->picture, term->kind);
        if (term->kind == TERM_LAM) {
            closure.scope = extend(machine, closure.scope, kept_variable(frame.number++));
        } else if (term->kind != TERM_BOX) {
            FrameKind kind = term->kind == TERM_DUP ? FRAME_DUPLICATION : FRAME_ARGUMENT;
            VECTOR_PUSH(machine->job, machine->to_draw,
                        (Frame){{term->right, {share(closure.scope)}}, kind, frame.number});
        }
        closure.term = term->left;
    }
    form_add(machine->job, &machine->picture, form_variable(frame.number - 1 - closure.depth));
}

static void draw(Machine *machine, Closure closure, FrameKind kind, uint32_t depth) {
    draw_part(machine, (Frame){share_closure(closure), kind, depth});
    while (machine->to_draw.count) {
        draw_part(machine, VECTOR_POP(machine->to_draw));
    }
}

// Frames from `low` up to `high` put their tokens before a term, and their closures after it.
static void draw_before(Machine *machine, size_t low, size_t high) {
    for (size_t i = low; i < high; i++) {
        bool applies = machine->frames.items[i].kind == FRAME_ARGUMENT;
        form_add(machine->job, &machine->picture, applies ? TERM_APP : TERM_DUP);
    }
}

static void draw_after(Machine *machine, size_t low, size_t high, uint32_t depth) {
    while (high-- > low) {
        draw(machine, machine->frames.items[high].closure, machine->frames.items[high].kind, depth);
    }
}

// The duplication in frame `lifted` has moved out past the frames from `passed` up to its own.
// If the two are equal, nothing has moved.
static void trace(Machine *machine, const char *rule, size_t passed, size_t lifted) {
    Form *picture = &machine->picture;
    picture->count = 0;
    for (size_t i = machine->result_start; i < machine->result->count; i++) {
        form_add(machine->job, picture, machine->result->items[i]);
    }
    size_t top = machine->frames.count;
    size_t low = top - waiting(machine, top);
    draw_before(machine, low, passed);
    draw_before(machine, lifted, top);
    draw(machine, machine->focus, FRAME_LATER, machine->depth);
    if (passed < lifted) {
        draw_after(machine, lifted + 1, top, machine->depth);
        draw_before(machine, passed, lifted);
        draw_after(machine, lifted, lifted + 1, machine->depth);
        draw_after(machine, passed, lifted, machine->depth + 1);
    }
    draw_after(machine, low, passed, machine->depth);
    while (low) {
        Frame later = machine->frames.items[--low];
        size_t high = low;
        low -= waiting(machine, high);
        draw_before(machine, low, high);
        draw(machine, later.closure, FRAME_LATER, later.number);
        draw_after(machine, low, high, later.number);
    }
    machine->tracer->step(machine->job, machine->tracer->context, rule, picture);
}

// Reduction.

static void count_step(Machine *machine, const char *rule) {
    job_step(machine->job, 1);
    if (machine->tracer) {
        trace(machine, rule, machine->frames.count, machine->frames.count);
    }
}

static void wait_on_left(Machine *machine, FrameKind kind, Closure closure) {
    VECTOR_PUSH(machine->job, machine->frames,
                (Frame){closure, kind, waiting(machine, machine->frames.count) + 1});
    machine->focus.term = machine->focus.term->left;
}

static void meet_lambda(Machine *machine) {
    Closure *focus = &machine->focus;
    if (!waiting(machine, machine->frames.count)) {
        form_add(machine->job, machine->result, TERM_LAM);
        focus->scope = extend(machine, focus->scope, kept_variable(machine->depth++));
        focus->term = focus->term->left;
        return;
    }
    Frame frame = VECTOR_POP(machine->frames);
    if (frame.kind == FRAME_DUPLICATION) {
        job_fail(machine->job, STATUS_STUCK, focus->term->span,
                 "the term is stuck: it duplicates a lambda, and only a box can be duplicated");
    }
    focus->scope = extend(machine, focus->scope, frame.closure);
    focus->term = focus->term->left;
    count_step(machine, "app-lam");
}

static void meet_box(Machine *machine) {
    Closure box = machine->focus;
    if (!waiting(machine, machine->frames.count)) {
        form_add(machine->job, machine->result, TERM_BOX);
        machine->focus.term = box.term->left;
        return;
    }
    Frame frame = VECTOR_POP(machine->frames);
    if (frame.kind == FRAME_ARGUMENT) {
        job_fail(machine->job, STATUS_STUCK, box.term->span,
                 "the term is stuck: it applies a box, and only a lambda can be applied");
    }
    Closure content = close_over(box.term->left, box.scope);
    drop(machine, box.scope);
    machine->focus = (Closure){frame.closure.term, {extend(machine, frame.closure.scope, content)}};
    count_step(machine, "dup-box");
}

// A duplication whose value is headed by a variable stays, and moves out past every frame that
// waits on it. Those frames then wait on its body, where they already are.
static void lift_duplication(Machine *machine, size_t position) {
    uint32_t lifts = waiting(machine, position);
    for (size_t passed = position; machine->tracer && passed-- > position - lifts;) {
        job_step(machine->job, 1);
        bool applies = machine->frames.items[passed].kind == FRAME_ARGUMENT;
        trace(machine, applies ? "app-dup" : "dup-dup", passed, position);
    }
    job_step(machine->job, machine->tracer ? 0 : lifts);
    form_add(machine->job, machine->result, TERM_DUP);
    Frame *frame = &machine->frames.items[position];
    frame->closure.scope = extend(machine, frame->closure.scope, kept_variable(machine->depth));
    *frame = (Frame){frame->closure, FRAME_LATER, machine->depth + 1};
}

static void meet_kept_variable(Machine *machine) {
    Frame *frames = machine->frames.items;
    size_t first_argument = machine->frames.count;
    while (first_argument && frames[first_argument - 1].kind == FRAME_ARGUMENT) {
        first_argument--;
    }
    if (waiting(machine, first_argument)) {
        lift_duplication(machine, first_argument - 1);
    }
    for (size_t i = first_argument; i < machine->frames.count; i++) {
        form_add(machine->job, machine->result, TERM_APP);
        frames[i] = (Frame){frames[i].closure, FRAME_LATER, machine->depth};
    }
    form_add(machine->job, machine->result,
             form_variable(machine->depth - 1 - machine->focus.depth));
}

static void reduce_to_variable(Machine *machine) {
    while (machine->focus.term) {
        const Term *term = machine->focus.term;
        Cell *scope = machine->focus.scope;
        switch (term->kind) {
        case TERM_VAR:
        case TERM_REF:
            machine->focus = resolve(machine, machine->focus);
            break;
        case TERM_APP:
            wait_on_left(machine, FRAME_ARGUMENT, close_over(term->right, scope));
            break;
        case TERM_DUP:
            wait_on_left(machine, FRAME_DUPLICATION, (Closure){term->right, {share(scope)}});
            break;
        case TERM_LAM:
            meet_lambda(machine);
            break;
        case TERM_BOX:
            meet_box(machine);
        }
    }
}

void rewrite_normalize(Job *job, const Term *term, const Tracer *tracer, Form *result) {
    Machine machine = {
        .job = job, .result = result, .tracer = tracer, .result_start = result->count};
    VECTOR_PUSH(job, machine.frames, (Frame){{term, {NULL}}, FRAME_LATER, 0});
    while (machine.frames.count) {
        Frame next = VECTOR_POP(machine.frames);
        machine.focus = next.closure;
        machine.depth = next.number;
        reduce_to_variable(&machine);
        meet_kept_variable(&machine);
    }
    VECTOR_RELEASE(job, machine.frames);
    VECTOR_RELEASE(job, machine.picture);
    VECTOR_RELEASE(job, machine.to_draw);
}
