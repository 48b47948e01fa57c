// The deep copy that a variable of the Ultimate Calculus gets when it is used twice.
//
// The copy takes in the term's own lambdas, applications and pairs, and each projection that has
// both its variables in the term. It stops at other variables, which the two terms then share. The
// exception is a variable whose value depends on a lambda that is being copied: that value is
// copied too, or it would be left with the old lambda's variable. To find those, the copier climbs
// from the variable of each lambda that it takes in.
#include "lang/calculi/graph.h"

// A node's mark is 0, one of these, or the number of its copy.
enum { BELOW_MEMBER = 1, ABOVE_VARIABLE = 2 };

static bool is_member(const Copier *copier, uint32_t node) {
    return copier->marks.items[node] >= GRAPH_FIRST_NODE;
}

static void mark(Job *job, Copier *copier, uint32_t node, uint32_t value) {
    if (!copier->marks.items[node]) {
        VECTOR_PUSH(job, copier->marked, node);
    }
    copier->marks.items[node] = value;
    job_step(job, 1);
}

static void add_member(Graph *graph, Copier *copier, uint32_t node) {
    GraphNode original = *graph_node(graph, node);
    mark(graph->job, copier, node, graph_add(graph, original.kind, original.label));
    VECTOR_PUSH(graph->job, copier->members, node);
    if (original.kind == NODE_LAMBDA) {
        VECTOR_PUSH(graph->job, copier->climbing, end_of(node, FIRST));
    }
}

static void descend(Graph *graph, Copier *copier, End producer) {
    uint32_t node = end_node(producer);
    NodeKind kind = graph_node(graph, node)->kind;
    if (producer == NOWHERE || is_member(copier, node) ||
        (kind == NODE_LAMBDA && end_port(producer) == FIRST)) {
        return;
    }
    uint32_t known = copier->marks.items[node];
    if ((kind == NODE_PROJECT && !known) || (kind == NODE_SHARE && known != ABOVE_VARIABLE)) {
        mark(graph->job, copier, node, BELOW_MEMBER);
    } else {
        add_member(graph, copier, node);
    }
}

static void climb(Graph *graph, Copier *copier, End producer, uint32_t share) {
    uint32_t node = end_node(graph_across(graph, producer));
    if (node < GRAPH_FIRST_NODE || node == share || copier->marks.items[node] >= ABOVE_VARIABLE) {
        return;
    }
    if (copier->marks.items[node] == BELOW_MEMBER) {
        add_member(graph, copier, node);
    } else {
        mark(graph->job, copier, node, ABOVE_VARIABLE);
    }
    NodeKind kind = graph_node(graph, node)->kind;
    for (uint32_t port = MAIN; port <= SECOND; port++) {
        if (!port_takes(kind, port) && (kind != NODE_LAMBDA || port == MAIN)) {
            VECTOR_PUSH(graph->job, copier->climbing, end_of(node, port));
        }
    }
}

static void find_members(Graph *graph, Copier *copier, uint32_t share) {
    size_t unmarked = graph->nodes.count - copier->marks.count;
    VECTOR_RESERVE(graph->job, copier->marks, unmarked);
    memset(copier->marks.items + copier->marks.count, 0, unmarked * sizeof(uint32_t));
    copier->marks.count += unmarked;

    add_member(graph, copier, end_node(graph_peer(graph, share, MAIN)));
    for (size_t done = 0; done < copier->members.count || copier->climbing.count;) {
        if (done == copier->members.count) {
            climb(graph, copier, VECTOR_POP(copier->climbing), share);
            continue;
        }
        uint32_t node = copier->members.items[done++];
        for (uint32_t port = MAIN; port <= SECOND; port++) {
            if (port_takes(graph_node(graph, node)->kind, port)) {
                descend(graph, copier, graph_peer(graph, node, port));
            }
        }
    }
}

// Where the copy gets what the original gets from `producer`.
static End counterpart(const Copier *copier, End producer) {
    uint32_t node = end_node(producer);
    return is_member(copier, node) ? end_of(copier->marks.items[node], end_port(producer))
                                   : producer;
}

// Returns the end that gives the copy.
static End copy_term(Graph *graph, Copier *copier, uint32_t share) {
    find_members(graph, copier, share);
    for (size_t i = 0; i < copier->members.count; i++) {
        uint32_t node = copier->members.items[i];
        for (uint32_t port = MAIN; port <= SECOND; port++) {
            if (port_takes(graph_node(graph, node)->kind, port)) {
                graph_use(graph, counterpart(copier, graph_peer(graph, node, port)),
                          end_of(copier->marks.items[node], port));
            }
        }
    }
    End copy = counterpart(copier, graph_peer(graph, share, MAIN));
    while (copier->marked.count) {
        copier->marks.items[VECTOR_POP(copier->marked)] = 0;
    }
    copier->members.count = 0;
    return copy;
}

void graph_copy(Graph *graph, Copier *copier, End use) {
    uint32_t share = end_node(use);
    End other = end_of(share, FIRST + SECOND - end_port(use));
    if (graph_across(graph, other) != NOWHERE) {
        End copy = copy_term(graph, copier, share);
        graph_link(graph, copy, graph_across(graph, other));
    }
    graph_link(graph, graph_peer(graph, share, MAIN), graph_across(graph, use));
    graph_remove(graph, share);
}
