// Warnings of text that is valid, but is unlikely to mean what its writer thinks. A misspelt name,
// for one, is a free variable and so a constant.
#ifndef EAC_LANG_LAMBDA_SPELLING_H
#define EAC_LANG_LAMBDA_SPELLING_H

#include "lang/lambda/text.h"
#include "syntax/scope.h"

// Warns of a free variable whose letters are all in the nearest binders, as in `λfx.f(fx)`.
void lambda_check_letters(Job *job, LambdaParse *parse, const Scope *scope, Span use);

// Warns of free variables that match, or nearly match, a `let` of the text or a definition of its
// book; and of terms on separate lines that are read as one.
void lambda_check_spelling(Job *job, LambdaParse *parse);

#endif
