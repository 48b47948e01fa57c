// One net's buffers on a device: loading them, keeping room in them, and copying them back.
#ifndef EAC_DEVICE_HEAP_H
#define EAC_DEVICE_HEAP_H

#include "device/workspace.h"
#include "kernels/control.h"
#include "net/view.h"

// The largest heap that one work-item of a GPU compacts alone; more would wake the watchdog.
enum { GPU_SOLO_NODES = 1 << 16 };

typedef struct Heap {
    Job *job;
    Workspace *workspace;
    Control control; // as last read; `nodes` is kept up to date by the host
    uint64_t compactions;
    uint64_t peak_bytes;
} Heap;

// Replaces whatever the workspace held. Node 0 of the view is the root.
void heap_load(Heap *heap, const NetView *net, uint32_t code_words);

// The copies, if any, belong to `job`.
NetView heap_view(Job *job, const Heap *heap);

// Waits for the launches so far. Only the solo kernel reports the nodes in use.
void heap_read_control(Heap *heap, bool after_solo);

// The most nodes that the limits allow.
uint32_t heap_most_nodes(const Heap *heap);

void heap_reserve_nodes(Heap *heap, uint32_t nodes);

// Returns the room that the redex list now has.
uint32_t heap_reserve_pairs(Heap *heap, uint64_t pairs);

// For a buffer whose contents need not survive. Returns false if the limits do not allow it.
bool heap_reserve_scratch(Heap *heap, enum BufferRole role, uint64_t bytes);

// Compacts with many work-items if that is asked for and there is room for it, or else in place.
void heap_compact(Heap *heap, bool in_parallel);

// Turns the redex list so that this pair is the next to be taken, and those above it the last.
void heap_bring_to_top(Heap *heap, uint32_t pair);

#endif
