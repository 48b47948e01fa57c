// A misspelt name is a free variable, and so a constant: nothing else would point it out.
#ifndef EAC_LANG_LAMBDA_SPELLING_H
#define EAC_LANG_LAMBDA_SPELLING_H

#include "lang/lambda/parse.h"

// Warns of free variables that nearly match a `let` of the text or a definition of its book.
void lambda_check_spelling(Job *job, LambdaParse *parse);

#endif
