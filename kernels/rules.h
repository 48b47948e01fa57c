// The interaction rules. Each is drawn as the redex over its result, where `x ← v` joins the
// consumer x to the producer v, and subscripts are levels. A rule is given its nodes already
// consumed.
#ifndef EAC_KERNELS_RULES_H
#define EAC_KERNELS_RULES_H

#include "worker.h"

//     r ← (|f a)                [x, y] = λv.b
//     ----------- APP-BOX       --------------- DUP-LAM, where the lambda is no deeper
//     r ← ⊥                     x ← ⊥    y ← ⊥
//
// Boxes have no nodes, so the two undefined rules show as levels that do not fit; what was applied
// or copied is erased. ⊥ and the value of an erased variable spread in the same way, and so does a
// reference, a free variable or a small number through a fan:
//
//     [p, q]ₛ = @f
//     ---------------- DUP-REF
//     p ← @f   q ← @f
INLINE void spread(Worker *worker, Node consumer, Port word) {
    bool has_two = is_output(consumer.header, SECOND_SLOT);
    join(worker, has_two ? consumer.second : consumer.third, word);
    if (has_two) {
        join(worker, consumer.first, word);
    } else {
        discard(worker, consumer.first);
        discard(worker, consumer.second);
    }
}

//     * = λx.b               * = {a, b}
//     ------------ ERA-LAM   ------------- ERA-SUP
//     x ← *   * = b          * = a   * = b
//
// A pair or a large number goes as a superposition does.
INLINE void erase(Worker *worker, Node producer) {
    if (header_type(producer.header) == LAM) {
        join(worker, producer.first, ERASED);
    } else {
        discard(worker, producer.first);
    }
    discard(worker, producer.second);
}

// Where the value goes once an application has given up its first argument.
INLINE Port after_first_argument(Worker *worker, Node app) {
    return app.second == SPENT ? app.third
                               : new_node(worker, make_header(APP, header_level(app.header)),
                                          app.second, SPENT, app.third);
}

//     r ← (λx.b a)
//     ------------- APP-LAM
//     x ← a   r ← b
//
// If there is a second argument, and b is a lambda too, that is done in the same step.
INLINE void apply_lambda(Worker *worker, Node app, Node lam) {
    if (app.second != SPENT && is_node(lam.second) && worker->words[lam.second] == lam.header) {
        Node inner = consume(worker, lam.second, peek_node(worker, lam.second));
        join(worker, app.third, inner.second);
        join(worker, inner.first, app.second);
        worker->steps++;
    } else {
        join(worker, after_first_argument(worker, app), lam.second);
    }
    join(worker, lam.first, app.first);
}

INLINE bool copies_whole(Port producer, uint32_t fan_level) {
    return !is_address(producer) && (!is_ref(producer) || ref_level(producer) > fan_level);
}

// What two new slots that are to share a value start with: the value, if it is one word.
INLINE Port until_shared(Port producer, uint32_t fan_level) {
    return copies_whole(producer, fan_level) ? producer : OPEN;
}

// And otherwise a fan fills them.
INLINE void share(Worker *worker, Port producer, uint32_t fan_level, Port left, Port right) {
    if (!copies_whole(producer, fan_level)) {
        join(worker, new_node(worker, make_header(DUP, fan_level), left, right, SPENT), producer);
    }
}

//     r ← ({f, g}ₛ a)
//     ------------------------------------- APP-SUP
//     [x, y]ₛ = a     r ← {(f x), (g y)}ₛ
//
// Likewise for an operator or an `if`, with its other operand or its branches for the arguments.
INLINE void apply_superposition(Worker *worker, Node app, Node sup) {
    uint32_t fan_level = header_level(sup.header);
    Port first = until_shared(app.first, fan_level);
    Port second = until_shared(app.second, fan_level);
    Port both = new_node(worker, sup.header, OPEN, OPEN, SPENT);
    Port left = new_node(worker, app.header, first, second, both + FIRST_SLOT);
    Port right = new_node(worker, app.header, first, second, both + SECOND_SLOT);
    share(worker, app.second, fan_level, left + SECOND_SLOT, right + SECOND_SLOT);
    share(worker, app.first, fan_level, left + FIRST_SLOT, right + FIRST_SLOT);
    join(worker, right, sup.second);
    join(worker, left, sup.first);
    join(worker, app.third, both);
}

//     [p, q]ₛ = λx.b
//     --------------------------------------------------- DUP-LAM
//     [c, d]ₛ = b    p ← λy.c    q ← λz.d    x ← {y, z}ₛ
INLINE void copy_lambda(Worker *worker, Node dup, Node lam) {
    uint32_t fan_level = header_level(dup.header);
    Port variable = resolve(worker, lam.first);
    bool used = variable != ERASER;
    Port both = used ? new_node(worker, make_header(SUP, fan_level), OPEN, OPEN, SPENT) : ERASED;
    Port body = until_shared(lam.second, fan_level);
    Port left = new_node(worker, lam.header, used ? both + FIRST_SLOT : ERASER, body, SPENT);
    Port right = new_node(worker, lam.header, used ? both + SECOND_SLOT : ERASER, body, SPENT);
    share(worker, lam.second, fan_level, left + SECOND_SLOT, right + SECOND_SLOT);
    join(worker, dup.second, right);
    join(worker, dup.first, left);
    join(worker, variable, both);
}

