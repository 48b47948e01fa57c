// Forms as text. Binders are named by depth: a … z, aa, ba, …
#ifndef EAC_TERM_PRINT_H
#define EAC_TERM_PRINT_H

#include "base/text.h"
#include "term/form.h"

typedef enum Notation {
    NOTATION_EAC,         // [a] [b = a] |[c] (b (b c)), the canonical text
    NOTATION_EAC_NPM,     // [a] dup b = a #[c] (b (b c))
    NOTATION_BRACES,      // {a} {b} (a (a b))
    NOTATION_GREEK,       // λa. λb. (a (a b))
    NOTATION_BACKSLASH,   // \a.\b.a (a b)
    NOTATION_TEXTBOOK,    // λa.λb.a (a b)
    NOTATION_ARROW,       // \a b -> a (a b)
    NOTATION_TYPE_THEORY, // λa. dup b = a; #λc. (b (b c))
    NOTATION_FMC,         // {a} dup b = a #{c} (b (b c)), and ~2 where boxes are erased
} Notation;

// A term's free variables are its first `count` lambdas. These are not printed, and no binder
// takes one of their names.
typedef struct FreeNames {
    const Name *names;
    uint32_t count;
} FreeNames;

typedef struct PrintStyle {
    Notation notation;
    FreeNames free;
    bool decode; // show Church numerals, booleans and lists as 9, true and [1, 2]
} PrintStyle;

// Appends to `text`. Fails if what it appends is longer than the job's output limit.
void print_form(Job *job, const Form *form, PrintStyle style, Text *text);

// The least that a style's text takes, beyond a byte for each token. Zero is safe for any style.
typedef struct ExtraBytes {
    int32_t lambda;
    int32_t spine; // for an application with all its arguments
    FreeNames free;
} ExtraBytes;

ExtraBytes print_extra_bytes(PrintStyle style);

// How an Operator is written.
const char *print_operator_name(uint32_t op);

// The name of the binder at `depth`, counted from 0.
void print_binder_name(Job *job, uint32_t depth, Text *text);

#endif
