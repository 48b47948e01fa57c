#include "cli/workloads.h"

#include "cli/options.h"

#include <stdlib.h>

void put_level(FILE *file, const char *pattern, unsigned level) {
    for (; *pattern; pattern++) {
        if (*pattern == '$' || *pattern == '@') {
            fprintf(file, "%u", level - (*pattern == '@'));
        } else {
            fputc(*pattern, file);
        }
    }
}

void put_levels(FILE *file, const char *pattern, unsigned last) {
    for (unsigned level = 1; level <= last; level++) {
        put_level(file, pattern, level);
    }
}

int workload_find(Workload *workload, const char *name, Output *errors) {
    const Family *const tables[] = {eac_families, numeric_families};
    size_t length = strcspn(name, "-");
    const char *digits = name + length + (name[length] == '-');
    unsigned long size = digits[strspn(digits, "0123456789")] ? 0 : strtoul(digits, NULL, 10);
    char known[256] = "";
    for (size_t i = 0; i < sizeof tables / sizeof(Family *); i++) {
        for (const Family *family = tables[i]; family->name; family++) {
            size_t used = strlen(known);
            (void)snprintf(known + used, sizeof known - used, " %s", family->name);
            if (strlen(family->name) != length || strncmp(family->name, name, length) != 0) {
                continue;
            }
            *workload = (Workload){family, (unsigned)size};
            (void)snprintf(known, sizeof known, "%s-1 to %s-%u", family->name, family->name,
                           family->most);
            if (size && size <= family->most) {
                return 0;
            }
            complain(errors, EXIT_USAGE, "'", name, "' is not a workload; use ", known, NULL);
            return EXIT_USAGE;
        }
    }
    complain(errors, EXIT_USAGE, "'", name, "' is not a workload such as tree-20; the families are",
             known, NULL);
    return EXIT_USAGE;
}

static bool close_stream(FILE *file) {
    bool sound = file && !ferror(file);
    return file && fclose(file) == 0 && sound;
}

bool workload_write(WorkloadText *text, Workload workload) {
    size_t lengths[3];
    *text = (WorkloadText){0};
    WorkloadFiles files = {open_memstream(&text->program, &lengths[0]),
                           open_memstream(&text->terms, &lengths[1]),
                           open_memstream(&text->answers, &lengths[2])};
    if (files.program && files.terms && files.answers) {
        workload.family->write(&files, workload.size);
    }
    bool whole = close_stream(files.program);
    whole &= close_stream(files.terms);
    whole &= close_stream(files.answers);
    // A family that lacks memory to find its answer writes none.
    return whole && lengths[2];
}

void workload_free(WorkloadText *text) {
    free(text->program);
    free(text->terms);
    free(text->answers);
}

static void print_lines(Output *output, const char *key, const char *lines) {
    output_format(output, ",\"%s\":[", key);
    for (const char *line = lines; *line;) {
        size_t length = strcspn(line, "\n");
        output_add(output, line == lines ? "" : ",");
        output_json(output, line, length);
        line += length + (line[length] == '\n');
    }
    output_add(output, "]");
}

int workload_print(const char *name, Output *results, Output *errors) {
    Workload workload;
    int failure = workload_find(&workload, name, errors);
    if (failure) {
        return failure;
    }
    WorkloadText text;
    if (workload_write(&text, workload)) {
        output_format(results, "{\"language\":\"%s\",\"program\":", workload.family->language);
        output_json(results, text.program, strlen(text.program));
        print_lines(results, "terms", text.terms);
        print_lines(results, "answers", text.answers);
        output_add(results, "}\n");
    } else {
        failure = complain(errors, EXIT_LIMIT, "out of memory", NULL);
    }
    workload_free(&text);
    return failure;
}