//     [p, q]ₛ = {a, b}ₛ           [p, q]ₛ = {a, b}ₜ
//     ----------------- DUP-SUP   ------------------------------------------------------- DUP-SUP
//     p ← a     q ← b             [c, d]ₛ = a   [e, f]ₛ = b   p ← {c, e}ₜ   q ← {d, f}ₜ
//
// A pair or a large number is copied as a superposition of another level is.
INLINE void copy_superposition(Worker *worker, Node dup, Node sup) {
    uint32_t fan_level = header_level(dup.header);
    Port left = sup.first;
    Port right = sup.second;
    if (sup.header != make_header(SUP, fan_level)) {
        Port first = until_shared(sup.first, fan_level);
        Port second = until_shared(sup.second, fan_level);
        left = new_node(worker, sup.header, first, second, SPENT);
        right = new_node(worker, sup.header, first, second, SPENT);
        share(worker, sup.second, fan_level, left + SECOND_SLOT, right + SECOND_SLOT);
        share(worker, sup.first, fan_level, left + FIRST_SLOT, right + FIRST_SLOT);
    }
    join(worker, dup.second, right);
    join(worker, dup.first, left);
}

//     r ← (x a)   where x is one of the result's own variables
//     --------------------------------------------------------- APP-FREE
//     the application stays, and a FREE node holds it
INLINE void apply_free_variable(Worker *worker, Port consumer, Port variable) {
    new_node(worker, make_header(FREE, 0), consumer, variable, SPENT);
}

INLINE bool is_pending(Port argument) {
    return argument == OPEN || is_wire(argument);
}

