#include "net/read_blocked.h"

bool read_blocked(Reader *reader, Graph *graph, Port wire) {
    Port port = wire - wire % NODE_WORDS;
    const Node *node = &graph->nodes[port_node(wire)];
    if (header_type(node->header) == GET) {
        tape_add(reader->job, &reader->tape, wire - port == FIRST_SLOT ? TERM_FST : TERM_SND);
    } else if (header_type(node->header) == IF) {
        tape_add(reader->job, &reader->tape, TERM_IF);
        postpone_part(reader, graph, port, 0, 0);
    } else if (is_ref(node->first)) {
        const Node *code = NULL;
        uint32_t length = view_template(reader->view, node->first, &code).nodes;
        postpone_part(reader, graph, port, FIRST_RESULT_REGISTER + length - 1, 0);
        return false;
    } else {
        uint32_t left = 0;
        tape_add(reader->job, &reader->tape, form_operator(port_number(node->first)));
        if (node->header & FLIPPED && find_number(graph, node->second, &left)) {
            tape_add_number(reader->job, &reader->tape, left);
        } else {
            postpone(reader, graph, node->second);
        }
    }
    return true;
}

// A formula that waits for one operand may have the other. Works out the register from that alone,
// and returns whether it could.
static bool calculate_part(const Instruction *code, uint32_t wanted, uint32_t known,
                           uint32_t *value) {
    uint32_t registers[NO_PLACE] = {*value, *value};
    uint32_t have = 1U << known | 1U << CONSTANT_REGISTER;
    for (uint32_t place = FIRST_RESULT_REGISTER; place <= wanted; place++, code++) {
        registers[CONSTANT_REGISTER] = code->literal;
        registers[place] = operate(code->op, registers[code->left], registers[code->right]);
        have |= (have >> code->left & have >> code->right & 1U) << place;
    }
    *value = registers[wanted];
    return have >> wanted & 1U;
}

static Port read_formula_part(Reader *reader, Branch part) {
    Graph *graph = part.graph;
    const Node *op = &graph->nodes[port_node(part.port)];
    const Node *nodes = NULL;
    view_template(reader->view, op->first, &nodes);
    const Instruction *code = (const Instruction *)nodes;
    uint32_t held = op->header & FLIPPED ? LEFT_REGISTER : RIGHT_REGISTER;
    uint32_t value = 0;
    Port other = wiring_follow(graph->nodes, op->second);
    if (part.place == CONSTANT_REGISTER) {
        tape_add_number(reader->job, &reader->tape, part.constant);
    } else if (find_number(graph, other, &value) &&
               calculate_part(code, part.place, held, &value)) {
        tape_add_number(reader->job, &reader->tape, value);
    } else if (!is_wire(op->third)) {
        stop_at(reader, op->third);
    } else if (other != SPENT && !is_wire(other) && !is_free_variable(other) &&
               !find_number(graph, other, &value)) {
        // What is known of the operand depends on the way here, or is no number.
        fail_stuck_net(reader->job);
    } else if (part.place < CONSTANT_REGISTER) {
        return part.place == held ? other : op->third;
    } else {
        Instruction instruction = code[part.place - FIRST_RESULT_REGISTER];
        tape_add(reader->job, &reader->tape, form_operator(instruction.op));
        postpone_part(reader, graph, part.port, instruction.right, instruction.literal);
        postpone_part(reader, graph, part.port, instruction.left, instruction.literal);
    }
    return SPENT;
}

Port read_blocked_part(Reader *reader, Branch part) {
    const Node *node = &part.graph->nodes[port_node(part.port)];
    if (header_type(node->header) == OP) {
        return read_formula_part(reader, part);
    }
    if (node->second != SPENT) {
        tape_add(reader->job, &reader->tape, TERM_PAIR);
        postpone(reader, part.graph, node->second);
    }
    return node->first;
}
