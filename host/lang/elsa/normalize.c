// A definition that uses the one before it twice doubles the term, and 200 of them cannot be
// written out. So when a term is that large, large definitions are first condensed: each is
// replaced by its normal form, if that is smaller and soon found. No term's normal form changes.
#include "lang/elsa/normalize.h"

#include "lang/elsa/elsa.h"
#include "term/infer.h"
#include "term/need.h"

enum { WRITABLE_SIZE = 1 << 18, LARGE_DEFINITION = 1 << 9, CONDENSING_STEPS = 1 << 16 };

typedef struct Trial {
    const Term *term;
    Form form;
} Trial;

static void run_trial(Job *job, void *context) {
    Trial *trial = context;
    need_normalize(job, trial->term, &trial->form);
}

Attempt elsa_normalize(Job *job, const Term *closed, uint64_t steps, size_t longest) {
    Attempt attempt = {.form = {job_alloc(job, (longest + 1) * sizeof(FormToken)), 0, longest + 1}};

    // A job of its own has its own limits, and gives back all its memory.
    Limits limits = {.steps = steps, .output = ELSA_MOST_BYTES_A_TOKEN * ((uint64_t)longest + 1)};
    if (job->limits.memory) {
        limits.memory = job->limits.memory > job->bytes ? job->limits.memory - job->bytes : 1;
    }
    Job scratch;
    job_init(&scratch, limits, job->cancelled);
    scratch.deadline = job->deadline;
    Trial trial = {.term = closed};
    bool finished = job_try(&scratch, run_trial, &trial);
    attempt.form.count = trial.form.count <= longest ? trial.form.count : longest + 1;
    if (attempt.form.count) {
        memcpy(attempt.form.items, trial.form.items, attempt.form.count * sizeof(FormToken));
    }
    job_destroy(&scratch);

    if (scratch.failure.status == STATUS_CANCELLED) {
        job->failure = scratch.failure;
        job_throw(job);
    }
    attempt.steps = scratch.steps;
    attempt.exhausted = trial.form.count > longest ? RESOURCE_OUTPUT
                        : finished                 ? RESOURCE_NONE
                                                   : scratch.failure.exhausted;
    return attempt;
}

bool elsa_is_writable(const Checker *checker, uint32_t size) {
    return size < UINT32_MAX && size <= WRITABLE_SIZE + 2 * (uint64_t)checker->source->length;
}

static const Term *term_of_form(Job *job, const Form *form) {
    VECTOR(const Term *) parts = {0};
    VECTOR_RESERVE(job, parts, form->count + 1);
    for (size_t i = form->count; i-- > 0;) {
        TermKind kind = form_kind(form->items[i]);
        Term *term = term_new(job, kind, NULL, NULL, NO_SPAN);
        term->index = form_index(form->items[i]);
        term->left = kind == TERM_VAR ? NULL : VECTOR_POP(parts);
        term->right = kind == TERM_APP ? VECTOR_POP(parts) : NULL;
        VECTOR_PUSH(job, parts, term);
    }
    const Term *whole = VECTOR_POP(parts);
    VECTOR_RELEASE(job, parts);
    return whole;
}

typedef VECTOR(const Term *) Terms;

static Weight weigh(const Checker *checker, const Term *root, Terms *pending) {
    Job *job = checker->store.job;
    uint64_t size = 0;
    bool stubborn = false;
    VECTOR_PUSH(job, *pending, root);
    while (pending->count) {
        const Term *term = VECTOR_POP(*pending);
        Weight weight = term->kind == TERM_REF ? checker->weights[term->definition->number]
                                               : (Weight){1, false};
        size += weight.size;
        stubborn |= weight.stubborn;
        if (term->kind == TERM_APP) {
            VECTOR_PUSH(job, *pending, term->right);
        }
        if (term->left) {
            VECTOR_PUSH(job, *pending, term->left);
        }
    }
    return (Weight){size < UINT32_MAX ? (uint32_t)size : UINT32_MAX, stubborn};
}

static Weight condense(Job *job, Definition *definition, Weight weight) {
    size_t longest = weight.size < CONDENSING_STEPS ? weight.size - 1 : CONDENSING_STEPS;
    Attempt attempt = elsa_normalize(job, definition->term, CONDENSING_STEPS, longest);
    weight.stubborn = attempt.exhausted != RESOURCE_NONE;
    if (!weight.stubborn) {
        definition->term = term_of_form(job, &attempt.form);
        weight.size = (uint32_t)attempt.form.count;
    }
    VECTOR_RELEASE(job, attempt.form);
    job_poll(job);
    return weight;
}

static void condense_definitions(Checker *checker) {
    Job *job = checker->store.job;
    const Definitions *definitions = &checker->script.book.definitions;
    // Every other kind of step needs the definitions as they were written.
    elsa_view_definition(&checker->store, definitions->items[0], VIEW_EXPANDED);
    elsa_view_definition(&checker->store, definitions->items[0], VIEW_MEANING);
    checker->weights = JOB_ARRAY(job, Weight, definitions->count);
    Terms pending = {0};
    for (size_t i = 0; i < definitions->count; i++) {
        Weight weight = weigh(checker, definitions->items[i]->term, &pending);
        bool worth_trying =
            weight.size > LARGE_DEFINITION && !weight.stubborn &&
            elsa_view_definition(&checker->store, definitions->items[i], VIEW_MEANING)->redexes;
        checker->weights[i] = worth_trying ? condense(job, definitions->items[i], weight) : weight;
    }
    VECTOR_RELEASE(job, pending);
}

static const Term *close_term(Job *job, const Claim *claim, const Term *term) {
    for (uint32_t i = 0; i < claim->evaluation->free.count; i++) {
        term = term_new(job, TERM_LAM, term, NULL, NO_SPAN);
    }
    return term;
}

const Term *elsa_closed_start(Checker *checker, const Claim *claim) {
    uint32_t size = elsa_view(&checker->store, claim->from, VIEW_MEANING)->size;
    if (!checker->weights && !elsa_is_writable(checker, size)) {
        condense_definitions(checker);
    }
    return close_term(checker->store.job, claim, claim->from->term);
}

// The claimed side is normal, so condensing has left the definitions in it alone.
Form elsa_claimed_form(Checker *checker, const Claim *claim) {
    Job *job = checker->store.job;
    Form form = {0};
    // With room for all of it, the output limit, which is for results, does not come into play.
    size_t size = elsa_view(&checker->store, claim->to, VIEW_MEANING)->size;
    VECTOR_RESERVE(job, form, size + claim->evaluation->free.count);
    form_add_term(job, &form, close_term(job, claim, claim->to->term));
    return form;
}

const Term *elsa_boxed_start(Checker *checker, const Claim *claim) {
    Job *job = checker->store.job;
    const Term *closed = elsa_closed_start(checker, claim);
    if (checker->weights) {
        Terms pending = {0};
        Weight weight = weigh(checker, closed, &pending);
        VECTOR_RELEASE(job, pending);
        if (!elsa_is_writable(checker, weight.size)) {
            return NULL;
        }
    }
    return infer_boxes(job, closed).boxed;
}
