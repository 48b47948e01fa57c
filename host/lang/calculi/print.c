// Graphs as text that reads back to the same graph.
//
// Every binder gets a name of its own, in the order of first mention, and a variable whose lambda
// is not in the result is `*`. A projection could stand anywhere. It is put just inside the
// innermost lambda that holds all uses of its variables, so that the text is scoped in the ordinary
// way wherever it can be.
#include "lang/calculi/graph.h"

#include "term/print.h"

// A lambda's body, or the whole text: where projections may stand. Places form a tree.
typedef struct Place {
    uint32_t outer;
    uint32_t leap; // further out, by skew-binary distances, for a search in logarithmic time
    uint32_t depth;
    uint32_t first_projection;
} Place;

typedef struct Note {
    // Of a lambda: its body; 0 if it is not printed. Of a projection: where it stands.
    // Of a SHARE: once known, the end that gives its variable.
    uint32_t place;
    uint32_t next_projection;
    uint32_t names[2]; // counted from 1
    bool found;
} Note;

typedef enum Piece { PIECE_TERM, PIECE_SPINE, PIECE_PROJECTIONS, PIECE_MARK } Piece;

typedef struct Task {
    Piece piece;
    uint32_t value;
} Task;

typedef enum Mark {
    MARK_SPACE,
    MARK_CLOSE,
    MARK_PAIR_OPEN,
    MARK_COMMA,
    MARK_PAIR_CLOSE,
    MARK_IN,
    MARK_COUNT
} Mark;

typedef struct Printer {
    Job *job;
    const Graph *graph;
    GraphStyle style;
    Text *text;
    Note *notes; // by node
    VECTOR(Place) places;
    VECTOR(Task) tasks;
    uint32_t name_count;
} Printer;

enum { WHOLE_TEXT = 1 };

static NodeKind kind_at(const Printer *printer, End end) {
    return graph_node(printer->graph, end_node(end))->kind;
}

static bool is_variable(const Printer *printer, End giver) {
    return giver == NOWHERE || kind_at(printer, giver) == NODE_PROJECT ||
           (kind_at(printer, giver) == NODE_LAMBDA && end_port(giver) == FIRST);
}

// What gives the term that this port takes, past any SHARE.
static End giver_of(const Printer *printer, uint32_t node, uint32_t port) {
    End first = graph_peer(printer->graph, node, port);
    End giver = first;
    while (kind_at(printer, giver) == NODE_SHARE) {
        const Note *note = &printer->notes[end_node(giver)];
        giver = note->found ? note->place : graph_peer(printer->graph, end_node(giver), MAIN);
    }
    for (End at = first; kind_at(printer, at) == NODE_SHARE && !printer->notes[end_node(at)].found;
         at = graph_peer(printer->graph, end_node(at), MAIN)) {
        printer->notes[end_node(at)] = (Note){.place = giver, .found = true};
    }
    return giver;
}

static End result_giver(const Printer *printer) {
    return giver_of(printer, end_node(RESULT), end_port(RESULT));
}

// Lists the projections that the result reaches, each after those that its value uses.
static Numbers find_projections(Printer *printer) {
    Job *job = printer->job;
    Numbers found = {0};
    Numbers givers = {0}; // and a projection's main port, for when its value has been walked
    VECTOR_PUSH(job, givers, result_giver(printer));
    while (givers.count) {
        End giver = VECTOR_POP(givers);
        uint32_t node = end_node(giver);
        NodeKind kind = kind_at(printer, giver);
        if (kind == NODE_PROJECT && end_port(giver) == MAIN) {
            VECTOR_PUSH(job, found, node);
        } else if (kind == NODE_PROJECT && !printer->notes[node].found) {
            printer->notes[node].found = true;
            VECTOR_PUSH(job, givers, end_of(node, MAIN));
            VECTOR_PUSH(job, givers, giver_of(printer, node, MAIN));
        } else if (!is_variable(printer, giver)) {
            for (uint32_t port = SECOND + 1; port--;) {
                if (port_takes(kind, port)) {
                    VECTOR_PUSH(job, givers, giver_of(printer, node, port));
                }
            }
        }
    }
    VECTOR_RELEASE(job, givers);
    return found;
}

