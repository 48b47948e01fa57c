// The way that a reader has come through the fans: a stack of choices for each level.
//
// A stack is one number, so that it can be saved and compared at once:
//
//      63                      32 31                           0
//     | older choices, interned  | 0 … 0 1 | up to 31 choices   |
//
// The low half is offset by one, which makes the empty stack zero.
#ifndef EAC_NET_PATHS_H
#define EAC_NET_PATHS_H

#include "base/table.h"
#include "base/vector.h"

typedef uint64_t Choices;

typedef struct PathChange {
    Choices before;
    uint32_t level;
} PathChange;

// Starts zeroed.
typedef struct Paths {
    VECTOR(Choices) stacks; // by level
    VECTOR(PathChange) trail;
    bool recording; // whether changes go on the trail
    VECTOR(Choices) full_stacks;
    Table numbers;
} Paths;

enum { CHOICES_IN_A_WORD = 31 };

void paths_add_levels(Job *job, Paths *paths, uint32_t level);
Choices paths_intern(Job *job, Paths *paths, Choices full);

static inline Choices *paths_change(Job *job, Paths *paths, uint32_t level) {
    if (level >= paths->stacks.count) {
        paths_add_levels(job, paths, level);
    }
    if (paths->recording) {
        VECTOR_PUSH(job, paths->trail, (PathChange){paths->stacks.items[level], level});
    }
    return &paths->stacks.items[level];
}

static inline void paths_push(Job *job, Paths *paths, uint32_t level, uint32_t choice) {
    Choices *stack = paths_change(job, paths, level);
    if (((uint32_t)*stack + 1) >> CHOICES_IN_A_WORD) {
        *stack = paths_intern(job, paths, *stack);
    }
    *stack += (uint32_t)*stack + 1 + choice;
}

// Returns false if the stack is empty.
static inline bool paths_pop(Job *job, Paths *paths, uint32_t level, uint32_t *choice) {
    Choices *stack = paths_change(job, paths, level);
    if (!*stack) {
        return false;
    }
    uint32_t bits = (uint32_t)*stack + 1;
    *choice = bits & 1U;
    *stack -= bits - bits / 2;
    if (*stack && !(uint32_t)*stack) {
        *stack = paths->full_stacks.items[(*stack >> 32) - 1];
    }
    return true;
}

// Undoes the changes since the trail was that long.
static inline void paths_rewind(Paths *paths, size_t trail_length) {
    while (paths->trail.count > trail_length) {
        PathChange change = VECTOR_POP(paths->trail);
        paths->stacks.items[change.level] = change.before;
    }
}

#endif
