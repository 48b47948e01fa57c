// Parsing is getopt_long's; this file says what each option means and which exclude each other.
#include "cli/options.h"

#include <assert.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

static const char help[] =
    "Usage: eac-gpu [OPTION]... FILE...   evaluate `main`, or check .lc proofs\n"
    "       eac-gpu [OPTION]... NAME      read ./*.eac, and evaluate NAME\n"
    "       eac-gpu [OPTION]... --repl [FILE]...\n"
    "Reduce terms as interaction nets, on a GPU or on the host. FILE may be - for\n"
    "standard input. Its extension picks the language: .eac .fmc .lam .ult .ac .lc .eatt\n"
    "\n"
    "What to evaluate:\n"
    "  -x, --eval TERM       TERM in place of `main`; repeatable\n"
    "      --batch FILE      each line of FILE\n"
    "      --all             every definition\n"
    "      --repl            what you type at a prompt; the default on a terminal\n"
    "      --skip N          all but the first N terms, to resume a batch\n"
    "      --lang LANGUAGE   eac, fmc, lam, lambda, ult, ac, elsa or eatt\n"
    "\n"
    "What to print (default: the normal form, with boxes erased):\n"
    "      --check           a verdict on each definition, evaluating none\n"
    "      --boxes           the exact normal form, with boxes and duplications\n"
    "      --infer-boxes     a stratified EAC term for a λ-term\n"
    "      --type            the type (EA-TT)\n"
    "      --erase           the EAC program (EA-TT)\n"
    "      --print eac       in the canonical text, whatever the input's notation\n"
    "      --decode          with numerals, booleans and lists as 9, true and [1, 2]\n"
    "      --json            one JSON object a line\n"
    "      --output FILE     to FILE; with --skip, after the results that it has\n"
    "      --strict          exit with 1 if there is any warning\n"
    "\n"
    "Where to run:\n"
    "      --device DEVICE   N, cuda:N, opencl:N, cpu, auto (the default) or auto:N\n"
    "      --threads N       host threads (default: every core)\n"
    "      --list-devices    list the devices, GPUs first\n"
    "      --self-test       run terms of known value through every kernel\n"
    "      --benchmark       self-test, then half a minute of workloads, beside cpu;\n"
    "                        operands such as tree-20 choose the workloads\n"
    "      --workload NAME   print a workload and its answers, as JSON\n"
    "\n"
    "Limits (sizes take K, M and G; all but memory are for each term):\n"
    "      --max-memory SIZE   default: most of what is free\n"
    "      --max-steps N       default: none, unless the term may diverge\n"
    "      --max-output SIZE   default: 1G\n"
    "      --timeout SECONDS   default: none, but 10 for a .lc file\n"
    "\n"
    "Seeing it work:\n"
    "      --stats           counts and times, on standard error\n"
    "      --progress        how far it is, even if standard error is no terminal\n"
    "      --trace           each step of the term rewriter, on standard error\n"
    "      --dot FILE        the net, for Graphviz; with -, in place of the result\n"
    "      --profile FILE    redexes and nodes against phases, as .svg or .csv\n"
    "\n"
    "As in `eac`, the calculus's first implementation; they combine, as in -sS:\n"
    "  -t  the term                  -s  the normal form, by the net\n"
    "  -e  the boxed normal form     -S  the net's statistics\n"
    "  -l  the normal form, by need  -i  headings; with --all, names\n"
    "  -d  skip the stratification check; in EA-TT, nothing is then proved\n"
    "\n"
    "  -h, --help            this text\n"
    "      --version         the version, and the back ends that are built in\n"
    "\n"
    "Exit: 0 done; 1 the program is at fault; 2 usage, or a file that cannot be read\n"
    "or written; 3 a limit was reached; 4 the device is missing or failed.\n";

// An option, and what it does. The fields that do not apply are zero.
typedef struct OptionRule {
    const char *name;
    char letter;

    Command command;
    eac_action action;
    uint32_t flags;
    bool *is_given;

    // One that takes a value says what that must be, and keeps it in one of these places.
    const char *takes;
    bool (*accepts)(const char *value); // a further test, if there is one
    const char **text;
    uint64_t *number; // which may be 0, unlike the next two
    uint64_t *count;
    uint64_t *size;
    double *seconds;
    Strings *list;
} OptionRule;

// What getopt_long returns: a letter, OPERAND, or FIRST_RULE plus a long option's rule's index.
enum { OPERAND = 1, FIRST_RULE = 256 };

static const char short_options[] = "-:x:telsSidh";
static const char see_help[] = "; see eac-gpu --help";

