// The loop that every kernel runs: take the newest redex, choose its rule, and rewrite it.
#ifndef EAC_KERNELS_REDUCE_H
#define EAC_KERNELS_REDUCE_H

#include "data_rules.h"
#include "rules.h"

typedef enum Stop {
    NOT_STOPPED,
    OUT_OF_REDEXES,
    OUT_OF_STEPS,
    OUT_OF_ROOM,
    // The newest redex would copy a function node by node, which lifting may spare it.
    BEFORE_COPY,
} Stop;

INLINE Stop want_room(Worker *worker, Callee callee) {
    worker->wanted_nodes = callee.size;
    worker->wanted_pairs = callee.shape->pairs;
    return OUT_OF_ROOM;
}

// For an APP or a CALL. Here and below, `node` is the consumer as peek_node saw it.
INLINE Stop call_template(Worker *worker, Port consumer, Port producer, Node node,
                          bool has_waited) {
    Port ref = has_waited ? node.first : producer;
    Callee callee = find_callee(worker, ref);
    if (UNLIKELY(!has_room(worker, callee.size))) {
        return want_room(worker, callee);
    }
    node = consume(worker, consumer, node);
    if (has_waited) {
        node.first = node.header & FLIPPED ? node.second : producer;
        node.second = node.header & FLIPPED ? producer : node.second;
    }
    if (callee.shape->arity >= WAITS && (worker->permissions & MAY_WAIT)) {
        Pair wait = wait_for_arguments(worker, &node, ref, *callee.shape);
        if (wait.consumer != SPENT) {
            join(worker, wait.consumer, wait.producer);
            return NOT_STOPPED;
        }
    }
    apply_template(worker, node, callee, ref_level(ref));
    return NOT_STOPPED;
}

INLINE Stop unfold_template(Worker *worker, Port consumer, Port ref, Node node) {
    Callee callee = find_callee(worker, ref);
    if (!has_room(worker, callee.size) ||
        worker->limit - worker->top < (long)callee.shape->pairs * worker->stride) {
        return want_room(worker, callee);
    }
    unfold(worker, consume(worker, consumer, node).third, callee, ref_level(ref));
    return NOT_STOPPED;
}

// Whether there is a rule for the two nodes, at their levels, other than those of numbers.
INLINE bool has_rule(Port consumer, Port producer) {
    uint32_t level = header_level(consumer);
    uint32_t type = header_type(producer);
    if (header_type(consumer) == DUP) {
        return type == SUP || type == NUM || header_level(producer) > level;
    }
    if (type == SUP) {
        return header_level(producer) < level;
    }
    return type != NUM && consumer == make_header(type == LAM ? APP : GET, header_level(producer));
}

INLINE void interact_with_node(Worker *worker, Node consumer, Node producer) {
    bool is_lambda = header_type(producer.header) == LAM;
    if (header_type(consumer.header) == DUP) {
        if (is_lambda) {
            copy_lambda(worker, consumer, producer);
        } else {
            copy_superposition(worker, consumer, producer);
        }
    } else if (is_lambda) {
        apply_lambda(worker, consumer, producer);
    } else if (header_type(consumer.header) == GET) {
        open_pair(worker, consumer, producer);
    } else {
        apply_superposition(worker, consumer, producer);
    }
}

// Rewrites one redex, or else changes nothing and says why not.
INLINE Stop interact(Worker *worker, Port consumer, Port producer) {
    ASSERT(!is_wire(consumer) && !is_wire(producer));
    if (consumer == ERASER) {
        erase(worker, consume(worker, producer, peek_node(worker, producer)));
        return NOT_STOPPED;
    }
    Node node = peek_node(worker, consumer);
    uint32_t type = header_type(node.header);
    bool applies_ref = is_ref(producer) && node.header == make_header(APP, ref_level(producer));
    if (applies_ref || (type == CALL && !is_free_variable(producer))) {
        return call_template(worker, consumer, producer, node, !applies_ref);
    }
    if (type == GATE || (type >= OP && is_number(worker, producer))) {
        node = consume(worker, consumer, node);
        if (type == GATE) {
            open_gate(worker, node, producer);
        } else if (type == OP) {
            apply_operator(worker, node, producer);
        } else {
            choose_branch(worker, node, producer);
        }
        return NOT_STOPPED;
    }
    if (is_address(producer)) {
        Node other = peek_node(worker, producer);
        if (LIKELY(has_rule(node.header, other.header))) {
            if (type == DUP && header_type(other.header) == LAM && !worker->settled &&
                (worker->permissions & MAY_LIFT)) {
                return BEFORE_COPY;
            }
            interact_with_node(worker, consume(worker, consumer, node),
                               consume(worker, producer, other));
            return NOT_STOPPED;
        }
    } else if (type == UNFOLD) {
        return unfold_template(worker, consumer, producer, node);
    } else if (type != DUP && is_free_variable(producer)) {
        apply_free_variable(worker, consumer, producer);
        return NOT_STOPPED;
    }
    bool defined =
        type == DUP ? copies_whole(producer, header_level(node.header)) : producer == ERASED;
    spread(worker, consume(worker, consumer, node), defined ? producer : BOTTOM);
    if (UNLIKELY(is_address(producer))) {
        push_redex(worker, ERASER, producer);
    }
    return NOT_STOPPED;
}

INLINE Stop take_step(Worker *worker) {
    if (worker->top == worker->floor) {
        return OUT_OF_REDEXES;
    }
    if (worker->steps >= worker->step_limit) {
        return OUT_OF_STEPS;
    }
    if (!has_room(worker, 0) || worker->top > worker->limit) {
        return OUT_OF_ROOM;
    }
    worker->top -= worker->stride;
    Stop stop = interact(worker, worker->top->consumer, worker->top->producer);
    if (UNLIKELY(stop)) {
        worker->top += worker->stride;
        return stop;
    }
    worker->steps++;
    return NOT_STOPPED;
}

// Works on a copy of the worker, which can stay in registers. A caller passes `settled` and
// `stride` so that what it knows of them is compiled into the rules.
INLINE Stop reduce(Worker *state, Port settled, uint32_t stride) {
    Worker worker = *state;
    worker.settled = settled;
    worker.stride = stride;
    Stop stop = NOT_STOPPED;
    WHILE_IN_STEP (stop == NOT_STOPPED) {
        stop = take_step(&worker);
    }
    state->next = worker.next;
    state->remembered = worker.remembered;
    state->top = worker.top;
    if (settled) {
        state->limit = worker.limit;
        state->deferred = worker.deferred;
    }
    state->steps = worker.steps;
    state->wanted_nodes = worker.wanted_nodes;
    state->wanted_pairs = worker.wanted_pairs;
    return stop;
}

#endif
