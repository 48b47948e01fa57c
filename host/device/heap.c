// Survivors are only ever added to the end of the heap. It is compacted when it has grown to a
// multiple of what was live the last time, so the cost for each step is level at any size.
#include "device/heap.h"

#include "base/minmax.h"
#include "device/tuning.h"

static const Device *device_of(const Heap *heap) {
    return heap->workspace->device;
}

static size_t size_of(const Heap *heap, enum BufferRole role) {
    return heap->workspace->buffers[role].size;
}

static uint64_t allowed_bytes(const Heap *heap) {
    return workspace_budget(heap->job, heap->workspace);
}

static uint64_t free_bytes(const Heap *heap) {
    uint64_t allowed = allowed_bytes(heap);
    return allowed - smaller(workspace_bytes(heap->workspace), allowed);
}

// The most that a buffer may grow to. A driver grows one by making another beside it.
static uint64_t most_bytes(const Heap *heap, enum BufferRole role, bool keeps_contents) {
    uint64_t size = size_of(heap, role);
    uint64_t grown =
        free_bytes(heap) + (keeps_contents && !device_of(heap)->grows_in_place ? 0 : size);
    return smaller(grown > size ? grown : size, device_of(heap)->info.largest_buffer);
}

// Grows the buffer, with some to spare if it is creeping up and that is cheap.
static bool reserve(Heap *heap, enum BufferRole role, uint64_t bytes, size_t keep) {
    if (bytes <= size_of(heap, role)) {
        return true;
    }
    uint64_t most = most_bytes(heap, role, keep);
    if (bytes > most) {
        return false;
    }
    uint64_t generous = (bytes + bytes / 4) / sizeof(Node) * sizeof(Node) + sizeof(Node);
    bool spares = generous < most / 4 && bytes < 2 * size_of(heap, role);
    workspace_reserve(heap->job, heap->workspace, role, spares ? generous : bytes, keep);
    uint64_t total = workspace_bytes(heap->workspace) + heap->job->bytes;
    heap->peak_bytes = total > heap->peak_bytes ? total : heap->peak_bytes;
    return true;
}

bool heap_reserve_scratch(Heap *heap, enum BufferRole role, uint64_t bytes) {
    return reserve(heap, role, bytes, 0);
}

static void require(Heap *heap, enum BufferRole role, uint64_t bytes) {
    while (!reserve(heap, role, bytes, 0)) {
        if (!job_borrow_memory(heap->job)) {
            job_exhausted(heap->job, RESOURCE_MEMORY);
        }
    }
}

static bool reserve_nodes(Heap *heap, uint64_t nodes) {
    return reserve(heap, BUFFER_NODES, nodes * sizeof(Node),
                   heap->control.net.nodes * sizeof(Node));
}

uint64_t heap_spare_bytes(const Heap *heap) {
    uint64_t allowed = smaller(allowed_bytes(heap), (uint64_t)MAX_NODES * sizeof(Node));
    return allowed - smaller(heap->live_nodes * sizeof(Node), allowed);
}

static void upload(Heap *heap, enum BufferRole role, size_t offset, const void *from,
                   size_t bytes) {
    workspace_write(heap->job, heap->workspace, role, offset, from, bytes);
}

void heap_load(Heap *heap, const NetView *net) {
    NetState state = net->state;
    heap->library = net->library;
    heap->control = (Control){.net = state};
    heap->live_nodes = state.nodes;
    heap->is_swelling = false;
    workspace_load_library(heap->job, heap->workspace, net->library);

    uint32_t templates =
        (uint32_t)smaller(allowed_bytes(heap) / MEMORY_A_TEMPLATE + 1, MOST_LIFTED);
    heap->room = (Room){.templates = greater(templates, state.templates),
                        .code = greater(templates * CODE_A_TEMPLATE, state.code)};
    if (!device_of(heap)->gpu_shape) {
        heap->room.large_lift = lesser(templates, LARGE_LIFT_NODES);
    }
    size_t code_start = heap->room.templates * sizeof(Template);
    require(heap, BUFFER_CONTROL, sizeof(Control));
    require(heap, BUFFER_MEMBERS, greater(heap->room.large_lift, LIFT_NODES) * sizeof(Member));
    require(heap, BUFFER_LIFTED, code_start + heap->room.code * sizeof(Node));
    require(heap, BUFFER_QUEUE, (state.pairs + 1) * sizeof(Pair));
    require(heap, BUFFER_NODES, state.nodes * sizeof(Node));
    heap_write_control(heap);
    upload(heap, BUFFER_LIFTED, 0, net->templates, state.templates * sizeof(Template));
    upload(heap, BUFFER_LIFTED, code_start, net->code, state.code * sizeof(Node));
    upload(heap, BUFFER_QUEUE, 0, net->pairs, state.pairs * sizeof(Pair));
    upload(heap, BUFFER_NODES, 0, net->nodes, state.nodes * sizeof(Node));
}

NetView heap_view(Job *job, const Heap *heap) {
    Workspace *workspace = heap->workspace;
    NetState state = heap->control.net;
    return (NetView){
        state,
        workspace_fetch(job, workspace, BUFFER_NODES, 0, state.nodes * sizeof(Node)),
        workspace_fetch(job, workspace, BUFFER_QUEUE, 0, state.pairs * sizeof(Pair)),
        workspace_fetch(job, workspace, BUFFER_LIFTED, 0, state.templates * sizeof(Template)),
        workspace_fetch(job, workspace, BUFFER_LIFTED, heap->room.templates * sizeof(Template),
                        state.code * sizeof(Node)),
        heap->library,
        .disposable = !state.pairs || !device_of(heap)->info.backend->host_memory};
}

