// What a back end must know to launch a kernel. Kernel `name` takes the buffers, in order, and then
// its own arguments by value. Those begin with `items`, and a work-item numbered that or more does
// nothing, so a back end may round a launch up to whole groups, of any size.
#ifndef EAC_KERNELS_LAUNCH_H
#define EAC_KERNELS_LAUNCH_H

#include "state.h"

// clang-format off
#define EACH_KERNEL(X)                                                                             \
    X(narrow, NARROW, NarrowLaunch) X(wide, WIDE, WideLaunch) X(gather, GATHER, WideLaunch)        \
    X(mark, MARK, CompactLaunch) X(move, MOVE, CompactLaunch) X(settle, SETTLE, CompactLaunch)     \
    X(batch, BATCH, BatchLaunch)

#define EACH_BUFFER(X)                                                                             \
    X(nodes, NODES, Node)                                                                          \
    X(marks, MARKS, LiveMark)                                                                          \
    X(queue, QUEUE, Pair)                                                                          \
    X(stacks, STACKS, Pair)                                                                        \
    X(control, CONTROL, Control)                                                                   \
    X(members, MEMBERS, Member)                                                                    \
    X(library, LIBRARY, Node) /* the definitions' templates, then their code */                    \
    X(lifted, LIFTED, Node)   /* room for a net's own templates, then for their code */            \
    X(images, IMAGES, Node)                                                                        \
    X(results, RESULTS, Node)

#define NUMBER_KERNEL(name, NAME, Launch) KERNEL_##NAME,
#define NUMBER_BUFFER(name, NAME, Type) BUFFER_##NAME,
#define DECLARE_BUFFER(name, NAME, Type) GLOBAL Type *name;
enum Kernel { EACH_KERNEL(NUMBER_KERNEL) KERNEL_COUNT };
enum BufferRole { EACH_BUFFER(NUMBER_BUFFER) BUFFER_COUNT };
typedef struct Buffers { EACH_BUFFER(DECLARE_BUFFER) } Buffers;
// clang-format on

// One worker, alone with the net.
typedef struct NarrowLaunch {
    uint32_t items;
    uint32_t library_templates;
    Room room;
    uint32_t steps;
    uint32_t upkeep; // the most time for promotion and lifting, counted in steps
} NarrowLaunch;

// Many workers on one net. The host queues several phases at once, and each does what it can.
typedef struct WideLaunch {
    uint32_t items;
    uint32_t library_templates;
    Room room;
    uint32_t stack;       // the pairs that a worker may hold
    uint32_t dealt;       // the most that it starts with
    uint32_t least_steps; // that it takes before it makes way for idle workers
    uint32_t most_steps;
    uint32_t last_step; // where NetState.steps is to stop
} WideLaunch;

typedef struct CompactLaunch {
    uint32_t items;
    uint32_t nodes;
    uint32_t pairs;
    uint32_t scratch; // the node where the live ones are put together; 0 to slide them in place
} CompactLaunch;

// Each worker alone with one net after another.
typedef struct BatchLaunch {
    uint32_t items;
    uint32_t library_templates;
    Room room; // of each worker
    uint32_t workers;
    uint32_t nets;
    uint32_t steps;       // for each net
    uint32_t upkeep;      // likewise, as in a narrow launch
    uint32_t result_room; // in nodes
} BatchLaunch;

// A GPU runs a warp's lanes in lock step, and each pays for what the others do. So if there are
// fewer workers than work-items, each warp gets as few as can be, but a power of two, so that the
// rows which they leave fill whole warps in the end. Returns `workers` for a work-item that is none
// of them.
INLINE uint32_t worker_number(uint32_t item, uint32_t items, uint32_t workers) {
    const uint32_t warp = ON_CORES ? 1 : 32;
    uint32_t lanes = warp;
    while (lanes > 1 && items % warp == 0 && lanes / 2 * (items / warp) >= workers) {
        lanes /= 2;
    }
    return item % warp < lanes ? lesser(item / warp * lanes + item % warp, workers) : workers;
}

#endif
