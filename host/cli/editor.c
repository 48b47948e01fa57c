// libedit is loaded at run time, as the drivers are, so the program starts quickly and runs
// without it.
#include "cli/editor.h"

#ifdef EAC_LIBEDIT

#include "cli/output.h"

#include <dlfcn.h>
#include <glob.h>
#include <histedit.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>

// clang-format off
#define EACH_CALL(X)                                                                               \
    X(el_init) X(el_end) X(el_set) X(el_gets) X(el_source) X(el_line) X(el_insertstr)    \
    X(history_init) X(history_end) X(history)
// clang-format on

enum { HISTORY_LINES = 1000, MOST_WORDS_LISTED = 100 };

struct Editor {
#define DECLARE(name) __typeof__(name) *name; // NOLINT(bugprone-macro-parentheses)
    EACH_CALL(DECLARE)
#undef DECLARE
    EditLine *line;
    History *lines;
    char history_path[PATH_MAX]; // empty if there is no place for it
    FILE *terminal;
    const char *prompt;
    bool was_typed_ahead; // keys were waiting when this line's prompt was shown
    Vocabulary *vocabulary;
    void *context;
};

// libedit's callbacks take no context, and its function that gives one is only known to the editor.
static Editor *the_editor;

static const char *current_prompt(EditLine *line) {
    (void)line;
    return the_editor->prompt;
}

// The words that start as the one in hand does.
typedef struct Matches {
    const char *start;
    size_t count;
    char *common; // the longest start that all share
    Output *list; // NULL, or where to write them
} Matches;

static void match(void *context, const char *word) {
    Matches *matches = context;
    if (strncmp(word, matches->start, strlen(matches->start)) != 0) {
        return;
    }
    if (matches->list && matches->count <= MOST_WORDS_LISTED) {
        word = matches->count < MOST_WORDS_LISTED ? word : "...";
        output_add(matches->list, matches->count ? "  " : "\n");
        output_add_visible(matches->list, word);
    }
    matches->common = matches->count++ ? matches->common : strdup(word);
    if (matches->common && !matches->list) {
        size_t length = 0;
        while (word[length] && word[length] == matches->common[length]) {
            length++;
        }
        // Not within a character.
        while (length && ((unsigned char)word[length] & 0xC0U) == 0x80) {
            length--;
        }
        matches->common[length] = '\0';
    }
}

static void match_files(Matches *matches) {
    char pattern[PATH_MAX];
    glob_t found = {0};
    if (snprintf(pattern, sizeof pattern, "%s*", matches->start) < PATH_MAX &&
        glob(pattern, GLOB_MARK, NULL, &found) == 0) {
        for (size_t i = 0; i < found.gl_pathc; i++) {
            match(matches, found.gl_pathv[i]);
        }
    }
    globfree(&found);
}

static const char *after_last(const char *text, const char *marks) {
    const char *start = text + strlen(text);
    while (start > text && !strchr(marks, start[-1])) {
        start--;
    }
    return start;
}

static Matches find_matches(const Editor *editor, const char *typed, Output *list) {
    Matches matches = {after_last(typed, " \t()[]{}|#!,;=\\"), .list = list};
    char *before = strndup(typed, (size_t)(matches.start - typed));
    if (before && !editor->vocabulary(editor->context, before, match, &matches)) {
        matches.start = after_last(typed, " \t");
        match_files(&matches);
    }
    free(before);
    return matches;
}

// Tab adds what all the matches share, or else lists them.
static unsigned char complete(EditLine *line, int key) {
    (void)key;
    const Editor *editor = the_editor;
    const LineInfo *info = editor->el_line(line);
    char *typed = strndup(info->buffer, (size_t)(info->cursor - info->buffer));
    if (!typed) {
        return CC_ERROR;
    }
    // An indented line that is pasted in keeps its indentation.
    if (!typed[strspn(typed, " \t")]) {
        free(typed);
        return editor->el_insertstr(line, "    ") == 0 ? CC_REFRESH : CC_ERROR;
    }
    unsigned char outcome = CC_REFRESH_BEEP;
    Matches matches = find_matches(editor, typed, NULL);
    if (matches.common && strlen(matches.common) > strlen(matches.start)) {
        editor->el_insertstr(line, matches.common + strlen(matches.start));
        outcome = CC_REFRESH;
    } else if (matches.count > 1) {
        Output list;
        output_open(&list, fileno(editor->terminal));
        free(find_matches(editor, typed, &list).common);
        output_add(&list, "\n");
        output_flush(&list);
        outcome = CC_REDISPLAY;
    }
    free(matches.common);
    free(typed);
    return outcome;
}

