// Turns bytes, as people save them, into the one kind of text that the parsers read.
//
//   UTF-8 or UTF-16, with or without a mark; marked UTF-32    UTF-8
//   a byte that is not UTF-8                                  its Latin-1 (Windows-1252) character
//   CRLF or CR                                                "\n"
//   a non-breaking or other wide space, a form feed           " "
//   a byte-order mark, a zero-width or direction character    nothing
//
// Other control characters are kept, for a parser to refuse and a report to escape.
#ifndef EAC_BASE_ENCODING_H
#define EAC_BASE_ENCODING_H

#include "base/text.h"

// Offsets in a source have 32 bits.
#define ENCODING_MAX_SIZE ((size_t)INT32_MAX)

// Fails with STATUS_LIMIT if a file, or a line of a batch, of this size cannot be a source.
void encoding_check_size(Job *job, const char *name, uint64_t size);

// A whole file or argument. The job gets its own copy of both the name and the text.
// Fails with STATUS_USAGE if the bytes are not text, and as encoding_check_size does.
Source encoding_decode(Job *job, const char *name, const void *bytes, size_t size);

// Takes over a text that is decoded already.
Source encoding_source(Job *job, const char *name, uint64_t first_line, Text text);

typedef struct Character {
    uint32_t code;
    uint32_t size; // in the input; 0 if the input ends inside it
} Character;

// The first character of some bytes. One that is not UTF-8 is a Latin-1 character, of size 1.
Character encoding_read_utf8(const char *bytes, size_t size);

enum { DECODER_SAMPLE_SIZE = 256 };

// For input that comes in pieces, cut anywhere. It starts zeroed and owns no memory.
typedef struct Decoder {
    uint8_t unit; // the bytes in a code unit; 0 until the encoding is known
    bool big_endian;
    bool after_return;
    size_t held_count; // the sample while the encoding is unknown, and then part of a character
    uint8_t held[DECODER_SAMPLE_SIZE];
} Decoder;

// Appends the next piece to `text`; a line is there as soon as its end has been fed. The final
// call, which may have no bytes, sets `last`. Only the start of the input can fail, with
// STATUS_USAGE, for not being text: later damage is marked for encoding_check_line to find.
void encoding_feed(Job *job, Decoder *decoder, const char *name, const void *bytes, size_t size,
                   bool last, Text *text);

// Fails with STATUS_SYNTAX, at the place, if this line from encoding_feed was damaged.
void encoding_check_line(Job *job, const Source *line);

#endif
