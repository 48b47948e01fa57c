// A template is a closed net that a REF stands for. Its nodes are numbered from 0 and their levels
// count from the REF's. In the code buffer it is three words for each node, then two for each pair:
//
//     | first slot | second slot | level | ... | consumer | producer | ...
//
// Only a REF to a normal function, which has no pairs, is ever copied or applied. Its leading
// lambdas are its first nodes, so that an application can leave them out.
#ifndef EAC_KERNELS_TEMPLATE_H
#define EAC_KERNELS_TEMPLATE_H

#include "port.h"

enum {
    NODE_WORDS = 3,
    PAIR_WORDS = 2,
    MAX_ARITY = 6,
    // A function of more nodes than this is not unfolded before its argument has come.
    SMALL_TEMPLATE = 32,
};

typedef struct Template {
    uint32_t code; // where it starts in the code buffer
    uint32_t nodes;
    uint32_t pairs;
    Port root;
    uint32_t arity;
    uint32_t waits; // whether it is large, and can do nothing until it has its first argument
    // For each parameter: its consumer, or a VAR that names the slot where it occurs.
    Port uses[MAX_ARITY];
} Template;

// Moves a port `nodes` places along the heap and `levels` boxes deeper.
INLINE Port relocate(Port port, uint32_t nodes, uint32_t levels) {
    uint32_t deeper = port_kind(port) == REF ? levels << REF_LEVEL_SHIFT : 0;
    return port + (has_address(port) ? node_port(0, nodes) : deeper);
}

// The same for both slots of a node at once, with no branch: most of the time goes here.
INLINE uint64_t relocate_both(uint64_t ports, uint32_t nodes, uint32_t levels) {
    const uint64_t low_bits = (uint64_t)1 << 32 | 1;
    uint64_t addresses = (ports >> 1 | ports >> 2) & low_bits;
    uint64_t refs = ports & ~addresses & low_bits;
    return ports + addresses * node_port(0, nodes) + refs * (levels << REF_LEVEL_SHIFT);
}

INLINE Port template_slot(GLOBAL const uint32_t *words, uint32_t slot) {
    return words[slot / 2 * NODE_WORDS + slot % 2];
}

// Works out `arity`, `uses` and `waits` for a normal function.
INLINE void template_seal(GLOBAL Template *function, GLOBAL const uint32_t *code) {
    GLOBAL const uint32_t *words = code + function->code;
    uint32_t arity = 0;
    Port body = function->root;
    while (arity < MAX_ARITY && body == node_port(LAM, arity) &&
           words[arity * NODE_WORDS + 2] == 0) {
        function->uses[arity] = template_slot(words, 2 * arity);
        body = template_slot(words, 2 * arity + 1);
        arity++;
    }
    bool large = function->nodes > SMALL_TEMPLATE;
    for (uint32_t slot = 0; slot < 2 * function->nodes; slot++) {
        Port port = template_slot(words, slot);
        if (port_kind(port) == VAR && port_node(port) < arity) {
            function->uses[port_node(port)] = wire_port(slot);
        }
        large = large || port_kind(port) == CALL;
    }
    uint32_t first_use = arity ? port_kind(function->uses[0]) : (uint32_t)ATOM;
    function->arity = arity;
    function->waits = large && port_kind(body) == VAR && (first_use == APP || first_use == CALL);
}

#endif
