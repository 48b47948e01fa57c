#include "net/prepare.h"

#include "kernels/narrow.h"
#include "net/compile.h"

enum {
    // A definition that is a normal function after this can be copied in one step, and the work is
    // not repeated at each use. If it is not, its template is the net as it was written.
    DEFINITION_STEPS = 4096,
    // A net's first lifts are over when this many steps bring no other.
    QUIET_STEPS = 2048,
    MOST_PREPARING_STEPS = 1 << 17,
};

static const Room definition_room = {.heap = 6144,
                                     .nursery_start = 8192,
                                     .nursery = 2048,
                                     .pairs = 1024,
                                     .templates = 256,
                                     .code = 8 * LIFT_NODES};

static Buffers allocate_room(Job *job, Room room) {
    size_t nodes = (size_t)room.nursery_start + room.nursery;
    return (Buffers){.nodes = job_alloc(job, nodes * sizeof(Node)),
                     .marks = job_alloc(job, nodes / MARK_NODES * sizeof(LiveMark)),
                     .queue = job_alloc(job, room.pairs * sizeof(Pair)),
                     .members = job_alloc(job, LIFT_NODES * sizeof(Member)),
                     .lifted = job_alloc(job, (room.templates + room.code) * sizeof(Node))};
}

// The net fits.
static Loner load(Buffers buffers, Room room, const NetView *net) {
    const Library *library = net->library;
    memcpy(buffers.nodes, net->nodes, net->state.nodes * sizeof(Node));
    for (uint32_t i = 0; i < net->state.pairs; i++) {
        buffers.queue[i] = net->pairs[i];
    }
    buffers.library = buffers.lifted; // any buffer will do until the next lines
    Loner loner = new_loner(buffers, 0, room, net->state);
    loner.worker.library = (TemplateStore){library->templates.items, library->code.items};
    loner.worker.library_templates = (uint32_t)library->templates.count;
    for (uint32_t i = 0; i < net->state.templates; i++) {
        loner.worker.lifted.templates[i] = net->templates[i];
    }
    for (uint32_t i = 0; i < net->state.code; i++) {
        loner.worker.lifted.code[i] = net->code[i];
    }
    return loner;
}

// A function that has been copied node by node is better left as it was written: once its arguments
// are known, what it copies may be closed, and be copied whole.
static bool has_superposition(const Node *code, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (header_type(code[i].header) == SUP) {
            return true;
        }
    }
    return false;
}

static void append_code(Job *job, Library *library, const void *nodes, size_t bytes) {
    size_t count = (bytes + sizeof(Node) - 1) / sizeof(Node);
    if (library->code.count + count > MAX_NODES) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    if (count) {
        VECTOR_RESERVE(job, library->code, count);
        library->code.items[library->code.count + count - 1] = (Node){0};
        memcpy(library->code.items + library->code.count, nodes, bytes);
        library->code.count += count;
    }
}

// A net's own templates are numbered after the library's, so they keep their numbers.
static void adopt_templates(Job *job, Library *library, TemplateStore own, size_t count,
                            size_t code) {
    for (size_t i = 0; i < count; i++) {
        VECTOR_PUSH(job, library->templates, own.templates[i]);
        VECTOR_LAST(library->templates).code += (uint32_t)library->code.count;
    }
    append_code(job, library, own.code, code * sizeof(Node));
}

// Returns the normal function or small number that the net reduces to, as one word, or SPENT.
static Port add_normal_form(Job *job, Library *library, Buffers buffers, const Net *net,
                            bool *is_large) {
    *is_large = net->uses_large_definition || net->nodes.count > definition_room.heap ||
                net->pairs.count > definition_room.pairs;
    if (*is_large) {
        return SPENT;
    }
    NetView view = net_view(net, library);
    view.state.permissions = MAY_LIFT;
    view.state.credit = LEAST_CREDIT;
    Loner loner = load(buffers, definition_room, &view);
    run_alone(&loner, DEFINITION_STEPS, UINT32_MAX);
    Port value = loner.net.pairs ? SPENT : resolve(&loner.worker, buffers.nodes[0].second);
    *is_large = loner.net.pairs;
    if (is_node(value) && header_type(loner.worker.words[value]) == LAM) {
        value = lift(&(Lifter){&loner.worker, &loner.net, loner.room, loner.members, LIFT_NODES, 0},
                     value);
        *is_large = !is_ref(value);
    }
    TemplateStore lifted = loner.worker.lifted;
    if (!(is_ref(value) || is_small_number(value)) ||
        has_superposition(lifted.code, loner.net.code)) {
        return SPENT;
    }
    adopt_templates(job, library, lifted, loner.net.templates, loner.net.code);
    return value;
}