void options_print_help(Output *output) {
    output_add(output, help);
}

void options_print_version(Output *output) {
    output_format(output, "eac-gpu %s\nback ends: %s\n", eac_version(), eac_backends());
}

// Digits, and for a size perhaps a fraction and then K, M, G or T, as in 64M, 1.5G or 2GiB.
static bool parse_amount(const char *text, bool is_size, uint64_t least, uint64_t *amount) {
    static const char units[] = "kmgt";
    size_t digits = strspn(text, "0123456789");
    errno = 0;
    *amount = strtoull(text, NULL, 10);
    if (!digits || errno || !text[digits] || !is_size) {
        return digits && !errno && !text[digits] && *amount >= least;
    }
    const char *unit = text + digits;
    unit += *unit == '.' ? 1 + strspn(unit + 1, "0123456789") : 0;
    const char *known = *unit ? strchr(units, *unit | ' ') : NULL;
    if (!known || (unit[1] && strcasecmp(unit + 1, "b") != 0 && strcasecmp(unit + 1, "ib") != 0)) {
        return false;
    }
    double bytes = strtod(text, NULL) * (double)(1ULL << (10U * (unsigned)(known - units + 1)));
    *amount = bytes < 0x1p63 ? (uint64_t)bytes : 0;
    return *amount >= least;
}

static bool parse_seconds(const char *text, double *seconds) {
    char *end = NULL;
    *seconds = strtod(text, &end);
    return !*end && isfinite(*seconds) && *seconds > 0;
}

static bool ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && strcasecmp(text + strlen(text) - strlen(end), end) == 0;
}

static bool is_language(const char *name) {
    static const char *const names[] = {"eac", "fmc", "lam", "lambda", "ult", "ac", "elsa", "eatt"};
    bool found = false;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        found |= strcmp(name, names[i]) == 0;
    }
    return found;
}

static bool is_notation(const char *name) {
    return strcmp(name, "eac") == 0;
}

static bool is_path(const char *path) {
    return *path;
}

// If the value of --dot is forgotten, a source file takes its place, and must not be overwritten.
static bool is_drawing_path(const char *path) {
    return is_path(path) && !eac_language_of(path);
}

static bool is_profile_path(const char *path) {
    return ends_with(path, ".svg") || ends_with(path, ".csv");
}

static bool read_value(Options *options, const OptionRule *rule, const char *value) {
    bool is_second_batch = rule->text == &options->batch && options->batch;
    if (is_second_batch || (rule->accepts && !rule->accepts(value))) {
        return false;
    }
    if (rule->text) {
        *rule->text = value;
    } else if (rule->list) {
        rule->list->items[rule->list->count++] = value;
    }
    return (!rule->number || parse_amount(value, false, 0, rule->number)) &&
           (!rule->count || parse_amount(value, false, 1, rule->count)) &&
           (!rule->size || parse_amount(value, true, 1, rule->size)) &&
           (!rule->seconds || parse_seconds(value, rule->seconds));
}

// Returns 0, or the exit code after saying why.
static int apply_rule(Options *options, const OptionRule *rule, const char *value, Output *errors) {
    eac_options *library = &options->library;
    if (rule->takes && !read_value(options, rule, value)) {
        return complain(errors, EXIT_USAGE, "--", rule->name, " takes ", rule->takes, ", not '",
                        value, "'", NULL);
    }
    if (rule->action && library->action && rule->action != library->action) {
        return complain(errors, EXIT_USAGE,
                        "give only one of --boxes, --check, --erase, --infer-boxes and --type",
                        NULL);
    }
    if (rule->command && options->command != COMMAND_HELP) {
        options->command = rule->command;
    }
    library->action = rule->action ? rule->action : library->action;
    library->flags |= rule->flags;
    if (rule->is_given) {
        *rule->is_given = true;
    }
    return 0;
}

const char *options_limit_advice(eac_limit limit) {
    switch (limit) {
    case EAC_LIMIT_MEMORY:
        return "; raise --max-memory if the machine has more";
    case EAC_LIMIT_STEPS:
        return "; raise --max-steps";
    case EAC_LIMIT_OUTPUT:
        return "; raise --max-output";
    case EAC_LIMIT_TIME:
        return "; raise --timeout";
    default:
        return "";
    }
}

bool options_device_is_auto(const Options *options) {
    return strncmp(options->device, "auto", strlen("auto")) == 0;
}

