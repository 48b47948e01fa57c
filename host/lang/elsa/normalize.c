// A definition that uses the one before it twice doubles the term, and 200 of them cannot be
// written out. So when a term is that large, or many terms are together, large definitions are
// first condensed: each is replaced by its normal form, if that is smaller and soon found. No
// term's normal form changes.
#include "base/minmax.h"
#include "lang/elsa/claim.h"
#include "lang/elsa/elsa.h"
#include "term/need.h"

enum {
    WRITABLE_SIZE = 1 << 18,
    LARGE_DEFINITION = 1 << 9,
    CONDENSING_STEPS = 1 << 16,
    MOST_REWRITINGS = 16
};

typedef struct Normalization {
    const Term *term;
    uint64_t steps;
    Form form; // in the scratch job
    BoundedResult result;
} Normalization;

static void run_evaluator(Job *job, void *context) {
    Normalization *normalization = context;
    need_normalize(job, normalization->term, &normalization->form);
}

static void normalize_in_scratch(Job *scratch, void *context) {
    Normalization *normalization = context;
    const Form *form = &normalization->form;
    BoundedResult *result = &normalization->result;
    size_t room = result->form.capacity;
    scratch->limits.output = ELSA_MOST_BYTES_A_TOKEN * (uint64_t)room;
    job_limit_steps(scratch, normalization->steps);
    bool finished = job_try(scratch, run_evaluator, normalization);
    if (scratch->failure.status == STATUS_CANCELLED) {
        job_throw(scratch);
    }
    for (; result->form.count < form->count && result->form.count < room; result->form.count++) {
        result->form.items[result->form.count] = form->items[result->form.count];
    }
    result->steps = scratch->steps;
    result->exhausted = form->count >= room ? RESOURCE_OUTPUT
                        : finished          ? RESOURCE_NONE
                                            : scratch->failure.exhausted;
}

BoundedResult elsa_normalize(Job *job, const Term *closed, uint64_t steps, size_t longest) {
    Form form = {job_alloc(job, (longest + 1) * sizeof(FormToken)), 0, longest + 1};
    Normalization normalization = {closed, steps, .result.form = form};
    job_with_scratch(job, normalize_in_scratch, &normalization);
    return normalization.result;
}

bool elsa_is_writable(const ProofChecker *checker, uint64_t size) {
    return size < UINT32_MAX && size <= WRITABLE_SIZE + 2 * (uint64_t)checker->source->length;
}

static ExpandedSize measure(const ProofChecker *checker, const Term *root, TermWalk *walk) {
    Job *job = checker->store.job;
    uint64_t size = 0;
    uint32_t condensed = 0;
    bool stays_large = false;
    VECTOR_PUSH(job, *walk, (Subterm){root, 0});
    while (walk->count) {
        const Term *term = term_walk_next(job, walk).term;
        ExpandedSize expanded = term->kind == TERM_REF ? checker->sizes[term->definition->number]
                                                       : (ExpandedSize){.size = 1};
        size += expanded.size;
        condensed = (uint32_t)larger(condensed, expanded.condensed);
        stays_large |= expanded.stays_large;
    }
    return (ExpandedSize){(uint32_t)smaller(size, UINT32_MAX), condensed, stays_large};
}

static ExpandedSize condense(Job *job, Definition *definition, ExpandedSize expanded) {
    size_t longest = expanded.size < CONDENSING_STEPS ? expanded.size - 1 : CONDENSING_STEPS;
    BoundedResult outcome = elsa_normalize(job, definition->term, CONDENSING_STEPS, longest);
    expanded.stays_large = outcome.exhausted != RESOURCE_NONE;
    if (!expanded.stays_large) {
        definition->term = form_to_term(job, outcome.form.items, outcome.form.count);
        expanded.size = expanded.condensed = (uint32_t)outcome.form.count;
    }
    VECTOR_RELEASE(job, outcome.form);
    job_poll(job);
    return expanded;
}

static void condense_definitions(ProofChecker *checker) {
    Job *job = checker->store.job;
    const Definitions *definitions = &checker->script.book.definitions;
    // Every other kind of step needs the definitions as they were written.
    elsa_view_definition(&checker->store, definitions->items[0], VIEW_EXPANDED);
    elsa_view_definition(&checker->store, definitions->items[0], VIEW_MEANING);
    checker->sizes = JOB_ARRAY(job, ExpandedSize, definitions->count);
    TermWalk walk = {0};
    for (size_t i = 0; i < definitions->count; i++) {
        ExpandedSize expanded = measure(checker, definitions->items[i]->term, &walk);
        // Each link of a chain that grows slowly would cost as much as the whole chain.
        bool worth_trying =
            expanded.size > LARGE_DEFINITION + 2 * expanded.condensed && !expanded.stays_large &&
            elsa_view_definition(&checker->store, definitions->items[i], VIEW_MEANING)->redexes;
        checker->sizes[i] =
            worth_trying ? condense(job, definitions->items[i], expanded) : expanded;
    }
    VECTOR_RELEASE(job, walk);
}

static const Term *close_term(Job *job, const Claim *claim, const Term *term) {
    for (uint32_t i = 0; i < claim->evaluation->free.count; i++) {
        term = term_new(job, TERM_LAM, term, NULL, NO_SPAN);
    }
    return term;
}

const Term *elsa_closed_start(ProofChecker *checker, const Claim *claim) {
    uint32_t size = elsa_view(&checker->store, claim->from, VIEW_MEANING)->size;
    checker->evaluated += size;
    if (!checker->sizes && checker->script.book.definitions.count &&
        !elsa_is_writable(checker, larger(size, checker->evaluated / MOST_REWRITINGS))) {
        condense_definitions(checker);
    }
    return close_term(checker->store.job, claim, claim->from->term);
}

// The claimed side is normal, so condensing has left the definitions in it alone.
Form elsa_claimed_form(ProofChecker *checker, const Claim *claim) {
    Job *job = checker->store.job;
    Form form = {0};
    // The output limit is for results. It is checked only when a form grows, which this prevents.
    size_t size = elsa_view(&checker->store, claim->to, VIEW_MEANING)->size;
    VECTOR_RESERVE(job, form, size + claim->evaluation->free.count);
    form_add_term(job, &form, close_term(job, claim, claim->to->term));
    return form;
}

const Term *elsa_writable_start(ProofChecker *checker, const Claim *claim) {
    Job *job = checker->store.job;
    const Term *closed = elsa_closed_start(checker, claim);
    if (checker->sizes) {
        TermWalk walk = {0};
        ExpandedSize expanded = measure(checker, closed, &walk);
        VECTOR_RELEASE(job, walk);
        if (!elsa_is_writable(checker, expanded.size)) {
            return NULL;
        }
    }
    return closed;
}
