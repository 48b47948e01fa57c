// The results of a call, on their way from the library's threads to Python. Nothing here needs the
// interpreter.
#ifndef EAC_PYTHON_OUTBOX_H
#define EAC_PYTHON_OUTBOX_H

#include "eac/eac.h"

// A result that has outlived its callback. The name and the text are in its outbox's `bytes`.
typedef struct SavedResult {
    eac_status status;
    eac_engine engine;
    uint64_t index;
    size_t start; // of the name, which the text follows
    size_t name_length;
    size_t text_length;
    char device[24];
    eac_stats stats;
    eac_diagnostic *diagnostics; // the host's reason comes last
} SavedResult;

// It starts zeroed.
typedef struct Outbox {
    SavedResult *results;
    size_t count;
    size_t capacity;
    char *bytes;
    size_t length;
    size_t room;
} Outbox;

// Returns false if memory is short.
bool outbox_add(Outbox *outbox, const eac_result *result);
// Keeps the room.
void outbox_clear(Outbox *outbox);
void outbox_free(Outbox *outbox);

// Puts a copy of `list` in front of `*copy`. Returns false if memory is short.
bool diagnostics_prepend(eac_diagnostic **copy, const eac_diagnostic *list);
void diagnostics_free(eac_diagnostic *copy);

#endif
