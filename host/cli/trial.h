// One timed run of a workload, with every answer checked.
#ifndef EAC_CLI_TRIAL_H
#define EAC_CLI_TRIAL_H

#include "cli/workloads.h"
#include "eac/eac.h"

typedef struct Trial {
    const char *status; // a status's name, or "wrong"
    int exit_code;
    char problem[256];
    double seconds; // from the program's text to the last answer, on a device that is open
    uint64_t interactions;
} Trial;

// `limits` has no callbacks.
Trial trial_run(eac_session *session, eac_options limits, Workload workload,
                const WorkloadText *text);

#endif
