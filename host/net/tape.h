// A form that is being written, with its repeated stretches noted rather than copied. A result that
// is far too long is thus refused before it takes any memory.
#ifndef EAC_NET_TAPE_H
#define EAC_NET_TAPE_H

#include "term/form.h"

// Places count the tokens of the finished form.
typedef struct Stretch {
    uint64_t start;
    uint64_t end;
} Stretch;

typedef struct Repeat {
    size_t after; // how many of Tape.tokens come before it
    Stretch stretch;
} Repeat;

// Starts zeroed.
typedef struct Tape {
    Form tokens;
    VECTOR(Repeat) repeats;
    uint64_t repeated;
} Tape;

static inline uint64_t tape_place(const Tape *tape) {
    return tape->tokens.count + tape->repeated;
}

static inline void tape_add(Job *job, Tape *tape, FormToken token) {
    form_add(job, &tape->tokens, token);
}

void tape_repeat(Job *job, Tape *tape, Stretch stretch);

Form tape_finish(Job *job, Tape *tape);

#endif
