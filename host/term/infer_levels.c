// Finds how many boxes must stand around each node.
//
// The value of each node is a point, and so is the variable of each lambda. A point's level is the
// depth, in boxes, of what arrives there. A lambda sits at the level of its value, and an
// application at that of its function. Then:
//
//   - the parts of a node, and its value, are at least as deep as the node;
//   - a variable is at least as deep as its lambda, and deeper if it is used twice;
//   - no node between a lambda and a use of its variable is shallower than the lambda;
//   - where a value flows from one point to another, the second is at least as deep; and it is
//     just as deep if a lambda can flow there, since a lambda never changes its level.
//
// Flows are found by unification, but only along the paths that a lambda takes. A variable that is
// never given a value thus has no type to keep to, and may be used in any way. The least levels are
// the longest paths in the graph of constraints, and exist unless a cycle has a strict edge.
#include "term/infer_tree.h"

typedef enum EdgeKind { EDGE_NOT_SHALLOWER, EDGE_DEEPER, EDGE_FLOW } EdgeKind;

typedef struct Edge {
    uint32_t target;
    uint32_t next; // from the same point; 0 ends the list
    EdgeKind kind;
} Edge;

typedef struct Flow {
    uint32_t source;
    uint32_t target;
} Flow;

typedef struct ConstraintGraph {
    Job *job;
    const TreeNode *nodes;
    uint32_t node_count;
    uint32_t point_count;
    VECTOR(Edge) edges;
    uint32_t *first_edges; // by point

    uint32_t *lambdas;   // by point: one that reaches it, or NO_NODE
    uint32_t *roots;     // by node: a union-find forest
    VECTOR(Flow) active; // flows that carry a lambda and are still to be followed
} ConstraintGraph;

static uint32_t *new_numbers(Job *job, size_t count, uint32_t value) {
    uint32_t *numbers = job_alloc(job, count * sizeof *numbers);
    for (size_t i = 0; i < count; i++) {
        numbers[i] = value;
    }
    return numbers;
}

static void release_numbers(Job *job, uint32_t *numbers, size_t count) {
    job_release(job, numbers, count * sizeof *numbers);
}

static uint32_t find_root(uint32_t *roots, uint32_t member) {
    uint32_t root = member;
    while (roots[root] != NO_NODE) {
        root = roots[root];
    }
    while (member != root) {
        uint32_t next = roots[member];
        roots[member] = root;
        member = next;
    }
    return root;
}

// The point of a node's value has the node's own number.
static uint32_t variable_point(const ConstraintGraph *graph, uint32_t lambda) {
    return graph->node_count + lambda;
}

// The point whose level a lambda or an application has.
static uint32_t level_point(const ConstraintGraph *graph, uint32_t node) {
    return graph->nodes[node].kind == TERM_APP ? node + 1 : node;
}

static void add_edge(ConstraintGraph *graph, uint32_t source, uint32_t target, EdgeKind kind) {
    if (graph->edges.count == graph->edges.capacity) {
        job_poll(graph->job);
        if (graph->edges.count > INT32_MAX) {
            job_exhausted(graph->job, RESOURCE_MEMORY);
        }
    }
    VECTOR_PUSH(graph->job, graph->edges, (Edge){target, graph->first_edges[source], kind});
    graph->first_edges[source] = (uint32_t)graph->edges.count - 1;
}

static void constrain_nodes(ConstraintGraph *graph) {
    for (uint32_t i = 0; i < graph->node_count; i++) {
        const TreeNode *node = &graph->nodes[i];
        if (node->kind == TERM_VAR) {
            add_edge(graph, variable_point(graph, node->binder), i, EDGE_FLOW);
        } else if (node->kind == TERM_LAM) {
            add_edge(graph, i, i + 1, EDGE_NOT_SHALLOWER);
            add_edge(graph, i, variable_point(graph, i),
                     infer_is_shared(node) ? EDGE_DEEPER : EDGE_NOT_SHALLOWER);
        } else {
            add_edge(graph, level_point(graph, i), node->argument, EDGE_NOT_SHALLOWER);
            add_edge(graph, level_point(graph, i), i, EDGE_NOT_SHALLOWER);
        }
    }
}

