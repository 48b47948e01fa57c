// What the tests of EA-TT share.
#ifndef EAC_TESTS_EATT_TESTING_H
#define EAC_TESTS_EATT_TESTING_H

#include "lang/language.h"

// The text of a file in examples/.
const char *eatt_example(Job *job, const char *name);

// Loads the texts, of which the second may be NULL, as one book.
const Book *eatt_book(Job *job, const char *text, const char *more);

// The term's normal form with its boxes erased, in the canonical text.
const char *eatt_normal_form(Job *job, const Term *term);

const Failure *eatt_verdict(const Book *book, const char *name);
const Book *eatt_accepted(Job *job, const char *text, const char *more);
Subject eatt_subject_of(Job *job, const Book *book, const char *term);
const char *eatt_type_of(Job *job, const Book *book, const char *term);
const char *eatt_value_of(Job *job, const Book *book, const char *term);
const char *eatt_erased(Job *job, const Book *book, const char *term);
Failure eatt_failure_of(Job *job, const char *program, const char *term);
void eatt_expect_failure(const Failure *failure, Status status, const char *place,
                         const char *words);

// Leaves so little stack that recursion on the depth of a term would overflow it.
enum { STACK_BYTES = 192 << 10 };
bool eatt_limit_stack(void);

#define IDENTITY "id : (A : Type) -> (x : A) -> A = λA. λx. x;"
#define EQUAL                                                                                      \
    "Equal : (A : Type) -> (:A) -> (:A) -> Type ="                                                 \
    "  λA. λa. λb. (-P : (:A) -> Type) -> (:(P a)) -> (P b);"                                   \
    "refl : (-A : Type) -> (-a : A) -> (Equal A a a) = λ-A. λ-a. λ-P. λx. x;"

#endif
