// Each command is a few calls to the library, whose callbacks feed the report, the progress line
// and the profile.
#include "cli/command.h"

#include "cli/interrupt.h"
#include "cli/profile.h"
#include "cli/progress.h"
#include "cli/report.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

typedef struct Context {
    const Options *options;
    eac_session *session;
    Report report;
    Operands operands;
    Progress progress;
    Profile profile;
    uint64_t devices_listed;
    bool traced;      // so that several sections show the steps once
    bool hide_text;   // of a result that succeeds
    eac_stats latest; // the latest result's
} Context;

int command_flush(Output *results, Output *errors) {
    output_flush(results);
    if (results->error == EPIPE) {
        interrupt_die(SIGPIPE);
    }
    return results->error ? complain(errors, EXIT_USAGE,
                                     "cannot write the results: ", strerror(results->error), NULL)
                          : 0;
}

static void print_heading(Context *context, const char *heading) {
    Output *results = context->report.results;
    if (context->options->headings) {
        output_format(results, results->colour ? "\033[4m%s\033[0m\n" : "%s\n", heading);
    }
}

static bool on_result(void *user, const eac_result *result) {
    Context *context = user;
    Report *report = &context->report;
    bool is_proof = !context->operands.language;
    progress_pause(&context->progress, report->results->is_terminal || result->diagnostics ||
                                           result->host_reason || is_proof);
    if (is_proof) {
        report_proof(report, result, context->options->operands.count > 1);
    } else if (context->hide_text && result->status == EAC_OK) {
        report_count(report, result);
    } else {
        report_result(report, result);
    }
    context->latest = *result->stats;
    if ((!result->more || report->results->error) &&
        command_flush(report->results, report->errors)) {
        // Another thread may be waiting for input that is slow to come, and nothing is left to do.
        _exit(EXIT_USAGE);
    }
    progress_resume(&context->progress, 1);
    // An action that the language lacks would fail again on every line.
    return result->status != EAC_USAGE || is_proof || context->options->terms.count;
}

static void on_phase(void *user, const eac_stats *so_far) {
    Context *context = user;
    progress_phase(&context->progress, so_far);
    if (context->options->profile) {
        profile_add(&context->profile, so_far);
    }
}

static void on_step(void *user, const char *rule, const char *term) {
    Context *context = user;
    Output *errors = context->report.errors;
    progress_pause(&context->progress, true);
    output_format(errors, "%-8s ", rule);
    output_visible(errors, term, strlen(term));
    output_add(errors, "\n");
    output_flush(errors);
    if (errors->error == EPIPE) {
        interrupt_die(SIGPIPE);
    }
    progress_resume(&context->progress, 0);
}

static eac_options options_for(Context *context, eac_action action) {
    eac_options options = context->options->library;
    options.action = action;
    options.on_result = on_result;
    options.on_phase = on_phase;
    options.on_step = context->options->trace ? on_step : NULL;
    options.user = context;
    return options;
}

static bool finish_call(Context *context, eac_status status) {
    progress_stop(&context->progress);
    context->progress = (Progress){0};
    return report_call(&context->report, context->session, status);
}

static void evaluate_batch(Context *context, const eac_options *options) {
    Report *report = &context->report;
    Stream stream;
    int failure = stream_open(&stream, context->options->batch, report->errors);
    if (!failure) {
        context->progress.stream = &stream;
        progress_start(&context->progress);
        finish_call(context, eac_evaluate_stream(context->session, options, stream.name,
                                                 stream_read, &stream));
        failure = stream_close(&stream, report->errors);
    }
    report_raise(report, failure);
}

// The original takes `eac 'add 2 3'` too, as if it were in parentheses.
static eac_status evaluate_name(Context *context, const eac_options *options, const char *name) {
    if (!strpbrk(name, " ([")) {
        return eac_evaluate_definitions(context->session, options, name);
    }
    char *term = NULL;
    if (asprintf(&term, "(%s)", name) < 0) {
        report_raise(&context->report,
                     complain(context->report.errors, EXIT_LIMIT, "out of memory", NULL));
        return EAC_CANCELLED;
    }
    eac_status status = eac_evaluate(context->session, options, (const char *const *)&term, 1);
    free(term);
    return status;
}

