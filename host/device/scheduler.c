// A worker goes depth first, so the length of the queue says little about how much could run at
// once. The only test is to try: after each narrow phase that leaves two redexes, go wide, and stay
// wide unless that keeps losing to one worker. Each failure doubles the next narrow phase.
#include "device/scheduler.h"

#include "base/minmax.h"

static uint32_t redexes(const Heap *heap) {
    return heap->control.net.pairs - heap->control.net.parked;
}

static bool is_worth_trying_wide(const Scheduler *scheduler, const Heap *heap) {
    bool in_turns = heap->control.net.permissions & TAKE_TURNS;
    return scheduler->width == WIDTH_ALWAYS_WIDE ||
           (scheduler->width == WIDTH_AS_FITS && scheduler->tuning.wide.workers > 1 &&
            redexes(heap) >= (in_turns ? MOST_PAIRS_IN_TURNS : 2));
}

Scheduler scheduler_start(const Heap *heap, Width width) {
    Tuning tuning = tuning_for(heap->workspace->device);
    if (width == WIDTH_ALWAYS_WIDE) {
        tuning.least_narrow_steps = tuning.most_narrow_steps = 16;
        tuning.wide.workers = greater(lesser(tuning.wide.workers, 256), 3);
        tuning.wide.nursery = MARK_NODES;
        tuning.wide.least_steps = 4;
        tuning.wide.phases_queued = 2;
    }
    // A GPU's first lifts have been made on the host, so it need not start narrow.
    return (Scheduler){
        tuning, width,
        width == WIDTH_ALWAYS_WIDE ||
            (width == WIDTH_AS_FITS && heap->workspace->device->gpu_shape && redexes(heap)),
        .narrow_steps = tuning.least_narrow_steps};
}

// Takes note of a template that a worker had no room for.
static void grant_wishes(Scheduler *scheduler, Heap *heap) {
    NetState *net = &heap->control.net;
    if (net->wanted_nodes) {
        scheduler->nursery_nodes =
            greater(scheduler->nursery_nodes, net->wanted_nodes + RULE_NODES);
        scheduler->stack_pairs = greater(scheduler->stack_pairs, net->wanted_pairs);
        net->wanted_nodes = net->wanted_pairs = 0;
        heap_write_control(heap);
    }
}

// The usual size, or less if memory is short, but with room for the largest template and as much
// again, up to the usual size.
static uint32_t nursery_size(const Scheduler *scheduler, const Heap *heap, uint32_t usual) {
    uint64_t affordable = heap_spare_bytes(heap) / WIDE_MEMORY_PARTS / sizeof(Node) / 4;
    uint32_t size = affordable < usual ? (uint32_t)affordable + 1 : usual;
    uint32_t needed = scheduler->nursery_nodes;
    return marks_for(greater(size, needed + lesser(needed, usual))) * MARK_NODES;
}

static Progress await_phases(Scheduler *scheduler, Heap *heap, uint32_t phase_cost) {
    Control before = heap->control;
    heap_read_control(heap);
    const Control *after = &heap->control;
    uint32_t phases = after->phases - before.phases;
    uint64_t time = after->net.span - before.net.span + (uint64_t)phases * phase_cost;
    Progress progress = {after->net.steps - before.net.steps, phases, phases,
                         time * scheduler->tuning.step_cost};
    grant_wishes(scheduler, heap);
    return progress;
}

static Progress run_narrow(Scheduler *scheduler, Heap *heap, uint32_t steps) {
    enum { SPARE_PAIRS = 256 };
    const Tuning *tuning = &scheduler->tuning;
    Demand demand = {1, nursery_size(scheduler, heap, tuning->narrow_nursery),
                     heap->control.net.pairs / 4 + scheduler->stack_pairs + SPARE_PAIRS};
    while (!heap_make_room(heap, demand)) {
        if (!job_borrow_memory(heap->job)) {
            job_exhausted(heap->job, RESOURCE_MEMORY);
        }
    }
    NarrowLaunch launch = {1, (uint32_t)heap->library->templates.count, heap->room, steps,
                           tuning->most_narrow_steps};
    WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_NARROW, launch);
    Progress progress = await_phases(scheduler, heap, 0);
    progress.phases = 1;
    return progress;
}

