#include "cli/json.h"

#include "cli/options.h"

#include <stdio.h>
#include <stdlib.h>

// Quicker than output_format, which matters at a million lines.
static void add_number(Output *output, const char *key, uint64_t number) {
    char digits[24];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + number % 10);
        number /= 10;
    } while (number);
    output_add(output, key);
    output_write(output, digits + start, sizeof digits - start);
}

static void add_diagnostic(Output *output, const eac_diagnostic *diagnostic) {
    char *message = NULL;
    if (!diagnostic->limit || asprintf(&message, "%s%s", diagnostic->message,
                                       options_limit_advice(diagnostic->limit)) < 0) {
        message = NULL;
    }
    output_json_field(output, "{\"message\":", message ? message : diagnostic->message);
    free(message);
    if (diagnostic->file) {
        output_json_field(output, ",\"file\":", diagnostic->file);
        add_number(output, ",\"line\":", diagnostic->line);
        add_number(output, ",\"column\":", diagnostic->column);
    }
    output_json_field(output, ",\"hint\":", diagnostic->hint);
    output_add(output, "}");
}

// Adds to an array that is opened by its first warning. Returns whether it is open.
static bool add_warnings(Output *output, const eac_diagnostic *list, bool is_open) {
    for (; list; list = list->next) {
        if (list->severity == EAC_WARNING) {
            output_add(output, is_open ? "," : ",\"warnings\":[");
            add_diagnostic(output, list);
            is_open = true;
        }
    }
    return is_open;
}

static void write_to_stream(Output *output, const char *bytes, size_t length) {
    (void)fwrite(bytes, 1, length, output->context);
}

char *json_warnings(const eac_diagnostic *list) {
    char *text = NULL;
    size_t length = 0;
    Output output = {.emit = write_to_stream, .context = open_memstream(&text, &length)};
    if (!output.context) {
        return NULL;
    }
    add_warnings(&output, list, false);
    output_flush(&output);
    bool whole = !ferror(output.context);
    if (fclose(output.context) == 0 && whole && length) {
        return text;
    }
    free(text);
    return NULL;
}

void json_print_result(Output *output, const eac_result *result, const char *warnings) {
    static const char *const engines[] = {NULL, "net", "host"};
    output_json_field(output, "{\"status\":", eac_status_name(result->status));
    output_json_field(output, ",\"name\":", result->name);
    if (result->line) {
        add_number(output, ",\"line\":", result->line);
    }
    if (result->status == EAC_OK) {
        output_add(output, ",\"result\":");
        output_json(output, result->text, result->length);
    }
    output_json_field(output, ",\"engine\":", engines[result->engine]);
    if (result->device) {
        output_json_field(output, ",\"device\":", result->device);
        add_number(output, ",\"interactions\":", result->stats->interactions);
    }
    if (result->status != EAC_OK) {
        output_add(output, ",\"error\":");
        add_diagnostic(output, result->diagnostics);
    }
    output_add(output, warnings ? warnings : "");
    bool is_open = add_warnings(output, result->diagnostics, warnings);
    output_add(output, is_open ? "]}\n" : "}\n");
}
