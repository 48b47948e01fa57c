// A net copied back from a device, to be read. It may be only partly reduced: the engine looks
// from time to time, and stops as soon as the result no longer depends on any redex.
#ifndef EAC_NET_VIEW_H
#define EAC_NET_VIEW_H

#include "base/job.h"
#include "kernels/template.h"

typedef struct NetView {
    const Port *slots;
    const Level *levels;
    uint32_t node_count;
    const Pair *pairs; // the redexes that are left
    uint32_t pair_count;
    Port root;
    const Template *templates;
    uint32_t template_count;
    const uint32_t *code;
} NetView;

// Ports point from a wire to its consumer, but a reader walks the other way. So for each node,
// this finds what holds its port: wire_port(slot), or the pair and side below, or SPENT if nothing
// does. The holder of an APP or a DUP is thus the wire that feeds it. A node that nothing holds has
// been consumed; one of its wires may live on.
//
//      31            4    3     2    0
//     |  pair number  | side    |  REF |     side: 0 for the consumer, 1 for the producer
Port *view_holders(Job *job, const NetView *view);

static inline bool held_by_pair(Port holder) {
    return port_kind(holder) == REF;
}

static inline uint32_t holding_pair(Port holder) {
    return port_node(holder);
}

// Follows wires that have been given their value. A VAR that comes back has none yet.
// Returns SPENT if the wires run in a circle.
static inline Port view_resolve(const NetView *view, Port producer) {
    for (uint32_t hops = 0; port_kind(producer) == VAR; hops++) {
        Port value = view->slots[port_slot(producer)];
        if (value == OPEN || is_consumer(value)) {
            break;
        }
        if (hops > 2 * view->node_count) {
            return SPENT;
        }
        producer = value;
    }
    return producer;
}

typedef enum ReadingState {
    READING_DONE,
    READING_PENDING, // the result depends on a redex
    READING_FOLDED,  // the result holds a CALL, which only a run without them can write out
} ReadingState;

#define NO_PAIR UINT32_MAX

typedef struct Reading {
    ReadingState state;
    uint32_t needed_pair; // if pending: the redex to take next, or NO_PAIR to let all take turns
    uint64_t cost;        // if pending: about how many nodes were visited
} Reading;

// Turns a net into a result, kept in `context`. With no pairs left it is never pending. Earlier
// calls may have had a job of their own, now gone, so each call starts from nothing.
typedef struct NetReader {
    Reading (*read)(Job *job, const NetView *view, void *context);
    void *context;
} NetReader;

#endif
