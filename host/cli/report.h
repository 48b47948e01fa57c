// Results and diagnostics as text. What goes to `results` depends on the result and the options
// alone, so results may be rendered anywhere and joined.
#ifndef EAC_CLI_REPORT_H
#define EAC_CLI_REPORT_H

#include "cli/options.h"

// The redexes in one phase, or the terms in one batch, at which "auto" moves work to a GPU.
enum { GPU_WIDTH = 2048, GPU_BATCH = 100000 };

typedef struct Totals {
    uint64_t net_results;
    uint64_t host_results;
    eac_stats stats; // sums, but the largest `redexes` and `peak_bytes`
    char device[24];
} Totals;

// Set the first three, and zero the rest.
typedef struct Report {
    const Options *options;
    Output *results;
    Output *errors;

    int exit_code;   // the highest so far
    bool noted_host; // that the host took over, which is said once
    Totals totals;
} Report;

int report_exit_code(eac_status status);
void report_raise(Report *report, int exit_code);

// Adds a result to the totals and the exit code. The functions below do this themselves.
void report_count(Report *report, const eac_result *result);

// Says, once, that the host took over. report_result does this itself.
void report_host_note(Report *report, const eac_result *result);

// Writes the result's line, and any diagnostics. Leaves `results` unflushed.
void report_result(Report *report, const eac_result *result);
// The verdict on an elsa file; `named` puts it under the file's name.
void report_proof(Report *report, const eac_result *result, bool named);

// Says what eac_diagnostics has to say about a call. Returns whether it succeeded.
bool report_call(Report *report, const eac_session *session, eac_status status);
void report_diagnostics(Report *report, const eac_diagnostic *list);

// For --stats.
void report_stats(Report *report);

#endif
