// eac-gpu: each command is a few calls to the library, through its public header alone.
#include "cli/benchmark.h"
#include "cli/destination.h"
#include "cli/interrupt.h"
#include "cli/repl.h"
#include "cli/workloads.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static void print_heading(Cli *cli, const char *heading) {
    Output *results = cli->report.results;
    if (cli->options->headings) {
        output_format(results, results->colour ? "\033[4m%s\033[0m\n" : "%s\n", heading);
    }
}

static void evaluate_batch(Cli *cli, const eac_options *options) {
    Report *report = &cli->report;
    Stream stream;
    int failure = stream_open(&stream, cli->options->batch, report->errors);
    if (!failure) {
        cli->progress.stream = &stream;
        cli_start_call(cli);
        cli_finish_call(
            cli, eac_evaluate_stream(cli->session, options, stream.name, stream_read, &stream));
        failure = stream_close(&stream, report->errors);
    }
    report_raise(report, failure);
}

// As in the original `eac`, a NAME such as 'add 2 3' is a term, as if it were in parentheses.
static eac_status evaluate_name(Cli *cli, const eac_options *options, const char *name) {
    if (!strpbrk(name, " ([")) {
        return eac_evaluate_definitions(cli->session, options, name);
    }
    char *term = NULL;
    if (asprintf(&term, "(%s)", name) < 0) {
        report_no_memory(&cli->report);
        return EAC_CANCELLED;
    }
    eac_status status = eac_evaluate(cli->session, options, (const char *const *)&term, 1);
    free(term);
    return status;
}

// Returns whether all has gone well so far.
static bool evaluate(Cli *cli, eac_options options) {
    const Options *given = cli->options;
    const char *name = cli->operands.name;
    cli->progress.unit = options_expect_many(given) ? "terms" : NULL;
    cli->progress.total = given->terms.count > 1 ? given->terms.count : 0;
    if (given->batch) {
        evaluate_batch(cli, &options);
        return !cli->report.exit_code;
    }
    cli_start_call(cli);
    eac_status status = EAC_OK;
    if (given->terms.count) {
        status = eac_evaluate(cli->session, &options, given->terms.items, given->terms.count);
    } else if (name) {
        status = evaluate_name(cli, &options, name);
    } else {
        status = eac_evaluate_definitions(cli->session, &options,
                                          options_expect_many(given) ? NULL : "main");
    }
    return cli_finish_call(cli, status) && !cli->report.exit_code;
}

static bool reports_every_definition(const Cli *cli) {
    const Options *given = cli->options;
    return options_expect_many(given) && !given->batch && !given->terms.count &&
           !cli->operands.name && !given->library.skip;
}

// An unchecked load reports no warnings, since a checked one follows it.
static bool load(Cli *cli, bool unchecked) {
    const Operands *operands = &cli->operands;
    eac_options options = cli->options->library;
    options.flags |= unchecked ? EAC_UNCHECKED : 0;
    options.flags |= reports_every_definition(cli) ? EAC_QUIET_REFUSALS : 0;
    double start = seconds_now();
    eac_status status =
        eac_load(cli->session, &options, operands->language, operands->sources, operands->count);
    cli->report.totals.stats.parse_seconds += seconds_now() - start;
    return (unchecked && status == EAC_OK) || cli_finish_call(cli, status);
}

static void print_text(Output *output, const void *drawing) {
    const eac_result *result = drawing;
    output_write(output, result->text, result->length);
    output_add(output, "\n");
}

static bool on_drawing(void *user, const eac_result *result) {
    Cli *cli = user;
    Report *report = &cli->report;
    const char *path = cli->options->dot;
    if (result->status != EAC_OK || strcmp(path, "-") == 0) {
        return cli_on_result(user, result);
    }
    progress_pause(&cli->progress, true);
    report_raise(report, file_write(path, print_text, result, report->errors));
    progress_resume(&cli->progress, 0);
    return true;
}

// Returns whether to go on and evaluate.
static bool draw(Cli *cli) {
    eac_options options = cli_options_for(cli, EAC_DRAW_NET);
    options.on_result = on_drawing;
    return !cli->options->dot || (evaluate(cli, options) && strcmp(cli->options->dot, "-") != 0);
}

static void write_profile(Cli *cli) {
    const Options *options = cli->options;
    const char *path = options->profile;
    cli->profile.title = options->terms.count
                             ? options->terms.items[0]
                             : options->operands.items[options->operands.count - 1];
    bool as_numbers = strcasecmp(strrchr(path, '.'), ".csv") == 0;
    report_raise(&cli->report, file_write(path, as_numbers ? profile_print_csv : profile_print_svg,
                                          &cli->profile, cli->report.errors));
}

static void show_section(Cli *cli, Section section) {
    static const char *const headings[SECTION_COUNT] = {
        "Term:", "Norm (EAL-INTERP):", "Norm (λ-INTERP):", "Norm (λ-NASIC):", "NASIC-stats:"};
    const bool *wanted = cli->options->sections;
    Output *results = cli->report.results;
    print_heading(cli, headings[section]);
    if (section != SECTION_STATS || !wanted[SECTION_NET]) {
        eac_options options = cli_options_for(cli, options_section_action(section));
        options.on_step = cli->traced ? NULL : options.on_step;
        cli->traced = section != SECTION_TERM;
        cli->hide_text = section == SECTION_STATS;
        evaluate(cli, options);
    }
    if (section == SECTION_STATS) {
        const eac_stats *stats = &cli->latest_stats;
        output_format(
            results, "interactions = %" PRIu64 "\nphases = %" PRIu64 "\npeak-bytes = %" PRIu64 "\n",
            stats->interactions, stats->phases, stats->peak_bytes);
    } else if (cli->options->headings) {
        output_add(results, "\n");
    }
}

