// From stratified terms to nets.
#ifndef EAC_NET_COMPILE_H
#define EAC_NET_COMPILE_H

#include "net/net.h"
#include "term/book.h"

typedef VECTOR(uint32_t) Words;

typedef struct LibraryEntry {
    uint32_t template_number; // MAX_TEMPLATES if the definition has none
    uint32_t deepest_level;
    bool normal; // a function with no redex in it, so a reference may be copied as it is
} LibraryEntry;

// A book's definitions as templates, ready for a device. A zeroed library has none.
typedef struct Library {
    Words templates;
    Words code;
    LibraryEntry *entries; // by definition number
    uint32_t entry_count;
} Library;

void library_build(Job *job, Library *library, const Book *book);

// Fills a zeroed net from a closed, stratified term. Returns false if boxes nest deeper than
// MAX_LEVEL, which no net can hold.
bool net_compile(Job *job, const Library *library, const Term *term, Net *net);

#endif
