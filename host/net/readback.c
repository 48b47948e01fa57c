// Readback walks from the root, and through each fan by the way that paths.h keeps.
//
// A template is read as a net of its own, and so is one that waits in a call whose arguments are
// variables. Its text is repeated after that; if it holds a free variable, only under the same
// lambdas.
#include "net/readback.h"

#include "kernels/name.h"
#include "net/read_blocked.h"

// Where the walk goes on: at a value, or nowhere if the port is SPENT.
typedef struct Place {
    Graph *graph;
    Port port;
} Place;

static inline Surroundings surroundings(const Reader *reader, const Graph *graph) {
    return (Surroundings){current_depth(reader) ? VECTOR_LAST(reader->binders.open).name : 0,
                          graph->calls};
}

static Graph *template_graph(Reader *reader, Port ref) {
    Job *job = reader->job;
    Graph *graph = table_intern(job, &reader->templates, &(Graph){.number = ref_template(ref)},
                                sizeof graph->number, sizeof *graph);
    if (graph->nodes) {
        return graph;
    }
    const Node *code = NULL;
    uint32_t count = view_template(reader->view, ref, &code).nodes + 1;
    Node *nodes = job_alloc(job, count * sizeof(Node));
    nodes[0] = (Node){make_header(ROOT, 0), SPENT, node_port(1), SPENT};
    for (uint32_t i = 1; i < count; i++) {
        copy_relocated(nodes + i, code + i - 1, node_port(1), 0);
    }
    NetView copy = {.state.nodes = count, .nodes = nodes, .disposable = true};
    *graph = (Graph){graph->number, view_wiring(job, &copy), .lambdas = UINT64_MAX};
    return graph;
}

static Place enter_template(Reader *reader, Port ref, Arguments arguments) {
    Graph *graph = template_graph(reader, ref);
    bool same_call = memcmp(&graph->arguments, &arguments, sizeof arguments) == 0;
    uint64_t lambdas = surroundings(reader, graph).lambdas;
    if (same_call && (graph->closed || graph->lambdas == lambdas)) {
        reader->free_variables_read += !graph->closed;
        tape_repeat(reader->job, &reader->tape, graph->text);
        return (Place){graph, SPENT};
    }
    graph->arguments = arguments;
    graph->calls += !same_call;
    graph->text.start = tape_place(&reader->tape);
    graph->lambdas = lambdas;
    graph->free_variables_before = reader->free_variables_read;
    postpone(reader, graph, SPENT);
    Node *holder = graph->nodes;
    for (uint32_t i = 0; i < MAX_ARITY && arguments.variables[i] != SPENT; i++) {
        (++holder)->first = arguments.variables[i];
    }
    return (Place){graph, holder->second};
}

static void leave_template(Reader *reader, Graph *graph) {
    graph->text.end = tape_place(&reader->tape);
    graph->closed = graph->free_variables_before == reader->free_variables_read;
    for (uint32_t i = 0; i < MAX_ARITY && graph->arguments.variables[i] != SPENT; i++) {
        graph->nodes[1 + i].first = SPENT;
    }
}

static inline void open_lambda(Reader *reader, Node *lambda) {
    binders_open(reader->job, &reader->binders, &reader->paths, lambda);
    tape_add(reader->job, &reader->tape, TERM_LAM);
    reader->tape.extra_bytes += reader->extra.lambda;
}

static inline bool is_head(const Node *node) {
    return header_type(node->header) == LAM || header_type(node->header) == FREE;
}

// The variable that a slot gives whatever the way to it, as the port of a free one; or SPENT.
static inline Port plain_variable(const Reader *reader, const Graph *graph, Port wire) {
    const Node *node = &graph->nodes[is_wire(wire) ? port_node(wire) : 0];
    if (header_type(node->header) == FREE) {
        return node->second;
    }
    if (header_type(node->header) != LAM || node->first == SPENT) {
        return SPENT;
    }
    if (is_free_variable(node->first)) {
        return node->first;
    }
    return binders_is_open_twice(&reader->binders, node) ? SPENT
                                                         : free_variable_port(node->first - 1);
}