// Returns whether all has gone well so far.
static bool evaluate(Context *context, eac_options options) {
    const Options *given = context->options;
    const char *name = context->operands.name;
    context->progress.unit = options_expect_many(given) ? "terms" : NULL;
    context->progress.total = given->terms.count > 1 ? given->terms.count : 0;
    if (given->batch) {
        evaluate_batch(context, &options);
        return !context->report.exit_code;
    }
    progress_start(&context->progress);
    eac_status status = EAC_OK;
    if (given->terms.count) {
        status = eac_evaluate(context->session, &options, given->terms.items, given->terms.count);
    } else if (name) {
        status = evaluate_name(context, &options, name);
    } else {
        status = eac_evaluate_definitions(context->session, &options,
                                          options_expect_many(given) ? NULL : "main");
    }
    return finish_call(context, status) && !context->report.exit_code;
}

static bool load(Context *context, uint32_t more_flags) {
    const Operands *operands = &context->operands;
    eac_options options = context->options->library;
    options.flags |= more_flags;
    double start = seconds_now();
    eac_status status = eac_load(context->session, &options, operands->language, operands->sources,
                                 operands->count);
    context->report.totals.stats.parse_seconds += seconds_now() - start;
    return (more_flags && status == EAC_OK) || finish_call(context, status);
}

static void print_text(Output *output, const void *context) {
    const eac_result *result = context;
    output_write(output, result->text, result->length);
    output_add(output, "\n");
}

static bool on_drawing(void *user, const eac_result *result) {
    Context *context = user;
    Report *report = &context->report;
    const char *path = context->options->dot;
    if (result->status != EAC_OK || strcmp(path, "-") == 0) {
        return on_result(user, result);
    }
    progress_pause(&context->progress, true);
    report_raise(report, file_write(path, print_text, result, report->errors));
    progress_resume(&context->progress, 0);
    return true;
}

// Returns whether to go on and evaluate.
static bool draw(Context *context) {
    eac_options options = options_for(context, EAC_DRAW_NET);
    options.on_result = on_drawing;
    return !context->options->dot ||
           (evaluate(context, options) && strcmp(context->options->dot, "-") != 0);
}

static void write_profile(Context *context) {
    const Options *options = context->options;
    const char *path = options->profile;
    context->profile.title = options->terms.count
                                 ? options->terms.items[0]
                                 : options->operands.items[options->operands.count - 1];
    bool as_numbers = strcasecmp(strrchr(path, '.'), ".csv") == 0;
    report_raise(&context->report,
                 file_write(path, as_numbers ? profile_print_csv : profile_print_svg,
                            &context->profile, context->report.errors));
}

static void show_section(Context *context, Section section) {
    static const char *const headings[SECTION_COUNT] = {
        "Term:", "Norm (EAL-INTERP):", "Norm (λ-INTERP):", "Norm (λ-NASIC):", "NASIC-stats:"};
    const bool *wanted = context->options->sections;
    Output *results = context->report.results;
    print_heading(context, headings[section]);
    if (section != SECTION_STATS || !wanted[SECTION_NET]) {
        eac_options options = options_for(context, options_section_action(section));
        options.on_step = context->traced ? NULL : options.on_step;
        context->traced = section != SECTION_TERM;
        context->hide_text = section == SECTION_STATS;
        evaluate(context, options);
    }
    if (section == SECTION_STATS) {
        const eac_stats *stats = &context->latest;
        output_format(
            results, "interactions = %" PRIu64 "\nphases = %" PRIu64 "\npeak-bytes = %" PRIu64 "\n",
            stats->interactions, stats->phases, stats->peak_bytes);
    } else if (context->options->headings) {
        output_add(results, "\n");
    }
}

// As in the original, the term is shown before it is checked, and an evaluator that fails does not
// stop the next.
static void show_sections(Context *context) {
    const bool *wanted = context->options->sections;
    if (wanted[SECTION_TERM]) {
        if (!load(context, EAC_UNCHECKED)) {
            return;
        }
        show_section(context, SECTION_TERM);
    }
    eac_options check = options_for(context, EAC_CHECK);
    context->hide_text = true;
    if (context->report.exit_code || !load(context, 0) || !evaluate(context, check)) {
        return;
    }
    context->hide_text = false;
    if (!draw(context)) {
        return;
    }
    for (Section section = SECTION_BOXES; section < SECTION_COUNT; section++) {
        if (wanted[section]) {
            show_section(context, section);
        }
    }
}

