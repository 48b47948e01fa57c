// Many small nets reduced in one launch, each by one work-item with no atomics.
#ifndef EAC_DEVICE_PACK_H
#define EAC_DEVICE_PACK_H

#include "device/workspace.h"
#include "net/compile.h"
#include "net/view.h"

// Zero it, add nets, reduce, and read the results. All its memory is that of one job.
typedef struct Pack {
    Words words;   // the nets, end to end
    Words offsets; // where each one starts
    const Library *library;
    const uint32_t *results;
    double transfer_seconds;
    double reduce_seconds;
} Pack;

// Copies the net in, and returns its number.
uint32_t pack_add(Job *job, Pack *pack, const Net *net);

// The only call that touches the device. The library is uploaded once for a workspace, which must
// be cleared before the library is freed, and is not one that the engine uses.
void pack_reduce(Job *job, Pack *pack, Workspace *workspace, const Library *library);

// Gives the net's normal form, which a reader will finish at one call. Returns false if the net
// outgrew its share of memory or steps; the engine must then run it from the start.
bool pack_result(const Pack *pack, uint32_t number, NetView *view, uint64_t *interactions);

#endif
