// Results and diagnostics as text. What goes to `results` depends on the result and the options
// alone, but for the warnings that the first one carries, so results may be rendered anywhere and
// joined.
#ifndef EAC_CLI_REPORT_H
#define EAC_CLI_REPORT_H

#include "cli/options.h"
#include "cli/totals.h"

// Set the first three, and zero the rest.
typedef struct Report {
    const Options *options;
    Output *results;
    Output *errors;

    int exit_code; // the highest so far
    bool warned;
    Totals totals;
    char *held_warnings; // NULL, or a call's warnings in JSON, for the next result to carry

    // Each of these is said only once.
    bool noted_host;
    bool noted_narrow;
    bool noted_write_error;
} Report;

int report_exit_code_of(eac_status status);
void report_raise(Report *report, int exit_code);
void report_no_memory(Report *report);
// The highest so far, or more under --strict.
int report_exit_code(const Report *report);

// Adds a result to the totals and the exit code. The functions below do this themselves.
void report_count(Report *report, const eac_result *result);

// Says, once, that the host took over. report_result does this itself.
void report_host_note(Report *report, const eac_result *result);

// A user at a terminal who named the device is told that "auto" would be faster, once a GPU has
// spent this long on narrow work. `more_seconds` are those of a term that has no result yet.
enum { NARROW_NOTE_SECONDS = 1 };
bool report_narrow_note_is_due(const Report *report, double more_seconds);
void report_narrow_note(Report *report);

// Writes the result's line, and any diagnostics. Leaves `results` unflushed.
void report_result(Report *report, const eac_result *result);
// The verdict on an elsa file; `named` puts it under the file's name.
void report_proof(Report *report, const eac_result *result, bool named);

// Says what eac_diagnostics has to say about a call. Returns whether it succeeded.
bool report_call(Report *report, const eac_session *session, eac_status status);

// For --stats.
void report_stats(Report *report);

// Returns false, after saying why, if the results could not be written. A closed pipe ends the
// process quietly instead.
bool report_flush(Report *report);
// Flushes the results for the last time, and returns the exit code.
int report_finish(Report *report);

#endif
