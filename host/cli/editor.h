// Line editing, history and completion at a terminal, through libedit.
#ifndef EAC_CLI_EDITOR_H
#define EAC_CLI_EDITOR_H

#include <stdbool.h>
#include <stdio.h>

typedef struct Editor Editor;

// Gives `offer` each word that may follow `before`, which is the line up to the word in hand.
// Returns false, and offers none, if a file's name is wanted there.
typedef void WordSink(void *sink, const char *word);
typedef bool Vocabulary(void *context, const char *before, WordSink *offer, void *sink);

// NULL if this build or this machine has no libedit.
Editor *editor_open(FILE *terminal, Vocabulary *vocabulary, void *context);
// It may be NULL.
void editor_close(Editor *editor);

// The next line of standard input, valid until the next call; NULL at the end, or after Ctrl-C.
const char *editor_read(Editor *editor, const char *prompt);

#endif
