// Substitution of the `let`s whose values have free variables.
#ifndef EAC_LANG_EAC_INLINE_H
#define EAC_LANG_EAC_INLINE_H

#include "term/term.h"

// Until it is substituted, a use of such a `let` is a reference with this `index`, to the
// definition of an OpenLet.
enum { OPEN_LET_USE = 1 };

typedef struct OpenLet {
    Definition definition; // first, so that a pointer to one is a pointer to the other
    uint32_t depth;        // the binders around the value, from which its indices count
    uint32_t outermost;    // the depth of the outermost one that it uses
} OpenLet;

// `term` uses none of the `depth` binders around it. Uses at equal depths share one copy.
const Term *inline_open_lets(Job *job, const Term *term, uint32_t depth);

#endif
