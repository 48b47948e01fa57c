// A net reduces eagerly, so it may be busy for ever with work that its result does not need. The
// engine therefore looks at the net from time to time: it stops if the result can be read already,
// and otherwise has the redex that the result waits for taken next. A look costs time in proportion
// to the net, and the next one is put off until that has been earned many times over.
#include "device/engine.h"

#include "base/minmax.h"
#include "net/prepare.h"

static const Device *device_of(const Engine *engine) {
    return engine->heap.workspace->device;
}

// Whether the net is unstratified, and has yet to be found to starve what its result needs.
static bool may_unfold(const NetState *net) {
    return !(net->permissions & (MAY_LIFT | TAKE_TURNS));
}

static double read_clock(const Engine *engine) {
    return engine->timed ? clock_seconds() : 0;
}

typedef struct Loading {
    Engine *engine;
    Workspace *workspace;
    const NetView *net; // NULL for the engine's own
} Loading;

static void count_steps(Engine *engine, uint32_t steps) {
    engine->job->steps += steps;
    engine->stats.interactions += steps;
}

// Lifts that outnumber what the program could have written, and come thick and fast, are of data
// that is copied once or twice. Fans do that as well, and on every worker at once.
static void stop_lifting_data(Engine *engine, Heap *heap, NetState before) {
    const NetState *net = &heap->control.net;
    uint64_t lifts = net->templates - before.templates;
    if (net->templates > engine->program_nodes + SPARE_LIFTS &&
        net->steps - before.steps < lifts * STEPS_A_USEFUL_LIFT) {
        heap_release_parked(heap);
    }
}

static void load(Job *scratch, void *context) {
    const Loading *loading = context;
    Engine *engine = loading->engine;
    NetView net = loading->net ? *loading->net : heap_view(scratch, &engine->heap);
    NetState before = net.state;
    bool on_gpu = loading->workspace->device->gpu_shape && engine->width == WIDTH_AS_FITS;
    if (on_gpu) {
        net = net_prepare(scratch, &net);
        net.state.credit = lesser(net.state.credit, GPU_CREDIT);
    }
    Heap heap = engine->heap;
    heap.job = engine->job;
    heap.workspace = loading->workspace;
    heap_load(&heap, &net);
    stop_lifting_data(engine, &heap, before);
    engine->heap = heap;
    engine->scheduler = scheduler_start(&heap, engine->width);
    count_steps(engine, net.state.steps - before.steps);
}

static void load_in_scratch(Loading loading) {
    Engine *engine = loading.engine;
    double start = read_clock(engine);
    // A batch's small nets come here one after another, and need no scratch memory.
    if (loading.net && !loading.workspace->device->gpu_shape) {
        load(engine->job, &loading);
    } else {
        job_with_scratch(engine->job, load, &loading);
    }
    engine->stats.transfer_seconds += read_clock(engine) - start;
}

void engine_load(Engine *engine, Workspace *workspace, const NetView *net) {
    engine->program_nodes = net->state.nodes + net->library->code.count;
    load_in_scratch((Loading){engine, workspace, net});
    engine->stats.peak_redexes = greater((uint32_t)engine->stats.peak_redexes, net->state.pairs);
    engine->last_look = engine->effort;
    engine->overtaken = 0;
    engine->look_spacing = may_unfold(&net->state) ? FIRST_LOOK_UNSTRATIFIED : FIRST_LOOK;
    engine->next_look = engine->effort + engine->look_spacing;
    engine->next_probe = engine->stats.interactions + FIRST_PROBE;
}

static void compact_before_copying(Heap *heap) {
    if (heap->control.net.nodes > heap->live_nodes + SLACK_NODES ||
        (heap->control.net.pairs && heap->live_nodes > SLACK_NODES)) {
        heap_compact(heap);
    }
}

void engine_rescue(Engine *engine, Workspace *workspace) {
    Workspace *source = engine->heap.workspace;
    assert(!source->interrupted);
    load_in_scratch((Loading){engine, workspace, NULL});
    workspace_clear(source);
}

