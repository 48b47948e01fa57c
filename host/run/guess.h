// Telling which language a text is in.
#ifndef EAC_RUN_GUESS_H
#define EAC_RUN_GUESS_H

#include "lang/language.h"

// If the sources that caused a syntax error are in a language other than `tried` (NULL for elsa),
// or are definitions where a term was wanted, makes that the failure's hint.
void guess_language(Failure *failure, const Language *tried, const Source *sources, size_t count);

#endif
