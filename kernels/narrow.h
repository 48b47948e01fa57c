// A narrow phase: one worker, alone with its net, and so with no atomics. Its stack is the queue.
//
// A function that is about to be copied node by node may turn out closed. So the copy is parked
// until the function can be lifted, or until all else is done.
#ifndef EAC_KERNELS_NARROW_H
#define EAC_KERNELS_NARROW_H

#include "collect.h"
#include "lift.h"
#include "name.h"
#include "reduce.h"
#include "setup.h"

enum {
    // Lifting is paid for in credit: the nodes that it may visit in vain. A success earns a reward,
    // steps earn a little, and with less than the least no copy is parked.
    LIFT_REWARD = 2048,
    STEPS_A_CREDIT = 32,
    LEAST_CREDIT = 4096,
    KEPT_CREDIT = 2 * LEAST_CREDIT, // for small functions, when nothing else is left to do
    MOST_CREDIT = 1 << 20,
    // One lift tends to close the next function within this many steps.
    STEPS_BETWEEN_LIFTS = 256,
    // A search for constants costs a credit for so many nodes. Each may build on the names of the
    // one before, and a launch makes this many at the most.
    NODES_A_CREDIT = 8,
    MOST_NAMINGS = 4,
    STEPS_A_TURN = 64,
    // How far down the queue the worker reaches at a time.
    EXPOSED_PAIRS = 16,
};

typedef struct Loner {
    Worker worker;
    NetState net;
    Room room;
    GLOBAL Pair *queue;
    GLOBAL Pair *oldest_young; // no pair under this one has a young port, but for
    uint32_t old_parked;       // the parked copies from this one on
    GLOBAL LiveMark *marks;
    GLOBAL Member *members;
    uint32_t upkeep;         // the time spent on other things than steps, counted in steps
    uint32_t cursor;         // the parked copy that was lifted last
    uint32_t last_unparking; // the step at which that, or a copy by fans, went ahead
    uint32_t namings_left;
} Loner;

// The buffers are the net's own.
INLINE Loner new_loner(Buffers buffers, uint32_t library_templates, Room room, NetState net) {
    Loner loner;
    loner.worker = new_worker(buffers, library_templates, room, 0);
    give_stack(&loner.worker, buffers.queue, room.pairs, 1);
    loner.worker.floor = loner.worker.top = loner.oldest_young = buffers.queue + net.pairs;
    loner.net = net;
    loner.room = room;
    loner.queue = buffers.queue;
    loner.marks = buffers.marks;
    loner.members = buffers.members;
    loner.upkeep = loner.cursor = loner.last_unparking = 0;
    loner.old_parked = net.parked;
    loner.namings_left = net.permissions & MAY_NAME ? MOST_NAMINGS : 0;
    return loner;
}

// Compiled once for both kernels.
OUTLINE Stop reduce_alone(Worker *worker) {
    return reduce(worker, 0, 1);
}

OUTLINE void promote_alone(Loner *loner) {
    Worker *worker = &loner->worker;
    Collection range = nursery_range(worker, loner->marks);
    range.base = loner->net.nodes;
    loner->net.nodes += mark_survivors(range);
    GLOBAL Pair *parked_end = loner->queue + loner->net.parked;
    forward_pairs(range, loner->queue + loner->old_parked, parked_end, 1);
    promote_survivors(worker, range,
                      parked_end > loner->oldest_young ? parked_end : loner->oldest_young);
    loner->old_parked = loner->net.parked;
    loner->upkeep += (port_node(range.end - range.start) + loner->net.nodes - range.base) / 8;
    worker->floor = loner->oldest_young = worker->top;
}

INLINE void swap_pairs(GLOBAL Pair *lower, GLOBAL Pair *upper) {
    Pair pair = *lower;
    *lower = *upper;
    *upper = pair;
}

INLINE void may_be_young(Loner *loner, GLOBAL Pair *pair) {
    loner->oldest_young = pair < loner->oldest_young ? pair : loner->oldest_young;
}

// Lowers the worker's floor, which it has reached, and joins the pairs that this uncovers: a wide
// phase may have left wires in them.
INLINE void expose(Loner *loner, uint32_t count) {
    Worker *worker = &loner->worker;
    GLOBAL const Pair *end = worker->top;
    worker->floor = worker->top = worker->top - count;
    may_be_young(loner, worker->floor);
    NOT_UNROLLED
    for (GLOBAL const Pair *pair = worker->floor; pair != end; pair++) {
        join(worker, pair->consumer, pair->producer);
    }
}

