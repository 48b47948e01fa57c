// All of the language but its grammar, which Formality-Core shares.
#ifndef EAC_LANG_EAC_EAC_H
#define EAC_LANG_EAC_EAC_H

#include "lang/eac/parse.h"
#include "lang/language.h"

// These do the work of a Language's `load`, `read`, `open` and `plan`.
void eac_load_parsed(Job *job, Book *book, EacDefinitions all, bool unchecked);
void eac_read_subject(Job *job, const Book *book, const Source *source, EacReading reading,
                      Subject *subject);
void eac_open_subject(Job *job, const Book *book, const Definition *definition, Subject *subject);
void eac_plan_subject(Job *job, Subject *subject);

#endif
