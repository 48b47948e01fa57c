// λ-terms written as text, for the tests of their parser, evaluator and box inference.
#ifndef EAC_TESTS_LAMBDA_TEXT_H
#define EAC_TESTS_LAMBDA_TEXT_H

#include "lang/language.h"

// The `main` of a whole file, in whichever notation fits.
Subject lambda_main(Job *job, const char *text);

// The normal form by the host evaluator, in the subject's own notation.
const char *lambda_normal_form(Job *job, const Subject *subject);

// `start`, `count` times `opening`, `middle`, and `count` times `closing`.
const char *nested_text(Job *job, size_t count, const char *start, const char *opening,
                        const char *middle, const char *closing);

#endif