// Returns how many redexes to expose: those on top, or the one whose turn it is.
INLINE uint32_t choose_redexes(Loner *loner) {
    NetState *net = &loner->net;
    uint32_t count = (uint32_t)(loner->worker.top - loner->queue);
    if (!(net->permissions & TAKE_TURNS)) {
        return lesser(count - net->parked, EXPOSED_PAIRS);
    }
    net->turns = (net->turns ? lesser(net->turns, count) : count) - 1;
    swap_pairs(loner->queue + net->turns, loner->worker.top - 1);
    may_be_young(loner, loner->queue + net->turns);
    return 1;
}

// Parks the newest redex, in the place of the oldest, which comes up unexposed.
INLINE void park(Loner *loner) {
    swap_pairs(loner->queue + loner->net.parked++, loner->worker.top - 1);
    loner->worker.floor = loner->worker.top;
}

// The nursery is empty.
INLINE void unpark(Loner *loner, uint32_t index) {
    loner->old_parked = --loner->net.parked;
    GLOBAL Pair *last = loner->queue + loner->net.parked;
    swap_pairs(loner->queue + index, last);
    swap_pairs(last, loner->worker.top - 1);
    loner->last_unparking = loner->worker.steps + 1;
}

// Large functions leave half of the room for code, and some credit, to the small ones.
INLINE uint32_t largest_lift(const Loner *loner) {
    const NetState *net = &loner->net;
    uint32_t share = loner->room.code / 2;
    uint32_t affordable =
        lesser(share - lesser(net->code, share), net->credit - lesser(KEPT_CREDIT, net->credit));
    return greater(lesser(loner->room.large_lift, affordable), LIFT_NODES);
}

// Unparks a copy whose function can be lifted, if it finds one. It tries harder if there is nothing
// else to do. The search starts where the last one ended, and spreads to both sides.
INLINE bool lift_one(Loner *loner, bool nothing_else) {
    NetState *net = &loner->net;
    uint32_t reserve = nothing_else ? 0 : KEPT_CREDIT;
    uint32_t tried = 0;
    bool found = false;
    WHILE_IN_STEP (!found && tried < net->parked && net->credit > reserve) {
        uint32_t offset = tried % 2 ? net->parked - (tried + 1) / 2 : tried / 2;
        uint32_t index = (loner->cursor + offset) % net->parked;
        uint32_t most = nothing_else ? largest_lift(loner) : (uint32_t)LIFT_NODES;
        Lifter lifter = {&loner->worker, net, loner->room, loner->members, most, 0};
        Port function = lift(&lifter, loner->queue[index].producer);
        loner->upkeep += 2 * lifter.visited;
        found = is_ref(function);
        if (found) {
            loner->queue[index].producer = function;
            net->credit = lesser(net->credit + LIFT_REWARD - lesser(lifter.visited, LIFT_REWARD),
                                 MOST_CREDIT);
            loner->cursor = index;
            unpark(loner, index);
        } else {
            net->credit -= lesser(lifter.visited, net->credit);
        }
        tried++;
    }
    return found;
}

INLINE bool name_some(Loner *loner) {
    NetState *net = &loner->net;
    uint32_t cost = net->nodes / NODES_A_CREDIT;
    if (!loner->namings_left || net->credit < cost + LEAST_CREDIT) {
        return false;
    }
    net->credit -= cost;
    loner->upkeep += 2 * cost;
    bool named = name_constants(&loner->worker, net, loner->room);
    loner->namings_left = named ? loner->namings_left - 1 : 0;
    loner->worker.floor = loner->worker.top;
    return named;
}

// A function cannot be lifted while a copy inside it is parked, so the deepest copy is the first to
// go ahead by fans.
INLINE uint32_t deepest_parked(const Loner *loner) {
    GLOBAL const Port *words = loner->worker.words;
    uint32_t deepest = 0;
    NOT_UNROLLED
    for (uint32_t i = 1; i < loner->net.parked; i++) {
        deepest =
            words[loner->queue[i].consumer] > words[loner->queue[deepest].consumer] ? i : deepest;
    }
    return deepest;
}

// How the next redexes are to be served.
typedef enum Stint {
    STINT_FULL,
    STINT_AFTER_LIFT, // briefly, before lifting is tried again
    STINT_ONE_COPY,   // a parked copy that cannot be lifted goes ahead
} Stint;

