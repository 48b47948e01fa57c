#include "net/view.h"

NetView net_view(const Net *net, const Library *library) {
    // Enough to search a few hundred parked copies before the first lift has earned more.
    enum { FIRST_CREDIT = 1 << 16 };
    return (NetView){.state = {.nodes = (uint32_t)net->nodes.count,
                               .pairs = (uint32_t)net->pairs.count,
                               .permissions = net->stratified ? MAY_LIFT | MAY_FOLD : 0,
                               .templates = (uint32_t)net->formulas.count,
                               .code = (uint32_t)net->code.count,
                               .credit = FIRST_CREDIT},
                     .nodes = net->nodes.items,
                     .pairs = net->pairs.items,
                     .templates = net->formulas.items,
                     .code = net->code.items,
                     .library = library};
}

Template view_template(const NetView *view, Port ref, const Node **nodes) {
    const Library *library = view->library;
    size_t number = ref_template(ref);
    bool own = number >= library->templates.count;
    Template shape =
        own ? view->templates[number - library->templates.count] : library->templates.items[number];
    *nodes = (own ? view->code : library->code.items) + shape.code;
    return shape;
}

// Follows a consumer to its end, and leaves the producer there. A node takes the feed in place of
// its result, so the walk goes on from that.
static inline void turn_round(Port *words, Port consumer, Port producer, Port feed) {
    for (;;) {
        for (; is_wire(consumer); consumer = words[consumer]) {
            if (words[consumer] == OPEN) {
                words[consumer] = producer;
                return;
            }
        }
        if (!is_node(consumer)) {
            return;
        }
        Port third = consumer + THIRD_SLOT;
        consumer = words[third];
        words[third] = feed;
        producer = feed = third;
    }
}

Node *view_wiring(Job *job, const NetView *view) {
    size_t bytes = view->state.nodes * sizeof(Node);
    Node *wiring =
        view->disposable ? (Node *)view->nodes : memcpy(job_alloc(job, bytes), view->nodes, bytes);
    Port *words = (Port *)wiring;
    for (Port node = 0; node < node_port(view->state.nodes); node += NODE_WORDS) {
        for (Port slot = node + FIRST_SLOT;
             words[node] && slot < node + THIRD_SLOT && is_output(words[node], slot - node);
             slot++) {
            turn_round(words, words[slot], slot, slot);
            words[slot] = SPENT;
        }
    }
    for (uint32_t i = 0; i < view->state.pairs; i++) {
        turn_round(words, view->pairs[i].consumer, view->pairs[i].producer, pair_mark(i));
    }
    return wiring;
}

void view_release_wiring(Job *job, const NetView *view, Node *wiring) {
    if (!view->disposable) {
        job_release(job, wiring, view->state.nodes * sizeof(Node));
    }
}