eac_action options_section_action(Section section) {
    static const eac_action actions[SECTION_COUNT] = {
        EAC_SHOW_TERM, EAC_NORMALIZE_BOXES, EAC_NORMALIZE_BY_NEED, EAC_NORMALIZE, EAC_NORMALIZE};
    return actions[section];
}

bool options_expect_many(const Options *options) {
    return options->batch || options->all || options->terms.count > 1 ||
           options->library.action == EAC_CHECK || options_test_device(options);
}

// Returns NULL, or what is wrong. A lone section with no heading only chooses the action.
static const char *resolve_sections(Options *options) {
    bool many = options_expect_many(options);
    size_t count = 0;
    eac_action action = options->library.action;
    for (Section section = 0; section < SECTION_COUNT; section++) {
        if (options->sections[section]) {
            count++;
            options->library.action = options_section_action(section);
        }
    }
    if (count && action != EAC_NORMALIZE && (count > 1 || action != options->library.action)) {
        return "-t, -e, -l, -s and -S do not combine with --boxes, --check, --erase, --infer-boxes "
               "or --type";
    }
    if (!count && options->headings && !many && !options->json && action == EAC_NORMALIZE) {
        options->sections[SECTION_NET] = true;
        count++;
    }
    options->sectioned = count > 1 || options->sections[SECTION_STATS] ||
                         (count && !many && !options->json &&
                          (options->headings || options->sections[SECTION_TERM]));
    if (options->sectioned && (many || options->json)) {
        return "-S, or more than one of -t, -e, -l and -s, is for a single term without --json";
    }
    return NULL;
}

static bool suits_prompt(const Options *options) {
    return !options_expect_many(options) && !options->terms.count && !options->sectioned &&
           !options->library.skip && !options->output && !options->dot && !options->profile;
}

static bool suits_benchmark(const Options *options) {
    const eac_options *library = &options->library;
    return !options->terms.count && !options->batch && !options->all && !options->sectioned &&
           !options->trace && !options->dot && !library->action && !library->flags &&
           !library->skip;
}

static const char *find_contradiction(Options *options) {
    const char *problem = resolve_sections(options);
    if (options->command == COMMAND_EVALUATE && !options->operands.count && suits_prompt(options) &&
        isatty(STDIN_FILENO) && isatty(STDOUT_FILENO)) {
        options->command = COMMAND_REPL;
    }
    if (options->command == COMMAND_REPL && !suits_prompt(options)) {
        return "--repl does not combine with -x, -t, -S, -i, --all, --batch, --check, --dot, "
               "--output, --profile or --skip";
    }
    if (options->command == COMMAND_BENCHMARK && !suits_benchmark(options)) {
        return "--benchmark takes only workloads, --device, --threads, --json, --output and limits";
    }
    if (problem || options->command != COMMAND_EVALUATE) {
        return problem;
    }
    if ((options->terms.count > 0) + (options->batch != NULL) + options->all > 1) {
        return "give only one of -x, --batch and --all";
    }
    if (!options->operands.count && !options->terms.count && !options->batch) {
        return "nothing to evaluate: give a FILE, a NAME, -x TERM or --batch FILE";
    }
    if ((options->dot || options->profile) && options_expect_many(options)) {
        return "--dot and --profile are for a single term";
    }
    if (options->library.skip && !options_expect_many(options)) {
        return "--skip is for --batch, --all, --check or several -x";
    }
    return NULL;
}

static const OptionRule *find_rule(const OptionRule *rules, int code) {
    if (code >= FIRST_RULE) {
        return &rules[code - FIRST_RULE];
    }
    while (rules->letter != code) {
        assert(rules->letter != OPERAND); // the last rule
        rules++;
    }
    return rules;
}

static int refuse_option(int error, const OptionRule *rules, const char *word, Output *errors) {
    if (error == ':') {
        return complain(errors, EXIT_USAGE, word, " needs a value", see_help, NULL);
    }
    if (optopt >= FIRST_RULE) {
        return complain(errors, EXIT_USAGE, "--", find_rule(rules, optopt)->name, " takes no value",
                        NULL);
    }
    char letter[] = {'-', (char)optopt, '\0'};
    return complain(errors, EXIT_USAGE, "unknown option '", optopt ? letter : word, "'", see_help,
                    NULL);
}

