// Lifting turns a closed, normal function into a template while the net runs. From then on it is
// copied and erased in one step, and written out only where it is applied. No sharing is lost,
// because a normal function holds no work. Only a worker that is alone lifts.
#ifndef EAC_KERNELS_LIFT_H
#define EAC_KERNELS_LIFT_H

#include "reduce.h"

enum {
    // While a function is being examined, a member's level is replaced by this and its number.
    MEMBER_MARK = 0x8000,
    // What one success earns, in nodes that later attempts may visit in vain.
    LIFT_REWARD = 2048,
    MOST_LIFT_CREDIT = 1 << 20,
};

INLINE void enlist(Worker *worker, GLOBAL Member *members, uint32_t number, Port port,
                   uint32_t holder) {
    members[number].port = port;
    members[number].holder = holder;
    members[number].level = worker->levels[port_node(port)];
    worker->levels[port_node(port)] = (Level)(MEMBER_MARK | number);
}

// Lists and marks the nodes under a lambda, leading lambdas first. Stops at LIFT_NODES.
INLINE uint32_t enlist_all(Worker *worker, GLOBAL Member *members, Port lambda) {
    uint32_t count = 0;
    uint32_t holder = 0;
    for (Port port = lambda; port_kind(port) == LAM && count < MAX_ARITY; count++) {
        enlist(worker, members, count, port, holder);
        holder = port_slot(port) + 1;
        port = worker->slots[holder] = resolve(worker, worker->slots[holder]);
    }
    for (uint32_t i = 0; i < 2 * count && count < LIFT_NODES; i++) {
        uint32_t slot = port_slot(members[i / 2].port) + i % 2;
        Port port = worker->slots[slot] = resolve(worker, worker->slots[slot]);
        if (port_kind(port) > VAR && !(worker->levels[port_node(port)] & MEMBER_MARK)) {
            enlist(worker, members, count++, port, slot);
        }
    }
    return count;
}

// Whether no wire leaves the members, no fan from outside is half way through them, and no CALL
// among them hides work.
INLINE bool is_closed(const Worker *worker, GLOBAL const Member *members, uint32_t count) {
    uint32_t loose_ends = 0;
    for (uint32_t i = 0; i < 2 * count; i++) {
        Member member = members[i / 2];
        Port port = worker->slots[port_slot(member.port) + i % 2];
        if (member.level < members[0].level ||
            (port_kind(port) == REF && ref_level(port) < members[0].level) ||
            (port_kind(port) == VAR && !(worker->levels[port_node(port)] & MEMBER_MARK))) {
            return false;
        }
        if (port_kind(member.port) == CALL && port_kind(port) == REF &&
            !later_arguments_are_open(worker, port_node(member.port),
                                      worker->templates[ref_template(port)].arity)) {
            return false;
        }
        loose_ends += (uint32_t)(port == OPEN) - (uint32_t)(port_kind(port) == VAR);
    }
    return loose_ends == 0;
}

// Moves the members out of the heap into a new template.
INLINE Port make_template(Worker *worker, GLOBAL Desk *desk, uint32_t count) {
    GLOBAL Control *control = &desk->control;
    GLOBAL uint32_t *words = worker->code + control->code_used;
    uint32_t base = desk->members[0].level;
    for (uint32_t i = 0; i < count; i++, words += NODE_WORDS) {
        for (uint32_t side = 0; side < 2; side++) {
            Port port = take(worker, port_slot(desk->members[i].port) + side);
            uint32_t number = has_address(port) ? worker->levels[port_node(port)] - MEMBER_MARK : 0;
            words[side] = relocate(port, number - port_node(port), 0U - base);
        }
        words[2] = desk->members[i].level - base;
    }
    GLOBAL Template *function = &worker->templates[control->template_count];
    function->code = control->code_used;
    function->nodes = count;
    function->pairs = 0;
    function->root = node_port(LAM, 0);
    template_seal(function, worker->code);
    control->code_used += count * NODE_WORDS;
    control->largest_lift = count > control->largest_lift ? count : control->largest_lift;
    return ref_port(control->template_count++, base);
}

INLINE bool has_template_room(GLOBAL const Control *control) {
    return control->template_count < control->template_room &&
           control->code_used + LIFT_NODES * NODE_WORDS <= control->code_room;
}

// Returns the number of nodes in the function, or 0 if it cannot be lifted. If it can and `ref` is
// given, lifts it.
OUTLINE uint32_t examine(Worker *worker, GLOBAL Desk *desk, Port lambda, Port *ref) {
    GLOBAL Control *control = &desk->control;
    uint32_t count = enlist_all(worker, desk->members, lambda);
    bool liftable =
        count < LIFT_NODES && has_template_room(control) && is_closed(worker, desk->members, count);
    if (liftable && ref) {
        *ref = make_template(worker, desk, count);
    }
    for (uint32_t i = 0; i < count; i++) {
        worker->levels[port_node(desk->members[i].port)] = (Level)desk->members[i].level;
    }
    control->lift_credit -= count < control->lift_credit ? count : control->lift_credit;
    return liftable ? count : 0;
}

// Returns a REF, or the lambda itself if it cannot be lifted. Closed functions inside it get
// templates of their own, so that a branch which is not taken is never written out.
INLINE Port lift(Worker *worker, GLOBAL Desk *desk, Port lambda) {
    uint32_t count = examine(worker, desk, lambda, 0);
    if (!count) {
        return lambda;
    }
    uint32_t inner = 0;
    for (uint32_t i = 1; i < count; i++) {
        uint32_t holder = desk->members[i].holder;
        if (port_kind(desk->members[i].port) == LAM && holder % 2 == 0) {
            desk->inner_functions[inner++] = holder;
        }
    }
    while (inner) {
        uint32_t holder = desk->inner_functions[--inner];
        Port function = worker->slots[holder];
        examine(worker, desk, function, &function);
        worker->slots[holder] = function;
    }
    examine(worker, desk, lambda, &lambda);
    return lambda;
}

INLINE void earn_lift_credit(GLOBAL Control *control, uint32_t credit) {
    credit += control->lift_credit;
    control->lift_credit = credit < MOST_LIFT_CREDIT ? credit : (uint32_t)MOST_LIFT_CREDIT;
}

// Takes one of the deferred copies up again: the first whose function can be lifted, or else the
// oldest if `or_oldest`. Returns whether it did. One lift tends to make a neighbour closed, so the
// search starts at `cursor`, where the last one ended, and spreads to both sides.
INLINE bool resume_one_copy(Worker *worker, GLOBAL Desk *desk, uint32_t *cursor, bool or_oldest) {
    GLOBAL Control *control = &desk->control;
    uint32_t count = (uint32_t)(worker->ceiling - worker->deferred);
    GLOBAL Pair *chosen = worker->ceiling - 1;
    for (uint32_t i = 0; i < count && control->lift_credit; i++) {
        uint32_t age = (*cursor + (i % 2 ? count - (i + 1) / 2 : i / 2)) % count;
        GLOBAL Pair *candidate = worker->ceiling - 1 - age;
        candidate->producer = lift(worker, desk, candidate->producer);
        if (port_kind(candidate->producer) == REF) {
            earn_lift_credit(control, LIFT_REWARD);
            control->lifts++;
            chosen = candidate;
            *cursor = age;
            break;
        }
    }
    Pair pair = *chosen;
    if (port_kind(pair.producer) != REF && !or_oldest) {
        return false;
    }
    *chosen = *worker->deferred++;
    push_redex(worker, pair.consumer, pair.producer);
    worker->resumed = pair.consumer;
    return true;
}

#endif
