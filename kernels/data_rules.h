// The interaction rules of numbers and pairs, drawn as in rules.h. Some more are there, since they
// have the shape of the lambda's: erasing, copying, and an operator or `if` that meets a
// superposition.
//
// `cpy` is a fan too deep to copy anything but a number.
#ifndef EAC_KERNELS_DATA_RULES_H
#define EAC_KERNELS_DATA_RULES_H

#include "number.h"
#include "worker.h"

INLINE bool is_number(const Worker *worker, Port port) {
    return is_small_number(port) || (is_node(port) && header_type(worker->words[port]) == NUM);
}

INLINE uint32_t take_number(Worker *worker, Port port) {
    return is_small_number(port) ? port_number(port)
                                 : node_number(consume(worker, port, peek_node(worker, port)));
}

// On a GPU a small number takes room as a large one does. Lanes that are in step then fill their
// nurseries together whatever their data, and stay in step.
INLINE Port new_number(Worker *worker, uint32_t value) {
    bool is_small = fits_in_port(value);
    if (ON_CORES && is_small) {
        return number_port(value);
    }
    Node garbage = {SPENT, SPENT, SPENT, SPENT};
    Node node = is_small ? garbage : number_node(value);
    Port port = new_node(worker, node.header, node.first, node.second, SPENT);
    return is_small ? number_port(value) : port;
}

OUTLINE uint32_t run_formula(GLOBAL const Instruction *code, uint32_t length, uint32_t left,
                             uint32_t right) {
    uint32_t registers[FIRST_RESULT_REGISTER + MAX_INSTRUCTIONS];
    registers[LEFT_REGISTER] = left;
    registers[RIGHT_REGISTER] = right;
    uint32_t *next = registers + FIRST_RESULT_REGISTER;
    uint32_t result = 0;
    NOT_UNROLLED
    for (GLOBAL const Instruction *end = code + length; code != end; code++) {
        Instruction instruction = *code;
        registers[CONSTANT_REGISTER] = instruction.literal;
        *next++ = result =
            operate(instruction.op, registers[instruction.left], registers[instruction.right]);
    }
    return result;
}

// `what` is an operator, as a number, or a reference to a formula.
INLINE uint32_t calculate(const Worker *worker, Port what, uint32_t left, uint32_t right) {
    if (is_ref(what)) {
        Callee formula = find_callee(worker, what);
        return run_formula((GLOBAL const Instruction *)formula.nodes, formula.size, left, right);
    }
    return operate(port_number(what), left, right);
}

//     r ← |m + n|            r ← |m + b|   where b has no number yet
//     ------------- OP-NUM   ----------------------------------------- OP-FLIP
//     r ← their sum          r ← |m + b|, which now faces b
//
// Likewise for the other operators, and for a formula, which takes one step however long it is. It
// may flip back: the copy of a flipped operator waits again for the copy of its large number.
INLINE void apply_operator(Worker *worker, Node op, Port number) {
    Port other = resolve(worker, op.second);
    if (other != SPENT && !is_number(worker, other)) {
        join(worker, new_node(worker, op.header ^ FLIPPED, op.first, number, op.third), other);
        return;
    }
    uint32_t faced = take_number(worker, number);
    uint32_t held = other == SPENT ? 0 : take_number(worker, other);
    bool flipped = op.header & FLIPPED;
    uint32_t result = calculate(worker, op.first, flipped ? held : faced, flipped ? faced : held);
    join(worker, op.third, new_number(worker, result));
}

//     r ← if n [a, b]                  r ← if n p
//     ------------------------ IF-NUM  ----------------------------------- IF-NUM
//     r ← a   * = b   (n ≠ 0)          get [r, *] = p   (n ≠ 0)
//     r ← b   * = a   (n = 0)          get [*, r] = p   (n = 0)
INLINE void choose_branch(Worker *worker, Node choice, Port number) {
    bool first = take_number(worker, number) != 0;
    if (choice.second == SPENT) {
        Port get = new_node(worker, make_header(GET, header_level(choice.header)),
                            first ? choice.third : ERASER, first ? ERASER : choice.third, SPENT);
        join(worker, get, choice.first);
    } else {
        join(worker, choice.third, first ? choice.first : choice.second);
        discard(worker, first ? choice.second : choice.first);
    }
}

//     get [x, y] = [a, b]             get [x, y] = {p, q}ₛ
//     ------------------- GET-PAIR    ---------------------------------------------------- GET-SUP
//     x ← a     y ← b                 get [a, b] = p   get [c, d] = q   x ← {a, c}ₛ   y ← {b, d}ₛ
INLINE void open_pair(Worker *worker, Node get, Node producer) {
    Port first = producer.first;
    Port second = producer.second;
    if (header_type(producer.header) == SUP) {
        first = new_node(worker, producer.header, OPEN, OPEN, SPENT);
        second = new_node(worker, producer.header, OPEN, OPEN, SPENT);
        join(worker, new_node(worker, get.header, first + SECOND_SLOT, second + SECOND_SLOT, SPENT),
             producer.second);
        join(worker, new_node(worker, get.header, first + FIRST_SLOT, second + FIRST_SLOT, SPENT),
             producer.first);
    }
    join(worker, get.second, second);
    join(worker, get.first, first);
}

#endif