static void check_proofs(Context *context) {
    const Operands *operands = &context->operands;
    eac_options options = options_for(context, EAC_CHECK);
    options.flags |= context->options->json ? EAC_ELSA_JSON : 0;
    context->progress = (Progress){.unit = "files", .total = operands->count};
    progress_start(&context->progress);
    finish_call(context,
                eac_check_proofs(context->session, &options, operands->sources, operands->count));
}

static bool use_device(Context *context) {
    const Options *options = context->options;
    eac_status status = eac_use_device(context->session, options->device, options->threads);
    // A driver may have put in handlers of its own.
    interrupt_install();
    return finish_call(context, status);
}

static void run_program(Context *context) {
    const Options *options = context->options;
    Report *report = &context->report;
    report_raise(report, operands_read(&context->operands, options, report->errors));
    bool is_proof = !context->operands.language;
    if ((is_proof ? !context->operands.count : report->exit_code) || !use_device(context)) {
        return;
    }
    if (is_proof) {
        check_proofs(context);
    } else if (options->sectioned) {
        show_sections(context);
    } else if (load(context, 0) && draw(context)) {
        evaluate(context, options_for(context, options->library.action));
    }
    bool ran = report->totals.device[0];
    if (options->profile && (ran || !report->exit_code)) {
        write_profile(context);
    }
    if (options->stats && (ran || !report->exit_code)) {
        report_stats(report);
    }
}

static void self_test(Context *context) {
    eac_options options = options_for(context, EAC_NORMALIZE);
    Report *report = &context->report;
    if (use_device(context) && finish_call(context, eac_self_test(context->session, &options)) &&
        !context->options->json) {
        output_format(report->results, "%s %s the self-test\n", report->totals.device,
                      report->exit_code ? "failed" : "passed");
    }
}

static void on_device(void *user, const eac_device *device) {
    Context *context = user;
    Output *output = context->report.results;
    uint64_t number = context->devices_listed++;
    if (context->options->json) {
        output_format(output, "{\"number\":%" PRIu64 ",\"device\":\"%s\",\"name\":", number,
                      device->label);
        output_json(output, device->name, strlen(device->name));
        output_format(output, ",\"gpu\":%s,\"units\":%" PRIu32 ",\"memory\":%" PRIu64 "}\n",
                      device->is_gpu ? "true" : "false", device->compute_units, device->memory);
        return;
    }
    output_format(output, "%-2" PRIu64 " %-9s ", number, device->label);
    output_visible(output, device->name, strlen(device->name));
    output_format(output, " (%s%" PRIu32 " compute unit%s, %.1f GiB)\n",
                  device->is_gpu ? "GPU, " : "", device->compute_units,
                  device->compute_units == 1 ? "" : "s", (double)device->memory / 0x1p30);
}

static void use_library(Context *context) {
    context->session = eac_session_new();
    if (!context->session) {
        report_raise(&context->report,
                     complain(context->report.errors, EXIT_LIMIT, "out of memory", NULL));
    } else if (context->options->command == COMMAND_LIST_DEVICES) {
        finish_call(context, eac_list_devices(context->session, on_device, context));
    } else if (context->options->command == COMMAND_SELF_TEST) {
        self_test(context);
    } else {
        run_program(context);
    }
    operands_free(&context->operands);
    eac_session_free(context->session);
}

int command_run(const Options *options, Output *results, Output *errors) {
    Context context = {options,
                       .report = {.options = options, .results = results, .errors = errors},
                       .operands.language = "eac"};
    if (options->command == COMMAND_HELP) {
        options_print_help(results);
    } else if (options->command == COMMAND_VERSION) {
        options_print_version(results);
    } else {
        use_library(&context);
    }
    report_raise(&context.report, command_flush(results, errors));
    return context.report.exit_code;
}
