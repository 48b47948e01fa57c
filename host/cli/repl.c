// The prompt knows no grammar. An entry is tried as a term and then as definitions, and goes on to
// another line if the library says that either reading is unfinished.
#include "cli/repl.h"

#include "cli/editor.h"
#include "cli/interrupt.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <wordexp.h>

static const char help[] =
    "Type a term to evaluate it, or a definition to keep it in place of any earlier one.\n"
    "What is unfinished goes on to the next line; an empty line gives it up.\n"
    "  :load FILE...   add the files' definitions; alone, read the last files again\n"
    "  :type TERM      the type of an EA-TT term\n"
    "  :stats [TERM]   the counts and times of TERM, or of the last term\n"
    "  :help           this text\n"
    "  :quit           leave, as Ctrl-D does; Ctrl-C stops a term\n";

static const char spaces[] = " \t\r\n";

typedef enum Directive {
    DIRECTIVE_LOAD,
    DIRECTIVE_TYPE,
    DIRECTIVE_STATS,
    DIRECTIVE_HELP,
    DIRECTIVE_QUIT,
    DIRECTIVE_NONE, // a term, or definitions
} Directive;

static const char *const directive_names[] = {":load", ":type", ":stats", ":help", ":quit"};

typedef struct Repl {
    Cli *cli;
    bool is_typed; // at a terminal
    Editor *editor;
    char *line; // for getline
    size_t line_capacity;
    char *entry;          // NULL, or the lines so far of one that is unfinished
    char *latest_load;    // NULL, or what :load was last given
    Totals latest_totals; // those of the latest term
    bool has_quit;
} Repl;

// Any start of a name stands for it, as in :q.
static Directive directive_of(const char *text) {
    text += strspn(text, spaces);
    size_t length = strcspn(text, spaces);
    Directive directive = 0;
    while (directive < DIRECTIVE_NONE &&
           (length < 2 || strncmp(text, directive_names[directive], length) != 0)) {
        directive++;
    }
    return directive;
}

static const char *after_word(const char *text) {
    text += strspn(text, spaces);
    text += strcspn(text, spaces);
    return text + strspn(text, spaces);
}

static void refuse(Repl *repl, int exit_code, const char *problem, const char *subject) {
    Report *report = &repl->cli->report;
    report_raise(report, complain(report->errors, exit_code, problem, subject, NULL));
}

// Where a reading of the entry met a syntax error. It starts zeroed, for none.
typedef struct Reach {
    uint64_t line;
    uint64_t column;
    bool unfinished;
} Reach;

static Reach reach_of(eac_status status, const eac_diagnostic *fault) {
    return status == EAC_SYNTAX && fault->file
               ? (Reach){fault->line, fault->column, fault->unfinished}
               : (Reach){0};
}

static bool is_further(Reach a, Reach b) {
    return !b.unfinished &&
           (a.unfinished || a.line > b.line || (a.line == b.line && a.column > b.column));
}

static bool note_reach(void *reach, const eac_result *result) {
    *(Reach *)reach = reach_of(result->status, result->diagnostics);
    return true;
}

// Only parses it: the library is asked to print the term, and stops after one byte.
static Reach read_as_term(const Repl *repl, const char *text) {
    Reach reach = {0};
    eac_options options = repl->cli->options->library;
    options.action = EAC_SHOW_TERM;
    options.max_output = 1;
    options.on_result = note_reach;
    options.user = &reach;
    (void)eac_evaluate(repl->cli->session, &options, &text, 1);
    return reach;
}

static void show_stats(Repl *repl) {
    repl->cli->report.totals = repl->latest_totals;
    report_stats(&repl->cli->report);
}

static void evaluate(Repl *repl, const char *text, Directive directive) {
    Cli *cli = repl->cli;
    eac_options options = cli_options_for(
        cli, directive == DIRECTIVE_TYPE ? EAC_SHOW_TYPE : cli->options->library.action);
    options.flags |= EAC_TIMED;
    cli->report.totals = (Totals){0};
    cli->report.noted_host = false;
    cli_start_call(cli);
    cli_finish_call(cli, eac_evaluate(cli->session, &options, &text, 1));
    if (cli->report.totals.device[0]) {
        repl->latest_totals = cli->report.totals;
        if (directive == DIRECTIVE_STATS || cli->options->stats) {
            show_stats(repl);
        }
    }
}

