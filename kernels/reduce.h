// The loop that every kernel runs: take the newest redex, and rewrite it.
#ifndef EAC_KERNELS_REDUCE_H
#define EAC_KERNELS_REDUCE_H

#include "rules.h"

INLINE bool is_within_reach(const Worker *worker, Port port) {
    return !has_address(port) || may_touch(worker, port_node(port));
}

// A function that is about to be copied node by node may be closed. It is put aside until all else
// is done, when it is normal and can be lifted (lift.h).
INLINE bool may_be_lifted(const Worker *worker, Port consumer, Port producer) {
    return !worker->shared && port_kind(producer) == LAM && port_kind(consumer) == DUP &&
           (worker->flags & MAY_LIFT) && consumer != worker->resumed;
}

// Runs until the worker is out of redexes, steps or room.
INLINE void reduce(Worker *worker) {
    while (worker->top != worker->floor && worker->steps < worker->step_limit &&
           has_room(worker, RULE_NODES, RULE_PAIRS)) {
        worker->top -= worker->stride;
        Port consumer = worker->top->consumer;
        Port producer = worker->top->producer;
        if (UNLIKELY(!is_within_reach(worker, consumer) || !is_within_reach(worker, producer) ||
                     may_be_lifted(worker, consumer, producer))) {
            defer(worker, consumer, producer);
        } else if (UNLIKELY(port_kind(producer) == VAR)) {
            join(worker, consumer, producer);
        } else if (LIKELY(interact(worker, consumer, producer))) {
            worker->steps++;
        } else {
            worker->top += worker->stride;
            return;
        }
    }
}

// The same, compiled once for the kernels whose worker is alone with its net.
OUTLINE void reduce_alone(Worker *state) {
    Worker worker = *state;
    worker.shared = false;
    worker.stride = 1;
    reduce(&worker);
    state->top = worker.top;
    state->deferred = worker.deferred;
    state->next_node = worker.next_node;
    state->steps = worker.steps;
    state->resumed = SPENT;
}

// Puts the deferred pairs back on the stack.
INLINE void recall_deferred(Worker *worker) {
    for (; worker->deferred != worker->ceiling; worker->deferred += worker->stride) {
        push_redex(worker, worker->deferred->consumer, worker->deferred->producer);
    }
}

#endif
