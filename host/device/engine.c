// The phase loop. A net reduces eagerly, so it may be busy for ever with work that its result does
// not need. The loop therefore looks at the net from time to time: it stops if the result can be
// read already, and otherwise has the redex that the result waits for taken next. A look costs time
// in proportion to the net, and the next one is put off until that has been earned many times over.
#include "device/engine.h"

#include "device/pace.h"

enum {
    FIRST_LOOK = 1 << 15,
    STEPS_A_NODE_LOOKED_AT = 64,
    // A net that unfolds for ever is looked at again before its steps have grown by this factor.
    MOST_UNFOLDING = 4,
    // Less garbage than this is cheaper to copy back than to compact.
    SLACK_NODES = 1 << 12,
    // A net that was wide once is taken to be wide still while it has this many redexes.
    STILL_WIDE = 16,
};

typedef struct Engine {
    Run *run;
    Heap heap;
    Pace pace;
    uint64_t next_look;
    bool asked_to_move;
    Reading reading;
} Engine;

// The net with a root node in front, and the library beside it.
static NetView with_root(Job *job, const Net *net, const Library *library) {
    size_t nodes = net->levels.count + 1;
    Port *slots = job_alloc(job, nodes * sizeof(Pair));
    Level *levels = job_alloc(job, nodes * sizeof(Level));
    Pair *pairs = job_alloc(job, net->pairs.count * sizeof(Pair));
    slots[ROOT_SLOT] = relocate(net->root, 1, 0);
    slots[ROOT_SLOT + 1] = SPENT;
    levels[0] = 0;
    for (size_t node = 1; node < nodes; node++) {
        slots[2 * node] = relocate(net->slots.items[2 * node - 2], 1, 0);
        slots[2 * node + 1] = relocate(net->slots.items[2 * node - 1], 1, 0);
        levels[node] = net->levels.items[node - 1];
    }
    for (size_t i = 0; i < net->pairs.count; i++) {
        Pair pair = net->pairs.items[i];
        pairs[i] = (Pair){relocate(pair.consumer, 1, 0), relocate(pair.producer, 1, 0)};
    }
    return (NetView){.slots = slots,
                     .levels = levels,
                     .node_count = (uint32_t)nodes,
                     .pairs = pairs,
                     .pair_count = (uint32_t)net->pairs.count,
                     .templates = library->templates.items,
                     .template_count = (uint32_t)library->templates.count,
                     .code = library->code.items};
}

static void load(Job *scratch, void *context) {
    Engine *engine = context;
    Run *run = engine->run;
    const Library no_library = {0};
    const Library *library = run->library ? run->library : &no_library;
    NetView net = with_root(scratch, run->net, library);
    engine->pace = pace_start(&net, engine->pace.flags, run->force_wide);
    engine->next_look = FIRST_LOOK;
    heap_load(&engine->heap, &net, (uint32_t)library->code.count);
}

static void read_result(Job *job, void *context) {
    Engine *engine = context;
    RunStats *stats = &engine->run->stats;
    double start = clock_seconds();
    NetView view = heap_view(job, &engine->heap);
    double copied = clock_seconds();
    engine->reading = engine->run->reader.read(job, &view, engine->run->reader.context);
    stats->transfer_seconds += copied - start;
    stats->readback_seconds += clock_seconds() - copied;
}

static void tidy(Engine *engine) {
    Heap *heap = &engine->heap;
    if (heap->control.nodes > 2 * heap->control.live_nodes + SLACK_NODES) {
        heap_compact(heap, heap->workspace->device->gpu_shape);
    }
}

// Returns whether there is nothing more to gain by reducing.
static bool look(Engine *engine) {
    Heap *heap = &engine->heap;
    tidy(engine);
    if (heap->control.pairs) {
        job_with_scratch(heap->job, read_result, engine);
    }
    if (!heap->control.pairs || engine->reading.state == READING_DONE) {
        read_result(heap->job, engine);
    }
    return engine->reading.state != READING_PENDING;
}

