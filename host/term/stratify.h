// The stratification condition.
#ifndef EAC_TERM_STRATIFY_H
#define EAC_TERM_STRATIFY_H

#include "term/print.h"

// The `index` of a term, if it has no other use, that occurs in several places with its free
// variables bound by the same binders. The mark is optional, and keeps the check linear.
#define SHARED_TERM UINT32_MAX

// Returns NULL if each variable keeps to its binder's rule, or else a failure in that notation:
//
//      lambda, get    at most once, under no further box
//      cpy            any number of times, under no further box
//      duplication    any number of times, under exactly one
//
// The term is closed. Definitions of a book are not entered: each is checked on its own.
Failure *stratify_failure(Job *job, const Term *term, Notation notation);

#endif