// Returns whether the net is a normal function, which then does without its root.
static bool add_as_written(Job *job, Library *library, const Net *net) {
    const Node *nodes = net->nodes.items;
    bool normal = !net->pairs.count && nodes[0].second == node_port(1) &&
                  nodes[1].header == make_header(LAM, 0);
    uint32_t start = (uint32_t)library->code.count;
    uint32_t count = (uint32_t)net->nodes.count - normal;
    append_code(job, library, nodes + normal, count * sizeof(Node));
    append_code(job, library, net->pairs.items, net->pairs.count * sizeof(Pair));
    for (Node *node = library->code.items + start;
         normal && node < library->code.items + start + count; node++) {
        copy_relocated(node, node, 0U - NODE_WORDS, 0);
    }
    VECTOR_PUSH(job, library->templates,
                seal_template(library->code.items, start, count, (uint32_t)net->pairs.count));
    return normal;
}

static LibraryEntry add_definition(Job *job, Library *library, Buffers buffers, const Term *term,
                                   Net *net) {
    net->nodes.count = net->pairs.count = 0;
    net->uses_large_definition = false;
    LibraryEntry entry = {.deepest_level = net_compile_definition(job, library, term, net),
                          .normal = true};
    adopt_templates(job, library, (TemplateStore){net->formulas.items, net->code.items},
                    net->formulas.count, net->code.count);
    net->formulas.count = net->code.count = 0;
    // Any reference will do for one that is too deep: so is each term that uses it.
    entry.ref = entry.deepest_level > MAX_LEVEL
                    ? ref_port(0, 0)
                    : add_normal_form(job, library, buffers, net, &entry.is_large);
    if (entry.ref == SPENT) {
        entry.ref = ref_port((uint32_t)library->templates.count, 0);
        entry.normal = add_as_written(job, library, net);
        entry.is_large &= !entry.normal;
    }
    return entry;
}

void library_build(Job *job, Library *library, const Book *book) {
    if (!book->compiled.count) {
        return;
    }
    library->entries = JOB_ARRAY(job, LibraryEntry, book->definitions.count);
    library->entry_count = (uint32_t)book->definitions.count;
    size_t most = MAX_TEMPLATES - MOST_LIFTED - MOST_FORMULAS - definition_room.templates;
    Buffers buffers = allocate_room(job, definition_room);
    Net net = {0};
    for (size_t i = 0; i < book->compiled.count && library->templates.count < most; i++) {
        const Definition *definition = book->compiled.items[i];
        library->entries[definition->number] =
            add_definition(job, library, buffers, definition->term, &net);
        job_poll(job);
    }
    net_release(job, &net);
}

// The same steps are taken each time, up to `steps`.
static Loner run_while_lifting(Buffers buffers, Room room, const NetView *net, uint32_t steps) {
    Loner loner = load(buffers, room, net);
    uint32_t stop = 0;
    while (loner.worker.steps >= stop && stop < steps &&
           stop < loner.last_unparking + QUIET_STEPS) {
        stop += QUIET_STEPS;
        run_alone(&loner, lesser(stop, steps), UINT32_MAX);
    }
    return loner;
}

NetView net_prepare(Job *job, const NetView *net) {
    enum { SPARE = 1 << 15, LARGEST = 1 << 20, TEMPLATES = 4096 };
    if (!(net->state.permissions & MAY_LIFT) || net->state.steps || net->state.nodes > LARGEST) {
        return *net;
    }
    uint32_t heap = marks_for(net->state.nodes + SPARE) * MARK_NODES;
    uint32_t nursery = definition_room.nursery;
    Room room = {.heap = heap,
                 .nursery_start = heap + nursery,
                 .nursery = nursery,
                 .pairs = net->state.pairs + SPARE / 4,
                 .templates = net->state.templates + TEMPLATES,
                 .code = net->state.code + SPARE};
    Buffers buffers = allocate_room(job, room);
    // Which lift is the last is known only afterwards.
    uint32_t steps = run_while_lifting(buffers, room, net, MOST_PREPARING_STEPS).last_unparking;
    Loner loner = run_while_lifting(buffers, room, net, steps);
    return (NetView){loner.net,
                     buffers.nodes,
                     buffers.queue,
                     loner.worker.lifted.templates,
                     loner.worker.lifted.code,
                     net->library,
                     false};
}
