// A diagnostic looks like this, in colour on a terminal:
//
//     twice.eac:1:8: `x` is used twice
//       1 | [x] (x x)
//         |        ^
//       pass a box and duplicate it
#include "cli/report.h"

#include <inttypes.h>
#include <stdio.h>

int report_exit_code(eac_status status) {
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

static void add_visible(Output *output, const char *text) {
    output_visible(output, text, strlen(text));
}

// Keeps the line ends, and puts `indent` after each.
static void add_lines(Output *output, const char *text, size_t length, const char *indent) {
    for (const char *end; (end = memchr(text, '\n', length));) {
        output_visible(output, text, (size_t)(end - text));
        length -= (size_t)(end + 1 - text);
        text = end + 1;
        if (length) {
            output_add(output, "\n");
            output_add(output, indent);
        }
    }
    output_visible(output, text, length);
}

static void paint(Output *output, const char *code) {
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
    add_visible(output, diagnostic->excerpt);
    output_format(output, "\n  %*s | ", width, "");
    output_padding(output, diagnostic->excerpt, diagnostic->mark_offset, ' ');
    paint(output, colours[diagnostic->severity]);
    output_padding(output, diagnostic->excerpt + diagnostic->mark_offset, diagnostic->mark_length,
                   '^');
    output_add(output, diagnostic->mark_length ? "" : "^");
    paint(output, "0");
    output_add(output, "\n");
}

void report_diagnostics(Report *report, const eac_diagnostic *list) {
    Output *output = report->errors;
    if (!list) {
        return;
    }
    output_flush(report->results);
    for (const eac_diagnostic *diagnostic = list; diagnostic; diagnostic = diagnostic->next) {
        paint(output, "1");
        output_add(output, diagnostic->file ? "" : "eac-gpu: ");
        add_visible(output, diagnostic->heading);
        paint(output, "0");
        output_add(output, "\n");
        if (diagnostic->excerpt) {
            print_excerpt(output, diagnostic);
        }
        if (diagnostic->hint) {
            output_add(output, "  ");
            add_lines(output, diagnostic->hint, strlen(diagnostic->hint), "  ");
            output_add(output, "\n");
        }
    }
    output_flush(output);
}

static void add_json_field(Output *output, const char *key, const char *value) {
    if (value) {
        output_add(output, key);
        output_json(output, value, strlen(value));
    }
}

// Quicker than output_format, which matters at a million lines.
static void add_json_number(Output *output, const char *key, uint64_t number) {
    char digits[24];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    output_add(output, key);
    output_write(output, digits + start, sizeof digits - start);
}

static void print_json(Output *output, const eac_result *result) {
    static const char *const engines[] = {NULL, "net", "host"};
    add_json_field(output, "{\"status\":", eac_status_name(result->status));
    add_json_field(output, ",\"name\":", result->name);
    if (result->line) {
        add_json_number(output, ",\"line\":", result->line);
    }
    if (result->status == EAC_OK) {
        output_add(output, ",\"result\":");
        output_json(output, result->text, result->length);
    }
    add_json_field(output, ",\"engine\":", engines[result->engine]);
    if (result->device) {
        add_json_field(output, ",\"device\":", result->device);
        add_json_number(output, ",\"interactions\":", result->stats->interactions);
    }
    if (result->status != EAC_OK) {
        const eac_diagnostic *error = result->diagnostics;
        add_json_field(output, ",\"error\":{\"message\":", error->message);
        if (error->file) {
            add_json_field(output, ",\"file\":", error->file);
            add_json_number(output, ",\"line\":", error->line);
            add_json_number(output, ",\"column\":", error->column);
        }
        add_json_field(output, ",\"hint\":", error->hint);
        output_add(output, "}");
    }
    output_add(output, "}\n");
}

static void print_line(const Report *report, const eac_result *result, const char *name,
                       const char *separator) {
    Output *output = report->results;
    if (name) {
        add_visible(output, name);
        output_add(output, separator);
    }
    if (result->status != EAC_OK) {
        output_add(output, "error: ");
        add_visible(output, result->diagnostics->message);
    } else if (output->is_terminal || name) {
        add_lines(output, result->text, result->length, "");
    } else {
        output_write(output, result->text, result->length);
    }
    output_write(output, "\n", 1);
}

static uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

void report_count(Report *report, const eac_result *result) {
    Totals *totals = &report->totals;
    const eac_stats *more = result->stats;
    eac_stats *stats = &totals->stats;
    report_raise(report, report_exit_code(result->status));
    if (result->device) {
        bool on_net = result->engine == EAC_ENGINE_NET;
        ++*(on_net ? &totals->net_results : &totals->host_results);
        if ((on_net || !totals->net_results) && strcmp(totals->device, result->device) != 0) {
            (void)snprintf(totals->device, sizeof totals->device, "%s", result->device);
        }
    }
    stats->interactions += more->interactions;
    stats->phases += more->phases;
    stats->redexes = larger(stats->redexes, more->redexes);
    stats->peak_bytes = larger(stats->peak_bytes, more->peak_bytes);
    stats->parse_seconds += more->parse_seconds;
    stats->compile_seconds += more->compile_seconds;
    stats->transfer_seconds += more->transfer_seconds;
    stats->reduce_seconds += more->reduce_seconds;
    stats->readback_seconds += more->readback_seconds;
}

void report_host_note(Report *report, const eac_result *result) {
    if (result->host_reason && !report->noted_host) {
        // One line: the place is in the heading, and nothing is wrong there.
        const eac_diagnostic *note = result->host_reason;
        report->noted_host = true;
        output_flush(report->results);
        report_diagnostics(report, &(eac_diagnostic){.heading = note->heading, .file = note->file});
    }
}

void report_result(Report *report, const eac_result *result) {
    const Options *options = report->options;
    bool failed = result->status != EAC_OK;
    bool in_json = options->json && result->status != EAC_USAGE;
    report_count(report, result);
    report_host_note(report, result);
    if (in_json) {
        print_json(report->results, result);
    } else if (!failed || options_expect_many(options)) {
        bool verdict =
            options->library.action == EAC_CHECK || options->command == COMMAND_SELF_TEST;
        bool named = verdict || (options->all && options->headings);
        print_line(report, result, named ? result->name : NULL, verdict ? ": " : " = ");
    }
    if (!in_json || !failed) {
        report_diagnostics(report, result->diagnostics);
    }
}

void report_proof(Report *report, const eac_result *result, bool named) {
    report_count(report, result);
    if (report->options->json) {
        if (named) {
            add_visible(report->errors, result->name);
            output_add(report->errors, ":\n");
        }
        add_lines(report->errors, result->text, result->length, "");
        output_add(report->errors, "\n");
        output_flush(report->errors);
        return;
    }
    if (named || result->status == EAC_OK) {
        print_line(report, result, named ? result->name : NULL, ": ");
    }
    report_diagnostics(report, result->diagnostics);
}

bool report_call(Report *report, const eac_session *session, eac_status status) {
    report_raise(report, report_exit_code(status));
    if (status == EAC_CANCELLED) {
        // Only this program's own callbacks cancel, and they say why.
        return false;
    }
    const eac_diagnostic *diagnostics = eac_diagnostics(session);
    if (report->options->json && status != EAC_OK && status != EAC_USAGE) {
        print_json(report->results, &(eac_result){.status = status, .diagnostics = diagnostics});
    }
    report_diagnostics(report, diagnostics);
    return status == EAC_OK;
}

static void print_width(Output *output, const Totals *totals) {
    uint64_t redexes = totals->stats.redexes;
    bool by_terms = totals->net_results > 1 && redexes < GPU_WIDTH;
    uint64_t width = by_terms ? totals->net_results : redexes;
    unsigned needed = by_terms ? GPU_BATCH : GPU_WIDTH;
    if (!totals->net_results) {
        output_add(output, "width: no net was reduced, so a GPU would have nothing to do\n");
        return;
    }
    output_format(output, "width: %s for a GPU, which needs about %u %s; this has %" PRIu64 "\n",
                  width >= needed ? "wide enough" : "too narrow", needed,
                  by_terms ? "terms in a batch" : "redexes at once", width);
}

void report_stats(Report *report) {
    const Totals *totals = &report->totals;
    const eac_stats *stats = &totals->stats;
    Output *output = report->errors;
    const char *engine = !totals->host_results ? (totals->net_results ? "net" : "none")
                         : totals->net_results ? "net and host"
                                               : "host";
    output_flush(report->results);
    output_format(output, "device: %s\nengine: %s\n", totals->device[0] ? totals->device : "none",
                  engine);
    output_format(output,
                  "interactions: %" PRIu64 "\nphases: %" PRIu64 "\npeak-bytes: %" PRIu64 "\n",
                  stats->interactions, stats->phases, stats->peak_bytes);
    output_format(output,
                  "parse-seconds: %.6f\ncompile-seconds: %.6f\ntransfer-seconds: %.6f\n"
                  "reduce-seconds: %.6f\nreadback-seconds: %.6f\n",
                  stats->parse_seconds, stats->compile_seconds, stats->transfer_seconds,
                  stats->reduce_seconds, stats->readback_seconds);
    print_width(output, totals);
    output_flush(output);
}
