// From the net of a stratified term to its normal form, with boxes erased.
#ifndef EAC_NET_READBACK_H
#define EAC_NET_READBACK_H

#include "net/view.h"
#include "term/print.h"

// Overwrites `result`. Fails with STATUS_STUCK if the result holds ⊥, and as soon as it is clear
// that the text would be over the job's limit.
Reading readback(Job *job, const NetView *view, ExtraBytes extra, Form *result);

// The same, for a form that may be printed in any style.
NetReader readback_reader(Form *result);

#endif
