#include "support/random_program.h"

#include "kernels/template.h"
#include "lang/language.h"
#include "support/random_term.h"
#include "support/testing.h"

Book *random_book(Job *job) {
    enum { ARGUMENTS = 2 * SMALL_TEMPLATE + 2 };
    Text text = {0};
    text_add(job, &text, "id = [x] x\nlarge = [f] (f");
    for (int i = 0; i < ARGUMENTS; i++) {
        text_add(job, &text, " id");
    }
    text_add(job, &text, ")\nskip =");
    for (int i = 0; i < ARGUMENTS; i++) {
        text_format(job, &text, " [x%d]", i);
    }
    text_add(job, &text,
             " id\nfirst = [a] [b] a\n"
             "sharing = [f] [F = f] [G = |[x] (F x)] |[z] (G (G z))\n");
    Book *book = JOB_NEW(job, Book);
    eac_language.load(job, book, source_of(job, text_string(job, &text)), 1, false);
    return book;
}

static const Term *named(Job *job, const Book *book, const char *name) {
    return term_ref(job, book_find(book, name_of(name)), NO_SPAN);
}

static const Term *apply(Job *job, const Term *function, const Term *argument) {
    return term_new(job, TERM_APP, function, argument, NO_SPAN);
}

static const Term *lambda(Job *job, const Term *body) {
    return term_new(job, TERM_LAM, body, NULL, NO_SPAN);
}

// The same value, by way of a call whose argument comes late.
static const Term *delay(Job *job, const Book *book, const Term *term) {
    const Term *late = apply(job, named(job, book, "id"), named(job, book, "skip"));
    return apply(job, apply(job, named(job, book, "large"), late), term);
}

static const Term *define(Job *job, Book *book, const Term *term) {
    Text name = {0};
    text_format(job, &name, "d%zu", book->definitions.count);
    Definition *definition = book_define(job, book, name_of(text_string(job, &name)), NO_SPAN);
    definition->term = term;
    VECTOR_PUSH(job, book->compiled, definition);
    return term_ref(job, definition, NO_SPAN);
}

// The same value, from a definition that stays as it is written: one whose normal form has copied a
// function node by node.
static const Term *define_unreduced(Job *job, Book *book, const Term *closed) {
    const Term *pair = lambda(job, apply(job, apply(job, term_var(job, 0, NO_SPAN), closed),
                                         named(job, book, "sharing")));
    return apply(job, define(job, book, pair), named(job, book, "first"));
}

typedef struct Part {
    const Term *term;
    uint32_t reach; // the binders around it that it needs
} Part;

typedef VECTOR(Part) Parts;

// Copies the outermost constructor over its parts, which are on top of the stack.
static Part rebuild(Job *job, const Term *old, Parts *parts) {
    Term *term = JOB_NEW(job, Term);
    *term = *old;
    uint32_t reach = term->kind == TERM_VAR ? term->index + 1 : 0;
    if (term->left) {
        Part left = VECTOR_POP(*parts);
        term->left = left.term;
        reach = left.reach - (left.reach && term->kind == TERM_LAM);
    }
    if (term->kind == TERM_APP || term->kind == TERM_DUP) {
        Part right = VECTOR_POP(*parts);
        term->right = right.term;
        reach = greater(reach, right.reach - (right.reach && term->kind == TERM_DUP));
    }
    return (Part){term, reach};
}

// [k] (k term LATEST [f] (large f)) uses a definition once more, and ends in a call that never gets
// its argument. That is (f LATEST) half of the time.
static const Term *with_more_uses(Job *job, uint64_t *seed, const Book *book, const Term *term) {
    const Term *variable = term_var(job, 0, NO_SPAN);
    const Term *latest = term_ref(job, VECTOR_LAST(book->compiled), NO_SPAN);
    const Term *argument = random_below(seed, 2) ? variable : apply(job, variable, latest);
    const Term *call = lambda(job, apply(job, named(job, book, "large"), argument));
    return lambda(job, apply(job, apply(job, apply(job, variable, term), latest), call));
}

const Term *random_term_with_definitions(Job *job, uint64_t *seed, uint32_t size, Book *book) {
    TermWalk walk = {0};
    TermWalk in_order = {0};
    VECTOR_PUSH(job, walk, (Subterm){random_stratified_term(job, seed, size), 0});
    while (walk.count) {
        Subterm next = term_walk_next(job, &walk);
        VECTOR_PUSH(job, in_order, next);
    }
    size_t defined = book->compiled.count;
    Parts parts = {0};
    VECTOR_RESERVE(job, parts, in_order.count);
    while (in_order.count) {
        Part part = rebuild(job, VECTOR_POP(in_order).term, &parts);
        if (random_below(seed, 100) == 0) {
            part.term = delay(job, book, part.term);
        }
        if (!part.reach && random_below(seed, 4) == 0) {
            part.term = (random_below(seed, 4) ? define : define_unreduced)(job, book, part.term);
        }
        VECTOR_PUSH(job, parts, part);
    }
    // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): the walk gave at least the root
    const Term *term = VECTOR_LAST(parts).term;
    bool uses_more = book->compiled.count > defined && random_below(seed, 8) == 0;
    return uses_more ? with_more_uses(job, seed, book, term) : term;
}