static void serve_need(Engine *engine) {
    Heap *heap = &engine->heap;
    uint64_t steps = engine->pace.steps;
    uint32_t pair = engine->reading.needed_pair;
    if (pair == NO_PAIR && !engine->run->net->stratified) {
        // Such a net may unfold for ever, and starve what the result needs between two looks.
        engine->pace.flags |= TAKE_TURNS;
        engine->pace.gait = GAIT_SOLO;
    }
    if (pair == NO_PAIR) {
        // Any choice will do that passes over none for ever.
        // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a reading is pending only on some pair.
        pair = (uint32_t)((steps * 0x9E3779B97F4A7C15U) >> 32) % heap->control.pairs;
    }
    if (!engine->pace.still_lifting) {
        heap_bring_to_top(heap, pair);
        engine->pace.urgent = true;
    }
    uint64_t cost = heap->control.nodes + heap->control.pairs + heap->control.code_used / 16;
    engine->next_look = steps + FIRST_LOOK + STEPS_A_NODE_LOOKED_AT * (cost + engine->reading.cost);
    if (engine->pace.flags & TAKE_TURNS && engine->next_look > MOST_UNFOLDING * steps) {
        engine->next_look = MOST_UNFOLDING * steps;
    }
}

static bool may_move(const Engine *engine) {
    const Run *run = engine->run;
    return run->wider_device && !engine->asked_to_move &&
           run->stats.interactions >= run->steps_before_moving;
}

static bool is_worth_moving(const Engine *engine) {
    const RunStats *stats = &engine->run->stats;
    return may_move(engine) && stats->peak_redexes >= WIDE_REDEXES && stats->redexes >= STILL_WIDE;
}

static void move(Job *scratch, void *context) {
    Engine *engine = context;
    Workspace *target = engine->run->wider_device(engine->heap.job, engine->run->context);
    if (target) {
        tidy(engine);
        double start = clock_seconds();
        Workspace *source = engine->heap.workspace;
        NetView net = heap_view(scratch, &engine->heap);
        engine->heap.workspace = target;
        heap_load(&engine->heap, &net, engine->heap.control.code_used);
        workspace_clear(source);
        engine->run->stats.transfer_seconds += clock_seconds() - start;
        pace_change_device(&engine->pace, target->device);
    }
}

static void advance(Job *job, void *context) {
    Engine *engine = context;
    Run *run = engine->run;
    RunStats *stats = &run->stats;
    const Control *control = &engine->heap.control;
    uint64_t limit = job->limits.steps ? job->limits.steps : UINT64_MAX;
    if (job->steps >= limit) {
        job_exhausted(job, RESOURCE_STEPS);
    }
    engine->pace.may_survey = run->measure_width || may_move(engine);
    stats->wide_phases += engine->pace.gait != GAIT_SOLO;
    double start = clock_seconds();
    uint32_t steps = pace_advance(&engine->pace, &engine->heap, limit - job->steps);
    stats->reduce_seconds += clock_seconds() - start;
    job->steps += steps;
    stats->interactions += steps;
    stats->phases++;
    stats->redexes = control->pairs;
    stats->peak_redexes =
        control->pairs > stats->peak_redexes ? control->pairs : stats->peak_redexes;
    stats->nodes = engine->heap.compactions ? control->live_nodes : control->nodes;
    stats->compactions = engine->heap.compactions;
    stats->peak_bytes = engine->heap.peak_bytes;
    if (run->after_phase) {
        run->after_phase(job, run->context, stats);
    }
    job_poll(job);
}

// A limit is no reason to withhold a result that is there to be read.
static void last_look(Job *job, Engine *engine) {
    Failure failure = job->failure;
    bool out_of_steps = failure.exhausted == RESOURCE_STEPS && job->steps <= job->limits.steps;
    if (out_of_steps && look(engine)) {
        return;
    }
    job->failure = failure;
    job_throw(job);
}

static void reduce_and_read(Job *job, Engine *engine, uint32_t flags) {
    double start = clock_seconds();
    engine->pace.flags = flags;
    job_with_scratch(job, load, engine);
    engine->run->stats.transfer_seconds += clock_seconds() - start;
    const Control *control = &engine->heap.control;
    for (;;) {
        if (control->pairs && !job_try(job, advance, engine)) {
            last_look(job, engine);
            return;
        }
        if (!control->pairs || engine->pace.steps >= engine->next_look) {
            if (look(engine)) {
                return;
            }
            serve_need(engine);
        }
        if (is_worth_moving(engine)) {
            engine->asked_to_move = true;
            job_with_scratch(job, move, engine);
        }
    }
}

void engine_run(Job *job, Workspace *workspace, Run *run) {
    Engine engine = {.run = run, .heap = {.job = job, .workspace = workspace}};
    run->stats = (RunStats){.peak_redexes = run->net->pairs.count};
    uint32_t flags = run->net->stratified ? MAY_LIFT | MAY_WAIT : 0;
    reduce_and_read(job, &engine, flags);
    if (engine.reading.state == READING_FOLDED) {
        reduce_and_read(job, &engine, flags & ~(uint32_t)MAY_WAIT);
    }
    run->stats.peak_bytes = engine.heap.peak_bytes;
}
