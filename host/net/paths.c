#include "net/paths.h"

typedef struct KnownDescent {
    struct {
        const Port *first;
        Port end;
        Port sup;
    } key;
    Descent descent;
} KnownDescent;

static Port feed_of(const Node *wiring, Port slot) {
    return wiring[port_node(slot)].third;
}

static bool is_fan(const Node *wiring, Port feed, Port header) {
    return is_wire(feed) && wiring[port_node(feed)].header == header;
}

Port paths_chain_end(Node *wiring, Port slot) {
    Port header = wiring[port_node(slot)].header;
    Port end = slot;
    while (is_fan(wiring, end, header)) {
        const Node *fan = &wiring[port_node(end)];
        end = fan->second != SPENT ? fan->second : fan->third;
    }
    for (; slot != end && wiring[port_node(slot)].second == SPENT; slot = feed_of(wiring, slot)) {
        wiring[port_node(slot)].second = end;
    }
    return end;
}

static Choices add_run(Job *job, Paths *paths, Run run) {
    VECTOR_PUSH(job, paths->runs, run);
    paths->height++;
    return (Choices)paths->runs.count;
}

static void set_stack(Job *job, Paths *paths, uint32_t level, Choices stack) {
    // A change adds two runs at the most.
    if (paths->trail.count >= UINT32_MAX / 2) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    VECTOR_PUSH(job, paths->trail, (PathChange){paths->stacks.items[level], level});
    paths->stacks.items[level] = stack;
}

Choices paths_push(Job *job, Paths *paths, uint32_t level, const Node *wiring, Port slot,
                   Port end) {
    while (paths->stacks.count <= level) {
        VECTOR_PUSH(job, paths->stacks, 0);
    }
    Run run = {wiring, slot, end, paths->stacks.items[level], (Choices)paths->runs.count + 1, 0};
    set_stack(job, paths, level, add_run(job, paths, run));
    return run.origin;
}

// Descents are kept for one slot in eight or so, and none for a chain that is shorter.
static bool is_landmark(Port slot) {
    return (slot * 0x9E3779B1U) >> 29 == 0;
}

static KnownDescent descent_from(Run run, Port slot, Port sup, Descent descent) {
    return (KnownDescent){{(const Port *)run.wiring + slot, run.end, sup}, descent};
}

// Lists the run's slots, up to the first whose descent is known. Returns that, or else the start.
static Descent climb(Job *job, Paths *paths, Run run, Port sup) {
    Descent start = {SPENT, sup, run.end};
    paths->climbed->count = 0;
    for (Port slot = run.first; slot != run.end; slot = feed_of(run.wiring, slot)) {
        KnownDescent wanted = descent_from(run, slot, sup, start);
        const KnownDescent *known =
            is_landmark(slot) ? table_find(&paths->descents, &wanted, sizeof wanted.key) : NULL;
        if (known) {
            return known->descent;
        }
        VECTOR_PUSH(job, *paths->climbed, slot);
    }
    return start;
}

Descent paths_pop(Job *job, Paths *paths, uint32_t level, Port sup) {
    enum { SHORT_CHAIN = 8 };
    Run run = paths->runs.items[paths->stacks.items[level] - 1];
    const Port *words = (const Port *)run.wiring;
    Descent descent = climb(job, paths, run, sup);
    const Ports *slots = paths->climbed;
    size_t unused = slots->count;
    for (size_t i = slots->count; i--;) {
        Port slot = slots->items[i];
        if (is_node(descent.value) && words[descent.value] == words[sup]) {
            Port side = words[descent.value + slot % NODE_WORDS];
            descent = (Descent){descent.value, wiring_follow(run.wiring, side), slot};
            unused = i;
        }
        if (slots->count > SHORT_CHAIN && is_landmark(slot)) {
            KnownDescent known = descent_from(run, slot, sup, descent);
            table_intern(job, &paths->descents, &known, sizeof known.key, sizeof known);
        }
    }
    Run rest = run;
    rest.hash = 0;
    paths->height--;
    if (unused > SHORT_CHAIN) {
        // In halves, so that taking the choices one at a time does not climb them all each time.
        rest.end = slots->items[unused / 2];
        rest.below = add_run(job, paths, rest);
        rest.first = rest.end;
    }
    rest.end = descent.end;
    set_stack(job, paths, level, rest.first == rest.end ? rest.below : add_run(job, paths, rest));
    return descent;
}

// If `slots` is empty, moves the stack's top run there.
static void open_run(Job *job, const Paths *paths, Choices *stack, Ports *slots) {
    if (!slots->count && *stack) {
        Run run = paths->runs.items[*stack - 1];
        for (Port slot = run.first; slot != run.end; slot = feed_of(run.wiring, slot)) {
            VECTOR_PUSH(job, *slots, slot);
        }
        *stack = run.below;
    }
}

bool paths_equal(Job *job, Paths *paths, Choices left, Choices right) {
    Ports *slots = paths->climbed;
    slots[0].count = slots[1].count = 0;
    while (left != right || slots[0].count || slots[1].count) {
        open_run(job, paths, &left, &slots[0]);
        open_run(job, paths, &right, &slots[1]);
        if (!slots[0].count || !slots[1].count ||
            VECTOR_POP(slots[0]) % NODE_WORDS != VECTOR_POP(slots[1]) % NODE_WORDS) {
            return false;
        }
    }
    return true;
}

uint64_t paths_hash(Job *job, Paths *paths, Choices stack) {
    Ports *unhashed = paths->climbed;
    unhashed->count = 0;
    for (; stack && !paths->runs.items[stack - 1].hash;
         stack = paths->runs.items[stack - 1].below) {
        VECTOR_PUSH(job, *unhashed, stack);
    }
    uint64_t hash = stack ? paths->runs.items[stack - 1].hash : 0;
    while (unhashed->count) {
        Run *run = &paths->runs.items[VECTOR_POP(*unhashed) - 1];
        for (Port slot = run->first; slot != run->end; slot = feed_of(run->wiring, slot)) {
            hash = paths_mix(hash, slot % NODE_WORDS);
        }
        run->hash = hash;
    }
    return hash;
}

void paths_release(Job *job, Paths *paths) {
    VECTOR_RELEASE(job, paths->runs);
    VECTOR_RELEASE(job, paths->trail);
}