// Returns false if it is unfinished, and `may_go_on`.
static bool run_text(Repl *repl, const char *text, Directive directive, bool may_go_on) {
    Cli *cli = repl->cli;
    Reach as_term = read_as_term(repl, text);
    if (as_term.line && directive == DIRECTIVE_NONE) {
        eac_options options = cli->options->library;
        options.flags |= EAC_INTERACTIVE;
        eac_status status = eac_add_definitions(
            cli->session, &options, NULL, &(eac_source){"<definition>", text, strlen(text)}, 1);
        Reach as_definitions = reach_of(status, eac_diagnostics(cli->session));
        if (may_go_on && status == EAC_SYNTAX &&
            (as_definitions.unfinished || as_term.unfinished)) {
            return false;
        }
        if (!as_definitions.line || is_further(as_definitions, as_term)) {
            cli_finish_call(cli, status);
            return true;
        }
    }
    if (may_go_on && as_term.unfinished) {
        return false;
    }
    if (!interrupt_is_pending()) {
        evaluate(repl, text, directive);
    }
    return true;
}

static void load_files(Repl *repl, Strings paths) {
    Cli *cli = repl->cli;
    Options options = *cli->options;
    options.operands = paths;
    bool has_extension = false;
    for (size_t i = 0; i < paths.count; i++) {
        has_extension |= eac_language_of(paths.items[i]) != NULL;
    }
    // --lang applies only to the command line's files. Others change the language by an extension.
    options.language = NULL;
    bool is_reread = paths.items == cli->options->operands.items && cli->options->language;
    Operands operands;
    int failure = operands_read(&operands, is_reread ? cli->options : &options, cli->report.errors);
    report_raise(&cli->report, failure);
    if (!failure) {
        const char *language = has_extension || is_reread ? operands.language : NULL;
        cli_finish_call(cli, eac_add_definitions(cli->session, &options.library, language,
                                                 operands.sources, operands.count));
    }
    operands_free(&operands);
}

// The paths are as a shell takes them, unless the whole text names a file.
static void load(Repl *repl, const char *paths) {
    if (*paths) {
        free(repl->latest_load);
        repl->latest_load = strdup(paths);
    }
    paths = *paths ? paths : repl->latest_load;
    wordexp_t words = {0};
    if (!paths && repl->cli->options->operands.count) {
        load_files(repl, repl->cli->options->operands);
    } else if (!paths) {
        refuse(repl, EXIT_USAGE, ":load needs a file", "");
    } else if (access(paths, F_OK) == 0 || wordexp(paths, &words, WRDE_NOCMD) != 0) {
        load_files(repl, (Strings){&paths, 1});
    } else {
        load_files(repl, (Strings){(const char **)words.we_wordv, words.we_wordc});
        wordfree(&words);
    }
}

// Returns false if it is unfinished, and `may_go_on`.
static bool run_entry(Repl *repl, const char *entry, bool may_go_on) {
    Directive directive = directive_of(entry);
    const char *rest = after_word(entry);
    const char *start = entry + strspn(entry, spaces);
    if (directive == DIRECTIVE_LOAD) {
        load(repl, rest);
    } else if (directive == DIRECTIVE_HELP) {
        output_add(repl->cli->report.results, help);
    } else if (directive == DIRECTIVE_QUIT) {
        repl->has_quit = true;
    } else if (directive == DIRECTIVE_STATS && !*rest && repl->latest_totals.device[0]) {
        show_stats(repl);
    } else if (directive != DIRECTIVE_NONE && !*rest) {
        refuse(repl, EXIT_USAGE, directive_names[directive], " needs a term");
    } else if (directive != DIRECTIVE_NONE) {
        return run_text(repl, rest, directive, may_go_on);
    } else if (*start == ':' && isalpha((unsigned char)start[1])) {
        refuse(repl, EXIT_USAGE, ":help lists the commands, and there is no ", start);
    } else if (*start) {
        return run_text(repl, entry, directive, may_go_on);
    }
    return true;
}

static void drop_entry(Repl *repl) {
    free(repl->entry);
    repl->entry = NULL;
}

// Says what an unfinished entry lacks.
static void end_entry(Repl *repl) {
    if (repl->entry) {
        run_entry(repl, repl->entry, false);
        drop_entry(repl);
    }
}

