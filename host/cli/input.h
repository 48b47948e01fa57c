// The files that the program reads. Each function that returns an int gives 0, or the
// exit code after saying why on `errors`.
#ifndef EAC_CLI_INPUT_H
#define EAC_CLI_INPUT_H

#include "cli/options.h"

#include <stdatomic.h>

// What the operands stand for.
typedef struct Operands {
    const char *language; // for eac_load; NULL if the files are elsa proofs
    const char *name;     // the operand, if it is a NAME
    eac_source *sources;
    size_t count;
} Operands;

// Works out the language and reads the files. Among elsa proofs, one that cannot be read is left
// out, and the rest are there though the result is not 0. Call operands_free either way.
int operands_read(Operands *operands, const Options *options, Output *errors);
void operands_free(Operands *operands);

// A file that is read in pieces; "-" is standard input.
typedef struct Stream {
    const char *name;
    int descriptor;
    int error;
    uint64_t size; // 0 unless it is a regular file
    atomic_uint_least64_t position;
} Stream;

int stream_open(Stream *stream, const char *path, Output *errors);
// Whether a read would return at once. It waits up to so long for that; for ever with -1.
bool stream_wait(const Stream *stream, int milliseconds);
// For eac_evaluate_stream.
ptrdiff_t stream_read(void *stream, char *bytes, size_t size);
// Also reports a read that failed.
int stream_close(Stream *stream, Output *errors);

#endif
