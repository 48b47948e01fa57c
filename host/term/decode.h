// Finds the data in a form, for the printer: Church numerals, booleans and lists.
#ifndef EAC_TERM_DECODE_H
#define EAC_TERM_DECODE_H

#include "term/form.h"

// Kinds of token that only a decoded form has, each with a number where a variable has its index.
enum {
    DECODED_NUMBER = TERM_DUP + 1,
    DECODED_WORD,
    DECODED_LIST, // followed by that many elements, at least one
};

// Fills an empty `decoded` with the term that `tokens` hold, its data replaced by such tokens.
void decode_form(Job *job, const FormToken *tokens, size_t count, Form *decoded);

Name decode_word(FormToken token);

#endif
