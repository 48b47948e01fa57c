// A work-item goes depth first, so the length of the redex list says little about how much could
// run at once. The only test is to try: after each solo stretch that leaves a few redexes, go wide,
// and stay wide for as long as the work-items are kept busy.
#include "device/pace.h"

#include "device/engine.h"
#include "kernels/compact.h"

enum {
    FIRST_SOLO_STEPS = 1 << 15,
    LEAST_SOLO_STEPS = 1 << 10,
    MOST_SOLO_STEPS = 1 << 24,
    PAIRS_WORTH_SHARING = 4,
    // Wide phases are not fair, so a net whose redexes take turns stays solo up to this width.
    MOST_PAIRS_IN_TURNS = 1 << 16,
    PATIENCE = 6,

    // A core's share of a phase fits its cache where launches are cheap, and is longer elsewhere.
    LEAST_CORE_NODES = 1 << 11,
    THREAD_NODES = 1 << 15,
    DRIVER_NODES = 1 << 20,
    CORE_DEALT = 2048,

    // A swarm takes short steps while it spreads over the device.
    SPREADING_STEPS = 16,
    SWARM_STEPS = 256,
    SWARM_DEALT = 8,
    SWARM_STRIP = 64,
    SWARM_WORTHWHILE = 256,
    MOST_SWARM_TEMPLATE = 1024,

    FIRST_SURVEY = 1 << 16,
    SURVEY_SPACING = 8,
};

// Far below a display watchdog's two seconds, and short enough for Ctrl-C to feel immediate.
static const double solo_seconds = 0.02;

