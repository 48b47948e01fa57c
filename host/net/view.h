// A net as it stands between two launches, in host memory: to be read, or to be loaded on a device
// and carried on. It may be only partly reduced: the engine looks from time to time, and stops as
// soon as the result no longer depends on any redex.
#ifndef EAC_NET_VIEW_H
#define EAC_NET_VIEW_H

#include "kernels/state.h"
#include "net/library.h"

typedef struct NetView {
    NetState state;
    const Node *nodes;
    const Pair *pairs;
    const Template *templates; // its own: formulas, and functions that were lifted
    const Node *code;
    const Library *library;
    bool disposable; // nothing will use the nodes after a reader, which may thus overwrite them
} NetView;

// A net that has yet to take a step.
NetView net_view(const Net *net, const Library *library);

// The template that a reference stands for, and its nodes.
Template view_template(const NetView *view, Port ref, const Node **nodes);

// Ports lead from a value to its consumer, but a reader walks the other way. This turns the nodes
// round, or a copy of them if the view is not disposable, so that
//
//     a (+) slot           leads to its producer, by way of wiring_follow
//     a consumer's third   is what feeds it: a (-) slot, or pair_mark of the pair that it is in;
//                          anything else means that nothing does
//     a lambda's first     is SPENT, for the reader's own use
Node *view_wiring(Job *job, const NetView *view);
void view_release_wiring(Job *job, const NetView *view, Node *wiring);

// Gives a node, a word, the (-) slot of a live node, or OPEN if the wire has no source.
static inline Port wiring_follow(const Node *wiring, Port port) {
    while (is_wire(port) && wiring[port_node(port)].header == SPENT) {
        port = ((const Port *)wiring)[port];
    }
    return port;
}

static inline Port pair_mark(uint32_t pair) {
    return HEADER_TAG | pair;
}

static inline bool is_pair_mark(Port feed) {
    return has_level(feed);
}

typedef enum ReadingState {
    READING_DONE,
    READING_PENDING, // the result depends on a redex
    READING_FOLDED,  // the result holds a call or a name that only a run without MAY_FOLD gets past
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
