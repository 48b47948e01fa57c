// Terms grow from the top, guided by a few types, since a term grown blindly is nearly always
// stuck. Some terms ignore the types now and then, so that stuck ones occur too. A variable is only
// ever picked from those that stratification allows.
#include "support/random_term.h"

#include "base/vector.h"
#include "support/testing.h"

typedef enum Type {
    FUNCTION, // from FUNCTION to FUNCTION, so any affine term
    BOXED,
    TWICE_BOXED,
    NUMERAL,
    BOXED_NUMERAL,
    EXPONENT,
    OPERATOR,
    USES_NUMERAL,
    USES_EXPONENT,
    ENTERS_BOX,
    LEAVES_BOX,
    DEEPENS_BOX,
    ANY_TYPE,
} Type;

typedef struct Shape {
    TermKind made_by; // a lambda or a box
    Type from;        // the argument, or the content
    Type to;          // the result, or the content
} Shape;

static const Shape SHAPES[] = {
    [FUNCTION] = {TERM_LAM, FUNCTION, FUNCTION},
    [BOXED] = {TERM_BOX, FUNCTION, FUNCTION},
    [TWICE_BOXED] = {TERM_BOX, BOXED, BOXED},
    [NUMERAL] = {TERM_LAM, BOXED, BOXED},
    [BOXED_NUMERAL] = {TERM_BOX, NUMERAL, NUMERAL},
    [EXPONENT] = {TERM_LAM, BOXED_NUMERAL, BOXED_NUMERAL},
    [OPERATOR] = {TERM_LAM, NUMERAL, NUMERAL},
    [USES_NUMERAL] = {TERM_LAM, NUMERAL, BOXED},
    [USES_EXPONENT] = {TERM_LAM, EXPONENT, TWICE_BOXED},
    [ENTERS_BOX] = {TERM_LAM, FUNCTION, BOXED},
    [LEAVES_BOX] = {TERM_LAM, BOXED, FUNCTION},
    [DEEPENS_BOX] = {TERM_LAM, BOXED, TWICE_BOXED},
};

typedef struct Binder {
    Type type;
    uint32_t level; // where its variable may occur
    bool duplicates;
    bool spent;
} Binder;

typedef struct Hole {
    const Term **term;
    Type type;
    uint32_t size;
    uint32_t depth;
    uint32_t level;
    Type duplicated; // in the body of a duplication, whose binder is yet to be entered
} Hole;

typedef struct Generator {
    Job *job;
    uint64_t *seed;
    uint32_t careless_percent;
    VECTOR(Binder) binders;
    VECTOR(Hole) holes;
} Generator;

static bool chance(Generator *generator, uint32_t percent) {
    return random_below(generator->seed, 100) < percent;
}

// Whether a term of this type can be duplicated or applied on the way to the hole's type.
static bool leads_to(Type type, Hole hole) {
    return SHAPES[type].made_by == TERM_BOX || SHAPES[type].to == hole.type;
}

// A variable for the hole itself if that is small, or else for its head. NULL if there is none.
static Binder *pick_binder(Generator *generator, Hole hole) {
    Binder *picked = NULL;
    uint32_t usable = 0;
    for (size_t i = 0; i < generator->binders.count; i++) {
        Binder *binder = &generator->binders.items[i];
        bool fits = hole.size <= 1 ? binder->type == hole.type : leads_to(binder->type, hole);
        if (fits && binder->level == hole.level && !binder->spent &&
            random_below(generator->seed, ++usable) == 0) {
            picked = binder;
        }
    }
    return picked;
}

static void introduce(Generator *generator, Hole hole) {
    Shape shape = SHAPES[hole.type];
    Term *term = term_new(generator->job, shape.made_by, NULL, NULL, NO_SPAN);
    *hole.term = term;
    Hole body = {&term->left, shape.to,   hole.size ? hole.size - 1 : 0,
                 hole.depth,  hole.level, ANY_TYPE};
    if (shape.made_by == TERM_LAM) {
        VECTOR_PUSH(generator->job, generator->binders,
                    (Binder){shape.from, hole.level, false, false});
        body.depth++;
    } else {
        body.level++;
    }
    VECTOR_PUSH(generator->job, generator->holes, body);
}

// Applies or duplicates a term of type `head`.
static void eliminate(Generator *generator, Hole hole, Type head, uint32_t head_size) {
    Shape shape = SHAPES[head];
    bool duplicates = shape.made_by == TERM_BOX;
    Term *term = term_new(generator->job, duplicates ? TERM_DUP : TERM_APP, NULL, NULL, NO_SPAN);
    *hole.term = term;
    VECTOR_PUSH(generator->job, generator->holes,
                (Hole){&term->right, duplicates ? hole.type : shape.from, hole.size - head_size,
                       hole.depth, hole.level, duplicates ? shape.from : ANY_TYPE});
    VECTOR_PUSH(generator->job, generator->holes,
                (Hole){&term->left, head, head_size, hole.depth, hole.level, ANY_TYPE});
}

static void fill(Generator *generator, Hole hole) {
    generator->binders.count = hole.depth;
    if (hole.duplicated != ANY_TYPE) {
        VECTOR_PUSH(generator->job, generator->binders,
                    (Binder){hole.duplicated, hole.level + 1, true, false});
        hole.depth++;
    }
    if (chance(generator, generator->careless_percent)) {
        hole.type = (Type)random_below(generator->seed, ANY_TYPE);
    }
    Binder *binder = pick_binder(generator, hole);
    if (binder && hole.size <= 1) {
        binder->spent = !binder->duplicates;
        uint32_t position = (uint32_t)(binder - generator->binders.items);
        *hole.term = term_var(generator->job, hole.depth - 1 - position, NO_SPAN);
    } else if (binder && chance(generator, 60)) {
        eliminate(generator, hole, binder->type, 1);
    } else {
        Type head = (Type)random_below(generator->seed, ANY_TYPE);
        if (hole.size > 2 && chance(generator, 50)) {
            while (!leads_to(head, hole)) {
                head = (Type)random_below(generator->seed, ANY_TYPE);
            }
            eliminate(generator, hole, head, 1 + random_below(generator->seed, hole.size - 1));
        } else {
            introduce(generator, hole);
        }
    }
}

const Term *random_stratified_term(Job *job, uint64_t *seed, uint32_t size) {
    Generator generator = {.job = job, .seed = seed};
    generator.careless_percent = random_below(seed, 3) ? 0 : 10;
    const Term *term = NULL;
    Type type = (Type)random_below(seed, ANY_TYPE);
    VECTOR_PUSH(job, generator.holes, (Hole){&term, type, size, 0, 0, ANY_TYPE});
    while (generator.holes.count) {
        fill(&generator, VECTOR_POP(generator.holes));
    }
    return term;
}
