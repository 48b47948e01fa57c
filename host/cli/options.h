// The command line, parsed and checked for contradictions.
#ifndef EAC_CLI_OPTIONS_H
#define EAC_CLI_OPTIONS_H

#include "cli/output.h"
#include "eac/eac.h"

typedef enum Command {
    COMMAND_EVALUATE,
    COMMAND_HELP,
    COMMAND_VERSION,
    COMMAND_LIST_DEVICES,
    COMMAND_SELF_TEST,
    COMMAND_REPL,
    COMMAND_BENCHMARK,
    COMMAND_WORKLOAD,
} Command;

// What -t, -e, -l, -s and -S show, in the order that they show it.
typedef enum Section {
    SECTION_TERM,
    SECTION_BOXES,
    SECTION_NEED,
    SECTION_NET,
    SECTION_STATS,
    SECTION_COUNT
} Section;

typedef struct Strings {
    const char **items;
    size_t count;
} Strings;

// The strings are argv's.
typedef struct Options {
    Command command;
    Strings operands;
    Strings terms; // -x
    const char *batch;
    const char *workload;
    bool all;
    const char *language; // --lang

    const char *device;
    uint32_t threads;
    eac_options library; // the action, flags, limits and --skip; no callbacks

    bool sections[SECTION_COUNT];
    bool sectioned; // they are shown one by one, and do not just choose the action
    bool headings;
    bool json;
    bool stats;
    bool strict;
    bool trace;
    bool progress;
    const char *output; // NULL for standard output
    const char *dot;
    const char *profile;
} Options;

enum { EXIT_FAULT = 1, EXIT_USAGE = 2, EXIT_LIMIT = 3, EXIT_DEVICE = 4 };

// Returns 0, or the exit code after saying why on `errors`. Call options_free either way.
int options_parse(Options *options, int argc, char **argv, Output *errors);
void options_free(Options *options);

static inline bool options_test_device(const Options *options) {
    return options->command == COMMAND_SELF_TEST || options->command == COMMAND_BENCHMARK;
}

// Whether there may be several results, so that a failed one must keep its line.
bool options_expect_many(const Options *options);

// Whether --device is "auto" or "auto:N".
bool options_device_is_auto(const Options *options);

eac_action options_section_action(Section section);

void options_print_help(Output *output);
void options_print_version(Output *output);

// What follows the library's message to say which flag raises a limit; empty for no limit.
const char *options_limit_advice(eac_limit limit);

#endif
