// One walk from left to right, which knows the level of each binder around it.
#include "term/stratify.h"

#include "base/table.h"
#include "base/vector.h"

typedef struct Binder {
    const Term *term;
    const Term *use; // the first one
    uint32_t level;
} Binder;

typedef struct Place {
    const Term *term;
    uint32_t depth;
    uint32_t level;
} Place;

typedef struct Checker {
    Job *job;
    VECTOR(Binder) binders; // by depth
    VECTOR(Place) pending;  // applications and duplications whose right part is still to come
    Table visits;
} Checker;

enum { TERMS_BETWEEN_POLLS = 1 << 16 };

_Noreturn static void refuse(Job *job, const Binder *binder, const Term *use, uint32_t boxes) {
    Name name = span_name(binder->term->span.source ? binder->term->span : use->span);
    const char *noun = boxes == 1 ? "box" : "boxes";
    Failure *failure = NULL;
    if (binder->term->kind == TERM_DUP) {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used inside %u %s, but a duplication's variable must be "
                              "inside exactly one",
                              NAME_ARGS(name), boxes, noun);
        failure->hint = boxes ? "duplicate it again for each further box: [x = a] |[y = x] |y"
                              : "use the copies inside a box: [x = a] |(x x)";
    } else if (boxes) {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used inside %u %s, but no box may come between a lambda "
                              "and its variable",
                              NAME_ARGS(name), boxes, noun);
        failure->hint = "a duplication takes a boxed value into a box: [x] [y = x] |y";
    } else {
        failure = job_failure(job, STATUS_STRATIFICATION, use->span,
                              "`%.*s` is used more than once, but a lambda's variable may be used "
                              "at most once",
                              NAME_ARGS(name));
        failure->related = (Remark){binder->use->span, "it is first used here"};
        failure->hint = "pass a box and duplicate it: [x] [y = x] |(y y)";
    }
    job_throw(job);
}

static void check_use(Checker *checker, Place place) {
    Binder *binder = &checker->binders.items[place.depth - 1 - place.term->index];
    uint32_t boxes = place.level - binder->level;
    if (binder->term->kind == TERM_DUP ? boxes != 1 : boxes || binder->use) {
        refuse(checker->job, binder, place.term, boxes);
    }
    binder->use = place.term;
}

static void enter_binder(Checker *checker, Place *place) {
    checker->binders.count = place->depth++;
    VECTOR_PUSH(checker->job, checker->binders, (Binder){place->term, NULL, place->level});
}

// How often the term was met at this level before.
static uint32_t count_visit(Checker *checker, const Term *term, uint32_t level) {
    Place *key = JOB_NEW(checker->job, Place);
    *key = (Place){term, 0, level};
    uint32_t *visits =
        table_place(checker->job, &checker->visits, (Name){(const char *)key, sizeof *key});
    *visits = *visits == TABLE_ABSENT ? 0 : *visits + 1;
    return *visits;
}

// Moves to the term's first part. False if it has none that needs a look.
static bool descend(Checker *checker, Place *place) {
    const Term *term = place->term;
    if (term->kind == TERM_VAR) {
        check_use(checker, *place);
        return false;
    }
    if (term->kind == TERM_REF) {
        place->term = term->definition->term;
        return term->definition->number == NOT_IN_BOOK && !count_visit(checker, place->term, 0);
    }
    // What has passed twice holds no free variable of a lambda, and so will pass again.
    if (term->index == SHARED_TERM && count_visit(checker, term, place->level + 1) >= 2) {
        return false;
    }
    if (term->kind == TERM_LAM) {
        enter_binder(checker, place);
    } else if (term->kind == TERM_BOX) {
        place->level++;
    } else {
        VECTOR_PUSH(checker->job, checker->pending, *place);
    }
    place->term = term->left;
    return true;
}

void stratify_check(Job *job, const Term *term) {
    Checker checker = {.job = job};
    VECTOR_RESERVE(job, checker.binders, 1);
    Place place = {term, 0, 0};
    for (uint32_t seen = 1;; seen++) {
        if (seen % TERMS_BETWEEN_POLLS == 0) {
            job_poll(job);
        }
        if (descend(&checker, &place)) {
            continue;
        }
        if (!checker.pending.count) {
            break;
        }
        place = VECTOR_POP(checker.pending);
        if (place.term->kind == TERM_DUP) {
            enter_binder(&checker, &place);
        }
        place.term = place.term->right;
    }
    VECTOR_RELEASE(job, checker.binders);
    VECTOR_RELEASE(job, checker.pending);
}
