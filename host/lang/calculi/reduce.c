// Reduction by need, under global scope.
//
// A node can only be rewritten through its main port. So follow the main port to the next node, and
// that node's main port, and so on. If two main ports meet, that redex must come first. If instead
// the path ends, or closes on itself, every node on it is settled for good.
//
// From an application, the path goes down to the head. If the head is a variable it goes on to the
// variable's lambda, wherever that is, and climbs from there. This is how the result comes to need
// a redex in a discarded term.
//
// A deep copy leaves the variables that occur outside it with the original. So the original goes to
// the use that is needed first, and a copy that only such a variable asks for is put off until
// nothing else is left: or the original could go to a use that is about to be discarded.
#include "lang/calculi/graph.h"

typedef struct Reducer {
    Graph *graph;
    Span term;
    bool inspecting;
    Numbers path;
    Numbers consumers;   // the ends in the result that are still to be looked at
    Numbers postponed;   // those of them that wait for a deep copy
    bool is_last_resort; // the one in hand may not wait again
    Copier copier;
} Reducer;

//     ({x}f a)            let [A|x,y] = [A|a,b]; t
//     --------            ------------------------
//     x <- a; f           x <- a; y <- b; t
static void annihilate(Graph *graph, uint32_t a, uint32_t b) {
    graph_link(graph, graph_peer(graph, a, FIRST), graph_peer(graph, b, FIRST));
    graph_link(graph, graph_peer(graph, a, SECOND), graph_peer(graph, b, SECOND));
}

// The other three rules are one: each node passes through the other, and leaves a copy of itself
// on both of the other's wires.
//
//     ([A|a,b] c)              let [A|r,s] = {x}f; t      let [A|x,y] = [B|a,b]; t
//     ---------------------    -----------------------    -----------------------------
//     let [A|x0,x1] = c;       r <- {x0}f0; s <- {x1}f1   x <- [B|xa,xb]; y <- [B|ya,yb]
//     [A|(a x0),(b x1)]        x <- [A|x0,x1]             let [A|xa,ya] = a;
//                              let [A|f0,f1] = f; t       let [A|xb,yb] = b; t
static void commute(Graph *graph, uint32_t a, uint32_t b) {
    const uint32_t both[2] = {a, b};
    uint32_t made[2][2];
    for (uint32_t side = 0; side < 2; side++) {
        GraphNode passing = *graph_node(graph, both[1 - side]);
        NodeKind host = graph_node(graph, both[side])->kind;
        for (uint32_t port = FIRST; port <= SECOND; port++) {
            // On a wire that runs the other way, a pair is a projection and a projection a pair.
            NodeKind kind = passing.kind;
            if (port_takes(host, port) == port_takes(host, MAIN)) {
                kind = kind == NODE_PAIR ? NODE_PROJECT : NODE_PAIR;
            }
            uint32_t copy = graph_add(graph, kind, passing.label);
            graph_link(graph, end_of(copy, MAIN), graph_peer(graph, both[side], port));
            made[side][port - FIRST] = copy;
        }
    }
    for (uint32_t i = 0; i < 2; i++) {
        for (uint32_t j = 0; j < 2; j++) {
            graph_link(graph, end_of(made[0][i], FIRST + j), end_of(made[1][j], FIRST + i));
        }
    }
    // Whatever comes to stand for x0 or x1 is no part of the body that the two lambdas still have
    // in common; it may even be the other lambda. A SHARE keeps it out of deep copies made there.
    if (graph->has_shares && graph_node(graph, b)->kind == NODE_LAMBDA) {
        graph_insert_share(graph, end_of(made[0][0], FIRST));
        graph_insert_share(graph, end_of(made[0][1], FIRST));
    }
}

// The use that the path came by, if it came by one.
static End needed_use(const Reducer *reducer, uint32_t share) {
    const Graph *graph = reducer->graph;
    End asker = graph_across(graph, reducer->path.count ? end_of(VECTOR_LAST(reducer->path), MAIN)
                                                        : VECTOR_LAST(reducer->consumers));
    if (end_node(asker) == share) {
        return asker;
    }
    return end_of(share, graph_peer(graph, share, FIRST) == NOWHERE ? SECOND : FIRST);
}

static void rewrite(Reducer *reducer, uint32_t consumer, uint32_t value) {
    Graph *graph = reducer->graph;
    const GraphNode *taking = graph_node(graph, consumer);
    const GraphNode *given = graph_node(graph, value);
    job_step(graph->job, 1);
    reducer->is_last_resort = false;
    if (taking->kind == NODE_SHARE) {
        graph_copy(graph, &reducer->copier, needed_use(reducer, consumer));
        return;
    }
    if (taking->kind == NODE_APPLY ? given->kind == NODE_LAMBDA
                                   : given->kind == NODE_PAIR && given->label == taking->label) {
        annihilate(graph, consumer, value);
    } else {
        commute(graph, consumer, value);
    }
    graph_remove(graph, consumer);
    graph_remove(graph, value);
}

