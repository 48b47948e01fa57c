// Lifting turns a closed, normal function into a template while the net runs. From then on it is
// copied and erased in one step, and written out only where it is applied. No sharing is lost,
// because a normal function holds no work. Only a worker that is alone lifts, and only while its
// nursery is empty.
#ifndef EAC_KERNELS_LIFT_H
#define EAC_KERNELS_LIFT_H

#include "rules.h"

// While a function is examined, a member's header is replaced by this and its number.
#define MEMBER_MARK ATOM_TAG

typedef struct Lifter {
    Worker *worker;
    NetState *net;
    Room room;
    GLOBAL Member *members;
    uint32_t most_nodes; // of the outermost function
    uint32_t visited;    // nodes, over all attempts
} Lifter;

INLINE bool is_member(const Worker *worker, Port address) {
    return worker->words[address - address % NODE_WORDS] >= MEMBER_MARK;
}

INLINE void enlist(Lifter *lifter, uint32_t number, Port port, Port holder) {
    GLOBAL Member *member = &lifter->members[number];
    member->port = port;
    member->header = lifter->worker->words[port];
    if (header_type(member->header) == NUM) {
        // It has no level, and so takes the function's.
        member->header = make_header(NUM, header_level(lifter->members[0].header));
    }
    member->holder = holder;
    lifter->worker->words[port] = MEMBER_MARK | number;
}

// Takes the detours out of a slot's wire. One that lives on in a consumed node moves into the slot.
INLINE Port straighten(Worker *worker, Port slot) {
    Port port = resolve(worker, worker->words[slot]);
    if (is_wire(port) && worker->words[port - port % NODE_WORDS] == SPENT) {
        worker->words[port] = slot;
        port = OPEN;
    }
    worker->words[slot] = port;
    return port;
}

// Lists and marks the nodes that a lambda holds, leading lambdas first. Stops at `most`.
INLINE uint32_t enlist_all(Lifter *lifter, Port lambda, uint32_t most) {
    Worker *worker = lifter->worker;
    Port header = worker->words[lambda];
    uint32_t count = 0;
    Port holder = SPENT;
    for (Port port = lambda; is_node(port) && worker->words[port] == header && count < MAX_ARITY;) {
        enlist(lifter, count++, port, holder);
        holder = port + SECOND_SLOT;
        port = straighten(worker, holder);
    }
    for (uint32_t i = 0; i < count; i++) {
        NOT_UNROLLED
        for (uint32_t slot = FIRST_SLOT; slot <= THIRD_SLOT && count < most; slot++) {
            holder = lifter->members[i].port + slot;
            Port port = straighten(worker, holder);
            if (is_node(port) && !is_member(worker, port)) {
                enlist(lifter, count++, port, holder);
            }
        }
    }
    return count;
}

// Whether no wire leaves the members, and no fan from outside is half way through them.
INLINE bool is_closed(const Lifter *lifter, uint32_t count) {
    const Worker *worker = lifter->worker;
    uint32_t base = header_level(lifter->members[0].header);
    uint32_t loose_ends = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (header_level(lifter->members[i].header) < base) {
            return false;
        }
        NOT_UNROLLED
        for (uint32_t slot = FIRST_SLOT; slot <= THIRD_SLOT; slot++) {
            Port port = worker->words[lifter->members[i].port + slot];
            if ((is_ref(port) && ref_level(port) < base) ||
                (is_wire(port) && !is_member(worker, port))) {
                return false;
            }
            loose_ends += (uint32_t)(port == OPEN) - (uint32_t)is_wire(port);
        }
    }
    return loose_ends == 0;
}

INLINE void restore_headers(Lifter *lifter, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        lifter->worker->words[lifter->members[i].port] = lifter->members[i].header;
    }
}

INLINE bool calls_hide_work(const Lifter *lifter, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (header_type(lifter->members[i].header) == CALL &&
            !(lifter->members[i].header & FOR_DATA)) {
            Node call = *node_at(lifter->worker, lifter->members[i].port);
            uint32_t arity = template_arity(*find_callee(lifter->worker, call.first).shape);
            if (!later_arguments_are_pending(lifter->worker, call, arity)) {
                return true;
            }
        }
    }
    return false;
}