static uint32_t greater(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

Pace pace_start(const NetView *net, uint32_t flags, bool force_wide) {
    Pace pace = {.gait = force_wide ? GAIT_SWARM : GAIT_SOLO,
                 .flags = flags,
                 .force_wide = force_wide,
                 .solo_steps = force_wide ? SPREADING_STEPS : FIRST_SOLO_STEPS,
                 .next_survey = FIRST_SURVEY};
    for (uint32_t i = 0; i < net->template_count; i++) {
        if (net->templates[i].nodes <= MOST_SWARM_TEMPLATE) {
            pace.largest_nodes = greater(pace.largest_nodes, net->templates[i].nodes);
            pace.largest_pairs = greater(pace.largest_pairs, net->templates[i].pairs);
        }
    }
    return pace;
}

static Shape core_shape(const Pace *pace, const Heap *heap) {
    return (Shape){.items = heap->workspace->device->info.compute_units,
                   .steps = 4 * pace->core_nodes,
                   .nodes = pace->core_nodes,
                   .dealt = CORE_DEALT,
                   .strip = 4 * CORE_DEALT};
}

static Shape swarm_shape(const Pace *pace, const Heap *heap) {
    const Device *device = heap->workspace->device;
    uint32_t items = device->gpu_shape ? device->info.resident_items : WIDE_REDEXES / 2;
    bool spread = pace->gait == GAIT_SWARM && heap->control.pairs >= items;
    uint32_t steps = spread ? SWARM_STEPS : SPREADING_STEPS;
    uint32_t template_nodes = greater(pace->largest_nodes, heap->control.largest_lift);
    return (Shape){.items = items,
                   .interleaved = device->gpu_shape,
                   .steps = steps,
                   .nodes = 2 * steps + template_nodes + RULE_NODES,
                   .dealt = SWARM_DEALT,
                   .strip = SWARM_STRIP + pace->largest_pairs};
}

static Gait gait_for_cores(const Device *device) {
    return device->info.compute_units > 1 ? GAIT_CORES : GAIT_SOLO;
}

static bool survey_is_due(const Pace *pace) {
    return pace->may_survey && pace->steps >= pace->next_survey;
}

static void try_going_wide(Pace *pace, const Device *device) {
    pace->patience = PATIENCE;
    pace->core_nodes = LEAST_CORE_NODES;
    if (device->gpu_shape) {
        pace->gait = GAIT_SWARM;
    } else if (survey_is_due(pace)) {
        pace->gait = GAIT_SURVEY;
    } else {
        pace->gait = gait_for_cores(device);
    }
}

void pace_change_device(Pace *pace, const Device *device) {
    pace->solo_steps = FIRST_SOLO_STEPS;
    try_going_wide(pace, device);
}

static uint32_t go_solo(Pace *pace, Heap *heap, uint64_t most_steps) {
    uint32_t steps = most_steps < pace->solo_steps ? (uint32_t)most_steps : pace->solo_steps;
    double start = clock_seconds();
    // Copies that were put aside get their chance first, in case the other work never ends.
    PhaseReport report =
        pace->urgent ? phase_solo(heap, pace->flags, steps, 1)
                     : phase_solo(heap, pace->flags | ONLY_LIFT_DEALT, steps, pace->put_aside);
    double seconds = clock_seconds() - start;
    pace->urgent = false;
    pace->put_aside = heap->control.put_aside;
    pace->still_lifting = report.lifts && pace->put_aside;
    if (pace->force_wide) {
        pace->gait = GAIT_SWARM;
        return report.steps;
    }
    if (seconds > 2 * solo_seconds) {
        pace->solo_steps = greater(pace->solo_steps / 2, LEAST_SOLO_STEPS);
    } else if (seconds < solo_seconds / 2 && report.steps >= steps / 2) {
        pace->solo_steps = lesser(2 * pace->solo_steps, MOST_SOLO_STEPS);
    }
    // A wide phase copies the functions that lifting has put aside, so let lifting finish first.
    uint32_t enough = pace->flags & TAKE_TURNS ? MOST_PAIRS_IN_TURNS : PAIRS_WORTH_SHARING;
    if (heap->control.pairs - pace->put_aside >= enough && !pace->still_lifting) {
        try_going_wide(pace, heap->workspace->device);
    }
    return report.steps;
}

static void judge(Pace *pace, bool good) {
    if (good) {
        pace->patience = lesser(pace->patience + 1, PATIENCE);
    } else if (!--pace->patience) {
        pace->gait = GAIT_SOLO;
    }
}

static void judge_cores(Pace *pace, const Heap *heap, PhaseReport report) {
    const Device *device = heap->workspace->device;
    uint32_t most = device->info.backend->host_memory ? THREAD_NODES : DRIVER_NODES;
    bool all_busy = 2 * report.busy_items > device->info.compute_units;
    pace->core_nodes = all_busy ? lesser(2 * pace->core_nodes, most)
                                : greater(pace->core_nodes / 2, LEAST_CORE_NODES);
    judge(pace, report.busy_items >= 2 || heap->control.pairs >= CORE_DEALT);
    if (pace->core_nodes == most) {
        pace->solo_steps = lesser(pace->solo_steps, 4 * most);
    }
    if (pace->gait == GAIT_CORES && survey_is_due(pace)) {
        try_going_wide(pace, device);
    }
}

static uint32_t go_wide(Pace *pace, Heap *heap, uint64_t most_steps) {
    Gait gait = pace->gait;
    pace->put_aside = 0;
    pace->still_lifting = false;
    uint32_t pairs_before = heap->control.pairs;
    Shape shape = gait == GAIT_CORES ? core_shape(pace, heap) : swarm_shape(pace, heap);
    uint64_t fair_share = most_steps / lesser(shape.items, pairs_before);
    shape.steps = fair_share < shape.steps ? (uint32_t)fair_share : shape.steps;
    PhaseReport report = phase_wide(
        heap, (pace->flags & MAY_WAIT) | (gait == GAIT_CORES ? STOP_TOGETHER : 0), shape);
    uint32_t pairs = heap->control.pairs;
    bool widening = pairs > pairs_before + pairs_before / 8;
    if (!report.steps) {
        pace->gait = GAIT_SOLO;
    } else if (pace->force_wide) {
        heap_compact(heap, true);
    } else if (gait == GAIT_CORES) {
        judge_cores(pace, heap, report);
    } else if (gait == GAIT_SWARM) {
        judge(pace, widening || pairs >= SWARM_WORTHWHILE);
    } else {
        judge(pace, widening);
    }
    if (gait == GAIT_SURVEY && (pairs >= WIDE_REDEXES || pace->gait == GAIT_SOLO)) {
        pace->next_survey = pairs >= WIDE_REDEXES ? UINT64_MAX : pace->steps * SURVEY_SPACING;
        try_going_wide(pace, heap->workspace->device);
    }
    return report.steps;
}

uint32_t pace_advance(Pace *pace, Heap *heap, uint64_t most_steps) {
    uint32_t steps =
        pace->gait == GAIT_SOLO ? go_solo(pace, heap, most_steps) : go_wide(pace, heap, most_steps);
    pace->steps += steps;
    return steps;
}
