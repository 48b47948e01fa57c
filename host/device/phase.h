// One phase: a launch of the solo kernel or of the wide one, with room made for it first.
#ifndef EAC_DEVICE_PHASE_H
#define EAC_DEVICE_PHASE_H

#include "device/heap.h"

// How a wide phase is cut up. The last four are for each work-item.
typedef struct Shape {
    uint32_t items;
    bool interleaved;
    uint32_t steps;
    uint32_t nodes;
    uint32_t dealt;
    uint32_t strip;
} Shape;

typedef struct PhaseReport {
    uint32_t steps;
    uint32_t busy_items;
    uint32_t lifts;
} PhaseReport;

// The last `first` pairs, if any, and all that comes of them, go before the others.
PhaseReport phase_solo(Heap *heap, uint32_t flags, uint32_t steps, uint32_t first);

// Uses fewer work-items if memory is short, and does nothing if there is room for none.
PhaseReport phase_wide(Heap *heap, uint32_t flags, Shape shape);

#endif
