// A port is one word: the address of the word that it is plugged into, or a value that needs no
// node.
//
//      31  29 28                                    2 1    0
//     | 0 |                  node                    | word |   word 0: the node's principal port
//                                                               1 to 3: a wire
//     | 100 |  flags   | type (4) |      level (15)         |   a node's header, which is no port
//     | 101 |     template (17)      |      level (12)      |   a reference
//     | 1100 |                    which                     |   an atom
//     | 11010 |                   index                     |   one of the result's own variables
//     | 11011 |                   index                     |   a name, which acts as one: name.h
//     | 111 |                     value                     |   a small number
//
// Taken as signed numbers, addresses are the positive words, and the words with a level are the
// lowest. So a whole node is moved with two comparisons.
#ifndef EAC_KERNELS_PORT_H
#define EAC_KERNELS_PORT_H

#include "dialect.h"

typedef uint32_t Port;

#define HEADER_TAG 0x80000000U
#define REF_TAG 0xA0000000U
#define ATOM_TAG 0xC0000000U
#define FREE_VARIABLE_TAG 0xD0000000U
#define NAME_TAG 0xD8000000U
#define NUMBER_TAG 0xE0000000U

#define SPENT 0U               // a slot that is unused, or used up
#define OPEN (ATOM_TAG | 0U)   // a wire that neither end has come to
#define ERASER (ATOM_TAG | 1U) // consumes anything
#define ERASED (ATOM_TAG | 2U) // produced by the variable of an erased lambda
#define BOTTOM (ATOM_TAG | 3U) // produced by the two undefined rules

enum {
    TAG_SHIFT = 29,
    NODE_WORDS = 4,
    MAX_NODES = (1 << 29) - 1,
    REF_LEVEL_BITS = 12,
    MAX_LEVEL = (1 << REF_LEVEL_BITS) - 1,
    MAX_TEMPLATES = 1 << (TAG_SHIFT - REF_LEVEL_BITS),
};

// A redex. While it waits between phases, either side may still be a wire.
typedef struct ALIGNED(8) Pair {
    Port consumer;
    Port producer;
} Pair;

INLINE bool is_address(Port port) {
    return (int32_t)port > 0;
}

INLINE bool is_wire(Port port) {
    return is_address(port) && port % NODE_WORDS != 0;
}

INLINE bool is_node(Port port) {
    return is_address(port) && port % NODE_WORDS == 0;
}

INLINE bool is_ref(Port port) {
    return port >> TAG_SHIFT == REF_TAG >> TAG_SHIFT;
}

INLINE bool has_level(Port word) {
    return (int32_t)word < (int32_t)ATOM_TAG;
}

INLINE bool is_free_variable(Port port) {
    return port >> (TAG_SHIFT - 1) == FREE_VARIABLE_TAG >> (TAG_SHIFT - 1);
}

INLINE Port node_port(uint32_t node) {
    return node * NODE_WORDS;
}

INLINE uint32_t port_node(Port address) {
    return address / NODE_WORDS;
}

INLINE Port ref_port(uint32_t template_number, uint32_t level) {
    return REF_TAG | template_number << REF_LEVEL_BITS | level;
}

INLINE uint32_t ref_template(Port ref) {
    return (ref - REF_TAG) >> REF_LEVEL_BITS;
}

INLINE uint32_t ref_level(Port ref) {
    return ref & MAX_LEVEL;
}

INLINE Port free_variable_port(uint32_t index) {
    return FREE_VARIABLE_TAG | index;
}

INLINE uint32_t free_variable_index(Port port) {
    return port - FREE_VARIABLE_TAG;
}

INLINE bool is_name(Port port) {
    return port >= NAME_TAG && port < NUMBER_TAG;
}

INLINE Port name_port(uint32_t index) {
    return NAME_TAG + index;
}

INLINE uint32_t name_index(Port port) {
    return port - NAME_TAG;
}

// Moves a word `words` along the heap and `levels` boxes deeper.
INLINE Port relocate(Port word, uint32_t words, uint32_t levels) {
    return word + (is_address(word) ? words : has_level(word) ? levels : 0);
}

#endif
