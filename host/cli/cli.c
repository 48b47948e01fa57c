#include "cli/cli.h"

#include "cli/interrupt.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void cli_start_process(Output *results, Output *errors) {
    // All text is UTF-8; this only lets carets line up under wide characters.
    (void)setlocale(LC_CTYPE, "C.UTF-8");
    // PoCL would compile each kernel a second time for its group size, and gain nothing by it.
    (void)setenv("POCL_WORK_GROUP_SPECIALIZATION", "0", 0);
    output_open_results(results, STDOUT_FILENO);
    output_open(errors, STDERR_FILENO);
}

static void note_narrow_work(Cli *cli, double more_seconds) {
    if (report_narrow_note_is_due(&cli->report, more_seconds)) {
        progress_pause(&cli->progress, true);
        report_narrow_note(&cli->report);
        progress_resume(&cli->progress, 0);
    }
}

bool cli_on_result(void *user, const eac_result *result) {
    Cli *cli = user;
    Report *report = &cli->report;
    bool is_proof = !cli->operands.language;
    progress_pause(&cli->progress, report->results->is_terminal || result->diagnostics ||
                                       result->host_reason || is_proof);
    if (is_proof) {
        report_proof(report, result, cli->options->operands.count > 1);
    } else if (cli->hide_text && result->status == EAC_OK) {
        report_count(report, result);
    } else {
        report_result(report, result);
    }
    cli->latest_stats = *result->stats;
    if ((!result->more || report->results->error) && !report_flush(report)) {
        // The call could not return while another of its threads waits for input.
        _exit(EXIT_USAGE);
    }
    progress_resume(&cli->progress, 1);
    note_narrow_work(cli, 0);
    // An action that the language lacks would fail again on every line.
    return result->status != EAC_USAGE || is_proof || cli->options->terms.count;
}

static void on_phase(void *user, const eac_stats *so_far) {
    Cli *cli = user;
    progress_phase(&cli->progress, so_far);
    note_narrow_work(cli, so_far->narrow_seconds);
    if (cli->options->profile) {
        profile_add(&cli->profile, so_far);
    }
}

static void on_step(void *user, const char *rule, const char *term) {
    Cli *cli = user;
    Output *errors = cli->report.errors;
    progress_pause(&cli->progress, true);
    output_format(errors, "%-8s ", rule);
    output_add_visible(errors, term);
    output_add(errors, "\n");
    output_flush(errors);
    if (errors->error == EPIPE) {
        interrupt_die(SIGPIPE);
    }
    progress_resume(&cli->progress, 0);
}

eac_options cli_options_for(Cli *cli, eac_action action) {
    eac_options options = cli->options->library;
    options.action = action;
    options.on_result = cli_on_result;
    options.on_phase = on_phase;
    options.on_step = cli->options->trace ? on_step : NULL;
    options.user = cli;
    return options;
}

void cli_start_call(Cli *cli) {
    output_truncate(cli->report.results);
    progress_start(&cli->progress, cli->options->progress);
}

bool cli_finish_call(Cli *cli, eac_status status) {
    progress_stop(&cli->progress);
    cli->progress = (Progress){0};
    return report_call(&cli->report, cli->session, status);
}

static void on_notice(void *user, const char *message) {
    Cli *cli = user;
    if (cli->report.errors->is_terminal) {
        // Not through the report, which another thread may be using.
        progress_pause(&cli->progress, true);
        (void)fprintf(stderr, "eac-gpu: %s\n", message);
        progress_resume(&cli->progress, 0);
    }
}

bool cli_use_device(Cli *cli) {
    const Options *options = cli->options;
    eac_set_notice_callback(cli->session, on_notice, cli);
    eac_status status = eac_use_device(cli->session, options->device, options->threads);
    // A driver may have put in handlers of its own.
    interrupt_install();
    return cli_finish_call(cli, status);
}
