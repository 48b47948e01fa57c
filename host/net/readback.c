// Readback walks from the root, and through each fan. Going up out of a DUP notes which side it
// came by, and the next SUP of that level is left by the same side. A shared lambda may be open
// more than once; a variable belongs to the one that was entered with the same shallower choices.
//
// A template is read as a net of its own the first time, and repeated after that.
#include "net/readback.h"

#include "net/detours.h"
#include "net/paths.h"

// The heap, or one template. For each node, `notes` has its kind in the low bits, and above them:
//     APP, CALL, DUP    the wire that feeds it
//     LAM               1 + the depth at which it was last opened, or 0
//     (as REF)          the pair that it is in, as view_holders gives it
typedef struct Graph {
    NetView view;
    Port *notes;
    Stretch text;
} Graph;

typedef struct OpenLambda {
    Port *note;
    Port shadowed;
    uint32_t saved_count;
    uint64_t scope;
    size_t saved_at; // its choices, in Reader.saved
} OpenLambda;

// An argument that is still to be read, or with SPENT for its port, the end of a template.
typedef struct Task {
    Graph *graph;
    size_t trail_length;
    Port port;
    uint32_t depth;
} Task;

typedef struct Reader {
    Job *job;
    Tape tape;
    Graph heap;
    VECTOR(Graph *) templates;
    Table template_places;
    Paths paths;
    Detours detours;
    VECTOR(Task) tasks;
    VECTOR(OpenLambda) lambdas;
    VECTOR(Choices) saved;
    Reading reading;
} Reader;

static void take_notes(Job *job, Graph *graph) {
    const NetView *view = &graph->view;
    graph->notes = view_holders(job, view);
    for (uint32_t node = 0; node < view->node_count; node++) {
        Port holder = graph->notes[node];
        if (port_kind(holder) == VAR) {
            uint32_t kind = port_kind(view->slots[port_slot(holder)]);
            graph->notes[node] = kind == LAM ? LAM : holder - VAR + kind;
        }
    }
    if (port_kind(view->root) == LAM) {
        graph->notes[port_node(view->root)] = LAM;
    }
}

static Graph *template_graph(Job *job, const NetView *heap, const Template *function) {
    const uint32_t *words = heap->code + function->code;
    Port *slots = job_alloc(job, 2 * sizeof *slots * function->nodes);
    Level *levels = job_alloc(job, sizeof *levels * function->nodes);
    for (size_t node = 0; node < function->nodes; node++, words += NODE_WORDS) {
        slots[2 * node] = words[0];
        slots[2 * node + 1] = words[1];
        levels[node] = (Level)words[2];
    }
    Graph *graph = JOB_NEW(job, Graph);
    graph->view = (NetView){
        .slots = slots, .levels = levels, .node_count = function->nodes, .root = function->root};
    take_notes(job, graph);
    return graph;
}

static inline void postpone(Reader *reader, Graph *graph, Port port) {
    VECTOR_PUSH(reader->job, reader->tasks,
                (Task){graph, reader->paths.trail.count, port, (uint32_t)reader->lambdas.count});
    reader->paths.recording = true;
}

// Returns the template's graph if it has to be read, and NULL if it has been repeated.
static Graph *enter_template(Reader *reader, Port ref) {
    Job *job = reader->job;
    const Template *function = &reader->heap.view.templates[ref_template(ref)];
    Name key = {(const char *)&function->code, sizeof function->code};
    uint32_t *place = table_place(job, &reader->template_places, key);
    if (*place == TABLE_ABSENT) {
        *place = (uint32_t)reader->templates.count;
        Graph *graph = template_graph(job, &reader->heap.view, function);
        VECTOR_PUSH(job, reader->templates, graph);
        graph->text.start = tape_place(&reader->tape);
        postpone(reader, graph, SPENT);
        return graph;
    }
    tape_repeat(job, &reader->tape, reader->templates.items[*place]->text);
    return NULL;
}

// How many of the levels under `level` it takes to cover every choice that is on a stack.
static uint32_t levels_with_choices(const Paths *paths, uint32_t level) {
    uint32_t count = level < paths->stacks.count ? level : (uint32_t)paths->stacks.count;
    while (count && !paths->stacks.items[count - 1]) {
        count--;
    }
    return count;
}

