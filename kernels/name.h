// Naming makes a constant of one word out of what no rule can change any more, so that a function
// which holds it counts as closed, and can be lifted. That is the variable of a lambda outside all
// boxes, once nothing but copying is left; or a constant that is applied to single words.
//
//     r ← x                         r ← (f a b)
//     ----------------              ----------------------
//     r ← n    n := x               r ← n    n := (f a b)
//
// `n := x` is a fan with no uses, and the name in its third slot. Should a value come to it after
// all, it goes, and a reader that then meets the name has the term run again.
#ifndef EAC_KERNELS_NAME_H
#define EAC_KERNELS_NAME_H

#include "number.h"
#include "worker.h"

INLINE bool is_naming(Node node) {
    return header_type(node.header) == DUP && node.third != SPENT;
}

// Shortens the way from a slot to the far end of its wire, and returns that.
INLINE Port settle_slot(Worker *worker, Port slot) {
    return worker->words[slot] = resolve(worker, worker->words[slot]);
}

INLINE bool holds_one_word(Worker *worker, Port slot) {
    Port port = settle_slot(worker, slot);
    return !is_address(port) && port != OPEN;
}

// The slot at which the applications of a FREE node end, if all their arguments are single words.
INLINE Port end_of_constant(Worker *worker, Port free) {
    Port slot = SPENT;
    for (Port port = worker->words[free + FIRST_SLOT];
         is_node(port) && header_type(worker->words[port]) == APP;
         port = settle_slot(worker, slot)) {
        if (!holds_one_word(worker, port + FIRST_SLOT) ||
            !holds_one_word(worker, port + SECOND_SLOT)) {
            return SPENT;
        }
        slot = port + THIRD_SLOT;
    }
    return slot;
}

// Whether an outermost lambda may yet be applied, by a call or a branch that waits for deeper work.
INLINE bool outermost_work_waits(const Worker *worker, uint32_t nodes) {
    bool waits = false;
    NOT_UNROLLED
    for (Port node = 0; node < node_port(nodes) && !waits; node += NODE_WORDS) {
        waits = header_type(worker->words[node]) > APP && !header_level(worker->words[node]);
    }
    return waits;
}

// For a lone worker with an empty nursery. Adds a node to the heap and a pair to the queue for each
// name, while there is room, and returns whether there was any. The root counts the names.
INLINE bool name_constants(Worker *worker, NetState *net, Room room) {
    uint32_t nodes = net->nodes;
    bool lambdas_stay = !outermost_work_waits(worker, nodes);
    NOT_UNROLLED
    for (Port node = 0; node < node_port(nodes); node += NODE_WORDS) {
        Port header = worker->words[node];
        Port slot = header == make_header(FREE, 0)                  ? end_of_constant(worker, node)
                    : header == make_header(LAM, 0) && lambdas_stay ? node + FIRST_SLOT
                                                                    : SPENT;
        Port use = slot != SPENT ? settle_slot(worker, slot) : SPENT;
        Port name = name_port(port_number(worker->words[NAME_COUNT_SLOT]));
        if (is_address(use) && !(is_node(use) && is_naming(peek_node(worker, use))) &&
            is_name(name) && net->nodes < room.heap && worker->top < worker->limit) {
            Node naming = {make_header(DUP, 0), ERASER, ERASER, name};
            worker->words[NAME_COUNT_SLOT]++;
            worker->words[slot] = node_port(net->nodes++);
            *node_at(worker, worker->words[slot]) = naming;
            push_redex(worker, use, name);
        }
    }
    return net->nodes > nodes;
}

#endif