// Whether the application, with those around it, has `arity` arguments, and none after the first
// has a value yet. A call then hides no work.
INLINE bool later_arguments_are_pending(const Worker *worker, Node app, uint32_t arity) {
    Port header = make_header(APP, header_level(app.header));
    for (uint32_t count = 1; count < arity; count++) {
        if (app.second != SPENT) {
            if (!is_pending(app.second)) {
                return false;
            }
            app.second = SPENT;
            continue;
        }
        if (!is_node(app.third) || worker->words[app.third] != header) {
            return false;
        }
        app = peek_node(worker, app.third);
        if (!is_pending(app.first)) {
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
//
// This and wait_at_gate return the new node and what it is to face, or no consumer if none waits.
INLINE Pair wait_in_call(Worker *worker, Node *app, Port function, Template callee) {
    Port header = make_header(CALL, ref_level(function));
    Port faced = app->first = resolve(worker, app->first);
    Port held = app->second;
    if (is_wire(faced) && callee.arity & NEEDS_FIRST) {
        header |= FOR_DATA;
    } else if (callee.arity & NEEDS_SECOND) {
        header |= FOR_DATA | FLIPPED;
        faced = app->second = resolve(worker, app->second);
        held = app->first;
    } else if (is_wire(faced) && callee.arity & WAITS) {
        app->third = resolve(worker, app->third);
        faced = later_arguments_are_pending(worker, *app, template_arity(callee)) ? faced : SPENT;
    } else {
        faced = SPENT;
    }
    Pair wait = {is_wire(faced) ? new_node(worker, header, function, held, app->third) : SPENT,
                 faced};
    return wait;
}

//     r ← (@f a b x)   where x has no value yet      gate @f, facing v
//     ------------------------------------------    ------------------ GATE
//     r ← (g a b y), and a gate faces x              g ← @f    y ← v
//
// A CALL has no room for two arguments. A gate also waits for the parts of a first or second
// argument that is a pair, so that work on pairs does not run ahead of their numbers.
INLINE Port new_gate(Worker *worker, Node app, Port function, Port place) {
    uint32_t level = ref_level(function);
    Port caller = new_node(worker, make_header(APP, level), app.first, app.second, app.third);
    return new_node(worker, make_header(GATE, level), caller, function, place);
}

// `holder` is a pair or the next application, and is replaced by one with a hole if it lacks a
// value that is needed. Returns the hole, with what is to fill it in `awaited`; or else SPENT.
INLINE Port find_gap(Worker *worker, Port *holder, Port header, Port *awaited) {
    if (!is_node(*holder) || worker->words[*holder] != header) {
        return SPENT;
    }
    Node node = peek_node(worker, *holder);
    bool in_first = is_pending(node.first);
    if (!in_first && !(header_type(header) == PAIR && is_pending(node.second))) {
        return SPENT;
    }
    node = consume(worker, *holder, node);
    *awaited = in_first ? node.first : node.second;
    *holder = new_node(worker, header, in_first ? OPEN : node.first, in_first ? node.second : OPEN,
                       node.third);
    return *holder + (in_first ? FIRST_SLOT : SECOND_SLOT);
}

INLINE Pair wait_at_gate(Worker *worker, Node *app, Port function, Template callee) {
    uint32_t level = ref_level(function);
    Port awaited = SPENT;
    Port place = SPENT;
    if (callee.arity & NEEDS_THIRD && app->second != SPENT) {
        app->third = resolve(worker, app->third);
        place = find_gap(worker, &app->third, make_header(APP, level), &awaited);
    }
    if (place == SPENT && callee.arity & NEEDS_SECOND) {
        place = find_gap(worker, &app->second, make_header(PAIR, level), &awaited);
    }
    if (place == SPENT && callee.arity & NEEDS_FIRST) {
        place = find_gap(worker, &app->first, make_header(PAIR, level), &awaited);
    }
    Pair wait = {place != SPENT ? new_gate(worker, *app, function, place) : SPENT, awaited};
    return wait;
}

INLINE void open_gate(Worker *worker, Node gate, Port value) {
    join(worker, gate.third, value);
    join(worker, gate.first, gate.second);
}

INLINE Pair wait_for_arguments(Worker *worker, Node *app, Port function, Template callee) {
    Pair wait = {SPENT, SPENT};
    if (is_wire(app->first) || is_wire(app->second)) {
        wait = wait_in_call(worker, app, function, callee);
    }
    return wait.consumer == SPENT ? wait_at_gate(worker, app, function, callee) : wait;
}

// Gives an argument to the variable of a lambda that was not written out. `use` is what consumes
// the variable, as the template has it.
INLINE void substitute(Worker *worker, Port use, Port argument, uint32_t shift) {
    if (is_wire(use)) {
        worker->words[use + shift] = argument;
    } else {
        join(worker, use == ERASER ? use : use + shift, argument);
    }
}

// Sends the value of a template's new nodes to its consumer.
INLINE void return_value(Worker *worker, Port result, Port body, uint32_t shift, uint32_t level) {
    if (is_wire(body)) {
        worker->words[body + shift] = result;
    } else {
        join(worker, result, relocate(body, shift, level));
    }
}

//     r ← (@f a₁ a₂)   where @f is λx₁ λx₂.b
//     ----------------------------------------- APP-REF
//     x₁ ← a₁   x₂ ← a₂   r ← a new copy of b
//
// The lambdas are never built. Likewise with one argument, or with a third from the next node. A
// CALL comes here when its argument arrives.
INLINE void apply_template(Worker *worker, Node app, Callee callee, uint32_t level) {
    uint32_t arity = template_arity(*callee.shape);
    uint32_t taken = app.second != SPENT && arity > 1 ? 2 : 1;
    Port result = taken == 2 ? app.third : after_first_argument(worker, app);
    Port first_use = callee.nodes[0].first;
    if (callee.nodes[taken - 1].second == OPEN) {
        // Its body is a variable, as with the identity and the booleans, so nothing is written out.
        bool picks_first = first_use == node_port(taken - 1) + SECOND_SLOT;
        join(worker, result, picks_first ? app.first : app.second);
        discard(worker, taken == 1 ? SPENT : picks_first ? app.second : app.first);
        worker->steps += taken - 1;
        return;
    }
    Port third = SPENT;
    if (UNLIKELY(arity > 2) && taken == 2 && is_node(result) &&
        worker->words[result] == make_header(APP, level) && callee.nodes[2].second != OPEN) {
        Node outer = consume(worker, result, peek_node(worker, result));
        third = outer.first;
        result = after_first_argument(worker, outer);
        taken = 3;
    }
    uint32_t shift = write_nodes(worker, callee, taken, level);
    // The result goes first, so that the work on the arguments lies above it and is done sooner.
    return_value(worker, result, callee.nodes[taken - 1].second, shift, level);
    substitute(worker, first_use, app.first, shift);
    if (taken > 1) {
        substitute(worker, callee.nodes[1].first, app.second, shift);
    }
    if (taken > 2) {
        substitute(worker, callee.nodes[2].first, third, shift);
    }
    worker->steps += taken - 1;
}

//     r ← @t   where @t is not a normal function
//     ------------------------------------------- UNFOLD
//     r ← a new copy of t
INLINE void unfold(Worker *worker, Port result, Callee callee, uint32_t level) {
    uint32_t shift = write_nodes(worker, callee, 1, level);
    GLOBAL const Pair *pairs = (GLOBAL const Pair *)(callee.nodes + callee.size);
    NOT_UNROLLED
    for (uint32_t i = 0; i < callee.shape->pairs; i++) {
        push_redex(worker, relocate(pairs[i].consumer, shift, level),
                   relocate(pairs[i].producer, shift, level));
    }
    return_value(worker, result, callee.nodes[0].second, shift, level);
}

#endif
