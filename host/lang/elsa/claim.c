// What each operator means. A single step compares terms as they are written, names and all; with
// a suffix, and in every step of many, they are compared up to expansion and renaming.
#include "lang/elsa/claim.h"

#include "term/need.h"

#include <inttypes.h>

// The budgets of a quick attempt, for the search and for the evaluator; and the next one's factor.
enum { SHORT_WORK = 1 << 13, SHORT_STEPS = 1 << 16, LONGER_TRY = 64 };
// A unit of work may keep 80 bytes, so a search that has no end stops short of a gigabyte.
enum { DEFAULT_WORK = 1 << 23, DEFAULT_WORK_A_BYTE = 16 };

static bool same(ExprStore *store, const Claim *claim, View view) {
    return elsa_view(store, claim->from, view) == elsa_view(store, claim->to, view);
}

static bool is_beta_step(ExprStore *store, const Claim *claim) {
    ElsaExpr *written = elsa_view(store, claim->from, VIEW_WRITTEN);
    if (claim->step.demand == DEMAND_NONE) {
        return elsa_find_beta(store, written, written, elsa_view(store, claim->to, VIEW_WRITTEN));
    }
    ElsaExpr *redex = elsa_find_beta(store, written, elsa_view(store, claim->from, VIEW_MEANING),
                                     elsa_view(store, claim->to, VIEW_MEANING));
    return redex && elsa_capturing_binder(store, redex) == NAMELESS;
}

static bool is_ordered_step(ExprStore *store, const Claim *claim, View view) {
    Order order = relation_order(claim->step.relation);
    ElsaExpr *from = elsa_view(store, claim->from, view);
    if (!from->redexes ||
        elsa_contract(store, from, order, 0).result != elsa_view(store, claim->to, view)) {
        return false;
    }
    if (view == VIEW_EXPANDED) {
        return true;
    }
    ElsaExpr *named = elsa_view(store, claim->from, VIEW_EXPANDED);
    return elsa_capturing_binder(store, elsa_contract(store, named, order, 0).redex) == NAMELESS;
}

static bool is_single_step(ExprStore *store, const Claim *claim) {
    View view = claim->step.demand == DEMAND_NONE ? VIEW_EXPANDED : VIEW_MEANING;
    switch (claim->step.relation) {
    case RELATION_ALPHA:
        return same(store, claim, VIEW_NAMELESS);
    case RELATION_BETA:
        return is_beta_step(store, claim);
    case RELATION_DEFINITION:
        return same(store, claim, view);
    case RELATION_ETA:
        return elsa_is_eta_step(store, elsa_view(store, claim->from, view),
                                elsa_view(store, claim->to, view));
    default:
        return is_ordered_step(store, claim, view);
    }
}

static uint64_t steps_left(const Job *job) {
    return job->limits.steps ? job->limits.steps - job->steps : UINT64_MAX;
}

static _Noreturn void give_up(Job *job, uint64_t steps) {
    job_failure(job, STATUS_LIMIT, NO_SPAN, "no result within %" PRIu64 " steps", steps)
        ->exhausted = RESOURCE_STEPS;
    job_throw(job);
}

static Verdict reduce(ProofChecker *checker, const Claim *claim, uint64_t work) {
    ExprStore *store = &checker->store;
    Relation relation = claim->step.relation;
    ElsaExpr *from = elsa_view(store, claim->from, VIEW_MEANING);
    ElsaExpr *to = elsa_view(store, claim->to, VIEW_MEANING);
    Budget budget = {work == UINT64_MAX ? work : store->work + work, steps_left(store->job), 0};
    // Normal order finds every normal form, so to reach one by any steps is enough.
    bool ordered = relation == RELATION_APPLICATIVE_STEPS ||
                   (relation == RELATION_NORMAL_STEPS && to->redexes);
    Verdict verdict = ordered ? elsa_follow(store, from, to, relation_order(relation), &budget)
                              : elsa_search(store, &checker->memo, from, to, &budget);
    job_step(store->job, budget.steps);
    return verdict;
}

// Most long claims are on the way of a strategy, where the search would try every other way too.
static bool is_on_the_way(ExprStore *store, const Claim *claim, Order order, uint64_t work) {
    Budget budget = {store->work + work, steps_left(store->job), 0};
    if (elsa_follow(store, elsa_view(store, claim->from, VIEW_MEANING),
                    elsa_view(store, claim->to, VIEW_MEANING), order, &budget) != VERDICT_YES) {
        return false;
    }
    job_step(store->job, budget.steps);
    return true;
}

