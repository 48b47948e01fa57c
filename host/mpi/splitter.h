// Cuts a batch into blocks of whole lines, and never waits for input.
#ifndef EAC_MPI_SPLITTER_H
#define EAC_MPI_SPLITTER_H

#include "base/encoding.h"
#include "cli/files.h"
#include "lang/language.h"

// Set the first three, and zero the rest.
typedef struct Splitter {
    Stream *stream;
    const Language *language;
    uint64_t skip; // the terms still to pass over

    bool read_all;
    bool ended; // no block will follow
    uint64_t lines_taken;
    Decoder decoder;
    Text text;
    size_t start;    // of what has not been taken
    size_t searched; // there is no line end from `start` to here
} Splitter;

// Makes `block` the next `size` bytes or so, but at least a line, as marked UTF-8. Returns its
// first line's number, or 0 if no line is ready. Fails as the decoder does.
uint64_t splitter_next(Job *job, Splitter *splitter, size_t size, Text *block);

// The bytes that are yet to be taken, roughly; SIZE_MAX if that is not known.
size_t splitter_remaining(const Splitter *splitter);

#endif
