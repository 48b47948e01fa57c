// The engine reduces one net on a device, in phases, growing and reclaiming its heap as it goes.
#ifndef EAC_DEVICE_ENGINE_H
#define EAC_DEVICE_ENGINE_H

#include "device/workspace.h"
#include "net/compile.h"
#include "net/view.h"

// A net that has had this many redexes at once is wide enough to gain from a GPU.
enum { WIDE_REDEXES = 2048 };

typedef struct RunStats {
    uint64_t interactions;
    uint64_t phases;
    uint64_t wide_phases;
    uint64_t compactions;
    uint64_t redexes; // waiting after the latest phase
    uint64_t nodes;   // live after the latest compaction, or in use if there has been none
    uint64_t peak_redexes;
    uint64_t peak_bytes;
    double transfer_seconds;
    double reduce_seconds;
    double readback_seconds;
} RunStats;

typedef struct Run {
    const Library *library;
    const Net *net;
    NetReader reader;

    // The rest is optional, and `context` is passed to both functions.
    void (*after_phase)(Job *job, void *context, const RunStats *stats);
    // Asked once, when the net is wide enough for a GPU: where to move it, or NULL to stay.
    Workspace *(*wider_device)(Job *job, void *context);
    void *context;
    uint64_t steps_before_moving;
    // Spend a little to make peak_redexes show how wide the net could be on a GPU.
    bool measure_width;
    // For tests: go wide from the first redex, and compact after every phase, however small the
    // net.
    bool force_wide;

    RunStats stats; // out, and good after a failure too
} Run;

// Returns when the reader has its result. Interactions count as the job's steps, and the
// workspace's buffers count against the job's memory limit. The workspace survives a failure.
void engine_run(Job *job, Workspace *workspace, Run *run);

#endif