// A path that closes through a variable, as in (x {x}y), is a term like any other. One that only
// descends, or only climbs, is not.
static void refuse_vicious_circle(const Reducer *reducer, uint32_t start) {
    const Graph *graph = reducer->graph;
    bool climbs = node_is_value(graph_node(graph, start)->kind);
    for (size_t i = reducer->path.count - 1; reducer->path.items[i] != start; i--) {
        if (node_is_value(graph_node(graph, reducer->path.items[i])->kind) != climbs) {
            return;
        }
    }
    job_fail(graph->job, STATUS_STUCK, reducer->term, "the result depends on a vicious circle: %s",
             climbs ? "a term was substituted into itself"
                    : "a variable's value cannot be found without that same variable");
}

static void push_node(Reducer *reducer, uint32_t node) {
    graph_node(reducer->graph, node)->on_path = true;
    VECTOR_PUSH(reducer->graph->job, reducer->path, node);
}

static bool shares_application(const Graph *graph, uint32_t node) {
    return graph_node(graph, node)->kind == NODE_SHARE &&
           graph_node(graph, end_node(graph_peer(graph, node, MAIN)))->kind == NODE_APPLY;
}

static void postpone(Reducer *reducer) {
    while (reducer->path.count) {
        graph_node(reducer->graph, VECTOR_POP(reducer->path))->on_path = false;
    }
    VECTOR_PUSH(reducer->graph->job, reducer->postponed, VECTOR_POP(reducer->consumers));
}

// Rewrites until the node is settled, or has been rewritten itself, or must wait.
static GraphState settle(Reducer *reducer, uint32_t start) {
    Graph *graph = reducer->graph;
    push_node(reducer, start);
    while (reducer->path.count) {
        uint32_t node = VECTOR_LAST(reducer->path);
        End ahead = graph_peer(graph, node, MAIN);
        uint32_t next = end_node(ahead);
        bool redex = end_port(ahead) == MAIN && next >= GRAPH_FIRST_NODE;
        if (ahead == LOST || (redex && reducer->inspecting)) {
            return redex ? GRAPH_REDUCIBLE : GRAPH_LOST;
        }
        if (redex && graph_node(graph, next)->kind == NODE_SHARE && !reducer->is_last_resort) {
            postpone(reducer);
            break;
        }
        if (graph_node(graph, next)->on_path) {
            refuse_vicious_circle(reducer, next);
        } else if (!redex && !graph_node(graph, next)->settled) {
            push_node(reducer, next);
            continue;
        }
        reducer->path.count--;
        graph_node(graph, node)->on_path = false;
        if (redex && node_is_value(graph_node(graph, node)->kind)) {
            rewrite(reducer, next, node);
        } else if (redex || shares_application(graph, node)) {
            rewrite(reducer, node, next);
        } else {
            graph_node(graph, node)->settled = true;
        }
    }
    return GRAPH_NORMAL;
}

static void visit_parts(Reducer *reducer, End producer) {
    GraphNode *node = graph_node(reducer->graph, end_node(producer));
    if (node->visited || (node->kind == NODE_LAMBDA && end_port(producer) == FIRST)) {
        return;
    }
    node->visited = true;
    for (uint32_t port = SECOND + 1; port--;) {
        if (port_takes(node->kind, port)) {
            VECTOR_PUSH(reducer->graph->job, reducer->consumers, end_of(end_node(producer), port));
        }
    }
}

static GraphState walk_result(Reducer *reducer) {
    Job *job = reducer->graph->job;
    GraphState state = GRAPH_NORMAL;
    VECTOR_PUSH(job, reducer->consumers, RESULT);
    for (size_t turns = 1;
         state == GRAPH_NORMAL && (reducer->consumers.count || reducer->postponed.count); turns++) {
        if (!reducer->consumers.count) {
            VECTOR_PUSH(job, reducer->consumers, VECTOR_POP(reducer->postponed));
            reducer->is_last_resort = true;
        }
        End producer = graph_across(reducer->graph, VECTOR_LAST(reducer->consumers));
        if (producer == LOST) {
            state = GRAPH_LOST;
        } else if (graph_node(reducer->graph, end_node(producer))->settled) {
            reducer->consumers.count--;
            reducer->is_last_resort = false;
            visit_parts(reducer, producer);
        } else {
            state = settle(reducer, end_node(producer));
        }
        job_poll_sometimes(job, turns);
    }
    VECTOR_RELEASE(job, reducer->path);
    VECTOR_RELEASE(job, reducer->consumers);
    VECTOR_RELEASE(job, reducer->postponed);
    VECTOR_RELEASE(job, reducer->copier.marks);
    return state;
}

void graph_normalize(Graph *graph, Span term) {
    walk_result(&(Reducer){.graph = graph, .term = term});
}

GraphState graph_inspect(Graph *graph, Span term) {
    return walk_result(&(Reducer){.graph = graph, .term = term, .inspecting = true});
}
