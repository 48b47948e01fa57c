// The state of a readback, and the parts of the result that it has put off.
#ifndef EAC_NET_READER_H
#define EAC_NET_READER_H

#include "kernels/number.h"
#include "net/binders.h"
#include "net/detours.h"
#include "term/print.h"

// The variables that a template is applied to, as ports of free variables; then SPENT.
typedef struct Arguments {
    Port variables[MAX_ARITY];
} Arguments;

// The heap, or one template, as view_wiring gives it. The first slot of a template's leading lambda
// holds the variable that it is given.
typedef struct Graph {
    uint32_t number; // of the template
    Node *nodes;

    // A template's latest reading.
    Arguments arguments;
    uint64_t calls; // counts the changes of those
    Stretch text;
    uint64_t lambdas; // as in Surroundings
    uint64_t free_variables_before;
    bool closed;
} Graph;

// A part that is still to be read. That is a value; or with SPENT for its port, the end of a
// template; or with a consumer, the branches of an IF, or a register of an OP's formula.
typedef struct Branch {
    Graph *graph;
    PathMark mark;
    Port port;
    uint32_t depth;
    uint32_t place; // NO_PLACE for a value
    uint32_t constant;
} Branch;

enum { NO_PLACE = FIRST_RESULT_REGISTER + MAX_INSTRUCTIONS };

typedef struct Reader {
    Job *job;
    Tape tape;
    ExtraBytes extra;
    const NetView *view;
    Graph heap;
    Port *namings;                // by name; SPENT if it has gone
    uint64_t free_variables_read; // or names
    Table templates;              // of graphs
    Paths paths;
    Detours detours;
    VECTOR(Branch) branches;
    Binders binders;
    Reading reading;
} Reader;

static inline uint32_t current_depth(const Reader *reader) {
    return (uint32_t)reader->binders.open.count;
}

static inline Port word_at(const Graph *graph, Port address) {
    return ((const Port *)graph->nodes)[address];
}

static inline void postpone_part(Reader *reader, Graph *graph, Port port, uint32_t place,
                                 uint32_t constant) {
    VECTOR_PUSH(
        reader->job, reader->branches,
        (Branch){graph, paths_mark(&reader->paths), port, current_depth(reader), place, constant});
}

static inline void postpone(Reader *reader, Graph *graph, Port port) {
    postpone_part(reader, graph, port, NO_PLACE, 0);
}

_Noreturn static inline void fail_stuck_net(Job *job) {
    job_failure(job, STATUS_STUCK, NO_SPAN,
                "the term is stuck: it applies a box or duplicates a lambda")
        ->hint = "open a box with a duplication before applying it, and box what is duplicated";
    job_throw(job);
}

// The walk cannot go on from a node with this feed.
static inline void stop_at(Reader *reader, Port feed) {
    if (!reader->view->state.pairs) {
        fail_stuck_net(reader->job);
    }
    reader->reading.state = READING_PENDING;
    reader->reading.needed_pair = is_pair_mark(feed) ? feed - pair_mark(0) : NO_PAIR;
}

// Returns whether the value is a number.
static inline bool find_number(const Graph *graph, Port port, uint32_t *value) {
    port = wiring_follow(graph->nodes, port);
    bool is_large = is_node(port) && header_type(word_at(graph, port)) == NUM;
    *value = is_large ? node_number(graph->nodes[port_node(port)]) : port_number(port);
    return is_large || is_small_number(port);
}

#endif
