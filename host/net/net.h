// A net on the host, laid out as kernels/port.h describes.
#ifndef EAC_NET_NET_H
#define EAC_NET_NET_H

#include "base/vector.h"
#include "kernels/port.h"

typedef struct Net {
    VECTOR(Port) slots;
    VECTOR(Level) levels;
    VECTOR(Pair) pairs;
    Port root; // a producer
    // Whether levels count boxes, so that a closed function may be copied whole. They are mere
    // labels otherwise.
    bool stratified;
} Net;

// Returns the new node's number.
static inline uint32_t net_add_node(Job *job, Net *net, uint32_t level, Port first, Port second) {
    if (net->levels.count + 1 >= MAX_NODES) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    VECTOR_RESERVE(job, net->slots, 2);
    net->slots.items[net->slots.count++] = first;
    net->slots.items[net->slots.count++] = second;
    VECTOR_PUSH(job, net->levels, (Level)level);
    return (uint32_t)net->levels.count - 1;
}

// Joins two ports. A VAR is used up: its slot, which must be OPEN, takes the consumer.
static inline void net_connect(Job *job, Net *net, Port consumer, Port producer) {
    if (port_kind(producer) == VAR) {
        net->slots.items[port_slot(producer)] = consumer;
    } else {
        VECTOR_PUSH(job, net->pairs, (Pair){consumer, producer});
    }
}

static inline void net_release(Job *job, Net *net) {
    VECTOR_RELEASE(job, net->slots);
    VECTOR_RELEASE(job, net->levels);
    VECTOR_RELEASE(job, net->pairs);
}

#endif