// As in the original `eac`, the term is shown before it is checked, and an evaluator that fails
// does not stop the next.
static void show_sections(Cli *cli) {
    const bool *wanted = cli->options->sections;
    if (wanted[SECTION_TERM]) {
        if (!load(cli, true)) {
            return;
        }
        show_section(cli, SECTION_TERM);
    }
    eac_options check = cli_options_for(cli, EAC_CHECK);
    cli->hide_text = true;
    if (cli->report.exit_code || !load(cli, false) || !evaluate(cli, check)) {
        return;
    }
    cli->hide_text = false;
    if (!draw(cli)) {
        return;
    }
    for (Section section = SECTION_BOXES; section < SECTION_COUNT; section++) {
        if (wanted[section]) {
            show_section(cli, section);
        }
    }
}

static void check_proofs(Cli *cli) {
    const Operands *operands = &cli->operands;
    eac_options options = cli_options_for(cli, EAC_CHECK);
    options.flags |= cli->options->json ? EAC_ELSA_JSON : 0;
    cli->progress = (Progress){.unit = "files", .total = operands->count};
    cli_start_call(cli);
    cli_finish_call(cli,
                    eac_check_proofs(cli->session, &options, operands->sources, operands->count));
}

static bool open_results(Cli *cli) {
    Report *report = &cli->report;
    int failure = results_open(report->results, cli->options, &cli->operands, report->errors);
    report_raise(report, failure);
    return !failure;
}

static void run_program(Cli *cli) {
    const Options *options = cli->options;
    Report *report = &cli->report;
    report_raise(report, operands_read(&cli->operands, options, report->errors));
    bool is_proof = !cli->operands.language;
    if ((is_proof ? !cli->operands.count : report->exit_code) || !open_results(cli) ||
        !cli_use_device(cli)) {
        return;
    }
    if (is_proof) {
        check_proofs(cli);
    } else if (options->sectioned) {
        show_sections(cli);
    } else if (load(cli, false) && draw(cli)) {
        evaluate(cli, cli_options_for(cli, options->library.action));
    }
    bool ran = report->totals.device[0];
    if (options->profile && (ran || !report->exit_code)) {
        write_profile(cli);
    }
    if (options->stats && (ran || !report->exit_code)) {
        report_stats(report);
    }
}

static void self_test(Cli *cli) {
    eac_options options = cli_options_for(cli, EAC_NORMALIZE);
    Report *report = &cli->report;
    if (cli_use_device(cli) && cli_finish_call(cli, eac_self_test(cli->session, &options)) &&
        !cli->options->json) {
        output_format(report->results, "%s %s the self-test\n", report->totals.device,
                      report->exit_code ? "failed" : "passed");
    }
}

static void on_device(void *user, const eac_device *device) {
    Cli *cli = user;
    Output *output = cli->report.results;
    uint64_t number = cli->devices_listed++;
    if (cli->options->json) {
        output_format(output, "{\"number\":%" PRIu64 ",\"device\":\"%s\",\"name\":", number,
                      device->label);
        output_json(output, device->name, strlen(device->name));
        output_format(output, ",\"gpu\":%s,\"units\":%" PRIu32 ",\"memory\":%" PRIu64 "}\n",
                      device->is_gpu ? "true" : "false", device->compute_units, device->memory);
        return;
    }
    output_format(output, "%-2" PRIu64 " %-9s ", number, device->label);
    output_add_visible(output, device->name);
    output_format(output, " (%s%" PRIu32 " compute unit%s, %.1f GiB)\n",
                  device->is_gpu ? "GPU, " : "", device->compute_units,
                  device->compute_units == 1 ? "" : "s", (double)device->memory / 0x1p30);
}

static void use_library(Cli *cli) {
    Command command = cli->options->command;
    cli->session = eac_session_new();
    if (!cli->session) {
        report_no_memory(&cli->report);
    } else if (command == COMMAND_EVALUATE) {
        run_program(cli);
    } else if (command == COMMAND_REPL) {
        repl_run(cli);
    } else if (command == COMMAND_BENCHMARK && open_results(cli)) {
        benchmark_run(cli);
    } else if (command == COMMAND_WORKLOAD && open_results(cli)) {
        Report *report = &cli->report;
        report_raise(report,
                     workload_print(cli->options->workload, report->results, report->errors));
    } else if (command == COMMAND_SELF_TEST && open_results(cli)) {
        self_test(cli);
    } else if (command == COMMAND_LIST_DEVICES && open_results(cli)) {
        cli_finish_call(cli, eac_list_devices(cli->session, on_device, cli));
    }
    operands_free(&cli->operands);
    eac_session_free(cli->session);
}

int main(int argc, char **argv) {
    interrupt_install();
    Output results;
    Output errors;
    cli_start_process(&results, &errors);

    Options options;
    Cli cli = {&options, .report = {.options = &options, .results = &results, .errors = &errors},
               .operands.language = "eac"};
    cli.report.exit_code = options_parse(&options, argc, argv, &errors);
    if (cli.report.exit_code) {
        // It has said why.
    } else if (options.command == COMMAND_HELP) {
        options_print_help(&results);
    } else if (options.command == COMMAND_VERSION) {
        options_print_version(&results);
    } else {
        use_library(&cli);
    }
    options_free(&options);
    return report_finish(&cli.report);
}
