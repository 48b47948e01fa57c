// From the failures of jobs to the diagnostics of the public API.
#ifndef EAC_RUN_DIAGNOSTIC_H
#define EAC_RUN_DIAGNOSTIC_H

#include "base/text.h"
#include "eac/eac.h"

// Set `job`, which gets the diagnostics' memory, and zero the rest.
typedef struct Describer {
    Job *job;
    // Appends a failure's first line, for a language that has a way of its own. May be NULL.
    void (*print_heading)(Job *job, const Failure *failure, Text *text);
    const eac_diagnostic *rest; // what is to follow the next list
} Describer;

// A list that shares nothing with the failures or their sources; just `rest` if `count` is 0. It
// cannot fail: with no memory left, it says that.
const eac_diagnostic *diagnostic_describe(Describer *describer, const Failure *failures,
                                          size_t count, eac_severity severity);

eac_status diagnostic_status(Status status);

#endif
