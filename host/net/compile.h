// From stratified terms to nets.
#ifndef EAC_NET_COMPILE_H
#define EAC_NET_COMPILE_H

#include "kernels/template.h"
#include "net/net.h"
#include "term/book.h"

typedef VECTOR(uint32_t) Words;

typedef struct LibraryEntry {
    Port ref; // SPENT if the definition has no template
    uint32_t deepest_level;
    bool normal; // a function with no redex in it, so a reference may be copied as it is
} LibraryEntry;

// A book's definitions as templates, ready for a device. A zeroed library has none.
typedef struct Library {
    VECTOR(Template) templates;
    Words code;
    LibraryEntry *entries; // by definition number
    uint32_t entry_count;
} Library;

void library_build(Job *job, Library *library, const Book *book);

// Fills a zeroed net from a closed, stratified term, and returns how deep its boxes nest. The net
// is of no use if that is more than MAX_LEVEL.
uint32_t net_compile_levels(Job *job, const Library *library, const Term *term, Net *net);

static inline bool net_compile(Job *job, const Library *library, const Term *term, Net *net) {
    return net_compile_levels(job, library, term, net) <= MAX_LEVEL;
}

// Appends the nodes and pairs as a template has them.
void net_append_code(Job *job, const Net *net, Words *code);

#endif
