// The way that a reader has come through the fans: a stack of choices for each level. Going up out
// of a DUP pushes the side that it came by, and the next SUP of that level is left by that side.
//
// A value that was used once more at each of n steps lies behind a chain of n DUPs, and its
// argument behind n SUPs. So that each use does not cost n, the choices of a whole chain are one
// entry, a run, and the ways of runs through SUPs are remembered.
#ifndef EAC_NET_PATHS_H
#define EAC_NET_PATHS_H

#include "base/table.h"
#include "net/view.h"

// A stack is 1 + the number of its top run, or 0. Runs never change, so a stack is easily saved.
typedef uint32_t Choices;

// The DUPs' slots from `first` up to, but not including, `end`. The last of them is on top.
typedef struct Run {
    const Node *wiring;
    Port first;
    Port end;
    Choices below;
    Choices origin; // the run that was pushed, if this is what is left of it
    uint64_t hash;  // of the whole stack, or 0 if that has not been needed
} Run;

typedef struct PathChange {
    Choices before;
    uint32_t level;
} PathChange;

typedef VECTOR(Port) Ports;

// Starts zeroed.
typedef struct Paths {
    VECTOR(Choices) stacks; // by level
    VECTOR(Run) runs;
    VECTOR(PathChange) trail;
    uint32_t height; // the runs on all the stacks
    Table descents;
    Ports climbed[2];
} Paths;

typedef struct PathMark {
    uint32_t runs;
    uint32_t changes;
    uint32_t height;
} PathMark;

// What feeds the chain of DUPs of one level that has this slot. It uses their second slots.
Port paths_chain_end(Node *wiring, Port slot);

// Pushes the choices of that chain, and returns the new stack.
Choices paths_push(Job *job, Paths *paths, uint32_t level, const Node *wiring, Port slot, Port end);

// How far the top run of a stack has led through the SUPs of its level.
typedef struct Descent {
    Port last_sup;
    Port value; // at the side by which that is left
    Port end;   // of the run's choices that are left
} Descent;

// Pops choices for `sup` and the SUPs of its level that follow, as far as one run goes. The stack
// is not empty.
Descent paths_pop(Job *job, Paths *paths, uint32_t level, Port sup);

// Whether two stacks hold the same sides, from whichever fans.
bool paths_equal(Job *job, Paths *paths, Choices left, Choices right);

// Equal stacks have equal hashes.
uint64_t paths_hash(Job *job, Paths *paths, Choices stack);

static inline uint64_t paths_mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return (hash ^ hash >> 32) | 1U << 31;
}

// How many of the levels under `level` it takes to cover every choice that is on a stack.
static inline uint32_t paths_levels_in_use(const Paths *paths, uint32_t level) {
    uint32_t count = lesser(level, (uint32_t)paths->stacks.count);
    while (count && !paths->stacks.items[count - 1]) {
        count--;
    }
    return count;
}

static inline Choices paths_stack(const Paths *paths, uint32_t level) {
    return level < paths->stacks.count ? paths->stacks.items[level] : 0;
}

static inline PathMark paths_mark(const Paths *paths) {
    return (PathMark){(uint32_t)paths->runs.count, (uint32_t)paths->trail.count, paths->height};
}

static inline void paths_rewind(Paths *paths, PathMark mark) {
    while (paths->trail.count > mark.changes) {
        PathChange change = VECTOR_POP(paths->trail);
        paths->stacks.items[change.level] = change.before;
    }
    paths->runs.count = mark.runs;
    paths->height = mark.height;
}

void paths_release(Job *job, Paths *paths);

#endif
