// The engine reduces one net on a device, in phases, until its result can be read.
#ifndef EAC_DEVICE_ENGINE_H
#define EAC_DEVICE_ENGINE_H

#include "device/scheduler.h"

typedef struct RunStats {
    uint64_t interactions;
    uint64_t wide_interactions; // those done while the net was wide enough for a GPU
    uint64_t phases;
    uint64_t wide_phases;
    uint64_t compactions;
    uint64_t redexes; // waiting after the latest phase
    uint64_t nodes;   // live after the latest compaction, or in use if there has been none
    uint64_t peak_redexes;
    uint64_t peak_bytes;
    double transfer_seconds;
    double reduce_seconds;
    double narrow_seconds; // of those, on a GPU that the net was not wide enough for
    double readback_seconds;
} RunStats;

typedef struct Engine {
    // Set these, and zero the rest.
    Job *job;
    NetReader reader;
    // Spend a little on a processor to learn whether the net is wide enough for a GPU.
    bool measure_width;
    bool timed; // whether the seconds in `stats` are wanted
    Width width;

    RunStats stats; // good after a failure too
    bool wide_enough;

    Heap heap;
    Scheduler scheduler;
    uint64_t program_nodes; // of the net as it was loaded, and its library
    uint64_t effort;        // see Progress
    uint64_t last_look;
    uint64_t next_look;
    uint64_t look_spacing; // apart from their cost
    uint32_t overtaken;    // the newest redexes, if they are at the bottom of the queue for now
    uint64_t next_probe;
} Engine;

// Interactions count as the job's steps, and the workspace's buffers against the job's memory
// limit. The workspace survives a failure of any of these.

// Starts on a net, or carries on with one that has taken steps elsewhere.
void engine_load(Engine *engine, Workspace *workspace, const NetView *net);

// Runs for some milliseconds. Once this gives anything but READING_PENDING, the reader has had the
// last word.
ReadingState engine_advance(Engine *engine);

// Carries on in another workspace, and clears this one. If that fails, the net stays where it was.
void engine_move(Engine *engine, Workspace *workspace);
// The same, with no launch, for a workspace that has run out of memory but was not interrupted.
void engine_rescue(Engine *engine, Workspace *workspace);

#endif