static uint32_t add_place(Printer *printer, uint32_t outer) {
    const Place *places = printer->places.items;
    const Place *parent = &places[outer];
    const Place *leap = &places[parent->leap];
    bool merges = parent->depth - leap->depth == leap->depth - places[leap->leap].depth;
    Place place = {outer, merges ? leap->leap : outer, parent->depth + 1, 0};
    VECTOR_PUSH(printer->job, printer->places, place);
    return (uint32_t)printer->places.count - 1;
}

static uint32_t place_at_depth(const Place *places, uint32_t place, uint32_t depth) {
    while (places[place].depth > depth) {
        uint32_t leap = places[place].leap;
        place = places[leap].depth >= depth ? leap : places[place].outer;
    }
    return place;
}

static uint32_t common_place(const Place *places, uint32_t a, uint32_t b) {
    a = place_at_depth(places, a, places[b].depth);
    b = place_at_depth(places, b, places[a].depth);
    while (a != b) {
        bool apart = places[a].leap != places[b].leap;
        a = apart ? places[a].leap : places[a].outer;
        b = apart ? places[b].leap : places[b].outer;
    }
    return a;
}

typedef struct Standing {
    End giver;
    uint32_t place;
} Standing;

typedef VECTOR(Standing) Standings;

// Gives each lambda in a term a place, and moves projections out far enough for their uses in it.
static void survey(Printer *printer, Standings *pending, Standing term) {
    VECTOR_PUSH(printer->job, *pending, term);
    while (pending->count) {
        Standing at = VECTOR_POP(*pending);
        uint32_t node = end_node(at.giver);
        NodeKind kind = kind_at(printer, at.giver);
        Note *note = &printer->notes[node];
        if (kind == NODE_PROJECT) {
            note->place =
                note->place ? common_place(printer->places.items, note->place, at.place) : at.place;
        }
        if (is_variable(printer, at.giver)) {
            continue;
        }
        if (kind == NODE_LAMBDA) {
            at.place = add_place(printer, at.place);
            note->place = at.place;
        }
        for (uint32_t port = MAIN; port <= SECOND; port++) {
            if (port_takes(kind, port)) {
                VECTOR_PUSH(printer->job, *pending,
                            (Standing){giver_of(printer, node, port), at.place});
            }
        }
    }
}

static void place_projections(Printer *printer) {
    Numbers projections = find_projections(printer);
    Standings pending = {0};
    VECTOR_PUSH(printer->job, printer->places, (Place){0});
    add_place(printer, 0);
    survey(printer, &pending, (Standing){result_giver(printer), WHOLE_TEXT});
    while (projections.count) {
        uint32_t node = VECTOR_POP(projections);
        Note *note = &printer->notes[node];
        Place *place = &printer->places.items[note->place];
        note->next_projection = place->first_projection;
        place->first_projection = node;
        survey(printer, &pending, (Standing){giver_of(printer, node, MAIN), note->place});
    }
    VECTOR_RELEASE(printer->job, projections);
    VECTOR_RELEASE(printer->job, pending);
}

static void write_text(const Printer *printer, const char *string) {
    text_add(printer->job, printer->text, string);
}

static void write_mark(const Printer *printer, Mark mark) {
    static const char *const marks[][MARK_COUNT] = {
        [CALCULUS_ULTIMATE] = {" ", ")", "[", ",", "]", "; "},
        [CALCULUS_ABSTRACT] = {" ", ")", "(", ", ", ")", " in "},
    };
    write_text(printer, marks[printer->style.calculus][mark]);
}

static void write_name(Printer *printer, uint32_t node, uint32_t port) {
    Text *text = printer->text;
    size_t start = text->count;
    uint32_t *number = &printer->notes[node].names[port - FIRST];
    for (;;) {
        if (!*number) {
            *number = ++printer->name_count;
        }
        print_binder_name(printer->job, *number - 1, text);
        Name name = {text->items + start, (uint32_t)(text->count - start)};
        if (!name_equal(name, name_of("let")) && !name_equal(name, name_of("in"))) {
            return;
        }
        text->count = start;
        *number = 0;
    }
}

