// A template is a closed net that a reference stands for. Its nodes are numbered from 0, and their
// levels count from the reference's. There are two sorts:
//
//     a normal function    | leading lambdas | other nodes |
//     any other term       | ROOT            | other nodes | pairs, two to a node |
//
// Only the first sort is ever copied or applied. An application takes up to three lambdas, and
// those, like the ROOT, are never written out. So no wire lives in them, unless it goes straight
// from a variable to the body.
#ifndef EAC_KERNELS_TEMPLATE_H
#define EAC_KERNELS_TEMPLATE_H

#include "node.h"

enum {
    // The most leading lambdas that are counted.
    MAX_ARITY = 6,
    // A function of more nodes than this is not unfolded before its argument has come.
    SMALL_TEMPLATE = 24,
};

typedef struct ALIGNED(16) Template {
    uint32_t code; // where its nodes start
    uint32_t nodes;
    uint32_t pairs;
    uint32_t arity; // its leading lambdas, plus the flags below
} Template;

// For a large function. One that works on data, and copies its first argument, needs that at any
// size: what it builds from the copies is closed, and can be lifted, only once they have come.
enum {
    WAITS = 8, // it applies or copies its first argument, and can do nothing until it has that
    // It takes that argument apart as a number or a pair. It could do something without, but would
    // then unfold all the calls below it far ahead of their data.
    NEEDS_FIRST = 16,
    NEEDS_SECOND = 32,
    NEEDS_THIRD = 64,
};

INLINE uint32_t template_arity(Template function) {
    return function.arity % WAITS;
}

INLINE uint32_t nodes_for_pairs(uint32_t pairs) {
    return parts_for(pairs, 2);
}

INLINE bool consumes_data(GLOBAL const Port *words, Port consumer) {
    Port header = is_node(consumer) ? words[consumer] : make_header(LAM, 0);
    uint32_t type = header_type(header);
    return type == GET || type == GATE || type >= OP || header & FOR_DATA ||
           (type == DUP && header_level(header) >= CPY_LEVELS);
}

// Describes the nodes as a template, and moves the wire of their value out of those that are never
// written out.
INLINE Template seal_template(GLOBAL Node *code, uint32_t start, uint32_t nodes, uint32_t pairs) {
    GLOBAL Node *node = code + start;
    GLOBAL Port *words = words_from(code, start);
    uint32_t arity = 0;
    while (arity < MAX_ARITY && node[arity].header == make_header(LAM, 0)) {
        arity++;
        if (node[arity - 1].second != node_port(arity)) {
            break;
        }
    }
    uint32_t last = greater(arity, 1) - 1;
    Port value = node_port(last) + SECOND_SLOT;
    uint32_t types = 0;
    bool has_data = false;
    for (uint32_t word = node_port(last + 1); word < node_port(nodes); word++) {
        if (words[word] == value && words[value] == OPEN) {
            words[word] = OPEN;
            words[value] = word;
        }
        types |= word % NODE_WORDS ? 0 : 1U << header_type(words[word]);
        has_data = has_data || (word % NODE_WORDS == 0 && consumes_data(words, word));
    }
    Port use = node[0].first;
    bool applied_or_copied =
        is_node(use) && (header_type(words[use]) == APP || header_type(words[use]) == CALL ||
                         header_type(words[use]) == DUP);
    uint32_t flags = consumes_data(words, use)                    ? NEEDS_FIRST
                     : applied_or_copied && is_wire(words[value]) ? WAITS
                                                                  : 0;
    flags += arity > 1 && consumes_data(words, node[1].first) ? NEEDS_SECOND : 0;
    flags += arity > 2 && consumes_data(words, node[2].first) ? NEEDS_THIRD : 0;
    flags = nodes > SMALL_TEMPLATE || types & (1U << CALL | 1U << GATE) ? flags : 0;
    if (has_data && is_node(use) && words[use] == make_header(DUP, 0)) {
        flags = NEEDS_FIRST;
    }
    Template sealed = {start, nodes, pairs, arity + flags};
    return sealed;
}

#endif
