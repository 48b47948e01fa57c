// What a back end must know to launch a kernel. Every kernel takes the same arguments: the buffers
// in this order, then one Launch by value. A work-item numbered `items` or more does nothing, so a
// back end may round a launch up to whole groups, of any size.
#ifndef EAC_KERNELS_LAUNCH_H
#define EAC_KERNELS_LAUNCH_H

#include "dialect.h"

// kernels.h defines kernel_NAME(Buffers, Launch, item) for each.
#define EACH_KERNEL(X) X(solo) X(wide) X(gather) X(mark) X(sum) X(move) X(settle) X(batch)

enum Kernel {
    KERNEL_SOLO,
    KERNEL_WIDE,
    KERNEL_GATHER,
    KERNEL_MARK,
    KERNEL_SUM,
    KERNEL_MOVE,
    KERNEL_SETTLE,
    KERNEL_BATCH,
    KERNEL_COUNT
};

enum BufferRole {
    BUFFER_SLOTS,
    BUFFER_LEVELS,
    BUFFER_PAIRS,
    BUFFER_TEMPLATES,
    BUFFER_CODE,
    BUFFER_CONTROL,
    BUFFER_STRIPS,
    BUFFER_MARKS,
    BUFFER_SPARE,
    BUFFER_COUNT
};

// Each kernel gives the words their types.
typedef struct Buffers {
    GLOBAL uint32_t *slots;
    GLOBAL uint32_t *levels;
    GLOBAL uint32_t *pairs;
    GLOBAL uint32_t *templates;
    GLOBAL uint32_t *code;
    GLOBAL uint32_t *control;
    GLOBAL uint32_t *strips;
    GLOBAL uint32_t *marks;
    GLOBAL uint32_t *spare;
#ifdef GROUP_BARRIER
    LOCAL uint32_t *tally; // two words for each group, which the entry point declares
#endif
} Buffers;

typedef struct Launch {
    uint32_t items;
    uint32_t flags;
    uint32_t steps;       // the most that one work-item may take
    uint32_t nodes;       // the heap in use; in a batch, the words that the results may fill
    uint32_t quota;       // the nodes that one work-item may allocate
    uint32_t pairs;       // the length of the redex list; in a batch, the number of terms
    uint32_t dealt;       // how many of the list's last pairs the work-items share out
    uint32_t strip;       // the pairs that one work-item may hold
    uint32_t interleaved; // whether neighbouring work-items use neighbouring addresses
} Launch;

#endif
