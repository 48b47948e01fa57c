// The lambdas that a readback is inside. A shared lambda may be open more than once; a variable
// belongs to the one that was entered with the same shallower choices.
#ifndef EAC_NET_BINDERS_H
#define EAC_NET_BINDERS_H

#include "net/paths.h"

typedef struct OpenLambda {
    Node *node;    // whose first slot is 1 + the depth at which it was last opened, or SPENT
    Port shadowed; // what that was before
    uint32_t saved_count;
    size_t saved_at; // its choices, in Binders.saved
    uint64_t name;   // which no other has had
    bool is_indexed;
} OpenLambda;

// Starts zeroed.
typedef struct Binders {
    VECTOR(OpenLambda) open; // by depth
    VECTOR(Choices) saved;
    uint64_t opened;
    Table index; // of the depths of shadowed lambdas, by their choices; some are out of date
} Binders;

static inline void binders_open(Job *job, Binders *binders, const Paths *paths, Node *lambda) {
    uint32_t count = paths_levels_in_use(paths, header_level(lambda->header));
    VECTOR_PUSH(
        job, binders->open,
        (OpenLambda){lambda, lambda->first, count, binders->saved.count, ++binders->opened, false});
    for (uint32_t level = 0; level < count; level++) {
        VECTOR_PUSH(job, binders->saved, paths->stacks.items[level]);
    }
    lambda->first = (Port)binders->open.count;
}

static inline void binders_close(Binders *binders, uint32_t depth) {
    while (binders->open.count > depth) {
        OpenLambda lambda = VECTOR_POP(binders->open);
        lambda.node->first = lambda.shadowed;
        binders->saved.count = lambda.saved_at;
    }
}

static inline bool binders_is_open_twice(const Binders *binders, const Node *lambda) {
    return binders->open.items[lambda->first - 1].shadowed != SPENT;
}

// The depth of the lambda whose variable the paths have led to.
uint32_t binders_find(Job *job, Binders *binders, Paths *paths, const Node *lambda);

#endif
