// A form is a closed term written flat, in prefix order: what every evaluator returns.
// Two forms are α-equal exactly when their tokens are equal.
//
//      31                                4 3    0
//     | de Bruijn index, or an Operator   | kind |      kind: a TermKind, never TERM_REF
//
// [f] [x] (f (f x))  is  LAM LAM APP VAR1 APP VAR1 VAR0;  a token is followed by its left
// part, then its right. A number is two tokens, both of kind NUM, so that any token's kind can be
// told without those around it: first 1 << 16 | its high half, then its low half.
#ifndef EAC_TERM_FORM_H
#define EAC_TERM_FORM_H

#include "term/term.h"

typedef uint32_t FormToken;
typedef VECTOR(FormToken) Form;

enum { FORM_KIND_BITS = 4, FORM_NUMBER_TOKENS = 2, FORM_HIGH_HALF = 1 << 16 };
_Static_assert(TERM_IF < 1 << FORM_KIND_BITS, "every kind fits in a token");

static inline FormToken form_variable(uint32_t index) {
    return index << FORM_KIND_BITS | TERM_VAR;
}

static inline TermKind form_kind(FormToken token) {
    return (TermKind)(token & ((1U << FORM_KIND_BITS) - 1));
}

static inline uint32_t form_index(FormToken token) {
    return token >> FORM_KIND_BITS;
}

static inline FormToken form_operator(uint32_t op) {
    return op << FORM_KIND_BITS | TERM_OP;
}

static inline bool form_starts_number(FormToken token) {
    return form_kind(token) == TERM_NUM && form_index(token) & FORM_HIGH_HALF;
}

// The value of the number that starts here.
static inline uint32_t form_number(const FormToken *tokens) {
    assert(form_starts_number(tokens[0]));
    return form_index(tokens[0]) << 16 | form_index(tokens[1]);
}

// Makes room for `more` tokens, or fails if the form could no longer be printed within the output
// limit, or if the job is cancelled or out of time.
void form_grow(Job *job, Form *form, size_t more);

// `token` is form_variable(index), form_operator(op), or any other TermKind but TERM_NUM.
static inline void form_add(Job *job, Form *form, FormToken token) {
    if (form->count == form->capacity) {
        form_grow(job, form, 1);
    }
    form->items[form->count++] = token;
}

static inline void form_add_number(Job *job, Form *form, uint32_t value) {
    form_add(job, form, (FORM_HIGH_HALF | value >> 16) << FORM_KIND_BITS | TERM_NUM);
    form_add(job, form, (value & 0xFFFFU) << FORM_KIND_BITS | TERM_NUM);
}

// The token of a term that has parts.
static inline FormToken form_token_of(const Term *term) {
    return term->kind == TERM_OP ? form_operator(term->index) : term->kind;
}

// Appends a closed term, with its references written out.
void form_add_term(Job *job, Form *form, const Term *term);

// The tokens must be those of one plain λ-term.
const Term *form_to_term(Job *job, const FormToken *tokens, size_t count);

#endif