// Uses fewer workers if memory is short, and does nothing if there is room for none.
static Progress run_wide(Scheduler *scheduler, Heap *heap, WideTuning tuning, uint32_t most_steps) {
    enum { WARP = 32 };
    Demand demand = {tuning.workers, nursery_size(scheduler, heap, tuning.nursery),
                     tuning.stack + scheduler->stack_pairs};
    while (demand.workers > larger(FIRST_WORKERS, scheduler->wide_steps / STEPS_FOR_A_WORKER)) {
        demand.workers = demand.workers / 2 / WARP * WARP;
    }
    uint64_t bytes_each = (uint64_t)(LEAST_HEAP_NURSERIES + 2) * demand.nursery * sizeof(Node) +
                          3 * (uint64_t)demand.pairs * sizeof(Pair);
    uint64_t affordable = heap_spare_bytes(heap) / WIDE_MEMORY_PARTS / bytes_each;
    if (affordable < demand.workers) {
        demand.workers = (uint32_t)(affordable > WARP ? affordable / WARP * WARP : affordable);
    }
    if (!demand.workers ||
        !heap_reserve_scratch(heap, BUFFER_STACKS,
                              (uint64_t)demand.workers * demand.pairs * sizeof(Pair)) ||
        !heap_make_room(heap, (Demand){demand.workers, demand.nursery, demand.pairs * 3 / 2})) {
        return (Progress){0};
    }
    WideLaunch launch = {.items = demand.workers,
                         .library_templates = (uint32_t)heap->library->templates.count,
                         .room = heap->room,
                         .stack = demand.pairs,
                         .dealt = tuning.dealt,
                         .least_steps = tuning.least_steps,
                         .most_steps = tuning.most_steps,
                         .last_step = heap->control.net.steps + most_steps};
    for (uint32_t phase = 0; phase < tuning.phases_queued; phase++) {
        WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_WIDE, launch);
        WORKSPACE_LAUNCH(heap->job, heap->workspace, KERNEL_GATHER, launch);
    }
    return await_phases(scheduler, heap, tuning.phase_cost);
}

static void judge_wide_phases(Scheduler *scheduler, const Heap *heap, Progress progress) {
    const Tuning *tuning = &scheduler->tuning;
    scheduler->wide_steps += progress.steps;
    uint64_t owed = scheduler->loss + progress.effort / tuning->step_cost;
    // A wide worker's steps cost about this much more than a lone one's.
    uint64_t worth = progress.steps - progress.steps / 8;
    scheduler->loss = owed > worth ? owed - worth : 0;
    if (!scheduler->loss) {
        scheduler->narrow_steps = tuning->least_narrow_steps;
    }
    uint64_t patience = (uint64_t)PATIENCE * (tuning->wide.least_steps + tuning->wide.phase_cost);
    scheduler->wide = progress.phases &&
                      (scheduler->width == WIDTH_ALWAYS_WIDE || scheduler->loss < patience) &&
                      redexes(heap);
}

static uint32_t within(uint64_t most_steps, uint32_t steps) {
    return most_steps < steps ? (uint32_t)most_steps : steps;
}

Progress scheduler_advance(Scheduler *scheduler, Heap *heap, uint64_t most_steps) {
    const Tuning *tuning = &scheduler->tuning;
    uint32_t urgent = lesser(scheduler->urgent_steps, tuning->most_narrow_steps);
    scheduler->urgent_steps -= urgent;
    if (scheduler->wide && urgent) {
        return run_narrow(scheduler, heap, within(most_steps, urgent));
    }
    if (scheduler->wide) {
        Progress progress =
            run_wide(scheduler, heap, tuning->wide, within(most_steps, MOST_QUEUED_STEPS));
        judge_wide_phases(scheduler, heap, progress);
        if (scheduler->width == WIDTH_ALWAYS_WIDE) {
            heap_compact(heap);
        }
        return progress;
    }
    uint32_t templates = heap->control.net.templates;
    Progress progress = run_narrow(scheduler, heap, within(most_steps, scheduler->narrow_steps));
    scheduler->narrow_steps = lesser(2 * scheduler->narrow_steps, tuning->most_narrow_steps);
    scheduler->loss = 0;
    // A wide phase copies what one worker would lift, so lifting is left to finish first.
    bool lifting = heap->control.net.templates != templates && heap->control.net.parked;
    scheduler->wide = !lifting && is_worth_trying_wide(scheduler, heap);
    return progress;
}

Progress scheduler_probe(Scheduler *scheduler, Heap *heap, uint64_t most_steps, bool *wide_enough) {
    enum { MOST_PHASES = 64 };
    Progress total = {0};
    uint32_t widest = 0;
    *wide_enough = false;
    bool in_turns = heap->control.net.permissions & TAKE_TURNS;
    for (uint32_t stalled = 0; !in_turns && !*wide_enough && stalled < PATIENCE && redexes(heap) &&
                               total.phases < MOST_PHASES && total.steps < most_steps;) {
        Progress progress = run_wide(scheduler, heap, tuning_for_probe(),
                                     within(most_steps - total.steps, MOST_QUEUED_STEPS));
        total.steps += progress.steps;
        total.effort += progress.steps;
        total.wide_phases = ++total.phases;
        stalled = progress.steps > widest + widest / 8 ? 0 : stalled + 1;
        widest = greater(widest, progress.steps);
        *wide_enough = progress.steps >= GPU_WIDE_PHASE;
    }
    return total;
}
