// From the net of a stratified term to its normal form, with boxes erased.
#ifndef EAC_NET_READBACK_H
#define EAC_NET_READBACK_H

#include "net/view.h"
#include "term/form.h"

// The reader overwrites `result`. It fails with STATUS_STUCK if the result
// holds ⊥.
NetReader readback_reader(Form *result);

#endif
