// What the host and the kernels tell each other, apart from the nodes and redexes themselves.
#ifndef EAC_KERNELS_STATE_H
#define EAC_KERNELS_STATE_H

#include "template.h"

// What a launch may do.
enum Permission {
    MAY_WAIT = 1,   // an application may become a CALL
    MAY_LIFT = 2,   // a closed function may become a template
    TAKE_TURNS = 4, // a lone worker serves every redex in rounds; not with MAY_LIFT
    MAY_NAME = 8,   // see name.h
    // Either may leave a result that cannot be read, and needs a second run without.
    MAY_FOLD = MAY_WAIT | MAY_NAME,
};

enum {
    // The most that one rule takes, apart from a template's own nodes and pairs.
    RULE_NODES = 7,
    RULE_PAIRS = 5,
    // A lifted function is smaller than the first, or than the second on a core with no other work.
    LIFT_NODES = 384,
    LARGE_LIFT_NODES = 1 << 14,
    // A collection keeps one LiveMark for this many nodes.
    MARK_NODES = 32,
};

// A net between launches. Its queue is a stack of redexes that lie on the parked copies:
//
//     | parked copies | oldest redex … newest redex |
//     0               parked                        pairs
typedef struct ALIGNED(16) NetState {
    uint32_t nodes;
    uint32_t pairs;
    uint32_t parked;
    uint32_t permissions;

    uint32_t templates; // lifted from this net, and numbered after the library's
    uint32_t code;      // their nodes
    uint32_t credit;    // the nodes that lifting may yet visit in vain
    uint32_t turns;     // the redexes at the bottom that this round has yet to serve

    uint32_t steps;        // runs on, and wraps
    uint32_t span;         // likewise: the steps of the busiest worker of each phase
    uint32_t wanted_nodes; // by a template that a worker had no room for
    uint32_t wanted_pairs;
} NetState;

// The room that a net has. Its node buffer is:
//
//     | heap          | slack for a last promotion | nurseries |
//     0               heap                         nursery_start
typedef struct Room {
    uint32_t heap;
    uint32_t nursery_start;
    uint32_t nursery; // for each worker; a whole number of marks
    uint32_t pairs;
    uint32_t templates;
    uint32_t code;
    uint32_t large_lift; // in nodes and in members; 0 if there are only LIFT_NODES members
} Room;

// What the workers of a wide phase add up. It is zero between phases.
typedef struct Tally {
    uint32_t steps;
    uint32_t longest;
    uint32_t promoted;
    uint32_t left_over;
    uint32_t wanted_nodes;
    uint32_t wanted_pairs;
} Tally;

typedef struct Control {
    NetState net;
    uint32_t phases;       // wide ones; runs on, and wraps
    uint32_t has_levelled; // the latest of those left less than 1.5 times the redexes that it dealt
    uint32_t queue_end;    // while the stacks are gathered
    uint32_t live_nodes;   // counted by the mark kernel
    uint32_t result_nodes; // filled by a batch
    Tally tally;
    uint32_t padding[9];
    uint32_t idle_workers; // workers poll this, so it has a cache line to itself
} Control;

// Which of MARK_NODES nodes are live, and where the first of those is to go.
typedef struct ALIGNED(8) LiveMark {
    uint32_t live;
    uint32_t place;
} LiveMark;

// A node that is being considered for a template.
typedef struct Member {
    Port port;
    Port header;
    Port holder; // the slot that holds `port`
    Port inner;  // apart from the rest: a list of the holders of inner functions
} Member;

// A batch's nets, and its results, are a directory of offsets and then one image of each net. The
// unit is the node:
//
//     | NetState | nodes | templates | their code | pairs, two to a node |
enum { STATE_NODES = 3 };

INLINE uint32_t image_size(NetState net) {
    return STATE_NODES + net.nodes + net.templates + net.code + nodes_for_pairs(net.pairs);
}

INLINE uint32_t marks_for(uint32_t nodes) {
    return parts_for(nodes, MARK_NODES);
}

#endif