static inline void open_lambda(Reader *reader, Graph *graph, uint32_t node) {
    Job *job = reader->job;
    uint32_t count = levels_with_choices(&reader->paths, graph->view.levels[node]);
    Port *note = &graph->notes[node];
    VECTOR_PUSH(
        job, reader->lambdas,
        (OpenLambda){note, *note, count, tape_place(&reader->tape) + 1, reader->saved.count});
    for (uint32_t level = 0; level < count; level++) {
        VECTOR_PUSH(job, reader->saved, reader->paths.stacks.items[level]);
    }
    *note = (uint32_t)reader->lambdas.count << KIND_BITS | LAM;
    tape_add(job, &reader->tape, TERM_LAM);
}

static inline void close_lambdas(Reader *reader, uint32_t depth) {
    while (reader->lambdas.count > depth) {
        OpenLambda lambda = VECTOR_POP(reader->lambdas);
        *lambda.note = lambda.shadowed;
        reader->saved.count = lambda.saved_at;
    }
}

static bool was_entered_this_way(const Reader *reader, const OpenLambda *lambda, uint32_t level) {
    uint32_t count = levels_with_choices(&reader->paths, level);
    return count == lambda->saved_count &&
           (!count || memcmp(reader->saved.items + lambda->saved_at, reader->paths.stacks.items,
                             count * sizeof(Choices)) == 0);
}

static inline void add_variable(Reader *reader, Port note, uint32_t level) {
    const OpenLambda *lambda = &reader->lambdas.items[port_slot(note) - 1];
    if (lambda->shadowed != LAM) {
        detours_spoil(&reader->detours);
    }
    while (lambda->shadowed != LAM && !was_entered_this_way(reader, lambda, level)) {
        lambda = &reader->lambdas.items[port_slot(lambda->shadowed) - 1];
    }
    tape_add(reader->job, &reader->tape,
             form_variable((uint32_t)(&VECTOR_LAST(reader->lambdas) - lambda)));
}

_Noreturn static void fail_stuck(Job *job) {
    job_failure(job, STATUS_STUCK, NO_SPAN,
                "the term is stuck: it applies a box or duplicates a lambda")
        ->hint = "open a box with a duplication before applying it, and box what is duplicated";
    job_throw(job);
}

// The walk cannot go on from this wire.
static void stop_at(Reader *reader, Port wire, Port note) {
    const NetView *view = &reader->heap.view;
    if (!view->pair_count) {
        fail_stuck(reader->job);
    }
    reader->reading.state = READING_PENDING;
    reader->reading.needed_pair = held_by_pair(note) ? holding_pair(note) : NO_PAIR;
    for (uint32_t i = 0; note == SPENT && i < view->pair_count; i++) {
        if (view->pairs[i].consumer == wire) {
            reader->reading.needed_pair = i;
        }
    }
}

// Short readings do without detours.
static void tend_long_reading(Reader *reader) {
    job_poll(reader->job);
    if (!reader->detours.known) {
        reader->detours.known = JOB_ARRAY(reader->job, Detour, KNOWN_DETOURS);
    }
}

static inline void count_move(Reader *reader) {
    enum { MOVES_BETWEEN_POLLS = 1 << 12 };
    if (++reader->reading.cost % MOVES_BETWEEN_POLLS == 0) {
        tend_long_reading(reader);
    }
}

static inline Surroundings surroundings(const Reader *reader) {
    return (Surroundings){reader->tasks.count,
                          reader->lambdas.count ? VECTOR_LAST(reader->lambdas).scope : 0};
}

// Returns the value that the walk comes out at if the way there is known, or else SPENT.
static inline Port enter_fan(Reader *reader, Graph *graph, uint32_t wire, bool folded) {
    uint32_t level = graph->view.levels[wire / 2];
    if (reader->detours.known && !folded) {
        const Detour *known = detours_enter(reader->job, &reader->detours, &graph->notes[wire / 2],
                                            level, surroundings(reader), tape_place(&reader->tape));
        if (known) {
            tape_repeat(reader->job, &reader->tape, known->text);
            return graph->view.slots[port_slot(known->exit) + wire % 2];
        }
    }
    paths_push(reader->job, &reader->paths, level, wire % 2);
    return SPENT;
}

static inline Port leave_fan(Reader *reader, const Graph *graph, Port sup) {
    uint32_t level = graph->view.levels[port_node(sup)];
    uint32_t side = 0;
    if (!paths_pop(reader->job, &reader->paths, level, &side)) {
        fail_stuck(reader->job);
    }
    detours_leave(&reader->detours, sup, level, surroundings(reader), tape_place(&reader->tape));
    return graph->view.slots[port_slot(sup) + side];
}

