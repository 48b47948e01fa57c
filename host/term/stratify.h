// The stratification condition.
#ifndef EAC_TERM_STRATIFY_H
#define EAC_TERM_STRATIFY_H

#include "term/term.h"

// Fails with STATUS_STRATIFICATION unless each lambda's variable occurs at most once and under no
// further box, and each duplication's variable occurs under exactly one. The term is closed.
// Definitions of a book are not entered: each is checked on its own.
void stratify_check(Job *job, const Term *term);

#endif
