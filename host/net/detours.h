// A detour is the walk from a DUP: to the SUP that uses up its choice, or else to the end of its
// value. If it finished all that it began, and looked at no earlier choice, it reads the same each
// time and is walked only once. So the time to read a shared chain or tree depends on the net, and
// not on the length of its text.
#ifndef EAC_NET_DETOURS_H
#define EAC_NET_DETOURS_H

#include "net/paths.h"
#include "net/tape.h"

// What the text of a detour depends on.
typedef struct Surroundings {
    uint64_t lambdas; // names the set of those that are open
    uint64_t call;    // likewise, the arguments of the template that it is in
} Surroundings;

typedef struct Detour {
    Surroundings surroundings;
    Stretch text;
    Port exit; // the SUP, or SPENT
    bool has_free_variable;
} Detour;

typedef struct BegunDetour {
    Node *fan; // whose first slot is 1 + the number of its known detour, or SPENT
    Surroundings surroundings;
    TapePlace start;
    uint64_t free_variables; // that had been read
    size_t branches;         // that were waiting
    Choices run;
    uint32_t height; // of the paths, without that
} BegunDetour;

// Starts zeroed.
typedef struct Detours {
    VECTOR(BegunDetour) begun; // oldest first
    VECTOR(Detour) known;
} Detours;

static inline bool same_surroundings(Surroundings a, Surroundings b) {
    return a.lambdas == b.lambdas && a.call == b.call;
}

static inline const Detour *detours_find(const Detours *detours, const Node *fan,
                                         Surroundings now) {
    const Detour *known = fan->first != SPENT ? &detours->known.items[fan->first - 1] : NULL;
    return known && same_surroundings(known->surroundings, now) ? known : NULL;
}

// Ends the newest.
static inline void detours_finish(Job *job, Detours *detours, Port exit, TapePlace end,
                                  uint64_t free_variables) {
    enum { FEWEST_TOKENS = 16 };
    BegunDetour detour = VECTOR_POP(detours->begun);
    if (end.tokens - detour.start.tokens < FEWEST_TOKENS) {
        return;
    }
    if (detour.fan->first == SPENT) {
        VECTOR_RESERVE(job, detours->known, 1);
        detour.fan->first = (Port)++detours->known.count;
    }
    detours->known.items[detour.fan->first - 1] = (Detour){
        detour.surroundings, {detour.start, end}, exit, free_variables != detour.free_variables};
}

// The walk has looked at this run, so the detours that began after it depend on the way there.
static inline void detours_spoil_since(Detours *detours, Choices run) {
    while (detours->begun.count && VECTOR_LAST(detours->begun).run > run) {
        detours->begun.count--;
    }
}

// The walk is going back to a branch that was put off when this many were waiting.
static inline void detours_rewind(Job *job, Detours *detours, size_t branches, TapePlace end,
                                  uint64_t free_variables) {
    while (detours->begun.count && VECTOR_LAST(detours->begun).branches > branches) {
        detours_finish(job, detours, SPENT, end, free_variables);
    }
}

#endif