// Climbs from a wire, through applications and fans, to the variable at the head. Returns SPENT, or
// the value to go on with after a known detour.
static inline Port read_spine(Reader *reader, Graph *graph, uint32_t wire) {
    Port *last_application = NULL;
    uint32_t shallowest_fan = 0;
    bool folded = false;
    for (;; count_move(reader)) {
        uint32_t node = wire / 2;
        Port note = graph->notes[node];
        uint32_t level = graph->view.levels[node];
        if (port_kind(note) == APP) {
            tape_add(reader->job, &reader->tape, TERM_APP);
            postpone(reader, graph, graph->view.slots[wire - 1]);
            last_application = &graph->notes[node];
            shallowest_fan = UNBOXED_LEVEL;
        } else if (port_kind(note) == DUP) {
            Port after_detour = enter_fan(reader, graph, wire, folded);
            if (after_detour != SPENT) {
                return after_detour;
            }
            shallowest_fan = level < shallowest_fan ? level : shallowest_fan;
        } else if (port_kind(note) == CALL) {
            folded = true;
        } else if (port_kind(note) != LAM || note == LAM) {
            stop_at(reader, wire_port(wire), note);
            return SPENT;
        } else if (folded) {
            reader->reading.state = READING_FOLDED;
            return SPENT;
        } else {
            // Fans no shallower than the lambda cannot tell its copies apart: skip them next time.
            if (last_application && shallowest_fan >= level) {
                *last_application = wire << KIND_BITS | APP;
            }
            add_variable(reader, note, level);
            return SPENT;
        }
        wire = port_slot(note);
    }
}

// Most looks at an unfinished net end at the head of a spine, and one climb that writes nothing
// finds that out far sooner than reading does.
static bool spine_is_blocked(Reader *reader, uint32_t wire) {
    const Graph *heap = &reader->heap;
    for (uint32_t climbed = 0; climbed < heap->view.node_count; climbed++) {
        Port note = heap->notes[wire / 2];
        if (port_kind(note) < APP) {
            reader->reading.cost += climbed;
            if (port_kind(note) != LAM) {
                stop_at(reader, wire_port(wire), note);
            }
            return port_kind(note) != LAM;
        }
        wire = port_slot(note);
    }
    return false;
}

static inline void read_value(Reader *reader, Graph *graph, Port port) {
    for (; graph; count_move(reader)) {
        port = view_resolve(&graph->view, port);
        uint32_t node = port_node(port);
        if (port_kind(port) == VAR) {
            bool blocked = graph->view.pair_count && spine_is_blocked(reader, port_slot(port));
            port = blocked ? SPENT : read_spine(reader, graph, port_slot(port));
            graph = port == SPENT ? NULL : graph;
        } else if (port_kind(port) == LAM) {
            open_lambda(reader, graph, node);
            port = graph->view.slots[port_slot(port) + 1];
        } else if (port_kind(port) == REF) {
            graph = enter_template(reader, port);
            port = graph ? graph->view.root : SPENT;
        } else if (port_kind(port) == SUP) {
            port = leave_fan(reader, graph, port);
        } else {
            fail_stuck(reader->job);
        }
    }
}

static Reading read_form(Job *job, const NetView *view, void *result) {
    Reader reader = {.job = job, .heap = {.view = *view}};
    take_notes(job, &reader.heap);
    postpone(&reader, &reader.heap, view->root);
    while (reader.tasks.count && reader.reading.state == READING_DONE) {
        Task task = VECTOR_POP(reader.tasks);
        paths_rewind(&reader.paths, task.trail_length);
        reader.paths.recording = reader.tasks.count > 0;
        detours_rewind(&reader.detours, reader.tasks.count);
        close_lambdas(&reader, task.depth);
        if (task.port == SPENT) {
            task.graph->text.end = tape_place(&reader.tape);
        } else {
            read_value(&reader, task.graph, task.port);
        }
    }
    job_release(job, reader.heap.notes, view->node_count * sizeof(Port));
    VECTOR_RELEASE(job, reader.tasks);
    VECTOR_RELEASE(job, reader.lambdas);
    VECTOR_RELEASE(job, reader.paths.trail);
    *(Form *)result =
        reader.reading.state == READING_DONE ? tape_finish(job, &reader.tape) : (Form){0};
    return reader.reading;
}

NetReader readback_reader(Form *result) {
    return (NetReader){read_form, result};
}