// A node need only be as deep as the innermost lambda whose variable it holds, since the others are
// free in that lambda. So inner lambdas go first, and later walks skip the nodes that they took.
static void constrain_scopes(ConstraintGraph *graph) {
    uint32_t *parents = new_numbers(graph->job, graph->node_count, NO_NODE);
    uint32_t *taken = new_numbers(graph->job, graph->node_count, NO_NODE);
    for (uint32_t i = 0; i < graph->node_count; i++) {
        if (graph->nodes[i].kind != TERM_VAR) {
            parents[i + 1] = i;
        }
        if (graph->nodes[i].kind == TERM_APP) {
            parents[graph->nodes[i].argument] = i;
        }
    }
    for (uint32_t lambda = graph->node_count; lambda--;) {
        // So far, the edges from a variable lead to its uses.
        for (uint32_t edge = graph->first_edges[variable_point(graph, lambda)]; edge;
             edge = graph->edges.items[edge].next) {
            uint32_t node = find_root(taken, parents[graph->edges.items[edge].target]);
            for (; node != lambda; node = find_root(taken, parents[node])) {
                add_edge(graph, lambda, level_point(graph, node), EDGE_NOT_SHALLOWER);
                taken[node] = lambda;
            }
        }
    }
    release_numbers(graph->job, parents, graph->node_count);
    release_numbers(graph->job, taken, graph->node_count);
}

static void add_flow(ConstraintGraph *graph, uint32_t source, uint32_t target) {
    add_edge(graph, source, target, EDGE_FLOW);
    if (graph->lambdas[source] != NO_NODE) {
        VECTOR_PUSH(graph->job, graph->active, (Flow){source, target});
    }
}

// The first lambda to reach a point flows on from it, and is called if the point is applied.
static void arrive(ConstraintGraph *graph, uint32_t point, uint32_t lambda) {
    graph->lambdas[point] = lambda;
    for (uint32_t i = graph->first_edges[point]; i; i = graph->edges.items[i].next) {
        if (graph->edges.items[i].kind == EDGE_FLOW) {
            VECTOR_PUSH(graph->job, graph->active, (Flow){point, graph->edges.items[i].target});
        }
    }
    if (point && point < graph->node_count && graph->nodes[point - 1].kind == TERM_APP) {
        add_flow(graph, graph->nodes[point - 1].argument, variable_point(graph, lambda));
        add_flow(graph, lambda + 1, point - 1);
    }
}

// Lambdas that reach one point are treated as one from then on.
static void unify(ConstraintGraph *graph, uint32_t first, uint32_t second) {
    first = find_root(graph->roots, first);
    second = find_root(graph->roots, second);
    if (first != second) {
        graph->roots[first] = second;
        add_flow(graph, variable_point(graph, first), variable_point(graph, second));
        add_flow(graph, variable_point(graph, second), variable_point(graph, first));
        add_flow(graph, first + 1, second + 1);
        add_flow(graph, second + 1, first + 1);
    }
}

static void follow_flows(ConstraintGraph *graph) {
    Job *job = graph->job;
    graph->lambdas = new_numbers(job, graph->point_count, NO_NODE);
    graph->roots = new_numbers(job, graph->node_count, NO_NODE);
    for (uint32_t i = 0; i < graph->node_count; i++) {
        if (graph->nodes[i].kind == TERM_LAM) {
            arrive(graph, i, i);
        }
    }
    while (graph->active.count) {
        Flow flow = VECTOR_POP(graph->active);
        add_edge(graph, flow.target, flow.source, EDGE_NOT_SHALLOWER);
        if (graph->lambdas[flow.target] == NO_NODE) {
            arrive(graph, flow.target, graph->lambdas[flow.source]);
        } else {
            unify(graph, graph->lambdas[flow.source], graph->lambdas[flow.target]);
        }
    }
    release_numbers(job, graph->lambdas, graph->point_count);
    release_numbers(job, graph->roots, graph->node_count);
    VECTOR_RELEASE(job, graph->active);
}

// Tarjan's strongly connected components.

typedef struct TarjanFrame {
    uint32_t point;
    uint32_t edge;
    uint32_t lowlink; // the least index that it is known to reach
} TarjanFrame;

typedef struct Components {
    uint32_t *roots; // by point; NO_NODE until its component is closed
    uint32_t *order; // the points, with no edge from a later component to an earlier one
    uint32_t unordered;
    uint32_t *indices; // by point: where it stands in `stack`; NO_NODE until it is visited
    VECTOR(uint32_t) stack;
    VECTOR(TarjanFrame) frames;
} Components;

static void enter_point(const ConstraintGraph *graph, Components *components, uint32_t point) {
    uint32_t index = (uint32_t)components->stack.count;
    components->indices[point] = index;
    VECTOR_PUSH(graph->job, components->stack, point);
    VECTOR_PUSH(graph->job, components->frames,
                (TarjanFrame){point, graph->first_edges[point], index});
}

static void lower_lowlink(TarjanFrame *frame, uint32_t index) {
    if (index < frame->lowlink) {
        frame->lowlink = index;
    }
}

