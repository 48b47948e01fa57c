// The interaction rules. Each is drawn as the redex over its result, where `x ← v` sends v down the
// wire x, and subscripts are levels.
#ifndef EAC_KERNELS_RULES_H
#define EAC_KERNELS_RULES_H

#include "worker.h"

//     r ← (|f a)                [x, y] = λv.b
//     ----------- APP-BOX       --------------- DUP-LAM, where the lambda is no deeper
//     r ← ⊥                     x ← ⊥    y ← ⊥
//
// Boxes have no nodes, so the two undefined rules show as levels that do not fit; what was applied
// or copied is erased. ⊥ and the value of an erased variable spread in the same way, and so does a
// reference through a fan:
//
//     [p, q]ₛ = @f
//     ---------------- DUP-REF
//     p ← @f   q ← @f
INLINE void spread(Worker *worker, Port consumer, Port word) {
    uint32_t first = port_slot(consumer);
    send_down(worker, first + 1, word);
    if (port_kind(consumer) == DUP) {
        send_down(worker, first, word);
    } else {
        discard(worker, take(worker, first));
    }
}

//     * = λx.b               * = {a, b}
//     ------------ ERA-LAM   ------------- ERA-SUP
//     x ← *   * = b          * = a   * = b
INLINE void erase(Worker *worker, Port producer) {
    uint32_t first = port_slot(producer);
    if (port_kind(producer) == LAM) {
        send_down(worker, first, ERASED);
    } else {
        discard(worker, take(worker, first));
    }
    discard(worker, take(worker, first + 1));
}

//     r ← (λx.b a)
//     ------------- APP-LAM
//     x ← a   r ← b
INLINE void apply_lambda(Worker *worker, uint32_t app, uint32_t lam) {
    Port argument = take(worker, 2 * app);
    Port body = take(worker, 2 * lam + 1);
    send_down(worker, 2 * app + 1, body);
    send_down(worker, 2 * lam, argument);
}

INLINE bool copies_whole(Port producer, uint32_t fan_level) {
    return port_kind(producer) == ATOM ||
           (port_kind(producer) == REF && ref_level(producer) > fan_level);
}

typedef struct Copies {
    Port left;
    Port right;
} Copies;

// Two copies of a value: through a new fan, unless the value is one word.
INLINE Copies share(Worker *worker, Port producer, uint32_t level) {
    producer = resolve(worker, producer);
    Copies copies = {producer, producer};
    if (!copies_whole(producer, level)) {
        uint32_t dup = new_node(worker, level, OPEN, OPEN);
        join(worker, node_port(DUP, dup), producer);
        copies.left = wire_port(2 * dup);
        copies.right = wire_port(2 * dup + 1);
    }
    return copies;
}

//     r ← ({f, g}ₛ a)
//     ------------------------------------- APP-SUP
//     [x, y]ₛ = a     r ← {(f x), (g y)}ₛ
INLINE void apply_superposition(Worker *worker, uint32_t app, uint32_t sup) {
    uint32_t level = worker->levels[app];
    uint32_t fan_level = worker->levels[sup];
    Copies argument = share(worker, take(worker, 2 * app), fan_level);
    uint32_t left = new_node(worker, level, argument.left, OPEN);
    uint32_t right = new_node(worker, level, argument.right, OPEN);
    uint32_t both = new_node(worker, fan_level, wire_port(2 * left + 1), wire_port(2 * right + 1));
    join(worker, node_port(APP, right), take(worker, 2 * sup + 1));
    join(worker, node_port(APP, left), take(worker, 2 * sup));
    send_down(worker, 2 * app + 1, node_port(SUP, both));
}

