// From a graph to the net that the kernels reduce, and back. Node n of the net is node
// GRAPH_FIRST_NODE + n of the graph, and its two slots are the first and second ports.
#include "lang/calculi/graph.h"

static Port main_port(const Graph *graph, uint32_t node) {
    static const uint32_t kinds[] = {[NODE_LAMBDA] = LAM,
                                     [NODE_PAIR] = SUP,
                                     [NODE_APPLY] = APP,
                                     [NODE_PROJECT] = DUP,
                                     [NODE_SHARE] = DUP};
    return node_port(kinds[graph_node(graph, node)->kind], node - GRAPH_FIRST_NODE);
}

static Port producer_for(const Graph *graph, End giver) {
    if (giver == NOWHERE) {
        return ERASED;
    }
    if (end_port(giver) == MAIN) {
        return main_port(graph, end_node(giver));
    }
    return wire_port(2 * (end_node(giver) - GRAPH_FIRST_NODE) + end_port(giver) - FIRST);
}

static Port slot_for(const Graph *graph, uint32_t node, uint32_t port) {
    End peer = graph_peer(graph, node, port);
    if (port_takes(graph_node(graph, node)->kind, port)) {
        return producer_for(graph, peer);
    }
    return peer == NOWHERE ? ERASER : OPEN;
}

void graph_to_net(const Graph *graph, Net *net) {
    for (uint32_t node = GRAPH_FIRST_NODE; node < graph->nodes.count; node++) {
        const Node *from = graph_node(graph, node);
        bool labelled = from->kind != NODE_LAMBDA && from->kind != NODE_APPLY;
        net_add_node(graph->job, net, labelled ? from->label : UNBOXED_LEVEL,
                     slot_for(graph, node, FIRST), slot_for(graph, node, SECOND));
    }
    for (uint32_t node = GRAPH_FIRST_NODE; node < graph->nodes.count; node++) {
        if (!node_is_value(graph_node(graph, node)->kind)) {
            net_connect(graph->job, net, main_port(graph, node),
                        producer_for(graph, graph_peer(graph, node, MAIN)));
        }
    }
    net->root = producer_for(graph, graph_across(graph, RESULT));
}

static bool is_node(Port port) {
    return port_kind(port) > VAR;
}

static End main_end(Port port) {
    return end_of(GRAPH_FIRST_NODE + port_node(port), MAIN);
}

static End slot_end(uint32_t slot) {
    return end_of(GRAPH_FIRST_NODE + slot / 2, FIRST + slot % 2);
}

static End giver_for(const NetView *view, Port producer) {
    Port port = view_resolve(view, producer);
    if (port_kind(port) == VAR) {
        return slot_end(port_slot(port));
    }
    return is_node(port) ? main_end(port) : LOST;
}

// A node's kind is known only from the port that holds it; one that nothing holds is gone.
static void learn_kind(Graph *graph, const NetView *view, Port port) {
    static const NodeKind kinds[1 << KIND_BITS] = {
        [LAM] = NODE_LAMBDA, [SUP] = NODE_PAIR, [APP] = NODE_APPLY, [DUP] = NODE_PROJECT};
    if (is_node(port)) {
        Node *node = graph_node(graph, end_node(main_end(port)));
        node->kind = kinds[port_kind(port)];
        node->label = view->levels[port_node(port)];
    }
}

Graph graph_from_view(Job *job, const NetView *view) {
    Graph graph = graph_new(job, view->node_count);
    memset(graph_node(&graph, GRAPH_FIRST_NODE), 0, view->node_count * sizeof(Node));
    graph.nodes.count += view->node_count;

    learn_kind(&graph, view, view->root);
    graph_link(&graph, RESULT, giver_for(view, view->root));
    for (uint32_t i = 0; i < view->pair_count; i++) {
        Pair pair = view->pairs[i];
        learn_kind(&graph, view, pair.consumer);
        learn_kind(&graph, view, pair.producer);
        if (is_node(pair.consumer)) {
            graph_link(&graph, main_end(pair.consumer), giver_for(view, pair.producer));
        }
    }
    for (uint32_t slot = 0; slot < 2 * view->node_count; slot++) {
        learn_kind(&graph, view, view->slots[slot]);
    }
    for (uint32_t slot = 0; slot < 2 * view->node_count; slot++) {
        End end = slot_end(slot);
        NodeKind kind = graph_node(&graph, end_node(end))->kind;
        Port held = view->slots[slot];
        if (kind != NODE_NONE && port_takes(kind, end_port(end))) {
            graph_link(&graph, end, giver_for(view, held));
        } else if (is_node(held) && is_consumer(held)) {
            graph_link(&graph, end, main_end(held));
        }
    }
    return graph;
}
