// A wide phase: many workers on one net. `wide` deals out the newest redexes, and each worker goes
// depth first from its own. `gather` puts what they leave back on the queue, and closes the phase.
//
// A phase lasts until half of the workers are idle. So it is short while there are too few redexes
// to go round, and long once all are busy. On a GPU, a net that is doubling and does not fill the
// device yet is spread strictly breadth first: each worker stops at its first fork. If the program
// is regular, neighbouring lanes then start on equal work, and stay in step.
#ifndef EAC_KERNELS_WIDE_H
#define EAC_KERNELS_WIDE_H

#include "collect.h"
#include "launch.h"
#include "reduce.h"
#include "setup.h"

// A stack's first pair is its report, whose first word is how many pairs it has left.
enum { REPORT_PAIRS = 1 };

// On a GPU the stacks are interleaved, so that neighbours' pushes and pops coalesce.
INLINE uint32_t stack_stride(WideLaunch launch) {
    return ON_CORES ? 1 : launch.items;
}

INLINE GLOBAL Pair *stack_of(Buffers buffers, WideLaunch launch, uint32_t item) {
    return buffers.stacks + (ON_CORES ? item * launch.stack : item);
}

// Returns how many redexes the phase deals out. It is none if the host must step in first.
INLINE uint32_t pairs_dealt(NetState net, WideLaunch launch) {
    bool may_run = (int32_t)(launch.last_step - net.steps) > 0 && net.nodes <= launch.room.heap &&
                   net.pairs + launch.items * launch.stack <= launch.room.pairs &&
                   !net.wanted_nodes;
    return may_run ? lesser(net.pairs - net.parked, launch.items * launch.dealt) : 0;
}

// By itself, the loop has all of a core's registers.
OUTLINE Stop reduce_shared(Worker *worker) {
    return reduce(worker, greater(worker->settled, 1), ON_CORES ? 1 : worker->stride);
}

// Returns whether the heap has room for more.
INLINE bool promote_shared(Worker *worker, Buffers buffers, Room room) {
    Collection range = nursery_range(worker, buffers.marks);
    uint32_t survivors = mark_survivors(range);
    range.base =
        port_node(worker->settled) + SHARED_ADD(&buffers.control->tally.promoted, survivors);
    promote_survivors(worker, range, worker->floor);
    return range.base + survivors <= room.heap;
}

// It asks how many are idle after its least steps, and then ever less often, down to about once for
// each nursery. That way a warp's lanes promote together.
INLINE void work_until_phase_ends(Worker *worker, Buffers buffers, WideLaunch launch,
                                  uint32_t most_steps, uint32_t idle_wanted) {
    GLOBAL Control *control = buffers.control;
    // Large templates make for long steps, so nodes count towards the end of a launch too.
    uint32_t nodes_left = launch.most_steps * RULE_NODES;
    worker->step_limit = lesser(launch.least_steps, most_steps);
    bool going_on = true;
    WHILE_IN_STEP (going_on) {
        uint32_t steps = worker->steps;
        Stop stop = reduce_shared(worker);
        if (stop == OUT_OF_ROOM && worker->next == worker->nursery && worker->steps == steps) {
            SHARED_RAISE(&control->tally.wanted_nodes, worker->wanted_nodes);
            SHARED_RAISE(&control->tally.wanted_pairs, worker->wanted_pairs);
            going_on = false;
        } else if (stop == OUT_OF_STEPS) {
            going_on = worker->steps < most_steps && idle_wanted &&
                       SHARED_LOAD(&control->idle_workers) < idle_wanted;
            worker->step_limit =
                lesser(worker->steps + lesser(worker->steps, launch.room.nursery), most_steps);
        } else {
            nodes_left -= lesser(port_node(worker->next - worker->nursery), nodes_left);
            going_on = stop == OUT_OF_ROOM && nodes_left && worker->top <= worker->limit;
        }
        if (stop != OUT_OF_STEPS || !going_on) {
            going_on = promote_shared(worker, buffers, launch.room) && going_on;
            worker->wanted_nodes = worker->wanted_pairs = 0;
        }
    }
    if (idle_wanted) {
        SHARED_ADD(&control->idle_workers, 1U);
    }
}