static int read_arguments(Options *options, int argc, char **argv, Output *errors) {
    static const char a_size[] = "a size such as 512M or 2G";
    static const char a_count[] = "a whole number above 0";
    eac_options *library = &options->library;
    uint64_t threads = 0;
    const OptionRule rules[] = {
        {"all", .is_given = &options->all},
        {"batch", .takes = "one file only", .text = &options->batch},
        {"benchmark", .command = COMMAND_BENCHMARK},
        {"boxes", .action = EAC_NORMALIZE_BOXES},
        {"check", .action = EAC_CHECK},
        {"decode", .flags = EAC_DECODE},
        {"device", .takes = "a device", .text = &options->device},
        {"dot", .takes = "the file to write, such as net.dot", is_drawing_path, &options->dot},
        {"erase", .action = EAC_ERASE_TYPES},
        {"eval", 'x', .takes = "a term", .list = &options->terms},
        {"help", 'h', .command = COMMAND_HELP},
        {"infer-boxes", .action = EAC_INFER_BOXES},
        {"json", .is_given = &options->json},
        {"lang", .takes = "eac, fmc, lam, lambda, ult, ac, elsa or eatt", is_language,
         &options->language},
        {"list-devices", .command = COMMAND_LIST_DEVICES},
        {"max-memory", .takes = a_size, .size = &library->max_memory},
        {"max-output", .takes = a_size, .size = &library->max_output},
        {"max-steps", .takes = a_count, .count = &library->max_steps},
        {"output", .takes = "the file to write, such as results.txt", is_path, &options->output},
        {"print", .flags = EAC_CANONICAL, .takes = "eac", is_notation},
        {"profile", .flags = EAC_TIMED, .takes = "the file to write, ending in .svg or .csv",
         is_profile_path, &options->profile},
        {"progress", .is_given = &options->progress},
        {"repl", .command = COMMAND_REPL},
        {"self-test", .command = COMMAND_SELF_TEST},
        {"skip", .takes = "a whole number", .number = &library->skip},
        {"stats", .flags = EAC_TIMED, .is_given = &options->stats},
        {"strict", .is_given = &options->strict},
        {"threads", .takes = a_count, .count = &threads},
        {"timeout", .takes = "a number of seconds above 0", .seconds = &library->timeout},
        {"trace", .is_given = &options->trace},
        {"type", .action = EAC_SHOW_TYPE},
        {"version", .command = COMMAND_VERSION},
        {"workload", .command = COMMAND_WORKLOAD, .takes = "a name", .text = &options->workload},
        // Those with no name come last.
        {.letter = 't', .is_given = &options->sections[SECTION_TERM]},
        {.letter = 'e', .is_given = &options->sections[SECTION_BOXES]},
        {.letter = 'l', .is_given = &options->sections[SECTION_NEED]},
        {.letter = 's', .is_given = &options->sections[SECTION_NET]},
        {.letter = 'S', .is_given = &options->sections[SECTION_STATS]},
        {.letter = 'i', .is_given = &options->headings},
        {.letter = 'd', .flags = EAC_UNCHECKED},
        {.letter = OPERAND, .takes = "a file", .list = &options->operands},
    };
    struct option long_options[sizeof rules / sizeof *rules] = {0};
    for (int i = 0; rules[i].name; i++) {
        long_options[i] = (struct option){
            rules[i].name, rules[i].takes ? required_argument : no_argument, NULL, FIRST_RULE + i};
    }
    int failure = 0;
    optind = 0;
    for (int code;
         !failure && (code = getopt_long(argc, argv, short_options, long_options, NULL)) != -1;) {
        failure = code == '?' || code == ':'
                      ? refuse_option(code, rules, argv[optind - 1], errors)
                      : apply_rule(options, find_rule(rules, code), optarg, errors);
    }
    options->threads = threads < UINT32_MAX ? (uint32_t)threads : UINT32_MAX;
    return failure;
}

int options_parse(Options *options, int argc, char **argv, Output *errors) {
    *options = (Options){.operands.items = calloc((size_t)argc + 1, sizeof(char *)),
                         .terms.items = calloc((size_t)argc + 1, sizeof(char *)),
                         .device = "auto",
                         .library.size = sizeof options->library};
    if (!options->operands.items || !options->terms.items) {
        return complain(errors, EXIT_LIMIT, "out of memory", NULL);
    }
    int failure = read_arguments(options, argc, argv, errors);
    if (failure) {
        return failure;
    }
    if (options->output && strcmp(options->output, "-") == 0) {
        options->output = NULL;
    }
    while (optind < argc) {
        options->operands.items[options->operands.count++] = argv[optind++];
    }
    const char *problem = find_contradiction(options);
    return problem ? complain(errors, EXIT_USAGE, problem, see_help, NULL) : 0;
}

void options_free(Options *options) {
    free((void *)options->operands.items);
    free((void *)options->terms.items);
}