static Verdict reduce_to_the_end(ProofChecker *checker, const Claim *claim) {
    Job *job = checker->store.job;
    uint64_t work_for_text = (uint64_t)DEFAULT_WORK_A_BYTE * checker->source->length;
    if (claim->step.relation == RELATION_ANY_STEPS &&
        (is_on_the_way(&checker->store, claim, ORDER_NORMAL, SHORT_WORK + work_for_text) ||
         is_on_the_way(&checker->store, claim, ORDER_APPLICATIVE, SHORT_WORK + work_for_text))) {
        return VERDICT_YES;
    }
    uint64_t work = DEFAULT_WORK + work_for_text;
    uint64_t steps_before = job->steps;
    Verdict verdict = reduce(checker, claim, job->limits.steps ? UINT64_MAX : work);
    if (verdict == VERDICT_UNKNOWN) {
        give_up(job, job->steps - steps_before);
    }
    return verdict;
}

// A normal form that is not finished is a true prefix, so it can still refute the claim.
static Verdict compare(const Form *found, bool finished, const Form *claimed) {
    if (found->count > claimed->count ||
        (found->count &&
         memcmp(found->items, claimed->items, found->count * sizeof(FormToken)) != 0)) {
        return VERDICT_NO;
    }
    return finished ? VERDICT_YES : VERDICT_UNKNOWN;
}

static Verdict evaluate(ProofChecker *checker, const Claim *claim, const Form *claimed,
                        uint64_t steps) {
    Job *job = checker->store.job;
    BoundedResult outcome =
        elsa_normalize(job, elsa_closed_start(checker, claim),
                       steps < steps_left(job) ? steps : steps_left(job) + 1, claimed->count);
    Verdict verdict = compare(&outcome.form, outcome.exhausted == RESOURCE_NONE, claimed);
    VECTOR_RELEASE(job, outcome.form);
    if (verdict == VERDICT_UNKNOWN && outcome.exhausted != RESOURCE_STEPS) {
        job_exhausted(job, outcome.exhausted);
    }
    if (verdict != VERDICT_NO || outcome.steps <= steps_left(job)) {
        job_step(job, outcome.steps);
    }
    return verdict;
}

// The evaluator is fast, but the search also sees cycles, and mismatches that lie beyond a part
// that diverges. So they take turns.
static Verdict try_normalizing(ProofChecker *checker, const Claim *claim, const Form *claimed,
                               uint64_t scale) {
    Verdict verdict = evaluate(checker, claim, claimed, SHORT_STEPS * scale);
    return verdict == VERDICT_UNKNOWN ? reduce(checker, claim, SHORT_WORK * scale) : verdict;
}

static Verdict normalize_to_the_end(ProofChecker *checker, const Claim *claim,
                                    const Form *claimed) {
    Job *job = checker->store.job;
    Verdict verdict = try_normalizing(checker, claim, claimed, LONGER_TRY);
    if (verdict == VERDICT_UNKNOWN) {
        uint64_t steps = job->limits.steps ? UINT64_MAX : NEED_DEFAULT_STEPS;
        verdict = evaluate(checker, claim, claimed, steps);
    }
    if (verdict == VERDICT_UNKNOWN) {
        give_up(job, NEED_DEFAULT_STEPS);
    }
    return verdict;
}

static Verdict decide_normalization(ProofChecker *checker, const Claim *claim, Effort effort) {
    Form claimed = elsa_claimed_form(checker, claim);
    Verdict verdict = claim->normal_form ? compare(claim->normal_form, true, &claimed)
                                         : try_normalizing(checker, claim, &claimed, 1);
    if (verdict == VERDICT_UNKNOWN && effort == EFFORT_FULL) {
        verdict = normalize_to_the_end(checker, claim, &claimed);
    }
    VECTOR_RELEASE(checker->store.job, claimed);
    return verdict;
}

bool elsa_is_normalization(ProofChecker *checker, const Claim *claim) {
    Relation relation = claim->step.relation;
    if (relation_is_single(relation) || relation == RELATION_APPLICATIVE_STEPS) {
        return false;
    }
    const ElsaExpr *to = elsa_view(&checker->store, claim->to, VIEW_MEANING);
    return !to->redexes && elsa_is_writable(checker, to->size);
}

Verdict elsa_decide(ProofChecker *checker, const Claim *claim, Effort effort) {
    ExprStore *store = &checker->store;
    Relation relation = claim->step.relation;
    Demand demand = relation == RELATION_NORMALIZES ? DEMAND_STRONG : claim->step.demand;
    if (demand != DEMAND_NONE && !expr_meets(elsa_view(store, claim->to, VIEW_MEANING), demand)) {
        return VERDICT_NO;
    }
    if (relation_is_single(relation)) {
        return is_single_step(store, claim) ? VERDICT_YES : VERDICT_NO;
    }
    if (relation == RELATION_NORMALIZES && effort == EFFORT_QUICK) {
        return VERDICT_UNKNOWN;
    }
    if (elsa_is_normalization(checker, claim)) {
        return decide_normalization(checker, claim, effort);
    }
    return effort == EFFORT_QUICK ? reduce(checker, claim, SHORT_WORK)
                                  : reduce_to_the_end(checker, claim);
}