void engine_move(Engine *engine, Workspace *workspace) {
    compact_before_copying(&engine->heap);
    engine_rescue(engine, workspace);
}

typedef struct Look {
    Engine *engine;
    Reading reading;
} Look;

static void read_net(Job *job, void *context) {
    Look *look = context;
    Engine *engine = look->engine;
    double start = read_clock(engine);
    NetView view = heap_view(job, &engine->heap);
    double copied = read_clock(engine);
    // The reader has only the memory that the heap leaves it.
    uint64_t held = shares_job_memory(job, device_of(engine)) ? view.state.nodes * sizeof(Node) : 0;
    job->bytes += held;
    look->reading = engine->reader.read(job, &view, engine->reader.context);
    job->bytes -= held;
    engine->stats.transfer_seconds += copied - start;
    engine->stats.readback_seconds += read_clock(engine) - copied;
}

// A reading that is done stays in the engine's job.
static Reading look_at_net(Engine *engine) {
    Look look = {engine, {READING_DONE, NO_PAIR, 0}};
    compact_before_copying(&engine->heap);
    if (engine->heap.control.net.pairs) {
        job_with_scratch(engine->job, read_net, &look);
    }
    if (look.reading.state == READING_DONE) {
        read_net(engine->job, &look);
    }
    return look.reading;
}

// Lets a redex go ahead of newer ones, until the order is restored.
static void bring_to_top(Engine *engine, uint32_t pair) {
    engine->overtaken = engine->heap.control.net.pairs - 1 - pair;
    heap_bring_to_top(&engine->heap, pair);
}

static void restore_order(Engine *engine) {
    const NetState *net = &engine->heap.control.net;
    if (engine->overtaken && engine->overtaken < net->pairs - net->parked) {
        heap_bring_to_top(&engine->heap, net->parked + engine->overtaken - 1);
    }
    engine->overtaken = 0;
}

// A redex that runs ahead of others may leave work piled up behind them. So if the heap swells, the
// order is restored and looks become rarer; or if it was in order, the oldest redex has a turn.
// Work piles up behind parked copies too, if they come faster than they are lifted.
static void relieve_swelling(Engine *engine) {
    NetState *net = &engine->heap.control.net;
    engine->heap.is_swelling = false;
    if (net->parked > FEW_PARKED && net->pairs > net->parked) {
        uint32_t parked = net->parked;
        engine->overtaken = 0;
        heap_release_parked(&engine->heap);
        heap_bring_to_top(&engine->heap, parked - 1);
    } else if (engine->overtaken) {
        restore_order(engine);
        engine->look_spacing = engine->effort;
        engine->next_look += engine->effort;
    } else if (!engine->scheduler.wide && net->pairs > net->parked) {
        bring_to_top(engine, net->parked);
    }
}

static bool may_stay_parked(const Engine *engine) {
    const Job *job = engine->job;
    return engine->effort < LONGEST_PARKING &&
           (!job->limits.steps || job->steps < job->limits.steps / MOST_UNFOLDING);
}

static void serve_need(Engine *engine, Reading reading) {
    Heap *heap = &engine->heap;
    NetState *net = &heap->control.net;
    uint32_t pair = reading.needed_pair;
    if (pair == NO_PAIR && may_unfold(net)) {
        // Such a net may unfold for ever, and starve what the result needs between two looks.
        net->permissions |= TAKE_TURNS;
        engine->scheduler.wide = false;
        heap_write_control(heap);
    }
    if (pair == NO_PAIR) {
        // Any choice will do that passes over none for ever.
        assert(net->pairs > 0);
        pair = (uint32_t)((engine->effort * 0x9E3779B97F4A7C15U) >> 32) % greater(net->pairs, 1);
    }
    if (pair < net->parked && !may_stay_parked(engine)) {
        heap_release_parked(heap);
    }
    if (pair >= net->parked) {
        bring_to_top(engine, pair);
    }
    uint64_t urgent = (engine->effort - engine->last_look) / URGENT_PARTS;
    urgent /= engine->scheduler.tuning.step_cost;
    engine->scheduler.urgent_steps = urgent < UINT32_MAX ? (uint32_t)urgent + 1 : UINT32_MAX;

    uint64_t cost = (uint64_t)net->nodes + net->pairs + net->code / 16 + reading.cost;
    engine->last_look = engine->effort;
    engine->next_look = engine->effort + engine->look_spacing + EFFORT_A_NODE_LOOKED_AT * cost;
    if (net->permissions & TAKE_TURNS && engine->next_look > MOST_UNFOLDING * engine->effort) {
        engine->next_look = MOST_UNFOLDING * engine->effort;
    }
}