//     [p, q]ₛ = λx.b
//     --------------------------------------------------- DUP-LAM
//     [c, d]ₛ = b    p ← λy.c    q ← λz.d    x ← {y, z}ₛ
INLINE void copy_lambda(Worker *worker, uint32_t dup, uint32_t lam) {
    uint32_t level = worker->levels[lam];
    uint32_t fan_level = worker->levels[dup];
    bool unused = wire_peek(worker, 2 * lam) == ERASER;
    Port variable = unused ? ERASER : OPEN;
    Copies body = share(worker, take(worker, 2 * lam + 1), fan_level);
    uint32_t left = new_node(worker, level, variable, body.left);
    uint32_t right = new_node(worker, level, variable, body.right);
    send_down(worker, 2 * dup + 1, node_port(LAM, right));
    send_down(worker, 2 * dup, node_port(LAM, left));
    if (unused) {
        wire_spend(worker, 2 * lam);
    } else {
        uint32_t both = new_node(worker, fan_level, wire_port(2 * left), wire_port(2 * right));
        send_down(worker, 2 * lam, node_port(SUP, both));
    }
}

//     [p, q]ₛ = {a, b}ₛ           [p, q]ₛ = {a, b}ₜ
//     ----------------- DUP-SUP   ------------------------------------------------------- DUP-SUP
//     p ← a     q ← b             [c, d]ₛ = a   [e, f]ₛ = b   p ← {c, e}ₜ   q ← {d, f}ₜ
INLINE void copy_superposition(Worker *worker, uint32_t dup, uint32_t sup) {
    uint32_t level = worker->levels[sup];
    uint32_t fan_level = worker->levels[dup];
    Port left = take(worker, 2 * sup);
    Port right = take(worker, 2 * sup + 1);
    if (level != fan_level) {
        Copies seconds = share(worker, right, fan_level);
        Copies firsts = share(worker, left, fan_level);
        left = node_port(SUP, new_node(worker, level, firsts.left, seconds.left));
        right = node_port(SUP, new_node(worker, level, firsts.right, seconds.right));
    }
    send_down(worker, 2 * dup + 1, right);
    send_down(worker, 2 * dup, left);
}

typedef struct Spine {
    uint32_t count;
    uint32_t result; // the outermost application's wire
} Spine;

// The applications, from `app` outwards, that a function of `arity` can take at once.
INLINE Spine measure_spine(const Worker *worker, uint32_t app, uint32_t arity, uint32_t level) {
    Spine spine = {1, 2 * app + 1};
    for (; spine.count < arity; spine.count++) {
        Port outer = wire_peek(worker, spine.result);
        if (port_kind(outer) != APP || !may_touch(worker, port_node(outer)) ||
            worker->levels[port_node(outer)] != level) {
            break;
        }
        spine.result = port_slot(outer) + 1;
    }
    return spine;
}

// Whether the arguments after the first are all wires, so that a call hides no work.
INLINE bool later_arguments_are_open(const Worker *worker, uint32_t app, uint32_t count) {
    for (uint32_t i = 1; i < count; i++) {
        app = port_node(wire_peek(worker, 2 * app + 1));
        if (port_kind(worker->slots[2 * app]) != VAR) {
            return false;
        }
    }
    return true;
}

//     r ← (@f x)   where x has no value yet
//     -------------------------------------- APP-WAIT
//     r ← call @f, which faces x
//
// Unfolding @f now would only write out its body. As a CALL it stays one node, and the function
// around it stays small enough to become a template in its turn.
INLINE void wait_for_argument(Worker *worker, uint32_t app, Port function, Port argument) {
    uint32_t call = new_node(worker, ref_level(function), function, OPEN);
    send_down(worker, 2 * app + 1, wire_port(2 * call + 1));
    join(worker, node_port(CALL, call), argument);
}

