// What the libFuzzer targets share: one session, tight limits, and checks on all that comes back.
#ifndef EAC_TESTS_FUZZING_H
#define EAC_TESTS_FUZZING_H

#include <eac/eac.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// The latest result.
typedef struct Outcome {
    eac_status status;
    char text[1 << 14];
} Outcome;

eac_session *fuzzing_session(void);
eac_options fuzzing_options(eac_action action, Outcome *outcome);

// Aborts, with the broken promise, unless it holds.
void fuzzing_require(bool holds, const char *promise);
// Whether a call succeeded. One that did not must have said why.
bool fuzzing_succeeded(eac_status status);

#endif
