// One run of eac-gpu, and what its commands share: the library's callbacks, which feed the report,
// the progress line and the profile.
#ifndef EAC_CLI_CLI_H
#define EAC_CLI_CLI_H

#include "cli/profile.h"
#include "cli/progress.h"
#include "cli/report.h"

typedef struct Cli {
    const Options *options;
    eac_session *session;
    Report report;
    Operands operands;
    Progress progress;
    Profile profile;
    uint64_t devices_listed;
    bool traced;            // an earlier section has shown the steps
    bool hide_text;         // of a result that succeeds
    eac_stats latest_stats; // those of the latest result
} Cli;

// Opens the standard outputs. eac-gpu-mpi starts with this too.
void cli_start_process(Output *results, Output *errors);

// The user's limits and flags, with the callbacks. Their `user` is the Cli.
eac_options cli_options_for(Cli *cli, eac_action action);
bool cli_on_result(void *user, const eac_result *result);

// Progress is shown between these two. The second reports on the call, and returns whether it
// succeeded.
void cli_start_call(Cli *cli);
bool cli_finish_call(Cli *cli, eac_status status);

// Opens the device that the options name. Returns whether it could.
bool cli_use_device(Cli *cli);

#endif
