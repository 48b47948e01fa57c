// Which kind of phase comes next, and how long it is.
#ifndef EAC_DEVICE_SCHEDULER_H
#define EAC_DEVICE_SCHEDULER_H

#include "device/heap.h"
#include "device/tuning.h"

// The last two are for tests, which must reach every kernel with small nets.
typedef enum Width {
    WIDTH_AS_FITS,
    WIDTH_ALWAYS_NARROW,
    WIDTH_ALWAYS_WIDE, // and with a compaction after every few phases
} Width;

typedef struct Scheduler {
    Tuning tuning;
    Width width;
    bool wide;
    uint64_t wide_steps;
    uint32_t narrow_steps;  // of the next narrow phase
    uint32_t urgent_steps;  // to be taken by one worker first, from the top of the queue
    uint64_t loss;          // of the latest wide phases against one worker, in steps
    uint32_t nursery_nodes; // the least that has room for every template met so far
    uint32_t stack_pairs;   // likewise
} Scheduler;

// What some phases came to.
typedef struct Progress {
    uint32_t steps;
    uint32_t phases;
    uint32_t wide_phases;
    uint64_t effort; // about the time that they took, in the steps of a processor core
} Progress;

Scheduler scheduler_start(const Heap *heap, Width width);

// Runs the next phases, of at most about `most_steps`, and waits for them.
Progress scheduler_advance(Scheduler *scheduler, Heap *heap, uint64_t most_steps);

// The same, for a few phases that spread the net as a GPU would. Sets whether it was wide enough
// for one.
Progress scheduler_probe(Scheduler *scheduler, Heap *heap, uint64_t most_steps, bool *wide_enough);

#endif
