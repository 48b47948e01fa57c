#include "term/form.h"

// No notation prints the form in fewer bytes than this, unless it abbreviates data.
static uint64_t least_length(const Form *form) {
    uint64_t length = form->count;
    for (size_t i = 1; i < form->count; i++) {
        // What follows a variable is an argument, and a compound one needs brackets.
        bool bracketed = form_kind(form->items[i - 1]) == TERM_VAR && form->items[i] == TERM_APP;
        length += bracketed || form->items[i] == TERM_LAM ? 2 : 0;
        length -= form_starts_number(form->items[i]);
    }
    return length;
}

void form_grow(Job *job, Form *form, size_t more) {
    // Lambdas that stand for free names are not printed, so the bound is not trusted when small.
    enum { SLACK = 1 << 16, MOST_BYTES_A_TOKEN = 3 };
    uint64_t limit = job->limits.output;
    if (limit && form->count * MOST_BYTES_A_TOKEN + more > limit + SLACK &&
        least_length(form) + more > limit + SLACK) {
        job_exhausted(job, RESOURCE_OUTPUT);
    }
    if (form->count > SLACK) {
        job_poll(job);
    }
    VECTOR_RESERVE(job, *form, more);
}

void form_add_term(Job *job, Form *form, const Term *term) {
    TermWalk walk = {0};
    VECTOR_PUSH(job, walk, (Subterm){term, 0});
    while (walk.count) {
        term = term_walk_next(job, &walk).term;
        if (term->kind == TERM_REF) {
            VECTOR_PUSH(job, walk, (Subterm){term->definition->term, 0});
        } else if (term->kind == TERM_VAR) {
            form_add(job, form, form_variable(term->index));
        } else if (term->kind == TERM_NUM) {
            form_add_number(job, form, term->index);
        } else {
            form_add(job, form, form_token_of(term));
        }
    }
    VECTOR_RELEASE(job, walk);
}

const Term *form_to_term(Job *job, const FormToken *tokens, size_t count) {
    Term *terms = JOB_ARRAY(job, Term, count);
    VECTOR(const Term *) parts = {0};
    VECTOR_RESERVE(job, parts, 1);
    for (size_t i = count; i--;) {
        Term *term = &terms[i];
        *term = (Term){.kind = form_kind(tokens[i]), .index = form_index(tokens[i])};
        assert(term->kind <= TERM_APP);
        term->left = term->kind == TERM_VAR ? NULL : VECTOR_POP(parts);
        term->right = term->kind == TERM_APP ? VECTOR_POP(parts) : NULL;
        VECTOR_PUSH(job, parts, term);
    }
    VECTOR_RELEASE(job, parts);
    return terms;
}
