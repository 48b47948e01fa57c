#include "net/view.h"

static bool is_node(Port port) {
    return port_kind(port) > VAR;
}

Port *view_holders(Job *job, const NetView *view) {
    Port *holders = JOB_ARRAY(job, Port, view->node_count);
    for (uint32_t slot = 0; slot < 2 * view->node_count; slot++) {
        if (is_node(view->slots[slot])) {
            holders[port_node(view->slots[slot])] = wire_port(slot);
        }
    }
    for (uint32_t i = 0; i < view->pair_count; i++) {
        Pair pair = view->pairs[i];
        if (is_node(pair.consumer)) {
            holders[port_node(pair.consumer)] = node_port(REF, i);
        }
        if (is_node(pair.producer)) {
            holders[port_node(pair.producer)] = node_port(REF, i) | 1U << KIND_BITS;
        }
    }
    return holders;
}