static inline void add_variable(Reader *reader, uint32_t depth) {
    tape_add(reader->job, &reader->tape, form_variable(current_depth(reader) - 1 - depth));
    if (depth < reader->extra.free.count) {
        reader->tape.extra_bytes += reader->extra.free.names[depth].length - 1;
    }
}

static inline Place read_free_variable(Reader *reader, Port variable) {
    reader->free_variables_read++;
    if (!is_name(variable)) {
        add_variable(reader, free_variable_index(variable));
        return (Place){NULL, SPENT};
    }
    Port naming = reader->namings[name_index(variable)];
    if (naming == SPENT) {
        reader->reading.state = READING_FOLDED;
        return (Place){NULL, SPENT};
    }
    return (Place){&reader->heap, naming + FIRST_SLOT};
}

static inline Place read_head(Reader *reader, const Node *head) {
    Port note = header_type(head->header) == FREE ? head->second : head->first;
    if (is_free_variable(note)) {
        return read_free_variable(reader, note);
    }
    if (binders_is_open_twice(&reader->binders, head)) {
        detours_spoil_since(&reader->detours, 0);
        add_variable(reader, binders_find(reader->job, &reader->binders, &reader->paths, head));
    } else {
        add_variable(reader, note - 1);
    }
    return (Place){NULL, SPENT};
}

static inline void count_move(Reader *reader) {
    enum { MOVES_BETWEEN_POLLS = 1 << 12 };
    if (++reader->reading.cost % MOVES_BETWEEN_POLLS == 0) {
        job_poll(reader->job);
        tape_check(reader->job, &reader->tape);
    }
}

// Goes up the chain of fans from `wire` to `end`. Returns false if the way on is known, and sets
// `exit` to the value that it comes out at, or to SPENT.
static inline bool enter_fans(Reader *reader, Graph *graph, Port wire, Port end, Port *exit) {
    Node *fan = &graph->nodes[port_node(wire)];
    Surroundings now = surroundings(reader, graph);
    const Detour *known = detours_find(&reader->detours, fan, now);
    if (known) {
        reader->free_variables_read += known->has_free_variable;
        tape_repeat(reader->job, &reader->tape, known->text);
        *exit = known->exit == SPENT ? SPENT : word_at(graph, known->exit + wire % NODE_WORDS);
        return false;
    }
    uint32_t height = reader->paths.height;
    Choices run =
        paths_push(reader->job, &reader->paths, header_level(fan->header), graph->nodes, wire, end);
    VECTOR_PUSH(reader->job, reader->detours.begun,
                (BegunDetour){fan, now, tape_place(&reader->tape), reader->free_variables_read,
                              reader->branches.count, run, height});
    return true;
}

static inline Port leave_fans(Reader *reader, const Graph *graph, Port sup) {
    Paths *paths = &reader->paths;
    Detours *detours = &reader->detours;
    uint32_t level = header_level(word_at(graph, sup));
    Choices stack = paths_stack(paths, level);
    if (!stack || paths->runs.items[stack - 1].wiring != graph->nodes) {
        fail_stuck_net(reader->job);
    }
    Choices origin = paths->runs.items[stack - 1].origin;
    Descent descent = paths_pop(reader->job, paths, level, sup);
    detours_spoil_since(detours, origin);
    const BegunDetour *own = detours->begun.count ? &VECTOR_LAST(detours->begun) : NULL;
    if (own && own->run == origin && descent.end == paths->runs.items[origin - 1].first) {
        if (own->branches == reader->branches.count && own->height == paths->height &&
            same_surroundings(own->surroundings, surroundings(reader, graph))) {
            detours_finish(reader->job, detours, descent.last_sup, tape_place(&reader->tape),
                           reader->free_variables_read);
        } else {
            detours->begun.count--;
        }
    }
    return descent.value;
}

static inline uint32_t add_application(Reader *reader, Graph *graph, Port argument) {
    if (argument != SPENT) {
        tape_add(reader->job, &reader->tape, TERM_APP);
        postpone(reader, graph, argument);
    }
    return argument != SPENT;
}