// A Ctrl-D that was typed while a term ran arrives as a NUL, once the terminal is in raw mode.
static unsigned char end_if_typed_ahead(EditLine *line, int key) {
    (void)key;
    const LineInfo *info = the_editor->el_line(line);
    return the_editor->was_typed_ahead && info->lastchar == info->buffer ? CC_EOF : CC_NORM;
}

static void place_history(char path[PATH_MAX]) {
    const char *state = getenv("XDG_STATE_HOME");
    bool has_state = state && *state == '/';
    const char *base = has_state ? state : getenv("HOME");
    if (!base || *base != '/' ||
        snprintf(path, PATH_MAX, "%s%s/eac-gpu/history", base, has_state ? "" : "/.local/state") >=
            PATH_MAX) {
        *path = '\0';
        return;
    }
    for (char *slash = path; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        (void)mkdir(path, S_IRWXU);
    }
}

static bool load_libedit(Editor *editor) {
    // Debian's name for it, and then everyone else's.
    void *library = dlopen("libedit.so.2", RTLD_NOW);
    library = library ? library : dlopen("libedit.so.0", RTLD_NOW);
    bool whole = library;
#define FIND(name) whole = whole && (editor->name = dlsym(library, #name));
    EACH_CALL(FIND)
#undef FIND
    return whole;
}

Editor *editor_open(FILE *terminal, Vocabulary *vocabulary, void *context) {
    Editor *editor = the_editor = calloc(1, sizeof *editor);
    if (!editor || !load_libedit(editor) || !(editor->lines = editor->history_init()) ||
        !(editor->line = editor->el_init("eac-gpu", stdin, terminal, stderr))) {
        editor_close(editor);
        return NULL;
    }
    editor->terminal = terminal;
    editor->vocabulary = vocabulary;
    editor->context = context;
    place_history(editor->history_path);
    HistEvent event;
    editor->history(editor->lines, &event, H_SETSIZE, HISTORY_LINES);
    editor->history(editor->lines, &event, H_SETUNIQUE, 1);
    editor->history(editor->lines, &event, H_LOAD, editor->history_path);

    EditLine *line = editor->line;
    editor->el_set(line, EL_EDITOR, "emacs");
    editor->el_set(line, EL_SIGNAL, 1);
    editor->el_set(line, EL_PROMPT, current_prompt);
    editor->el_set(line, EL_HIST, editor->history, editor->lines);
    editor->el_set(line, EL_ADDFN, "complete", "Complete a name", complete);
    editor->el_set(line, EL_BIND, "^I", "complete", NULL);
    editor->el_set(line, EL_ADDFN, "end-if-typed-ahead", "End the input", end_if_typed_ahead);
    editor->el_set(line, EL_BIND, "^@", "end-if-typed-ahead", NULL);
    editor->el_set(line, EL_BIND, "^R", "em-inc-search-prev", NULL);
    editor->el_set(line, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    editor->el_set(line, EL_BIND, "\033[3~", "ed-delete-next-char", NULL);
    editor->el_source(line, NULL);
    return editor;
}

void editor_close(Editor *editor) {
    if (editor && editor->line) {
        editor->el_end(editor->line);
    }
    if (editor && editor->lines) {
        editor->history_end(editor->lines);
    }
    free(editor);
}

const char *editor_read(Editor *editor, const char *prompt) {
    int length = 0;
    editor->prompt = prompt;
    // libedit would enter raw mode only after the prompt, and so mistake a quick Ctrl-D.
    editor->el_set(editor->line, EL_PREP_TERM, 1);
    editor->was_typed_ahead = poll(&(struct pollfd){fileno(stdin), POLLIN, 0}, 1, 0) > 0;
    const char *text = editor->el_gets(editor->line, &length);
    if (text && text[strspn(text, " \t\n")]) {
        HistEvent event;
        editor->history(editor->lines, &event, H_ENTER, text);
        editor->history(editor->lines, &event, H_SAVE, editor->history_path);
    }
    return text;
}

#else

Editor *editor_open(FILE *terminal, Vocabulary *vocabulary, void *context) {
    (void)terminal, (void)vocabulary, (void)context;
    return NULL;
}

void editor_close(Editor *editor) {
    (void)editor;
}

const char *editor_read(Editor *editor, const char *prompt) {
    (void)editor, (void)prompt;
    return NULL;
}

#endif
