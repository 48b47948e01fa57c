// A net on the host, laid out as kernels/node.h describes, with each wire at its consuming end.
#ifndef EAC_NET_NET_H
#define EAC_NET_NET_H

#include "base/vector.h"
#include "kernels/number.h"
#include "kernels/template.h"

typedef VECTOR(Node) Nodes;

// Starts zeroed. Once it is filled, node 0 is the root.
typedef struct Net {
    Nodes nodes;
    VECTOR(Pair) pairs;
    VECTOR(Template) formulas; // numbered after the library's templates
    Nodes code;                // of those
    // Whether levels count boxes, so that a closed function may be copied whole. They are mere
    // labels otherwise.
    bool stratified;
    bool uses_large_definition;
} Net;

static inline Port net_add_node(Job *job, Net *net, Node node) {
    if (net->nodes.count >= MAX_NODES) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    VECTOR_PUSH(job, net->nodes, node);
    return node_port((uint32_t)net->nodes.count - 1);
}

static inline void net_add_root(Job *job, Net *net) {
    net_add_node(job, net,
                 (Node){make_header(ROOT, 0), free_variable_port(0), OPEN, number_port(0)});
}

static inline Port *net_word(const Net *net, Port address) {
    return (Port *)net->nodes.items + address;
}

// Joins two ports. A wire here is the address of a slot that nothing is joined to yet.
static inline void net_connect(Job *job, Net *net, Port consumer, Port producer) {
    if (is_wire(producer)) {
        *net_word(net, producer) = consumer;
    } else if (is_wire(consumer)) {
        *net_word(net, consumer) = producer;
    } else {
        VECTOR_PUSH(job, net->pairs, (Pair){consumer, producer});
    }
}

static inline void net_release(Job *job, Net *net) {
    VECTOR_RELEASE(job, net->nodes);
    VECTOR_RELEASE(job, net->pairs);
    VECTOR_RELEASE(job, net->formulas);
    VECTOR_RELEASE(job, net->code);
}

#endif