static Port variable_given_by(const Reader *reader, Graph *graph, Port value) {
    value = wiring_follow(graph->nodes, value);
    while (is_wire(value) && header_type(graph->nodes[port_node(value)].header) == DUP) {
        value = paths_chain_end(graph->nodes, value);
    }
    return is_free_variable(value) ? value : plain_variable(reader, graph, value);
}

// A call that has a variable for each of its template's lambdas is a normal form. It faces the
// first. The rest are among the `later` arguments that were put off last, and are taken back.
static bool take_arguments(Reader *reader, Graph *graph, const Node *call, uint32_t later,
                           Arguments *arguments) {
    const Node *code = NULL;
    uint32_t arity = template_arity(view_template(reader->view, call->first, &code));
    if (arity > 1 + later) {
        return false;
    }
    for (uint32_t i = 0; i < arity; i++) {
        Port value = i ? reader->branches.items[reader->branches.count - i].port : call->third;
        arguments->variables[i] = variable_given_by(reader, graph, value);
        if (arguments->variables[i] == SPENT) {
            return false;
        }
    }
    reader->branches.count -= arity - 1;
    reader->tape.tokens.count -= arity - 1;
    return true;
}

// Climbs from a (-) slot, writing nothing, to the head of its spine. Returns false if the climb
// ends at work that is still to be done. Most looks at an unfinished net end so.
static bool has_head(Reader *reader, const Graph *graph, Port wire) {
    for (; is_wire(wire); count_move(reader)) {
        const Node *node = &graph->nodes[port_node(wire)];
        if (is_head(node) && (node->first != SPENT || header_type(node->header) == FREE)) {
            return true;
        }
        wire = is_head(node)                      ? SPENT
               : header_type(node->header) == DUP ? paths_chain_end(graph->nodes, wire)
                                                  : node->third;
    }
    stop_at(reader, wire);
    return false;
}

static Place read_call(Reader *reader, Graph *graph, Port wire, uint32_t later) {
    const Node *node = &graph->nodes[port_node(wire)];
    Arguments arguments = {0};
    if (header_type(node->header) == CALL && !(node->header & FOR_DATA) &&
        take_arguments(reader, graph, node, later + add_application(reader, graph, node->second),
                       &arguments)) {
        return enter_template(reader, node->first, arguments);
    }
    if (has_head(reader, graph, wire)) {
        reader->reading.state = READING_FOLDED;
    }
    return (Place){graph, SPENT};
}

// Climbs from a (-) slot, through applications and fans, to the variable at the head.
static inline Place read_spine(Reader *reader, Graph *graph, Port wire) {
    Place next = {graph, SPENT};
    uint32_t arguments = 0; // of the applications just climbed
    bool is_applied = false;
    for (; is_wire(wire); count_move(reader)) {
        Node *node = &graph->nodes[port_node(wire)];
        uint32_t type = header_type(node->header);
        if (type == APP) {
            arguments += add_application(reader, graph, node->second);
            arguments += add_application(reader, graph, node->first);
            is_applied = true;
            wire = node->third;
            continue;
        }
        if (type == DUP) {
            Port end = paths_chain_end(graph->nodes, wire);
            bool may_matter =
                header_level(node->header) < CPY_LEVELS && !plain_variable(reader, graph, end);
            if (may_matter && !enter_fans(reader, graph, wire, end, &next.port)) {
                return next;
            }
            wire = end;
        } else if (type == FREE || (type == LAM && node->first != SPENT)) {
            next = read_head(reader, node);
            reader->tape.extra_bytes += is_applied && next.port == SPENT ? reader->extra.spine : 0;
            return next;
        } else if (type == LAM) {
            wire = SPENT;
        } else if (type == CALL || type == GATE) {
            return read_call(reader, graph, wire, arguments);
        } else if (read_blocked(reader, graph, wire)) {
            is_applied = false;
            wire = node->third;
        } else {
            return next;
        }
        arguments = 0;
    }
    stop_at(reader, wire);
    return next;
}

