// A diagnostic looks like this, in colour on a terminal:
//
//     twice.eac:1:8: `x` is used twice
//       1 | [x] (x x)
//         |        ^
//       pass a box and duplicate it
#include "cli/report.h"

#include "cli/interrupt.h"
#include "cli/json.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int report_exit_code_of(eac_status status) {
    switch (status) {
    case EAC_OK:
        return 0;
    case EAC_USAGE:
    case EAC_CANCELLED:
        return EXIT_USAGE;
    case EAC_LIMIT:
        return EXIT_LIMIT;
    case EAC_DEVICE:
        return EXIT_DEVICE;
    default:
        return EXIT_FAULT;
    }
}

void report_raise(Report *report, int exit_code) {
    report->exit_code = exit_code > report->exit_code ? exit_code : report->exit_code;
}

void report_no_memory(Report *report) {
    report_raise(report, complain(report->errors, EXIT_LIMIT, "out of memory", NULL));
}

int report_exit_code(const Report *report) {
    return !report->exit_code && report->warned && report->options->strict ? EXIT_FAULT
                                                                           : report->exit_code;
}

// Writes `separator` between the lines.
static void add_lines(Output *output, const char *text, size_t length, const char *separator) {
    for (const char *end; (end = memchr(text, '\n', length));) {
        output_visible(output, text, (size_t)(end - text));
        length -= (size_t)(end + 1 - text);
        text = end + 1;
        output_add(output, length ? separator : "");
    }
    output_visible(output, text, length);
}

static void set_colour(Output *output, const char *code) {
    if (output->colour) {
        output_format(output, "\033[%sm", code);
    }
}

static void print_excerpt(Output *output, const eac_diagnostic *diagnostic) {
    static const char *const colours[] = {
        [EAC_ERROR] = "1;31", [EAC_WARNING] = "1;35", [EAC_NOTE] = "1;36"};
    char number[24];
    int width = snprintf(number, sizeof number, "%" PRIu64, diagnostic->line);
    output_format(output, "  %s | ", number);
    output_add_visible(output, diagnostic->excerpt);
    output_format(output, "\n  %*s | ", width, "");
    output_padding(output, diagnostic->excerpt, diagnostic->mark_offset, ' ');
    set_colour(output, colours[diagnostic->severity]);
    output_padding(output, diagnostic->excerpt + diagnostic->mark_offset, diagnostic->mark_length,
                   '^');
    output_add(output, diagnostic->mark_length ? "" : "^");
    set_colour(output, "0");
    output_add(output, "\n");
}

static void print_diagnostics(Report *report, const eac_diagnostic *list) {
    Output *output = report->errors;
    if (!list) {
        return;
    }
    output_flush(report->results);
    for (const eac_diagnostic *diagnostic = list; diagnostic; diagnostic = diagnostic->next) {
        report->warned |= diagnostic->severity == EAC_WARNING;
        set_colour(output, "1");
        output_add(output, diagnostic->file ? "" : "eac-gpu: ");
        output_add_visible(output, diagnostic->heading);
        output_add(output, options_limit_advice(diagnostic->limit));
        set_colour(output, "0");
        output_add(output, "\n");
        if (diagnostic->excerpt) {
            print_excerpt(output, diagnostic);
        }
        if (diagnostic->hint) {
            output_add(output, "  ");
            add_lines(output, diagnostic->hint, strlen(diagnostic->hint), "\n  ");
            output_add(output, "\n");
        }
    }
    output_flush(output);
}

static void print_json(Report *report, const eac_result *result) {
    json_print_result(report->results, result, report->held_warnings);
    free(report->held_warnings);
    report->held_warnings = NULL;
}

// Where results are one a line, only a program may take several: a string's breaks are escaped.
static bool needs_one_line(const Options *options, const eac_result *result) {
    eac_action action = options->library.action;
    return options_expect_many(options) && action != EAC_ERASE_TYPES && action != EAC_DRAW_NET &&
           options->command == COMMAND_EVALUATE && memchr(result->text, '\n', result->length);
}

static void print_line(const Report *report, const eac_result *result, const char *name,
                       const char *separator) {
    Output *output = report->results;
    if (name) {
        output_add_visible(output, name);
        output_add(output, separator);
    }
    if (result->status != EAC_OK) {
        output_add(output, "error: ");
        output_add_visible(output, result->diagnostics->message);
        output_add(output, options_limit_advice(result->diagnostics->limit));
    } else if (needs_one_line(report->options, result)) {
        add_lines(output, result->text, result->length, "\\n");
    } else if (output->is_terminal || name) {
        add_lines(output, result->text, result->length, "\n");
    } else {
        output_write(output, result->text, result->length);
    }
    output_write(output, "\n", 1);
}

