// Nodes are only ever taken from the end of the heap. The heap in use is kept to a window that
// depends on how much was live at the last compaction, so a small net stays in the cache.
#include "device/phase.h"

#include "kernels/compact.h"

enum {
    NURSERY_NODES = 1 << 14,
    // Memory is cheap at this size, so this much of the live net earns a longer time between
    // compactions.
    SMALL_HEAP_NODES = 1 << 16,
};

static uint32_t window_for(const Heap *heap, uint32_t fresh_nodes) {
    uint32_t live = heap->control.live_nodes;
    uint64_t wanted = (uint64_t)live * 5 / 2 + 6 * lesser(live, SMALL_HEAP_NODES) + fresh_nodes;
    uint32_t most = heap_most_nodes(heap);
    return wanted < most ? (uint32_t)wanted : most;
}

// Returns where the heap is to end, or 0 if `needed` more nodes do not fit. A heap that is nearly
// all live counts as full, since compacting it would take all the time.
static uint32_t make_room(Heap *heap, uint32_t needed, uint32_t wished, bool in_parallel) {
    const Control *control = &heap->control;
    uint32_t window = window_for(heap, wished);
    if (control->nodes + needed > window) {
        heap_compact(heap, in_parallel);
        window = window_for(heap, wished);
    }
    if (control->nodes + needed > window ||
        control->live_nodes + control->live_nodes / 8 > window) {
        return 0;
    }
    heap_reserve_nodes(heap, window);
    return window;
}

static PhaseReport await_report(Heap *heap, bool after_solo) {
    Control before = heap->control;
    heap_read_control(heap, after_solo);
    return (PhaseReport){heap->control.steps - before.steps,
                         heap->control.busy_items - before.busy_items,
                         heap->control.lifts - before.lifts};
}

PhaseReport phase_solo(Heap *heap, uint32_t flags, uint32_t steps, uint32_t first) {
    const Control *control = &heap->control;
    bool gpu_shape = heap->workspace->device->gpu_shape;
    uint32_t strip = heap_reserve_pairs(heap, (uint64_t)control->pairs + control->pairs / 4 +
                                                  control->wanted_pairs + RULE_PAIRS);
    uint32_t needed = control->wanted_nodes;
    uint32_t window = make_room(heap, needed, needed + NURSERY_NODES, gpu_shape);
    if (!window) {
        job_exhausted(heap->job, RESOURCE_MEMORY);
    }
    Launch launch = {.items = 1,
                     .flags = flags | (gpu_shape && window > GPU_SOLO_NODES ? 0 : MAY_COMPACT),
                     .steps = steps,
                     .nodes = control->nodes,
                     .quota = window,
                     .pairs = control->pairs,
                     .dealt = first ? first : control->pairs,
                     .strip = strip};
    workspace_launch(heap->job, heap->workspace, KERNEL_SOLO, &launch);
    return await_report(heap, true);
}

// Cuts the phase down to a part of the memory that is not live.
static Shape fit_to_memory(const Heap *heap, Shape shape) {
    enum { PARTS = 4, LEAST_NODES = 4096 };
    uint32_t most = heap_most_nodes(heap);
    uint32_t spare = (most - lesser(most, heap->control.live_nodes)) / PARTS;
    shape.items = lesser(shape.items, heap->control.pairs);
    while (shape.nodes > LEAST_NODES && shape.nodes > spare / shape.items) {
        shape.nodes /= 2;
    }
    shape.items = lesser(shape.items, spare / (shape.nodes + 2 * shape.strip));
    return shape;
}

PhaseReport phase_wide(Heap *heap, uint32_t flags, Shape shape) {
    Control *control = &heap->control;
    shape = fit_to_memory(heap, shape);
    uint32_t nodes = shape.items * shape.nodes;
    uint64_t strip_pairs = (uint64_t)shape.items * shape.strip;
    if (!nodes || !heap_reserve_scratch(heap, BUFFER_STRIPS, strip_pairs * sizeof(Pair))) {
        return (PhaseReport){0};
    }
    heap_reserve_pairs(heap, control->pairs + strip_pairs);
    if (!make_room(heap, nodes, nodes, true)) {
        return (PhaseReport){0};
    }
    Launch launch = {.items = shape.items,
                     .flags = flags,
                     .steps = shape.steps,
                     .nodes = control->nodes,
                     .quota = shape.nodes,
                     .pairs = control->pairs,
                     .dealt = lesser(control->pairs, shape.items * shape.dealt),
                     .strip = shape.strip,
                     .interleaved = shape.interleaved};
    workspace_launch(heap->job, heap->workspace, KERNEL_WIDE, &launch);
    workspace_launch(heap->job, heap->workspace, KERNEL_GATHER, &launch);
    control->nodes += nodes;
    return await_report(heap, false);
}