static inline Place read_node(Reader *reader, Graph *graph, Port port) {
    Node *node = &graph->nodes[port_node(port)];
    uint32_t type = header_type(node->header);
    if (type == LAM) {
        open_lambda(reader, node);
        return (Place){graph, node->second};
    }
    if (type == PAIR) {
        tape_add(reader->job, &reader->tape, TERM_PAIR);
        reader->tape.extra_bytes -= reader->extra.spine; // its parts may go without brackets
        postpone(reader, graph, node->second);
        return (Place){graph, node->first};
    }
    if (type == NUM) {
        tape_add_number(reader->job, &reader->tape, node_number(*node));
        return (Place){graph, SPENT};
    }
    return (Place){graph, leave_fans(reader, graph, port)};
}

static inline void read_value(Reader *reader, Place place) {
    for (; place.port != SPENT; count_move(reader)) {
        Graph *graph = place.graph;
        Port port = wiring_follow(graph->nodes, place.port);
        place.port = SPENT;
        if (is_wire(port)) {
            bool may_be_blocked = graph == &reader->heap && reader->view->state.pairs;
            if (!may_be_blocked || has_head(reader, graph, port)) {
                place = read_spine(reader, graph, port);
            }
        } else if (is_node(port)) {
            place = read_node(reader, graph, port);
        } else if (is_ref(port)) {
            place = enter_template(reader, port, (Arguments){0});
        } else if (is_free_variable(port)) {
            place = read_free_variable(reader, port);
        } else if (is_small_number(port)) {
            tape_add_number(reader->job, &reader->tape, port_number(port));
        } else {
            fail_stuck_net(reader->job);
        }
    }
}

static void read_next_branch(Reader *reader) {
    Branch branch = VECTOR_POP(reader->branches);
    detours_rewind(reader->job, &reader->detours, reader->branches.count, tape_place(&reader->tape),
                   reader->free_variables_read);
    paths_rewind(&reader->paths, branch.mark);
    binders_close(&reader->binders, branch.depth);
    if (branch.port == SPENT) {
        leave_template(reader, branch.graph);
        return;
    }
    Port value = branch.place == NO_PLACE ? branch.port : read_blocked_part(reader, branch);
    read_value(reader, (Place){branch.graph, value});
}

static Port *find_namings(Job *job, const NetView *view) {
    uint32_t count = port_number(view->nodes[0].third);
    Port *namings = count ? JOB_ARRAY(job, Port, count) : NULL;
    for (uint32_t i = 0; count && i < view->state.nodes; i++) {
        if (is_naming(view->nodes[i])) {
            namings[name_index(view->nodes[i].third)] = node_port(i);
        }
    }
    return namings;
}

Reading readback(Job *job, const NetView *view, ExtraBytes extra, Form *result) {
    Reader reader = {.job = job, .extra = extra, .view = view, .namings = find_namings(job, view)};
    reader.heap = (Graph){.nodes = view_wiring(job, view)};
    // The outermost spine may go without brackets, and the lambdas of free names are not printed.
    reader.tape.extra_bytes = -extra.spine - (int64_t)extra.free.count * (1 + extra.lambda);
    Node *root = reader.heap.nodes;
    for (uint32_t i = free_variable_index(root->first); i; i--) {
        root->first = SPENT;
        open_lambda(&reader, root);
    }
    postpone(&reader, &reader.heap, root->second);
    while (reader.branches.count && reader.reading.state == READING_DONE) {
        read_next_branch(&reader);
    }
    view_release_wiring(job, view, reader.heap.nodes);
    paths_release(job, &reader.paths);
    VECTOR_RELEASE(job, reader.detours.begun);
    VECTOR_RELEASE(job, reader.detours.known);
    VECTOR_RELEASE(job, reader.branches);
    VECTOR_RELEASE(job, reader.binders.open);
    *result = reader.reading.state == READING_DONE ? tape_finish(job, &reader.tape) : (Form){0};
    return reader.reading;
}

static Reading read_form(Job *job, const NetView *view, void *result) {
    return readback(job, view, (ExtraBytes){0}, result);
}

NetReader readback_reader(Form *result) {
    return (NetReader){read_form, result};
}