void heap_read_control(Heap *heap) {
    workspace_read(heap->job, heap->workspace, BUFFER_CONTROL, 0, &heap->control, sizeof(Control));
}

void heap_write_control(Heap *heap) {
    upload(heap, BUFFER_CONTROL, 0, &heap->control, sizeof(Control));
}

// Returns false, with nothing moved, if there is no room for the scratch space.
static bool compact_with(Heap *heap, uint32_t items) {
    Control *control = &heap->control;
    CompactLaunch launch = {items, control->net.nodes, control->net.pairs, 0};
    WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_MARK, launch);
    heap_read_control(heap);
    uint32_t live = 1 + control->live_nodes;
    launch.scratch = items > 1 ? launch.nodes : 0;
    bool has_room = reserve_nodes(heap, (uint64_t)launch.scratch + live);
    if (has_room) {
        launch.items = device_of(heap)->gpu_shape && items > 1 ? launch.nodes : items;
        WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_MOVE, launch);
        if (launch.scratch) {
            launch.items = lesser(launch.items, live);
            WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_SETTLE, launch);
        }
        heap->is_swelling = live > heap->live_nodes + heap->live_nodes / 2 + LEAST_GROWTH / 2;
        control->net.nodes = heap->live_nodes = live;
    }
    control->live_nodes = 0;
    heap_write_control(heap);
    return has_room;
}

void heap_compact(Heap *heap) {
    const Device *device = device_of(heap);
    uint32_t marks = marks_for(heap->control.net.nodes);
    require(heap, BUFFER_MARKS, marks * sizeof(LiveMark));
    uint32_t items =
        device->gpu_shape
            ? marks
            : greater(lesser(device->info.compute_units, marks / LEAST_MARKS_A_CORE), 1);
    // One work-item of a GPU would wake the watchdog.
    if (!compact_with(heap, items) && (device->info.is_gpu || !compact_with(heap, 1))) {
        job_exhausted(heap->job, RESOURCE_MEMORY);
    }
    heap->room.heap = 0;
    heap->compactions++;
}

// The most nodes that there may be, with their marks.
static uint32_t most_nodes(const Heap *heap) {
    uint64_t held = size_of(heap, BUFFER_NODES) / sizeof(Node);
    uint64_t most = most_bytes(heap, BUFFER_NODES, true) / sizeof(Node);
    return (uint32_t)smaller(most - smaller(most / MARK_NODES, most - held), MAX_NODES);
}

// Returns where the heap is to end. A GPU compacts into scratch space, and so fills only half.
static uint32_t heap_end(const Heap *heap, uint64_t young) {
    uint64_t most = most_nodes(heap);
    most -= smaller(2 * young + MARK_NODES, most);
    most = device_of(heap)->info.is_gpu ? smaller(most, most / 2 + young / 2) : most;
    uint64_t grown = (uint64_t)heap->live_nodes * (2 + GROWTH_HALVES) / 2 + LEAST_GROWTH;
    return (uint32_t)smaller(larger(larger(grown, LEAST_HEAP_NURSERIES * young), heap->room.heap),
                             most);
}

bool heap_make_room(Heap *heap, Demand demand) {
    const NetState *net = &heap->control.net;
    uint64_t pairs = net->pairs + (uint64_t)demand.workers * demand.pairs;
    if (pairs > MAX_NODES ||
        !reserve(heap, BUFFER_QUEUE, pairs * sizeof(Pair), net->pairs * sizeof(Pair))) {
        return false;
    }
    heap->room.pairs = (uint32_t)smaller(size_of(heap, BUFFER_QUEUE) / sizeof(Pair), MAX_NODES);

    uint64_t young = (uint64_t)demand.workers * demand.nursery;
    uint32_t end = heap_end(heap, young);
    if (net->nodes > end && net->nodes > heap->live_nodes) {
        heap_compact(heap);
        end = heap_end(heap, young);
    }
    // A heap that is nearly all live counts as full, since compacting it would take all the time.
    if (heap->live_nodes + heap->live_nodes / 8 > end) {
        return false;
    }
    heap->room.heap = end;
    heap->room.nursery = demand.nursery;
    heap->room.nursery_start = marks_for(end + (uint32_t)young) * MARK_NODES;
    uint32_t nodes = heap->room.nursery_start + (uint32_t)young;
    return reserve_nodes(heap, nodes) &&
           heap_reserve_scratch(heap, BUFFER_MARKS, marks_for(nodes) * sizeof(LiveMark));
}

void heap_release_parked(Heap *heap) {
    heap->control.net.parked = heap->control.net.credit = 0;
    heap_write_control(heap);
}

void heap_bring_to_top(Heap *heap, uint32_t pair) {
    const NetState *net = &heap->control.net;
    assert(pair >= net->parked && pair < net->pairs);
    size_t start = net->parked * sizeof(Pair);
    size_t lower = (pair + 1) * sizeof(Pair) - start;
    size_t all = net->pairs * sizeof(Pair) - start;
    if (lower == all) {
        return;
    }
    // A large size, so that it can be given back.
    size_t size = all + JOB_LARGE_SIZE;
    char *pairs = job_alloc(heap->job, size);
    workspace_read(heap->job, heap->workspace, BUFFER_QUEUE, start, pairs, all);
    upload(heap, BUFFER_QUEUE, start, pairs + lower, all - lower);
    upload(heap, BUFFER_QUEUE, start + all - lower, pairs, lower);
    job_release(heap->job, pairs, size);
}
