// Terms grow from the top. A place that would make a redex usually gets the kind of term that
// makes one, and a variable is only ever picked from those that stratification allows there.
#include "support/random_term.h"

#include "base/vector.h"
#include "support/testing.h"

typedef struct Binder {
    bool duplicates;
    bool spent;
    uint32_t level; // where its variable may occur
} Binder;

typedef struct Hole {
    const Term **term;
    uint32_t size;
    uint32_t depth;
    uint32_t level;
    TermKind wanted;     // TERM_VAR for no preference
    bool in_duplication; // the body of one, whose binder is yet to be entered
} Hole;

typedef struct Generator {
    Job *job;
    uint64_t *seed;
    VECTOR(Binder) binders;
    VECTOR(Hole) holes;
} Generator;

static bool chance(Generator *generator, uint32_t percent) {
    return random_below(generator->seed, 100) < percent;
}

// Any usable binder, each as likely as the others. NULL if there is none.
static Binder *pick_binder(Generator *generator, uint32_t level) {
    Binder *picked = NULL;
    uint32_t usable = 0;
    for (size_t i = 0; i < generator->binders.count; i++) {
        Binder *binder = &generator->binders.items[i];
        if (binder->level == level && !binder->spent &&
            random_below(generator->seed, ++usable) == 0) {
            picked = binder;
        }
    }
    return picked;
}

static TermKind pick_kind(Generator *generator, Hole hole) {
    static const TermKind KINDS[] = {TERM_LAM, TERM_APP, TERM_APP, TERM_APP,
                                     TERM_DUP, TERM_DUP, TERM_BOX};
    if (hole.size <= 1) {
        return hole.wanted == TERM_BOX ? TERM_BOX : TERM_LAM;
    }
    if (hole.wanted != TERM_VAR && chance(generator, 80)) {
        return hole.wanted;
    }
    return KINDS[random_below(generator->seed, COUNT_OF(KINDS))];
}

static void fill(Generator *generator, Hole hole) {
    Job *job = generator->job;
    generator->binders.count = hole.depth;
    if (hole.in_duplication) {
        VECTOR_PUSH(job, generator->binders, (Binder){true, false, hole.level + 1});
        hole.depth++;
    }
    Binder *binder = pick_binder(generator, hole.level);
    if (binder && hole.size <= 1) {
        binder->spent = !binder->duplicates;
        uint32_t position = (uint32_t)(binder - generator->binders.items);
        *hole.term = term_var(job, hole.depth - 1 - position, NO_SPAN);
        return;
    }
    Term *term = term_new(job, pick_kind(generator, hole), NULL, NULL, NO_SPAN);
    *hole.term = term;
    uint32_t inside = hole.size ? hole.size - 1 : 0;
    Hole left = {&term->left, inside, hole.depth, hole.level, TERM_VAR, false};
    if (term->kind == TERM_LAM) {
        VECTOR_PUSH(job, generator->binders, (Binder){false, false, hole.level});
        left.depth++;
    } else if (term->kind == TERM_BOX) {
        left.level++;
    } else {
        bool duplicates = term->kind == TERM_DUP;
        left.size = binder && chance(generator, 50) ? 1 : 1 + random_below(generator->seed, inside);
        left.wanted = duplicates ? TERM_BOX : TERM_LAM;
        VECTOR_PUSH(job, generator->holes,
                    (Hole){&term->right, hole.size - left.size, hole.depth, hole.level,
                           duplicates ? TERM_BOX : TERM_VAR, duplicates});
    }
    VECTOR_PUSH(job, generator->holes, left);
}

const Term *random_stratified_term(Job *job, uint64_t *seed, uint32_t size) {
    Generator generator = {.job = job};
    generator.seed = seed;
    const Term *term = NULL;
    VECTOR_PUSH(job, generator.holes, (Hole){.term = &term, .size = size, .wanted = TERM_VAR});
    while (generator.holes.count) {
        fill(&generator, VECTOR_POP(generator.holes));
    }
    return term;
}