static void take_line(Repl *repl, const char *line, size_t length) {
    while (length && line[length - 1] && strchr(spaces, line[length - 1])) {
        length--;
    }
    if (!length || directive_of(line) != DIRECTIVE_NONE) {
        end_entry(repl);
    }
    char *entry = NULL;
    if (memchr(line, '\0', length)) {
        refuse(repl, EXIT_FAULT, "this line holds a NUL character", "");
    } else if (length > INT32_MAX || asprintf(&entry, "%s%s%.*s", repl->entry ? repl->entry : "",
                                              repl->entry ? "\n" : "", (int)length, line) < 0) {
        entry = NULL;
        report_no_memory(&repl->cli->report);
    }
    drop_entry(repl);
    repl->entry = entry;
    if (entry && run_entry(repl, entry, true)) {
        drop_entry(repl);
    }
}

// Where the prompts go, so that results may be piped elsewhere.
static FILE *terminal_of(const Repl *repl) {
    return repl->cli->report.results->is_terminal ? stdout : stderr;
}

// Returns false at the end of the input, or after Ctrl-C.
static bool read_line(Repl *repl) {
    const char *prompt = repl->entry ? "... " : "eac> ";
    if (repl->editor) {
        const char *line = editor_read(repl->editor, prompt);
        if (line) {
            take_line(repl, line, strlen(line));
        }
        return line;
    }
    if (repl->is_typed) {
        (void)fputs(prompt, terminal_of(repl));
        (void)fflush(terminal_of(repl));
    }
    clearerr(stdin);
    ssize_t length = getline(&repl->line, &repl->line_capacity, stdin);
    if (length < 0 && !feof(stdin) && !interrupt_is_pending()) {
        refuse(repl, EXIT_USAGE, "cannot read <stdin>: ", strerror(errno));
    } else if (length >= 0) {
        take_line(repl, repl->line, (size_t)length);
    }
    return length >= 0;
}

static bool vocabulary(void *context, const char *before, WordSink *offer, void *sink) {
    const Repl *repl = context;
    if (directive_of(before) == DIRECTIVE_LOAD) {
        return false;
    }
    for (Directive directive = 0; !*before && directive < DIRECTIVE_NONE; directive++) {
        offer(sink, directive_names[directive]);
    }
    (void)eac_list_definitions(repl->cli->session, offer, sink);
    return true;
}

static void greet(Repl *repl) {
    FILE *terminal = terminal_of(repl);
    if (is_smart_terminal(fileno(terminal))) {
        repl->editor = editor_open(terminal, vocabulary, repl);
    }
    (void)fprintf(terminal, "eac-gpu %s. Type a term, a definition, or :help.\n", eac_version());
}

static void converse(Repl *repl) {
    Report *report = &repl->cli->report;
    while (!repl->has_quit && report_flush(report)) {
        // Each time, since a driver that has just started may have put in handlers of its own.
        interrupt_cancels(repl->is_typed ? repl->cli->session : NULL);
        bool has_line = read_line(repl);
        bool interrupted = interrupt_is_pending();
        if (repl->is_typed && (interrupted || !has_line)) {
            (void)fputs(has_line ? "\nstopped\n" : "\n", terminal_of(repl));
        }
        if (interrupted) {
            report_flush(report); // which drops what is left of a long result
            interrupt_allow();
            interrupt_forget();
            drop_entry(repl);
        } else if (!has_line) {
            end_entry(repl);
            repl->has_quit = true;
        }
    }
    interrupt_cancels(NULL);
}

void repl_run(Cli *cli) {
    Report *report = &cli->report;
    Operands *operands = &cli->operands;
    Repl repl = {cli, .is_typed = isatty(STDIN_FILENO)};
    report_raise(report, operands_read(operands, cli->options, report->errors));
    if (report->exit_code || !cli_use_device(cli)) {
        return;
    }
    // At a terminal, a file with a mistake can be mended and read again.
    if (!cli_finish_call(cli, eac_load(cli->session, &cli->options->library, operands->language,
                                       operands->sources, operands->count)) &&
        !repl.is_typed) {
        return;
    }
    if (repl.is_typed) {
        greet(&repl);
    }
    converse(&repl);
    if (repl.is_typed && !report->results->error) {
        // The user has seen each mistake, and moved on.
        report->exit_code = 0;
        report->warned = false;
    }
    editor_close(repl.editor);
    free(repl.line);
    free(repl.entry);
    free(repl.latest_load);
}
