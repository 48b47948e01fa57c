// What the host and the kernels tell each other, apart from the net itself.
#ifndef EAC_KERNELS_CONTROL_H
#define EAC_KERNELS_CONTROL_H

#include "port.h"

enum LaunchFlag {
    MAY_WAIT = 1,         // an application may become a CALL
    MAY_LIFT = 2,         // a closed function may become a template
    MAY_COMPACT = 4,      // the solo kernel may compact the heap when it is full
    TAKE_TURNS = 8,       // the solo kernel serves every redex in rounds; not with MAY_LIFT
    STOP_TOGETHER = 16,   // a wide phase ends soon after any work-item has done a good share
    ONLY_LIFT_DEALT = 32, // a dealt copy that cannot be lifted yet stays put aside
};

enum {
    // The most that one rule takes, apart from a template's own nodes and pairs.
    RULE_NODES = 4,
    RULE_PAIRS = 10,
    // The largest function that is lifted.
    LIFT_NODES = 512,
    // A compaction keeps one Mark for this many nodes.
    MARK_NODES = 32,
    // A strip's first pair is a report: twice its length, plus one if its work-item was busy, and
    // the steps that it took.
    STRIP_HEADER = 1,
};

// The host reads this after each phase. The counts run on, and wrap.
typedef struct Control {
    uint32_t steps;
    uint32_t busy_items; // that had work left when their share ran out
    uint32_t compactions;
    uint32_t lifts;

    uint32_t stopping; // see STOP_TOGETHER
    uint32_t pairs;
    uint32_t put_aside;    // the copies at the end of the list that the solo kernel did not get to
    uint32_t nodes;        // in use
    uint32_t live_nodes;   // at the latest compaction
    uint32_t turns_left;   // the pairs at the start of the list that this round has yet to serve
    uint32_t wanted_nodes; // by a template that the solo kernel had no room for
    uint32_t wanted_pairs;

    uint32_t template_count;
    uint32_t template_room;
    uint32_t code_used;
    uint32_t code_room;
    uint32_t largest_lift;
    uint32_t lift_credit; // the nodes that may yet be visited in vain
} Control;

// A node that is being considered for a template.
typedef struct Member {
    Port port;
    uint32_t holder; // the slot that holds `port`
    uint32_t level;
} Member;

// The control buffer.
typedef struct Desk {
    Control control;
    Member members[LIFT_NODES];
    uint32_t inner_functions[LIFT_NODES];
} Desk;

// Which of MARK_NODES nodes are live, and how many live ones come before them in their block.
typedef struct Mark {
    uint32_t live;
    uint32_t before;
} Mark;

// A batch's nets are in the spare buffer: an offset for each, and at each offset a PackedNet
// followed by nodes and pairs as in a template. Its results are in the pairs buffer: an Outcome for
// each, and at each outcome's offset the slots of the normal form, then its levels.
typedef struct PackedNet {
    uint32_t nodes;
    uint32_t pairs;
    Port root;
} PackedNet;

typedef struct Outcome {
    uint32_t nodes; // 0 if the net outgrew its share
    uint32_t offset;
    uint32_t steps;
} Outcome;

#define WORDS_IN(Type) ((uint32_t)(sizeof(Type) / sizeof(uint32_t)))

INLINE uint32_t heap_words(uint32_t nodes) {
    return 2 * nodes + (nodes + 1) / 2;
}

INLINE uint32_t marks_for(uint32_t nodes) {
    return (nodes + MARK_NODES - 1) / MARK_NODES;
}

#endif