OUTLINE void kernel_wide(Buffers buffers, WideLaunch launch, uint32_t item) {
    GLOBAL Control *control = buffers.control;
    NetState net = control->net;
    uint32_t dealt = pairs_dealt(net, launch);
    uint32_t workers = lesser(dealt, launch.items);
    uint32_t number = worker_number(item, launch.items, workers);
    GLOBAL Pair *stack = stack_of(buffers, launch, item);
    Pair report = {0, 0};
    if (number == workers) {
        *stack = report;
        return;
    }
    uint32_t stride = stack_stride(launch);
    Worker worker = new_worker(buffers, launch.library_templates, launch.room, number);
    give_stack(&worker, stack + REPORT_PAIRS * stride, launch.stack - REPORT_PAIRS, stride);
    worker.permissions = net.permissions;
    worker.settled = node_port(greater(net.nodes, 1));

    NOT_UNROLLED
    for (uint32_t i = net.pairs - dealt + number; i < net.pairs; i += workers) {
        Pair pair = buffers.queue[i];
        join(&worker, pair.consumer, pair.producer);
    }
    bool spreading = !ON_CORES && workers < launch.items && !control->has_levelled;
    if (spreading) {
        worker.limit = worker.floor + stride;
    }
    uint32_t fair_share = greater((launch.last_step - net.steps) / workers, 1);
    work_until_phase_ends(&worker, buffers, launch, lesser(launch.most_steps, fair_share),
                          spreading ? 0 : workers - lesser(launch.items / 2, workers));

    NOT_UNROLLED
    for (; worker.deferred != worker.ceiling; worker.deferred += stride) {
        push_redex(&worker, worker.deferred->consumer, worker.deferred->producer);
    }
    report.consumer = (uint32_t)(worker.top - worker.floor) / stride;
    *stack = report;
    SHARED_ADD(&control->tally.left_over, report.consumer);
    if (number == 0) {
        control->queue_end = net.pairs - dealt;
    }
    SHARED_ADD(&control->tally.steps, worker.steps);
    SHARED_RAISE(&control->tally.longest, worker.steps);
}

INLINE void close_phase(GLOBAL Control *control, WideLaunch launch) {
    NetState net = control->net;
    Tally tally = control->tally;
    uint32_t dealt = pairs_dealt(net, launch);
    if (!dealt) {
        return;
    }
    net.nodes += tally.promoted;
    net.pairs += tally.left_over - dealt;
    net.steps += tally.steps;
    net.span += tally.longest;
    net.wanted_nodes = tally.wanted_nodes;
    net.wanted_pairs = tally.wanted_pairs;
    Tally zero = {0, 0, 0, 0, 0, 0};
    control->net = net;
    control->tally = zero;
    control->idle_workers = 0;
    control->has_levelled = tally.left_over < dealt + dealt / 2;
    control->phases++;
}

INLINE void kernel_gather(Buffers buffers, WideLaunch launch, uint32_t item) {
    if (item == 0) {
        close_phase(buffers.control, launch);
    }
    GLOBAL const Pair *stack = stack_of(buffers, launch, item);
    Pair report = *stack;
    // A core's pairs stay together. A GPU's lanes place theirs side by side, a row at a time, so
    // that those that were in step are dealt to neighbours again.
    uint32_t place = ON_CORES ? SHARED_ADD(&buffers.control->queue_end, report.consumer) : 0;
    for (uint32_t i = 0; i < report.consumer; i++) {
        buffers.queue[ON_CORES ? place + i : SHARED_ADD(&buffers.control->queue_end, 1U)] =
            stack[(REPORT_PAIRS + i) * stack_stride(launch)];
    }
}

#endif
