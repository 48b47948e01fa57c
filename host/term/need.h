// Call-by-need evaluation on the host.
#ifndef EAC_TERM_NEED_H
#define EAC_TERM_NEED_H

#include "term/form.h"

// A step pushes an argument, binds a variable or writes a node of the result, and keeps at most 20
// bytes alive. So a term that diverges meets this limit within seconds and a gigabyte.
enum { NEED_DEFAULT_STEPS = 50000000 };

// The `index` of an application of a reference to the term's own leading variables, if all such
// applications of that definition have the same arguments. They are then evaluated once.
enum { SAME_AT_EACH_USE = 1 };

// Appends the β-normal form of a closed term with its boxes, `cpy` and `get` erased, or fails
// with STATUS_STUCK if that misuses a number or a pair. It may diverge, so the caller sets a step
// limit. If it fails, `result` holds a true prefix of the normal form.
void need_normalize(Job *job, const Term *term, Form *result);

// The same evaluation, a part at a time.
typedef struct NeedMachine NeedMachine;

// Each of these costs more steps than the one before.
typedef enum NeedChecks {
    NEED_CHECKS_NUMBERS, // and pairs; an application that is stuck has no place
    NEED_CHECKS_CALLS,   // it has one
    // It is also stuck if the result needs a box applied or a lambda duplicated. If it is not, then
    // neither is the term's net. For terms with no numbers or pairs.
    NEED_CHECKS_BOXES,
} NeedChecks;

NeedMachine *need_start(Job *job, const Term *term, NeedChecks checks);

// Takes about so many of the job's steps. Returns the normal form once it is whole, or else NULL.
// A machine that has failed can only be released.
const Form *need_advance(NeedMachine *machine, uint64_t steps);

// Takes a few steps. True if they bring a small term back to itself, or to a part of its own
// normal form, so that there is none.
bool need_is_looping(NeedMachine *machine);

size_t need_bytes(const NeedMachine *machine);

// How much of the normal form it has written.
size_t need_tokens(const NeedMachine *machine);

// Gives back all but the normal form.
void need_release(NeedMachine *machine);

#endif
