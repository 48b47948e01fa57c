// One walk from left to right, which knows the level of each binder around it.
#include "term/stratify.h"

#include "base/table.h"

typedef struct LeveledBinder {
    const Term *term;
    const Term *use; // the first one
    uint32_t level;
} LeveledBinder;

typedef struct LeveledTerm {
    const Term *term;
    uint32_t depth;
    uint32_t level;
} LeveledTerm;

typedef struct Stratifier {
    Job *job;
    bool is_fmc;
    VECTOR(LeveledBinder) binders; // by depth
    VECTOR(LeveledTerm) pending;   // terms whose right part is still to come
    Table visits;
} Stratifier;

_Noreturn static void refuse(const Stratifier *stratifier, const LeveledBinder *binder,
                             const Term *use, uint32_t boxes) {
    Job *job = stratifier->job;
    bool is_fmc = stratifier->is_fmc;
    TermKind kind = binder->term->kind;
    Name name =
        span_name(binder->term->span.source && kind != TERM_GET ? binder->term->span : use->span);
    const char *noun = boxes == 1 ? "box" : "boxes";
    const char *owner = kind == TERM_LAM ? "lambda" : kind == TERM_GET ? "`get`" : "`cpy`";
    Failure *failure = NULL;
    if (kind == TERM_DUP) {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used inside %u %s, but a duplication's variable must be "
                              "inside exactly one",
                              NAME_ARGS(name), boxes, noun);
        if (boxes) {
            failure->hint = is_fmc
                                ? "duplicate it again for each further box: dup x = a #dup y = x #y"
                                : "duplicate it again for each further box: [x = a] |[y = x] |y";
        } else {
            failure->hint = is_fmc ? "use the copies inside a box: dup x = a #(x x)"
                                   : "use the copies inside a box: [x = a] |(x x)";
        }
    } else if (boxes) {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used inside %u %s, but no box may come between a %s "
                              "and its variable",
                              NAME_ARGS(name), boxes, noun, owner);
        failure->hint = is_fmc ? "a duplication takes a boxed value into a box: {x} dup y = x #y"
                               : "a duplication takes a boxed value into a box: [x] [y = x] |y";
    } else {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used more than once, but a %s's variable may be used "
                              "at most once",
                              NAME_ARGS(name), owner);
        failure->related = (Remark){binder->use->span, "it is first used here"};
        failure->hint = is_fmc ? "copy a number with cpy y = x |y + y|, and anything else by "
                                 "passing a box: dup y = x #(y y)"
                               : "pass a box and duplicate it: [x] [y = x] |(y y)";
    }
    job_throw(job);
}

static void check_use(Stratifier *stratifier, LeveledTerm place) {
    assert(place.term->index < place.depth && place.depth <= stratifier->binders.count);
    LeveledBinder *binder = &stratifier->binders.items[place.depth - 1 - place.term->index];
    uint32_t boxes = place.level - binder->level;
    TermKind kind = binder->term->kind;
    if (kind == TERM_DUP ? boxes != 1 : boxes || (binder->use && kind != TERM_CPY)) {
        refuse(stratifier, binder, place.term, boxes);
    }
    binder->use = place.term;
}

static void enter_binder(Stratifier *stratifier, LeveledTerm *place) {
    stratifier->binders.count = place->depth++;
    VECTOR_PUSH(stratifier->job, stratifier->binders,
                (LeveledBinder){place->term, NULL, place->level});
}

typedef struct Visits {
    const Term *term;
    uint64_t level;
    uint32_t count;
} Visits;

// How often the term was met at this level before.
static uint32_t count_visit(Stratifier *stratifier, const Term *term, uint32_t level) {
    Visits none = {term, level, 0};
    Visits *visits = table_intern(stratifier->job, &stratifier->visits, &none,
                                  offsetof(Visits, count), sizeof none);
    return visits->count++;
}

// Moves to the term's first part. False if it has none that needs a look.
static bool descend(Stratifier *stratifier, LeveledTerm *place) {
    const Term *term = place->term;
    if (term->kind == TERM_VAR) {
        check_use(stratifier, *place);
        return false;
    }
    if (term->kind == TERM_REF) {
        place->term = term->definition->term;
        return term->definition->number == NOT_IN_BOOK && !count_visit(stratifier, place->term, 0);
    }
    if (term->kind == TERM_NUM) {
        return false;
    }
    // A second visit would have refused any variable of an outer lambda as used twice. So a term
    // that has passed twice has none, and will always pass at this level. An operator has no room
    // for the mark.
    bool may_be_shared = term->index == SHARED_TERM || term->kind == TERM_OP;
    if (may_be_shared && count_visit(stratifier, term, place->level + 1) >= 2) {
        return false;
    }
    if (term->kind == TERM_LAM) {
        enter_binder(stratifier, place);
    } else if (term->kind == TERM_BOX) {
        place->level++;
    } else if (term_has_right(term->kind)) {
        VECTOR_PUSH(stratifier->job, stratifier->pending, *place);
    }
    place->term = term->left;
    return true;
}

typedef struct Check {
    const Term *term;
    Notation notation;
} Check;

static void run_check(Job *job, void *context) {
    const Check *check = context;
    Stratifier stratifier = {.job = job, .is_fmc = check->notation == NOTATION_FMC};
    VECTOR_RESERVE(job, stratifier.binders, 1);
    LeveledTerm place = {check->term, 0, 0};
    for (uint32_t seen = 1;; seen++) {
        job_poll_sometimes(job, seen);
        if (descend(&stratifier, &place)) {
            continue;
        }
        if (!stratifier.pending.count) {
            break;
        }
        place = VECTOR_POP(stratifier.pending);
        for (uint32_t left = term_right_binds(place.term->kind); left; left--) {
            enter_binder(&stratifier, &place);
        }
        place.term = place.term->right;
    }
    VECTOR_RELEASE(job, stratifier.binders);
    VECTOR_RELEASE(job, stratifier.pending);
}

Failure *stratify_failure(Job *job, const Term *term, Notation notation) {
    return job_catch(job, STATUS_STRATIFICATION, run_check, &(Check){term, notation});
}
