// How a net is stored.
//
// A node is two 32-bit slots, and a 16-bit level kept in an array beside them. Node n has slots 2n
// and 2n + 1. A slot holds a port:
//
//      31                                   3 2    0
//     |            slot address              | kind |   VAR: a wire's slot; a node: its first slot
//     |  level (12 bits) | template (17 bits)|  REF |
//     |               which                  | ATOM |
//
// A port either produces a value or consumes one, and a redex is a consumer facing a producer.
//
//                   first slot      second slot
//     LAM  produces  variable  (-)   body      (+)
//     SUP  produces  left      (+)   right     (+)    a superposition, or pair
//     APP  consumes  argument  (+)   result    (-)    faces the function
//     CALL consumes  template  (+)   result    (-)    an application that faces its argument
//     DUP  consumes  left copy (-)   right copy (-)   a fan, or projection
//
// A (+) slot holds a producer. A (-) slot is a wire, and VAR is the producer that names it. The
// wire starts OPEN, or already holding its consumer. Whichever end comes first leaves its port
// there, and the end that comes second takes it and marks the slot SPENT. A node with two spent
// slots is garbage. Unused memory is zero, which is SPENT.
#ifndef EAC_KERNELS_PORT_H
#define EAC_KERNELS_PORT_H

#include "dialect.h"

typedef uint32_t Port;
typedef uint16_t Level;

enum PortKind { ATOM, REF, VAR, LAM, SUP, APP, CALL, DUP };

enum {
    KIND_BITS = 3,
    TEMPLATE_BITS = 17,
    REF_LEVEL_SHIFT = KIND_BITS + TEMPLATE_BITS,
    MAX_TEMPLATES = 1 << TEMPLATE_BITS,
    MAX_LEVEL = (1 << (32 - REF_LEVEL_SHIFT)) - 1,
    MAX_NODES = 1 << 28,
    // Calculi with no boxes put their lambdas and applications here, and use the levels below as
    // the labels of their pairs and projections.
    UNBOXED_LEVEL = 0x7FFF,
};

enum Atom {
    SPENT = 0,
    OPEN = 1 << KIND_BITS,
    ERASER = 2 << KIND_BITS, // consumes anything
    ERASED = 3 << KIND_BITS, // produced by the variable of an erased lambda
    BOTTOM = 4 << KIND_BITS, // produced by the two undefined rules
};

// A producer here may still be a VAR. A consumer may be a VAR too, with a REF for its producer:
// "write that template out, and send it down this wire".
typedef struct Pair {
    Port consumer;
    Port producer;
} Pair;

// Node 0 is never consumed, and its first slot holds the net's value.
enum { ROOT_SLOT = 0 };

INLINE uint32_t port_kind(Port port) {
    return port & ((1U << KIND_BITS) - 1);
}

INLINE uint32_t port_slot(Port port) {
    return port >> KIND_BITS;
}

INLINE uint32_t port_node(Port port) {
    return port >> (KIND_BITS + 1);
}

INLINE Port node_port(uint32_t kind, uint32_t node) {
    return node << (KIND_BITS + 1) | kind;
}

INLINE Port wire_port(uint32_t slot) {
    return slot << KIND_BITS | VAR;
}

INLINE Port ref_port(uint32_t template_number, uint32_t level) {
    return level << REF_LEVEL_SHIFT | template_number << KIND_BITS | REF;
}

INLINE uint32_t ref_template(Port ref) {
    return (ref >> KIND_BITS) & (MAX_TEMPLATES - 1);
}

INLINE uint32_t ref_level(Port ref) {
    return ref >> REF_LEVEL_SHIFT;
}

INLINE bool has_address(Port port) {
    return port_kind(port) >= VAR;
}

INLINE bool is_consumer(Port port) {
    return port_kind(port) >= APP || port == ERASER;
}

#endif