static void open_pair(const Printer *printer, uint32_t node) {
    write_mark(printer, MARK_PAIR_OPEN);
    uint32_t label = graph_node(printer->graph, node)->label;
    if (label) {
        Name name = labels_name(printer->style.labels, label);
        text_append(printer->job, printer->text, name.text, name.length);
        write_text(printer, "|");
    }
}

static void later(Printer *printer, Piece piece, uint32_t value) {
    VECTOR_PUSH(printer->job, printer->tasks, (Task){piece, value});
}

static void write_projections(Printer *printer, uint32_t node) {
    if (!node) {
        return;
    }
    write_text(printer, "let ");
    open_pair(printer, node);
    write_name(printer, node, FIRST);
    write_mark(printer, MARK_COMMA);
    write_name(printer, node, SECOND);
    write_mark(printer, MARK_PAIR_CLOSE);
    write_text(printer, " = ");
    later(printer, PIECE_PROJECTIONS, printer->notes[node].next_projection);
    later(printer, PIECE_MARK, MARK_IN);
    later(printer, PIECE_TERM, giver_of(printer, node, MAIN));
}

static void write_body(Printer *printer, uint32_t place, End giver) {
    later(printer, PIECE_TERM, giver);
    later(printer, PIECE_PROJECTIONS, printer->places.items[place].first_projection);
}

static void write_lambda(Printer *printer, uint32_t node) {
    static const char *const around[][2] = {
        [NOTATION_EAC] = {"[", "] "},
        [NOTATION_BRACES] = {"{", "} "},
        [NOTATION_GREEK] = {"λ", ". "},
    };
    write_text(printer, around[printer->style.notation][0]);
    write_name(printer, node, FIRST);
    write_text(printer, around[printer->style.notation][1]);
    write_body(printer, printer->notes[node].place, giver_of(printer, node, SECOND));
}

static void write_spine(Printer *printer, uint32_t node) {
    End function = giver_of(printer, node, MAIN);
    later(printer, PIECE_TERM, giver_of(printer, node, FIRST));
    later(printer, PIECE_MARK, MARK_SPACE);
    later(printer, kind_at(printer, function) == NODE_APPLY ? PIECE_SPINE : PIECE_TERM, function);
}

static void write_term(Printer *printer, End giver) {
    uint32_t node = end_node(giver);
    if (is_variable(printer, giver)) {
        if (printer->notes[node].place) {
            write_name(printer, node, end_port(giver));
        } else {
            write_text(printer, "*");
        }
    } else if (kind_at(printer, giver) == NODE_LAMBDA) {
        write_lambda(printer, node);
    } else if (kind_at(printer, giver) == NODE_APPLY) {
        write_text(printer, "(");
        later(printer, PIECE_MARK, MARK_CLOSE);
        write_spine(printer, node);
    } else {
        open_pair(printer, node);
        later(printer, PIECE_MARK, MARK_PAIR_CLOSE);
        later(printer, PIECE_TERM, giver_of(printer, node, SECOND));
        later(printer, PIECE_MARK, MARK_COMMA);
        later(printer, PIECE_TERM, giver_of(printer, node, FIRST));
    }
}

static void run_task(Printer *printer, Task task) {
    switch (task.piece) {
    case PIECE_TERM:
        write_term(printer, task.value);
        break;
    case PIECE_SPINE:
        write_spine(printer, end_node(task.value));
        break;
    case PIECE_PROJECTIONS:
        write_projections(printer, task.value);
        break;
    default:
        write_mark(printer, (Mark)task.value);
    }
}

void graph_print(const Graph *graph, GraphStyle style, Text *text) {
    Job *job = graph->job;
    Printer printer = {job, graph, style, text, .notes = JOB_ARRAY(job, Note, graph->nodes.count)};
    size_t start = text->count;
    place_projections(&printer);
    write_body(&printer, WHOLE_TEXT, result_giver(&printer));
    for (size_t done = 1; printer.tasks.count; done++) {
        run_task(&printer, VECTOR_POP(printer.tasks));
        if (job->limits.output && text->count - start > job->limits.output) {
            job_exhausted(job, RESOURCE_OUTPUT);
        }
        poll_now_and_then(job, done);
    }
    job_release(job, printer.notes, graph->nodes.count * sizeof(Note));
    VECTOR_RELEASE(job, printer.places);
    VECTOR_RELEASE(job, printer.tasks);
}
