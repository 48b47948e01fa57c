// The constants by which launches are fitted to a device. Time is counted in steps: how many one
// worker of that device would take meanwhile.
#ifndef EAC_DEVICE_TUNING_H
#define EAC_DEVICE_TUNING_H

#include "device/backend.h"

// See WideLaunch.
typedef struct WideTuning {
    uint32_t workers;
    uint32_t nursery; // in nodes; like the stack, it grows if a template needs that
    uint32_t stack;
    uint32_t dealt;
    uint32_t least_steps;
    uint32_t phase_cost; // apart from its steps
    uint32_t most_steps;
    uint32_t phases_queued;
} WideTuning;

typedef struct Tuning {
    uint32_t step_cost; // in the steps of a processor core
    WideTuning wide;

    uint32_t narrow_nursery;
    uint32_t least_narrow_steps; // between two attempts to go wide
    uint32_t most_narrow_steps;

    uint32_t batch_steps;      // of one net in one launch
    Room batch_room;           // at first; it grows if a net needs that
    uint32_t most_batch_steps; // of one net, before it is left to the engine
} Tuning;

// The scheduler.
enum {
    // A GPU's phase of this many interactions is faster than a core. See docs/performance.md.
    GPU_WIDE_PHASE = 4096,
    // How many of the shortest phases' time may be lost before a wide attempt is given up. A net
    // needs about as many to spread over a device.
    PATIENCE = 12,
    // Each worker costs memory, and time to start and stop. So a large card runs no more than the
    // first number until the net has taken the second for each.
    FIRST_WORKERS = 3 << 13,
    STEPS_FOR_A_WORKER = 1 << 11,
    // Wide phases are not fair, so a net whose redexes take turns stays narrow up to this width.
    MOST_PAIRS_IN_TURNS = 1 << 16,
    // Keeps the counts of steps from wrapping twice between two readings.
    MOST_QUEUED_STEPS = 1 << 30,
    // A processor first probes a net's width after this many steps, and then each time that they
    // have grown by this part.
    FIRST_PROBE = 1 << 15,
    PROBE_PARTS = 4,
    // Lifting on a GPU may visit this many nodes in vain at first: a few milliseconds' worth.
    GPU_CREDIT = 1 << 13,
    // Past one lift for each node of the program and this many more, lifting goes on only while a
    // lift is followed by about as many steps as it takes the time of.
    SPARE_LIFTS = 512,
    STEPS_A_USEFUL_LIFT = 64,
};

// Looks at an unfinished net. Times are in the steps of a processor core.
enum {
    FIRST_LOOK = 1 << 15,
    FIRST_LOOK_UNSTRATIFIED = 1 << 8,
    // The next look is put off by this much for each node, which keeps looks to a few percent.
    EFFORT_A_NODE_LOOKED_AT = 32,
    // A net that unfolds for ever is looked at again before its effort has grown by this factor.
    MOST_UNFOLDING = 4,
    // While the net is wide, the work that the result needs gets this part of the time to itself.
    URGENT_PARTS = 32,
    // A parked copy that the result needs goes ahead after this long, though other work goes on.
    LONGEST_PARKING = 1 << 22,
    // With more parked copies than this, a heap that swells lets them all go ahead.
    FEW_PARKED = 256,
    // Less garbage than this is cheaper to copy back than to compact.
    SLACK_NODES = 1 << 12,
};

// Memory.
enum {
    // The heap may grow by this many halves of what is live, and by LEAST_GROWTH nodes more.
    GROWTH_HALVES = 3,
    LEAST_GROWTH = 1 << 14,
    // A compaction stops every worker, and breaks their step, so the heap holds at least this many
    // times what their nurseries do.
    LEAST_HEAP_NURSERIES = 3,
    // With fewer marks than this for each, cores compact no sooner than one does.
    LEAST_MARKS_A_CORE = 2048,
    // Room for a lifted template is made for each so many bytes of the limit, with so much code.
    MEMORY_A_TEMPLATE = 4096,
    CODE_A_TEMPLATE = 8,
    // Workers take at most this part of the spare memory, in a wide phase and in a pack.
    WIDE_MEMORY_PARTS = 4,
    BATCH_MEMORY_PARTS = 8,
};

// Packs.
enum {
    // Each worker's room grows by this factor at a time, up to the most.
    ROOM_GROWTH = 4,
    MOST_PACKED_NODES = 1 << 15,
    // The results have room for twice the nets, and this many nodes more for each.
    SPARE_RESULT_NODES = 256,
    // A depth-first worker with this many redexes in hand probably has a wide net, and the engine
    // can start on one in the time of this many steps.
    SIGN_OF_WIDTH = 8,
    ENGINE_START_STEPS = 1024,
};

Tuning tuning_for(const Device *device);

// Phases as a GPU would run them, at a size that a processor can afford, to see how wide a net is.
WideTuning tuning_for_probe(void);

#endif