static void record(Engine *engine, Progress progress, double seconds) {
    RunStats *stats = &engine->stats;
    const Heap *heap = &engine->heap;
    count_steps(engine, progress.steps);
    engine->overtaken = progress.wide_phases ? 0 : engine->overtaken;
    engine->effort += progress.effort;
    stats->wide_interactions += engine->wide_enough ? progress.steps : 0;
    stats->phases += progress.phases;
    stats->wide_phases += progress.wide_phases;
    stats->compactions = heap->compactions;
    stats->redexes = heap->control.net.pairs;
    stats->peak_redexes = greater((uint32_t)stats->peak_redexes, heap->control.net.pairs);
    stats->nodes = heap->compactions ? heap->live_nodes : heap->control.net.nodes;
    stats->peak_bytes = heap->peak_bytes;
    stats->reduce_seconds += seconds;
    stats->narrow_seconds += device_of(engine)->info.is_gpu && !engine->wide_enough ? seconds : 0;
}

static void run_phases(Engine *engine, uint64_t most_steps) {
    double start = read_clock(engine);
    bool on_gpu = device_of(engine)->gpu_shape;
    NetState before = engine->heap.control.net;
    Progress progress;
    if (!on_gpu && engine->measure_width && engine->stats.interactions >= engine->next_probe) {
        progress =
            scheduler_probe(&engine->scheduler, &engine->heap, most_steps, &engine->wide_enough);
        uint64_t steps = engine->stats.interactions + progress.steps;
        engine->next_probe = steps + steps / PROBE_PARTS;
    } else {
        progress = scheduler_advance(&engine->scheduler, &engine->heap, most_steps);
    }
    stop_lifting_data(engine, &engine->heap, before);
    if (on_gpu) {
        engine->wide_enough =
            progress.wide_phases && progress.steps / progress.wide_phases >= GPU_WIDE_PHASE;
    }
    record(engine, progress, read_clock(engine) - start);
}

ReadingState engine_advance(Engine *engine) {
    Job *job = engine->job;
    const NetState *net = &engine->heap.control.net;
    uint64_t limit = job->limits.steps ? job->limits.steps : UINT64_MAX;
    if (net->pairs && job->steps < limit) {
        // An unstratified net's looks are not put off by a long phase.
        uint64_t until_look = (engine->next_look - smaller(engine->effort, engine->next_look)) /
                                  engine->scheduler.tuning.step_cost +
                              1;
        run_phases(engine, smaller(limit - job->steps,
                                   net->permissions & MAY_LIFT ? UINT64_MAX : until_look));
    }
    engine->stats.peak_bytes = engine->heap.peak_bytes;
    if (net->pairs && net->nodes > engine->heap.room.heap && engine->heap.room.heap) {
        heap_compact(&engine->heap);
    }
    if (engine->heap.is_swelling) {
        relieve_swelling(engine);
    }
    // A limit is no reason to withhold a result that is there to be read.
    if (!net->pairs || job->steps >= limit || engine->effort >= engine->next_look) {
        job->steps = job->steps < limit ? job->steps : limit;
        restore_order(engine);
        Reading reading = look_at_net(engine);
        if (reading.state != READING_PENDING) {
            return reading.state;
        }
        if (job->steps == limit) {
            job_exhausted(job, RESOURCE_STEPS);
        }
        engine->heap.is_swelling = false;
        serve_need(engine, reading);
    }
    job_poll(job);
    return READING_PENDING;
}