static void leave_point(Components *components) {
    TarjanFrame frame = VECTOR_POP(components->frames);
    if (frame.lowlink < components->indices[frame.point]) {
        lower_lowlink(&VECTOR_LAST(components->frames), frame.lowlink);
        return;
    }
    while (components->stack.count > frame.lowlink) {
        uint32_t member = VECTOR_POP(components->stack);
        components->roots[member] = frame.point;
        components->order[--components->unordered] = member;
    }
}

static void search_from(const ConstraintGraph *graph, Components *components, uint32_t start) {
    enter_point(graph, components, start);
    while (components->frames.count) {
        TarjanFrame *frame = &VECTOR_LAST(components->frames);
        if (!frame->edge) {
            leave_point(components);
            continue;
        }
        Edge edge = graph->edges.items[frame->edge];
        frame->edge = edge.next;
        if (components->indices[edge.target] == NO_NODE) {
            enter_point(graph, components, edge.target);
        } else if (components->roots[edge.target] == NO_NODE) {
            lower_lowlink(frame, components->indices[edge.target]);
        }
    }
}

static Components find_components(const ConstraintGraph *graph) {
    Job *job = graph->job;
    Components components = {.roots = new_numbers(job, graph->point_count, NO_NODE),
                             .order = new_numbers(job, graph->point_count, NO_NODE),
                             .unordered = graph->point_count,
                             .indices = new_numbers(job, graph->point_count, NO_NODE)};
    for (uint32_t point = 0; point < graph->point_count; point++) {
        if (components.indices[point] == NO_NODE) {
            search_from(graph, &components, point);
        }
    }
    release_numbers(job, components.indices, graph->point_count);
    VECTOR_RELEASE(job, components.stack);
    VECTOR_RELEASE(job, components.frames);
    return components;
}

// Marks the variables that would have to be deeper than themselves, and returns one. A cycle may
// pass through many, so one that is applied to itself is blamed first.
static uint32_t find_obstacle(const ConstraintGraph *graph, const uint32_t *roots,
                              uint32_t *faults) {
    const TreeNode *nodes = graph->nodes;
    uint32_t obstacle = NO_NODE;
    bool is_self_applied = false;
    for (uint32_t i = 1; i < graph->node_count; i++) {
        uint32_t lambda = nodes[i].binder;
        if (nodes[i].kind != TERM_VAR || !infer_is_shared(&nodes[lambda]) ||
            roots[lambda] != roots[variable_point(graph, lambda)]) {
            continue;
        }
        faults[lambda] = 1;
        if (!is_self_applied) {
            is_self_applied = infer_is_self_application(&nodes[i - 1]);
            obstacle = is_self_applied || obstacle == NO_NODE ? lambda : obstacle;
        }
    }
    return obstacle;
}

static void assign_levels(const ConstraintGraph *graph, const Components *components,
                          uint32_t *levels) {
    const uint32_t *roots = components->roots;
    uint32_t *depths = new_numbers(graph->job, graph->point_count, 0);
    for (uint32_t i = 0; i < graph->point_count; i++) {
        uint32_t point = components->order[i];
        for (uint32_t at = graph->first_edges[point]; at; at = graph->edges.items[at].next) {
            Edge edge = graph->edges.items[at];
            uint32_t least = depths[roots[point]] + (edge.kind == EDGE_DEEPER);
            if (depths[roots[edge.target]] < least) {
                depths[roots[edge.target]] = least;
            }
        }
    }
    for (uint32_t i = 0; i < graph->node_count; i++) {
        const TreeNode *node = &graph->nodes[i];
        levels[i] = node->kind == TERM_VAR
                        ? levels[node->binder] + infer_is_shared(&graph->nodes[node->binder])
                        : depths[roots[level_point(graph, i)]];
    }
    release_numbers(graph->job, depths, graph->point_count);
}

uint32_t infer_levels(Job *job, const Tree *tree, uint32_t *levels) {
    uint32_t count = (uint32_t)tree->count;
    ConstraintGraph graph = {
        .job = job, .nodes = tree->items, .node_count = count, .point_count = 2 * count};
    graph.first_edges = new_numbers(job, graph.point_count, 0);
    VECTOR_RESERVE(job, graph.edges, 4 * tree->count);
    VECTOR_PUSH(job, graph.edges, (Edge){0});
    constrain_nodes(&graph);
    constrain_scopes(&graph);
    job_poll(job);
    follow_flows(&graph);
    job_poll(job);

    Components components = find_components(&graph);
    job_poll(job);
    uint32_t obstacle = find_obstacle(&graph, components.roots, levels);
    if (obstacle == NO_NODE) {
        assign_levels(&graph, &components, levels);
    }
    release_numbers(job, components.roots, graph.point_count);
    release_numbers(job, components.order, graph.point_count);
    release_numbers(job, graph.first_edges, graph.point_count);
    VECTOR_RELEASE(job, graph.edges);
    return obstacle;
}
