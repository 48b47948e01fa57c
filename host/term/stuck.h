// What the host evaluators say when a value meets a form that has no rule for it.
#ifndef EAC_TERM_STUCK_H
#define EAC_TERM_STUCK_H

#include "term/term.h"

// Fails with STATUS_STUCK. `value` is a lambda, a box, a number or a pair. Either place may be
// unknown.
_Noreturn void fail_stuck(Job *job, TermKind consumer, Span place, TermKind value, Span origin);

#endif
