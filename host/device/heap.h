// One net's buffers on a device: loading them, keeping room in them, and copying them back.
#ifndef EAC_DEVICE_HEAP_H
#define EAC_DEVICE_HEAP_H

#include "device/workspace.h"
#include "net/view.h"

typedef struct Heap {
    Job *job;
    Workspace *workspace;
    const Library *library;
    Control control; // as last read or written
    Room room;
    uint32_t live_nodes; // at the latest compaction
    bool is_swelling;    // a compaction has found far more live than the one before
    uint64_t compactions;
    uint64_t peak_bytes;
} Heap;

// Replaces whatever net the workspace held.
void heap_load(Heap *heap, const NetView *net);

// The copies, if any, belong to `job`. Otherwise the view lasts until the next launch.
NetView heap_view(Job *job, const Heap *heap);

// Waits for the launches so far.
void heap_read_control(Heap *heap);
void heap_write_control(Heap *heap);

// The bytes that are not taken by the live net, within the limits.
uint64_t heap_spare_bytes(const Heap *heap);

// What the workers of the next launches need, each.
typedef struct Demand {
    uint32_t workers;
    uint32_t nursery;
    uint32_t pairs;
} Demand;

// Compacts the heap if it is full, grows the buffers, and sets `room`. Returns false if the limits
// do not allow it.
bool heap_make_room(Heap *heap, Demand demand);

// For a buffer whose contents need not survive. Returns false if the limits do not allow it.
bool heap_reserve_scratch(Heap *heap, enum BufferRole role, uint64_t bytes);

void heap_compact(Heap *heap);

// Turns the queue so that this redex, which is not parked, is the next to be taken, and those above
// it the last.
void heap_bring_to_top(Heap *heap, uint32_t pair);

// Leaves the parked copies to fans. No more are parked until steps have earned credit again.
void heap_release_parked(Heap *heap);

#endif