//     r ← (@f a₁ … aₙ)   where @f is λx₁ … λxₙ.b
//     ------------------------------------------- APP-REF
//     x₁ ← a₁  …  xₙ ← aₙ    r ← a new copy of b
//
// The n lambdas are never built. A CALL comes here when its argument arrives.
INLINE void apply_template(Worker *worker, uint32_t app, Port function, Port argument) {
    GLOBAL const Template *callee = &worker->templates[ref_template(function)];
    GLOBAL const uint32_t *words = worker->code + callee->code;
    uint32_t level = ref_level(function);
    Spine spine = measure_spine(worker, app, callee->arity, level);
    uint32_t count = spine.count;
    if (callee->waits && (worker->flags & MAY_WAIT) && count == callee->arity) {
        argument = resolve(worker, argument);
        if (port_kind(argument) == VAR && later_arguments_are_open(worker, app, count)) {
            wait_for_argument(worker, app, function, argument);
            return;
        }
    }
    uint32_t shift = write_nodes(worker, words, callee->nodes, count, level);
    // The result goes first, so that the work on the arguments lies above it and is done sooner.
    Port body = words[count * NODE_WORDS - 2];
    if (port_kind(body) != VAR || port_node(body) >= count) {
        send_down(worker, spine.result, relocate(body, shift, level));
    }
    Port as_body = wire_port(2 * count - 1);
    for (uint32_t i = 0;;) {
        Port use = callee->uses[i];
        if (use == as_body) {
            send_down(worker, spine.result, argument);
        } else if (use == ERASER) {
            discard(worker, argument);
        } else if (port_kind(use) == VAR) {
            worker->slots[port_slot(use) + 2 * shift] = resolve(worker, argument);
        } else {
            join(worker, use + node_port(0, shift), argument);
        }
        if (++i == count) {
            break;
        }
        uint32_t inner_result = 2 * app + 1;
        app = port_node(wire_peek(worker, inner_result));
        wire_spend(worker, inner_result);
        argument = take(worker, 2 * app);
    }
    worker->steps += count - 1;
}

//     r ← @t   where @t is not a normal function
//     ------------------------------------------- REF
//     r ← a new copy of t
INLINE bool expand(Worker *worker, uint32_t wire, Port ref) {
    GLOBAL const Template *definition = &worker->templates[ref_template(ref)];
    PackedNet net = {definition->nodes, definition->pairs, definition->root};
    if (!has_room(worker, net.nodes, net.pairs + RULE_PAIRS)) {
        return false;
    }
    send_down(worker, wire,
              write_net(worker, worker->code + definition->code, net, ref_level(ref)));
    return true;
}

INLINE bool fits(const Worker *worker, Port function) {
    return worker->next_node + worker->templates[ref_template(function)].nodes <=
           worker->node_limit;
}

// The rules between two nodes. Returns false if none of them applies.
INLINE bool interact_nodes(Worker *worker, Port consumer, Port producer) {
    uint32_t node = port_node(consumer);
    uint32_t other = port_node(producer);
    uint32_t level = worker->levels[node];
    uint32_t other_level = worker->levels[other];
    bool applies = port_kind(consumer) == APP;
    if (port_kind(producer) == LAM) {
        if (applies && other_level == level) {
            apply_lambda(worker, node, other);
        } else if (!applies && other_level > level) {
            copy_lambda(worker, node, other);
        } else {
            return false;
        }
    } else if (!applies) {
        copy_superposition(worker, node, other);
    } else if (other_level < level) {
        apply_superposition(worker, node, other);
    } else {
        return false;
    }
    return true;
}

// Rewrites one redex. Returns false, with nothing changed, if a template has no room.
INLINE bool interact(Worker *worker, Port consumer, Port producer) {
    uint32_t kind = port_kind(consumer);
    uint32_t node = port_node(consumer);
    if (kind == CALL || (kind == APP && port_kind(producer) == REF &&
                         ref_level(producer) == worker->levels[node])) {
        Port held = worker->slots[2 * node];
        Port function = kind == CALL ? held : producer;
        if (UNLIKELY(!fits(worker, function))) {
            return false;
        }
        worker->slots[2 * node] = SPENT;
        apply_template(worker, node, function, kind == CALL ? producer : held);
    } else if (kind == VAR) {
        return expand(worker, port_slot(consumer), producer);
    } else if (kind == ATOM) {
        if (has_address(producer)) {
            erase(worker, producer);
        }
    } else if (!has_address(producer) || UNLIKELY(!interact_nodes(worker, consumer, producer))) {
        bool defined = kind == DUP ? copies_whole(producer, worker->levels[node])
                                   : port_kind(producer) == ATOM;
        spread(worker, consumer, defined ? producer : (Port)BOTTOM);
        discard(worker, producer);
    }
    return true;
}

#endif
