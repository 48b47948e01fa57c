// A term as a graph whose wires can be followed both ways. Every route leads through it: it is
// turned into a device's net and back, it is reduced by need on the host, and it is printed.
//
//                  main port       first port      second port
//     LAMBDA       value    (+)    variable (+)    body     (-)
//     PAIR         value    (+)    left     (-)    right    (-)
//     APPLY        function (-)    argument (-)    result   (+)
//     PROJECT      value    (-)    left     (+)    right    (+)
//     SHARE        value    (-)    one use  (+)    another  (+)    of a variable used twice
//
// A wire runs from a (+) port, which gives a term, to a (-) port, which takes it. A projection has
// no body: with global scope, where it stands makes no difference. Nothing is ever erased, since a
// discarded term may yet bind a variable that is in use.
#ifndef EAC_LANG_CALCULI_GRAPH_H
#define EAC_LANG_CALCULI_GRAPH_H

#include "lang/calculi/syntax.h"
#include "net/net.h"
#include "net/view.h"

// A node's number times four, plus one of these.
typedef uint32_t End;
enum { MAIN, FIRST, SECOND };

enum {
    NOWHERE = 0,             // what takes a discarded term, and what gives `*`
    LOST = 1 << 2,           // gives what a device has erased
    RESULT = 2 << 2 | FIRST, // takes the whole term
    GRAPH_FIRST_NODE = 3,
    GRAPH_MAX_LABEL = (1 << 24) - 1,
};

typedef enum NodeKind {
    NODE_NONE,
    NODE_LAMBDA,
    NODE_PAIR,
    NODE_APPLY,
    NODE_PROJECT,
    NODE_SHARE,
} NodeKind;

typedef struct GraphNode {
    End peers[3];
    uint32_t kind : 3;
    uint32_t on_path : 1;
    uint32_t settled : 1; // no rule will ever touch it
    uint32_t visited : 1;
    uint32_t label : 24;
} GraphNode;
_Static_assert(sizeof(GraphNode) == 16, "the flags and the label share one word");

typedef VECTOR(uint32_t) Numbers;

typedef struct Graph {
    Job *job;
    VECTOR(GraphNode) nodes;
    uint32_t free_node; // heads a list that runs through the main ports, or is 0
    bool has_shares;
} Graph;

static inline End end_of(uint32_t node, uint32_t port) {
    return node << 2 | port;
}

static inline uint32_t end_node(End end) {
    return end >> 2;
}

static inline uint32_t end_port(End end) {
    return end & 3U;
}

static inline GraphNode *graph_node(const Graph *graph, uint32_t node) {
    return &graph->nodes.items[node];
}

static inline End graph_peer(const Graph *graph, uint32_t node, uint32_t port) {
    assert(node < graph->nodes.count && port <= SECOND);
    return graph->nodes.items[node].peers[port];
}

static inline End graph_across(const Graph *graph, End end) {
    return graph_peer(graph, end_node(end), end_port(end));
}

static inline void graph_link(Graph *graph, End a, End b) {
    graph->nodes.items[end_node(a)].peers[end_port(a)] = b;
    graph->nodes.items[end_node(b)].peers[end_port(b)] = a;
}

static inline bool node_is_value(NodeKind kind) {
    return kind == NODE_LAMBDA || kind == NODE_PAIR;
}

static inline bool port_takes(NodeKind kind, uint32_t port) {
    switch (port) {
    case MAIN:
        return !node_is_value(kind);
    case FIRST:
        return kind == NODE_PAIR || kind == NODE_APPLY;
    default:
        return node_is_value(kind);
    }
}

// graph.c

// Makes room for `nodes` nodes, or fails at once if there can be none.
Graph graph_new(Job *job, uint64_t nodes);
void graph_release(Graph *graph);
// All its ports lead NOWHERE. Pointers to nodes do not survive it.
uint32_t graph_add(Graph *graph, NodeKind kind, uint32_t label);
void graph_remove(Graph *graph, uint32_t node);
// Lets `consumer` have what `producer` gives, through a SHARE if something else has it already.
void graph_use(Graph *graph, End producer, End consumer);
// Puts a SHARE on the producer's wire, and returns its free end.
End graph_insert_share(Graph *graph, End producer);

// Each reference becomes a fresh copy of its definition.
Graph graph_from_phrase(Job *job, const Book *book, const Phrase *phrase);
Graph graph_from_form(Job *job, const Form *lambda_term);

// exchange.c

// A SHARE becomes a fan; summary.c says when that is sound.
void graph_to_net(const Graph *graph, Net *net);
Graph graph_from_view(Job *job, const NetView *view);

// reduce.c

// Takes the steps that the result needs, and no others. A vicious circle is STATUS_STUCK.
void graph_normalize(Graph *graph, Span term);

typedef enum GraphState { GRAPH_NORMAL, GRAPH_REDUCIBLE, GRAPH_LOST } GraphState;

// Changes no wire, but stops where graph_normalize would take a step or meet LOST.
GraphState graph_inspect(Graph *graph, Span term);

// copy.c

// Scratch space that starts zeroed.
typedef struct Copier {
    Numbers marks; // by node
    Numbers marked;
    Numbers members;
    Numbers climbing;
} Copier;

// Gives this use of a SHARE the term, and the other a copy with fresh binders. Removes the SHARE.
void graph_copy(Graph *graph, Copier *copier, End use);

// print.c

// Appends what the result reaches. Only variables may be shared. The notation, which is that of
// lambdas, is NOTATION_BRACES, NOTATION_GREEK or NOTATION_EAC.
void graph_print(const Graph *graph, Calculus calculus, Notation notation, const Labels *labels,
                 Text *text);

#endif
