// One work-item's hold on the net: its new nodes, its redexes, and the wires between.
//
// In a shared launch a node is settled (older than the launch), the worker's own, or another's.
// Only ports cross between workers, and only through the wires of settled nodes, by atomics. A
// worker never touches another's new node: it defers the pair to the next launch. So its own nodes
// need no atomics, nothing waits on anything, and no ordering between work-items is assumed.
#ifndef EAC_KERNELS_WORKER_H
#define EAC_KERNELS_WORKER_H

#include "control.h"
#include "template.h"

typedef struct Worker {
    GLOBAL Port *slots;
    GLOBAL Level *levels;
    GLOBAL Template *templates;
    GLOBAL uint32_t *code;

    // Redexes are a stack that grows up from `floor`; deferred pairs grow down from `ceiling`.
    GLOBAL Pair *floor;
    GLOBAL Pair *top;
    GLOBAL Pair *deferred;
    GLOBAL Pair *ceiling;
    uint32_t stride;

    uint32_t next_node;
    uint32_t node_limit;
    uint32_t steps;
    uint32_t step_limit;
    uint32_t flags;
    Port resumed; // the fan whose copy has been put aside once, and must now go ahead

    bool shared; // a constant in each kernel, so that a worker who is alone pays for no checks
    uint32_t settled;
    uint32_t first_own;
    uint32_t own_count;
} Worker;

INLINE bool may_touch(const Worker *worker, uint32_t node) {
    return !worker->shared || LIKELY(node - worker->first_own < worker->own_count) ||
           node < worker->settled;
}

INLINE bool is_contested(const Worker *worker, uint32_t wire) {
    return worker->shared && wire / 2 < worker->settled;
}

INLINE void push_redex(Worker *worker, Port consumer, Port producer) {
    worker->top->consumer = consumer;
    worker->top->producer = producer;
    worker->top += worker->stride;
}

INLINE void defer(Worker *worker, Port consumer, Port producer) {
    worker->deferred -= worker->stride;
    worker->deferred->consumer = consumer;
    worker->deferred->producer = producer;
}

INLINE bool has_room(const Worker *worker, uint32_t nodes, uint32_t pairs) {
    return worker->next_node + nodes <= worker->node_limit &&
           worker->deferred - worker->top >= (long)pairs * worker->stride;
}

INLINE uint32_t new_node(Worker *worker, uint32_t level, Port first, Port second) {
    uint32_t node = worker->next_node++;
    GLOBAL Port *slots = worker->slots + 2 * (size_t)node;
    slots[0] = first;
    slots[1] = second;
    worker->levels[node] = (Level)level;
    return node;
}

// Empties a (+) slot of a node that the worker holds.
INLINE Port take(Worker *worker, uint32_t slot) {
    Port port = worker->slots[slot];
    worker->slots[slot] = SPENT;
    return port;
}

INLINE bool uses_shared_access(const Worker *worker, uint32_t wire) {
    return SHARED_LOAD_IS_PLAIN ? worker->shared : is_contested(worker, wire);
}

INLINE Port wire_peek(const Worker *worker, uint32_t wire) {
    return uses_shared_access(worker, wire) ? SHARED_LOAD(&worker->slots[wire])
                                            : worker->slots[wire];
}

INLINE void wire_spend(Worker *worker, uint32_t wire) {
    if (uses_shared_access(worker, wire)) {
        SHARED_STORE(&worker->slots[wire], (Port)SPENT);
    } else {
        worker->slots[wire] = SPENT;
    }
}

// Brings one end to a wire. Returns the other end, or OPEN if that has not come yet.
INLINE Port wire_meet(Worker *worker, uint32_t wire, Port port) {
    Port other =
        SHARED_LOAD_IS_PLAIN || !is_contested(worker, wire) ? wire_peek(worker, wire) : (Port)OPEN;
    if (other == OPEN) {
        if (!is_contested(worker, wire)) {
            worker->slots[wire] = port;
            return OPEN;
        }
        other = SHARED_EXCHANGE(&worker->slots[wire], port);
    }
    if (other != OPEN) {
        wire_spend(worker, wire);
    }
    return other;
}

// Follows a producer through the wires that already have their value.
INLINE Port resolve(Worker *worker, Port producer) {
    while (port_kind(producer) == VAR && may_touch(worker, port_node(producer))) {
        Port value = wire_peek(worker, port_slot(producer));
        if (value == OPEN) {
            break;
        }
        wire_spend(worker, port_slot(producer));
        producer = value;
    }
    return producer;
}

// Redexes are found here: whichever end of a wire comes second makes the pair.
INLINE void join(Worker *worker, Port consumer, Port producer) {
    while (port_kind(producer) == VAR && may_touch(worker, port_node(producer))) {
        producer = wire_meet(worker, port_slot(producer), consumer);
        if (producer == OPEN) {
            return;
        }
    }
    push_redex(worker, consumer, producer);
}

// Rules do this last, so that garbage is not buried under the work that they start.
INLINE void discard(Worker *worker, Port producer) {
    if (has_address(producer)) {
        push_redex(worker, ERASER, producer);
    }
}

INLINE void send_down(Worker *worker, uint32_t wire, Port producer) {
    Port consumer = wire_meet(worker, wire, producer);
    if (consumer != OPEN) {
        join(worker, consumer, producer);
    }
}

// Writes out the nodes of a template from `skipped` on. Returns how far they moved.
INLINE uint32_t write_nodes(Worker *worker, GLOBAL const uint32_t *words, uint32_t nodes,
                            uint32_t skipped, uint32_t level) {
    uint32_t shift = worker->next_node - skipped;
    GLOBAL Port *slots = worker->slots + 2 * (size_t)worker->next_node;
    GLOBAL Level *levels = worker->levels + worker->next_node;
    size_t count = nodes - skipped;
    words += skipped * NODE_WORDS;
    NOT_UNROLLED
    for (size_t i = 0; i < count; i++, words += NODE_WORDS) {
        uint64_t ports = relocate_both((uint64_t)words[1] << 32 | words[0], shift, level);
        slots[2 * i] = (Port)ports;
        slots[2 * i + 1] = (Port)(ports >> 32);
        levels[i] = (Level)(words[2] + level);
    }
    worker->next_node += (uint32_t)count;
    return shift;
}

// Writes out a whole net that is laid out as a template, and returns its root.
INLINE Port write_net(Worker *worker, GLOBAL const uint32_t *words, PackedNet net, uint32_t level) {
    uint32_t shift = write_nodes(worker, words, net.nodes, 0, level);
    words += net.nodes * NODE_WORDS;
    for (uint32_t i = 0; i < net.pairs; i++, words += PAIR_WORDS) {
        push_redex(worker, relocate(words[0], shift, level), relocate(words[1], shift, level));
    }
    return relocate(net.root, shift, level);
}

#endif
