#include "device/heap.h"

#include "kernels/compact.h"

enum {
    // Room for functions lifted at run time, unless memory is short.
    LIFTED_TEMPLATES = 1 << 14,
    CODE_WORDS_A_LIFT = 24,
    LEAST_PAIRS = 1024,
    FIRST_LIFT_CREDIT = 1 << 16,
    MOST_BLOCKS = 8192,
    LEAST_BLOCK_MARKS = 32,
};

static uint64_t least(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static size_t size_of(const Heap *heap, enum BufferRole role) {
    return heap->workspace->buffers[role].size;
}

static uint64_t free_bytes(const Heap *heap) {
    const Job *job = heap->job;
    uint64_t allowed = heap->workspace->device->info.memory;
    if (job->limits.memory) {
        allowed = least(allowed, job->limits.memory - least(job->bytes, job->limits.memory));
    }
    return allowed - least(workspace_bytes(heap->workspace), allowed);
}

static bool may_grow(const Heap *heap, enum BufferRole role, uint64_t bytes) {
    return bytes <= size_of(heap, role) + free_bytes(heap) &&
           bytes <= heap->workspace->device->info.largest_buffer;
}

static void grow(Heap *heap, enum BufferRole role, uint64_t bytes, size_t keep) {
    if (!may_grow(heap, role, bytes)) {
        job_exhausted(heap->job, RESOURCE_MEMORY);
    }
    workspace_reserve(heap->job, heap->workspace, role, bytes, keep);
    uint64_t total = workspace_bytes(heap->workspace) + heap->job->bytes;
    heap->peak_bytes = total > heap->peak_bytes ? total : heap->peak_bytes;
}

static void grow_keeping_all(Heap *heap, enum BufferRole role, uint64_t bytes) {
    grow(heap, role, bytes, size_of(heap, role));
}

bool heap_reserve_scratch(Heap *heap, enum BufferRole role, uint64_t bytes) {
    if (bytes <= size_of(heap, role)) {
        return true;
    }
    uint64_t generous = bytes + bytes / 2;
    if (!may_grow(heap, role, bytes)) {
        return false;
    }
    grow(heap, role, may_grow(heap, role, 4 * generous) ? generous : bytes, 0);
    return true;
}

static uint32_t node_capacity(const Heap *heap) {
    return (uint32_t)(size_of(heap, BUFFER_SLOTS) / sizeof(Pair));
}

uint32_t heap_most_nodes(const Heap *heap) {
    // Slots, a level and part of a mark, and a little for the lists to grow by.
    enum { BYTES_A_NODE = 11 };
    const DeviceInfo *info = &heap->workspace->device->info;
    uint64_t room = free_bytes(heap) + size_of(heap, BUFFER_SPARE);
    uint64_t more = (room - least(room, MOST_BLOCKS * sizeof(uint32_t))) / BYTES_A_NODE;
    uint64_t most = least(node_capacity(heap) + more, info->largest_buffer / sizeof(Pair));
    return (uint32_t)least(most, MAX_NODES) / MARK_NODES * MARK_NODES;
}

void heap_reserve_nodes(Heap *heap, uint32_t nodes) {
    if (nodes <= node_capacity(heap)) {
        return;
    }
    uint32_t most = heap_most_nodes(heap);
    if (nodes > most) {
        job_exhausted(heap->job, RESOURCE_MEMORY);
    }
    workspace_release(heap->workspace, BUFFER_SPARE);
    uint64_t marks = marks_for((uint32_t)least(nodes + nodes / 4, most));
    uint64_t blocks = least(marks / LEAST_BLOCK_MARKS + 1, MOST_BLOCKS);
    grow(heap, BUFFER_MARKS, marks * sizeof(Mark) + blocks * sizeof(uint32_t), 0);
    grow_keeping_all(heap, BUFFER_LEVELS, marks * MARK_NODES * sizeof(Level));
    grow_keeping_all(heap, BUFFER_SLOTS, marks * MARK_NODES * sizeof(Pair));
}

uint32_t heap_reserve_pairs(Heap *heap, uint64_t pairs) {
    if (pairs * sizeof(Pair) > size_of(heap, BUFFER_PAIRS)) {
        if (pairs > MAX_NODES) {
            job_exhausted(heap->job, RESOURCE_MEMORY);
        }
        uint64_t generous = (pairs + pairs / 2 + LEAST_PAIRS) * sizeof(Pair);
        bool may_be_generous = may_grow(heap, BUFFER_PAIRS, generous);
        grow_keeping_all(heap, BUFFER_PAIRS, may_be_generous ? generous : pairs * sizeof(Pair));
    }
    return (uint32_t)(size_of(heap, BUFFER_PAIRS) / sizeof(Pair));
}

static void upload(Heap *heap, enum BufferRole role, const void *from, size_t bytes) {
    workspace_write(heap->job, heap->workspace, role, 0, from, bytes);
}

void heap_load(Heap *heap, const NetView *net, uint32_t code_words) {
    enum { MEMORY_A_LIFT = 4096 };
    workspace_clear(heap->workspace);
    uint32_t lifts = (uint32_t)least(least(LIFTED_TEMPLATES, free_bytes(heap) / MEMORY_A_LIFT) + 1,
                                     MAX_TEMPLATES - net->template_count);
    heap->control = (Control){.pairs = net->pair_count,
                              .nodes = net->node_count,
                              .live_nodes = net->node_count,
                              .wanted_nodes = RULE_NODES,
                              .wanted_pairs = RULE_PAIRS,
                              .template_count = net->template_count,
                              .template_room = net->template_count + lifts,
                              .code_used = code_words,
                              .code_room = code_words + lifts * CODE_WORDS_A_LIFT + 1,
                              .largest_lift = heap->control.largest_lift,
                              .lift_credit = FIRST_LIFT_CREDIT};
    grow(heap, BUFFER_CONTROL, sizeof(Desk), 0);
    grow(heap, BUFFER_TEMPLATES, heap->control.template_room * sizeof(Template), 0);
    grow(heap, BUFFER_CODE, heap->control.code_room * sizeof(uint32_t), 0);
    heap_reserve_pairs(heap, net->pair_count + RULE_PAIRS);
    heap_reserve_nodes(heap, net->node_count);
    upload(heap, BUFFER_CONTROL, &heap->control, sizeof(Control));
    upload(heap, BUFFER_TEMPLATES, net->templates, net->template_count * sizeof(Template));
    upload(heap, BUFFER_CODE, net->code, code_words * sizeof(uint32_t));
    upload(heap, BUFFER_PAIRS, net->pairs, net->pair_count * sizeof(Pair));
    upload(heap, BUFFER_SLOTS, net->slots, net->node_count * sizeof(Pair));
    upload(heap, BUFFER_LEVELS, net->levels, net->node_count * sizeof(Level));
}

NetView heap_view(Job *job, const Heap *heap) {
    const Workspace *workspace = heap->workspace;
    const Control *control = &heap->control;
    NetView view = {.node_count = control->nodes,
                    .pair_count = control->pairs,
                    .template_count = control->template_count};
    view.slots = workspace_fetch(job, workspace, BUFFER_SLOTS, view.node_count * sizeof(Pair));
    view.levels = workspace_fetch(job, workspace, BUFFER_LEVELS, view.node_count * sizeof(Level));
    view.pairs = workspace_fetch(job, workspace, BUFFER_PAIRS, view.pair_count * sizeof(Pair));
    view.templates =
        workspace_fetch(job, workspace, BUFFER_TEMPLATES, view.template_count * sizeof(Template));
    view.code = workspace_fetch(job, workspace, BUFFER_CODE, control->code_used * sizeof(uint32_t));
    view.root = view.slots[ROOT_SLOT];
    return view;
}

void heap_read_control(Heap *heap, bool after_solo) {
    Control before = heap->control;
    workspace_read(heap->job, heap->workspace, BUFFER_CONTROL, 0, &heap->control, sizeof(Control));
    heap->compactions += heap->control.compactions - before.compactions;
    if (!after_solo) {
        heap->control.nodes = before.nodes;
    }
}

static bool compact_in_parallel(Heap *heap) {
    Launch launch = {.nodes = heap->control.nodes,
                     .quota = LEAST_BLOCK_MARKS,
                     .pairs = heap->control.pairs,
                     .interleaved = heap->workspace->device->gpu_shape};
    uint32_t marks = marks_for(launch.nodes);
    while (marks / launch.quota >= MOST_BLOCKS) {
        launch.quota *= 2;
    }
    launch.items = (marks + launch.quota - 1) / launch.quota;
    Launch sum = launch;
    sum.items = 1;
    workspace_launch(heap->job, heap->workspace, KERNEL_MARK, &launch);
    workspace_launch(heap->job, heap->workspace, KERNEL_SUM, &sum);
    heap_read_control(heap, false);
    uint32_t live = heap->control.live_nodes;
    if (!heap_reserve_scratch(heap, BUFFER_SPARE, heap_words(live) * sizeof(uint32_t))) {
        return false;
    }
    workspace_launch(heap->job, heap->workspace, KERNEL_MOVE, &launch);
    workspace_launch(heap->job, heap->workspace, KERNEL_SETTLE, &launch);
    heap->control.nodes = live;
    heap->compactions++;
    return true;
}

void heap_compact(Heap *heap, bool in_parallel) {
    if (in_parallel && compact_in_parallel(heap)) {
        return;
    }
    if (heap->workspace->device->info.is_gpu && heap->control.nodes > GPU_SOLO_NODES) {
        job_exhausted(heap->job, RESOURCE_MEMORY);
    }
    // With no room, no steps and nothing dealt, all that the solo kernel does is compact.
    Launch launch = {.items = 1,
                     .flags = MAY_COMPACT,
                     .nodes = heap->control.nodes,
                     .pairs = heap->control.pairs,
                     .strip = heap_reserve_pairs(heap, heap->control.pairs)};
    workspace_launch(heap->job, heap->workspace, KERNEL_SOLO, &launch);
    heap_read_control(heap, true);
}

void heap_bring_to_top(Heap *heap, uint32_t pair) {
    size_t lower = (pair + 1) * sizeof(Pair);
    size_t all = heap->control.pairs * sizeof(Pair);
    if (lower == all) {
        return;
    }
    // A large size, so that it can be given back.
    size_t size = all + JOB_LARGE_SIZE;
    char *pairs = job_alloc(heap->job, size);
    workspace_read(heap->job, heap->workspace, BUFFER_PAIRS, 0, pairs, all);
    upload(heap, BUFFER_PAIRS, pairs + lower, all - lower);
    workspace_write(heap->job, heap->workspace, BUFFER_PAIRS, all - lower, pairs, lower);
    job_release(heap->job, pairs, size);
}
