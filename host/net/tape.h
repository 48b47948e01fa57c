// A form that is being written, with its repeated stretches noted rather than copied. A result that
// is too long is thus refused before it takes any memory.
#ifndef EAC_NET_TAPE_H
#define EAC_NET_TAPE_H

#include "term/form.h"

typedef struct TapePlace {
    uint64_t tokens; // of the finished form
    int64_t bytes;   // the fewest that those print as
} TapePlace;

typedef struct Stretch {
    TapePlace start;
    TapePlace end;
} Stretch;

typedef struct Repeat {
    size_t after; // how many of Tape.tokens come before it
    uint64_t start;
    uint64_t length;
} Repeat;

// Starts zeroed.
typedef struct Tape {
    Form tokens;
    VECTOR(Repeat) repeats;
    uint64_t repeated;
    int64_t extra_bytes; // beyond one for each token
} Tape;

static inline TapePlace tape_place(const Tape *tape) {
    uint64_t tokens = tape->tokens.count + tape->repeated;
    return (TapePlace){tokens, (int64_t)tokens + tape->extra_bytes};
}

// Fails if the text would be over the job's limit.
void tape_check(Job *job, const Tape *tape);

static inline void tape_add(Job *job, Tape *tape, FormToken token) {
    form_add(job, &tape->tokens, token);
}

static inline void tape_add_number(Job *job, Tape *tape, uint32_t value) {
    form_add_number(job, &tape->tokens, value);
    tape->extra_bytes -= FORM_NUMBER_TOKENS - 1;
}

void tape_repeat(Job *job, Tape *tape, Stretch stretch);

Form tape_finish(Job *job, Tape *tape);

#endif