// With an empty nursery, sees to the parked copies.
INLINE Stint tend_parked(Loner *loner) {
    NetState *net = &loner->net;
    bool nothing_else = loner->worker.top == loner->queue + net->parked;
    if (lift_one(loner, nothing_else)) {
        return STINT_AFTER_LIFT;
    }
    if (!nothing_else || name_some(loner)) {
        return STINT_FULL;
    }
    if (!net->credit) {
        net->parked = loner->old_parked = 0;
        return STINT_FULL;
    }
    unpark(loner, deepest_parked(loner));
    return STINT_ONE_COPY;
}

// Exposes some redexes, and rewrites them and what comes of them.
INLINE Stop serve_once(Loner *loner, bool forced, uint32_t step_limit, bool may_park) {
    Worker *worker = &loner->worker;
    NetState *net = &loner->net;
    if (worker->top == loner->queue + net->parked) {
        return OUT_OF_REDEXES;
    }
    if (!has_room(worker, EXPOSED_PAIRS / NODE_WORDS)) {
        return OUT_OF_ROOM;
    }
    expose(loner, choose_redexes(loner));
    uint32_t most = forced                          ? 1
                    : net->permissions & TAKE_TURNS ? (uint32_t)STEPS_A_TURN
                                                    : step_limit;
    worker->step_limit = lesser(worker->steps + most, step_limit);
    // No more are parked than could be lifted, since all that needs them piles up meanwhile.
    may_park = may_park && !forced && net->templates + net->parked < loner->room.templates;
    worker->permissions = net->permissions & (may_park ? ~0U : ~(uint32_t)MAY_LIFT);
    Stop stop = reduce_alone(worker);
    if (stop == BEFORE_COPY) {
        park(loner);
    }
    return stop == OUT_OF_ROOM ? stop : worker->steps >= step_limit ? OUT_OF_STEPS : NOT_STOPPED;
}

// Runs until the stint is over, the nursery is full, or no redexes are left but parked ones.
INLINE Stop serve(Loner *loner, Stint stint, uint32_t step_limit, bool may_park) {
    if (stint == STINT_AFTER_LIFT) {
        step_limit = lesser(step_limit, loner->worker.steps + STEPS_BETWEEN_LIFTS);
    }
    Stop stop = NOT_STOPPED;
    WHILE_IN_STEP (stop == NOT_STOPPED) {
        stop = serve_once(loner, stint == STINT_ONE_COPY, step_limit, may_park);
        stint = STINT_FULL;
    }
    return stop;
}

// Runs until the net is normal, the heap is full, the host must find more room, or the worker has
// taken `steps` or spent `upkeep`. The nursery is then empty.
OUTLINE void run_alone(Loner *loner, uint32_t steps, uint32_t upkeep) {
    Worker *worker = &loner->worker;
    NetState *net = &loner->net;
    bool may_park = net->credit >= LEAST_CREDIT;
    uint32_t steps_before = worker->steps;
    bool lifting_is_due = true;
    bool is_stuck = false;
    WHILE_IN_STEP (!is_stuck && worker->top != loner->queue && net->nodes <= loner->room.heap &&
                   worker->steps < steps && loner->upkeep < upkeep) {
        Stint stint = net->parked && lifting_is_due ? tend_parked(loner) : STINT_FULL;
        may_park = may_park && net->credit;
        uint32_t before = worker->steps;
        worker->wanted_nodes = worker->wanted_pairs = 0;
        Stop stop = serve(loner, stint, steps, may_park);
        is_stuck = stop == OUT_OF_ROOM && worker->steps == before;
        promote_alone(loner);
        lifting_is_due = stop == OUT_OF_REDEXES || stint == STINT_AFTER_LIFT;
    }
    uint32_t taken = worker->steps - steps_before;
    net->wanted_nodes = is_stuck ? worker->wanted_nodes : 0;
    net->wanted_pairs = is_stuck ? worker->wanted_pairs : 0;
    net->credit = lesser(net->credit + taken / STEPS_A_CREDIT, MOST_CREDIT);
    net->pairs = (uint32_t)(worker->top - loner->queue);
    net->steps += taken;
    net->span += taken;
}

INLINE void kernel_narrow(Buffers buffers, NarrowLaunch launch, uint32_t item) {
    (void)item;
    Loner loner = new_loner(buffers, launch.library_templates, launch.room, buffers.control->net);
    run_alone(&loner, launch.steps, launch.upkeep);
    buffers.control->net = loner.net;
}

#endif
