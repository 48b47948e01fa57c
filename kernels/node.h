// A node is four words, which a GPU reads or writes at once: a header and three slots.
//
// Each port either produces a value (+) or consumes one (-), and a redex is a consumer facing a
// producer. A slot holds the port at the far end of its wire:
//
//                        first          second          third
//     LAM     produces   variable (-)   body     (+)
//     SUP     produces   left     (+)   right    (+)                 a superposition
//     PAIR    produces   first    (+)   second   (+)
//     NUM     produces   high half      low half                     see number.h
//     APP     consumes   argument (+)   argument (+)    result (-)   faces the function
//     CALL    consumes   template (+)   argument (+)    result (-)   faces its other argument
//     GATE    consumes   caller   (-)   template (+)    argument (-) faces a third argument
//     DUP     consumes   left     (-)   right    (-)                 a fan, or projection
//     GET     consumes   first    (-)   second   (-)                 faces a pair
//     OP      consumes   operator       operand  (+)    result (-)   faces its other operand
//     IF      consumes   branch   (+)   branch   (+)    result (-)   faces the condition
//     UNFOLD  consumes                                  result (-)   faces a definition
//     FREE    inert      use      (-)   variable (+)                 a free variable, applied
//     ROOT    inert      variables      value    (+)    names        node 0
//
// The second argument or operand is SPENT if there is only one, and so is the second branch if
// the first is a pair of both. The result's leading lambdas have no nodes:
// the ROOT holds their number, as the port of the free variable that would come next.
//
// A wire between two slots lives in one of them, which starts OPEN; the other holds its address.
// Whichever end comes first leaves its port there, and the end that comes second takes that and
// leaves SPENT. A rule clears the nodes that it consumes, all but their open wires, so garbage is
// four words of zero.
#ifndef EAC_KERNELS_NODE_H
#define EAC_KERNELS_NODE_H

#include "port.h"

enum NodeType { LAM, SUP, PAIR, NUM, ROOT, FREE, DUP, GET, APP, CALL, GATE, UNFOLD, OP, IF };

// Add one of these to a node's port for the address of its slot.
enum { FIRST_SLOT = 1, SECOND_SLOT, THIRD_SLOT };

enum {
    LEVEL_BITS = 15,
    // Calculi with no boxes put their lambdas and applications here, and use the levels below as
    // the labels of their pairs and projections.
    UNBOXED_LEVEL = (1 << LEVEL_BITS) - 1,
    // A `cpy` is a fan of this many levels more than its own.
    CPY_LEVELS = MAX_LEVEL + 1,
    TYPE_BITS = 4,
    // A CALL or an OP that holds its first argument, and faces the second.
    FLIPPED = 1 << (LEVEL_BITS + TYPE_BITS),
    // A CALL that waits for a number or a pair.
    FOR_DATA = 2 * FLIPPED,
    ROOT_SLOT = SECOND_SLOT,
    NAME_COUNT_SLOT = THIRD_SLOT,
};

typedef struct ALIGNED(16) Node {
    Port header;
    Port first;
    Port second;
    Port third;
} Node;

INLINE Port make_header(uint32_t type, uint32_t level) {
    return HEADER_TAG | type << LEVEL_BITS | level;
}

INLINE uint32_t header_type(Port header) {
    return header >> LEVEL_BITS & ((1U << TYPE_BITS) - 1);
}

INLINE uint32_t header_level(Port header) {
    return header & UNBOXED_LEVEL;
}

// Whether a value comes out of that slot of the node, which then holds a consumer.
INLINE bool is_output(Port header, uint32_t slot) {
    uint32_t type = header_type(header);
    if (slot == THIRD_SLOT) {
        return type >= APP;
    }
    return type == DUP || type == GET ||
           (slot == FIRST_SLOT && (type == LAM || type == FREE || type == GATE));
}

// The cast comes before the sum. The other way round, Mesa 22 sends every index to word 0.
INLINE GLOBAL Port *words_from(GLOBAL Node *nodes, uint32_t first) {
    return (GLOBAL Port *)nodes + node_port(first);
}

INLINE bool is_garbage(Node node) {
    return (node.header | node.first | node.second | node.third) == SPENT;
}

// For a node whose slots another work-item may fill. Each word is atomic, and the whole is not.
INLINE Node shared_load_node(GLOBAL Node *node) {
#ifdef SHARED_LOAD_FOUR
    Node seen;
    SHARED_LOAD_FOUR(node, seen.header, seen.first, seen.second, seen.third);
#else
    Node seen = {node->header, SHARED_LOAD(&node->first), SHARED_LOAD(&node->second),
                 SHARED_LOAD(&node->third)};
#endif
    return seen;
}

INLINE void shared_clear_node(GLOBAL Node *node) {
#ifdef SHARED_CLEAR_FOUR
    SHARED_CLEAR_FOUR(node);
#else
    node->header = SPENT;
    SHARED_STORE(&node->first, SPENT);
    SHARED_STORE(&node->second, SPENT);
    SHARED_STORE(&node->third, SPENT);
#endif
}

INLINE void copy_relocated(GLOBAL Node *to, GLOBAL const Node *from, uint32_t words,
                           uint32_t levels) {
#ifdef HAS_QUADS
    Quad quad = *(GLOBAL const Quad *)from;
    *(GLOBAL Quad *)to =
        quad + ((quad > 0) & (int32_t)words) + ((quad < (int32_t)ATOM_TAG) & (int32_t)levels);
#else
    Node node = *from;
    Node moved = {node.header + levels, relocate(node.first, words, levels),
                  relocate(node.second, words, levels), relocate(node.third, words, levels)};
    *to = moved;
#endif
}

#endif
