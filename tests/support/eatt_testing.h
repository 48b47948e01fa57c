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

#endif
