// A book's definitions as templates, ready for a device.
#ifndef EAC_NET_LIBRARY_H
#define EAC_NET_LIBRARY_H

#include "kernels/template.h"
#include "net/net.h"
#include "term/book.h"

typedef struct LibraryEntry {
    Port ref; // SPENT if the definition has no template
    uint32_t deepest_level;
    bool normal;   // a function with no redex in it, or a number, so `ref` may be copied as it is
    bool is_large; // too large, or too much work, for that; and so is likely whatever uses it
} LibraryEntry;

// A zeroed library has no definitions.
typedef struct Library {
    VECTOR(Template) templates;
    Nodes code;
    LibraryEntry *entries; // by definition number
    uint32_t entry_count;
} Library;

// The template numbers that a library leaves for a net's own.
enum { MOST_LIFTED = 1 << 14 };
// Of those, the most that are formulas. Further arithmetic takes a node for each operator.
enum { MOST_FORMULAS = 1 << 12 };

#endif