void report_count(Report *report, const eac_result *result) {
    report_raise(report, report_exit_code_of(result->status));
    totals_add_result(&report->totals, result);
}

void report_host_note(Report *report, const eac_result *result) {
    if (result->host_reason && !report->noted_host) {
        // Without its excerpt, since nothing is wrong at that place.
        eac_diagnostic note = *result->host_reason;
        note.excerpt = NULL;
        report->noted_host = true;
        print_diagnostics(report, &note);
    }
}

bool report_narrow_note_is_due(const Report *report, double more_seconds) {
    return report->totals.stats.narrow_seconds + more_seconds >= NARROW_NOTE_SECONDS &&
           !report->noted_narrow && report->errors->is_terminal &&
           report->options->command == COMMAND_EVALUATE && !options_device_is_auto(report->options);
}

void report_narrow_note(Report *report) {
    report->noted_narrow = true;
    output_flush(report->results);
    complain(report->errors, 0,
             "note: this work is too narrow for a GPU; --device auto would be faster", NULL);
}

void report_result(Report *report, const eac_result *result) {
    const Options *options = report->options;
    bool failed = result->status != EAC_OK;
    assert(!failed || result->diagnostics);
    bool in_json = options->json && result->status != EAC_USAGE;
    report_count(report, result);
    report_host_note(report, result);
    if (in_json) {
        print_json(report, result);
    } else if (!failed || options_expect_many(options)) {
        bool verdict = options->library.action == EAC_CHECK || options_test_device(options);
        bool named = verdict || (options->all && options->headings);
        print_line(report, result, named ? result->name : NULL, verdict ? ": " : " = ");
    }
    if (!in_json || !failed) {
        print_diagnostics(report, result->diagnostics);
    }
}

// The library writes this. A limit is its last fault, and the advice ends that fault's message.
static void print_elsa_json(Output *output, const eac_result *result) {
    static const char ending[] = "\"}]";
    const char *advice = "";
    for (const eac_diagnostic *fault = result->diagnostics; fault; fault = fault->next) {
        advice = fault->severity == EAC_ERROR ? options_limit_advice(fault->limit) : advice;
    }
    bool advised = *advice && result->length >= strlen(ending);
    size_t length = advised ? result->length - strlen(ending) : result->length;
    assert(!advised || strcmp(result->text + length, ending) == 0);
    add_lines(output, result->text, length, "\n");
    output_format(output, "%s%s\n", advised ? advice : "", advised ? ending : "");
}

void report_proof(Report *report, const eac_result *result, bool named) {
    report_count(report, result);
    if (report->options->json) {
        // elsa writes it to standard error.
        Output *output = report->options->output ? report->results : report->errors;
        if (named) {
            output_add_visible(output, result->name);
            output_add(output, ":\n");
        }
        print_elsa_json(output, result);
        output_flush(output);
        // That format has no warnings, and its readers expect nothing else.
        print_diagnostics(report, report->options->strict && result->status == EAC_OK
                                      ? result->diagnostics
                                      : NULL);
        return;
    }
    if (named || result->status == EAC_OK) {
        print_line(report, result, named ? result->name : NULL, ": ");
    }
    print_diagnostics(report, result->diagnostics);
}

bool report_call(Report *report, const eac_session *session, eac_status status) {
    report_raise(report, report_exit_code_of(status));
    if (status == EAC_CANCELLED) {
        // Only this program's own callbacks cancel, and they say why.
        return false;
    }
    const eac_diagnostic *diagnostics = eac_diagnostics(session);
    if (report->options->json && status != EAC_OK && status != EAC_USAGE) {
        print_json(report, &(eac_result){.status = status, .diagnostics = diagnostics});
    } else if (report->options->json && diagnostics && !report->held_warnings) {
        // A line of their own would put a batch's results out of step with its terms.
        report->held_warnings = json_warnings(diagnostics);
    }
    print_diagnostics(report, diagnostics);
    return status == EAC_OK;
}

void report_stats(Report *report) {
    output_flush(report->results);
    totals_print(&report->totals, report->errors);
    output_flush(report->errors);
}

bool report_flush(Report *report) {
    Output *results = report->results;
    output_flush(results);
    if (results->error == EPIPE) {
        interrupt_die(SIGPIPE);
    }
    if (results->error && !report->noted_write_error) {
        report->noted_write_error = true;
        report_raise(report, complain(report->errors, EXIT_USAGE, "cannot write ",
                                      results->path ? results->path : "the results", ": ",
                                      strerror(results->error), NULL));
    }
    return !results->error;
}

int report_finish(Report *report) {
    Output *results = report->results;
    output_flush(results);
    // A network file system may report a full disk only now.
    if (results->path && close(results->descriptor) != 0 && !results->error) {
        results->error = errno;
    }
    report_flush(report);
    free(report->held_warnings);
    return report_exit_code(report);
}