// Copies the members to the end of the code, renumbered. Each wire comes to live at its consuming
// end, so that a value lands where it is needed.
INLINE void copy_members(const Lifter *lifter, uint32_t count) {
    const Worker *worker = lifter->worker;
    GLOBAL Port *code = words_from(worker->lifted.code, lifter->net->code);
    uint32_t base = header_level(lifter->members[0].header);
    for (uint32_t i = 0; i < count; i++) {
        code[node_port(i)] = lifter->members[i].header - base;
        code[node_port(i) + FIRST_SLOT] = OPEN;
        code[node_port(i) + SECOND_SLOT] = OPEN;
        code[node_port(i) + THIRD_SLOT] = OPEN;
    }
    for (uint32_t i = 0; i < count; i++) {
        Member member = lifter->members[i];
        NOT_UNROLLED
        for (uint32_t slot = FIRST_SLOT; slot <= THIRD_SLOT; slot++) {
            Port port = worker->words[member.port + slot];
            Port node = port - port % NODE_WORDS;
            uint32_t shift =
                is_address(port) ? node_port(worker->words[node] - MEMBER_MARK) - node : 0;
            // The first lambda is held by nothing in the template, so no port becomes 0.
            Port moved = relocate(port, shift, 0U - base);
            if (is_wire(port) && !is_output(member.header, slot)) {
                code[moved] = node_port(i) + slot;
            } else if (port != OPEN) {
                code[node_port(i) + slot] = moved;
            }
        }
    }
}

// Makes a template of the copy, and clears the members away.
INLINE Port adopt_copy(Lifter *lifter, uint32_t count) {
    Worker *worker = lifter->worker;
    NetState *net = lifter->net;
    Node garbage = {SPENT, SPENT, SPENT, SPENT};
    for (uint32_t i = 0; i < count; i++) {
        *node_at(worker, lifter->members[i].port) = garbage;
    }
    worker->lifted.templates[net->templates] =
        seal_template(worker->lifted.code, net->code, count, 0);
    net->code += count;
    return ref_port(worker->library_templates + net->templates++,
                    header_level(lifter->members[0].header));
}

INLINE bool has_template_room(const Lifter *lifter, uint32_t nodes) {
    return lifter->net->templates < lifter->room.templates &&
           lifter->net->code + nodes <= lifter->room.code;
}

// Lists the holders of the functions that are arguments among the members, and returns how many.
INLINE uint32_t list_inner_functions(Lifter *lifter, uint32_t count) {
    uint32_t inner = 0;
    for (uint32_t i = 1; i < count; i++) {
        Member member = lifter->members[i];
        Port holder = lifter->worker->words[member.holder - member.holder % NODE_WORDS];
        if (header_type(member.header) == LAM && header_type(holder) != LAM) {
            lifter->members[inner++].inner = member.holder;
        }
    }
    return inner;
}

// Returns a reference, or the lambda itself if it cannot be lifted. Closed functions inside it get
// templates of their own first, so that a branch which is not taken is never written out.
OUTLINE Port lift(Lifter *lifter, Port lambda) {
    GLOBAL Port *words = lifter->worker->words;
    ASSERT(lifter->worker->next == lifter->worker->nursery);
    uint32_t inner = 0;
    bool surveyed = false;
    Port function = SPENT;
    WHILE_IN_STEP (function == SPENT) {
        Port holder = inner ? lifter->members[--inner].inner : SPENT;
        uint32_t most = holder ? (uint32_t)LIFT_NODES : lifter->most_nodes;
        uint32_t count = enlist_all(lifter, holder ? words[holder] : lambda, most);
        lifter->visited += count;
        bool liftable =
            count < most && has_template_room(lifter, count) && is_closed(lifter, count);
        if (liftable) {
            copy_members(lifter, count);
        }
        restore_headers(lifter, count);
        liftable = liftable && !calls_hide_work(lifter, count);
        if (liftable && !surveyed) {
            inner = list_inner_functions(lifter, count);
        }
        surveyed = true;
        if (holder && liftable) {
            words[holder] = adopt_copy(lifter, count);
        } else if (!holder && !inner) {
            function = liftable ? adopt_copy(lifter, count) : lambda;
        }
    }
    return function;
}

#endif
