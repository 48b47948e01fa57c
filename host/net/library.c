// Each definition is compiled once. One that is not a normal function is given a few steps, by the
// same kernel that the devices run, to become one: it can then be copied in one step, and the work
// is not repeated at each use. If it does not, its template is the net as it was written.
#include "kernels/phases.h"
#include "net/compile.h"

enum {
    TRIAL_STEPS = 4096,
    TRIAL_NODES = 8192,
    TRIAL_PAIRS = 1024,
    TRIAL_TEMPLATES = 256,
    TRIAL_CODE = 8 * LIFT_NODES * NODE_WORDS,
    // The rest of the numbers are for functions lifted at run time.
    MOST_DEFINITIONS = MAX_TEMPLATES - (1 << 14) - TRIAL_TEMPLATES,
};

typedef struct Trial {
    Port slots[2 * TRIAL_NODES];
    Level levels[TRIAL_NODES];
    Pair pairs[TRIAL_PAIRS];
    Desk desk;
} Trial;

// A function that has been copied node by node is better left as it was written: once its arguments
// are known, what it copies may be closed, and be copied whole.
static bool has_superposition(const uint32_t *words, const uint32_t *end) {
    for (; words < end; words += NODE_WORDS) {
        if (port_kind(words[0]) == SUP || port_kind(words[1]) == SUP) {
            return true;
        }
    }
    return false;
}

// Returns a REF to the normal function that the template reduces to, or SPENT.
static Port try_to_normalize(Job *job, Library *library, Trial *trial, Template written) {
    VECTOR_RESERVE(job, library->templates, TRIAL_TEMPLATES);
    VECTOR_RESERVE(job, library->code, TRIAL_CODE);
    Control *control = &trial->desk.control;
    *control = (Control){.template_count = (uint32_t)library->templates.count,
                         .template_room = (uint32_t)library->templates.count + TRIAL_TEMPLATES,
                         .code_used = (uint32_t)library->code.count,
                         .code_room = (uint32_t)library->code.count + TRIAL_CODE,
                         .lift_credit = LEAST_LIFT_CREDIT};
    Buffers buffers = {.slots = trial->slots,
                       .levels = (uint32_t *)trial->levels,
                       .pairs = (uint32_t *)trial->pairs,
                       .templates = (uint32_t *)library->templates.items,
                       .code = library->code.items,
                       .control = (uint32_t *)&trial->desk};
    Launch launch = {.items = 1,
                     .flags = MAY_LIFT,
                     .steps = TRIAL_STEPS,
                     .quota = TRIAL_NODES,
                     .pairs = written.pairs,
                     .dealt = written.pairs,
                     .strip = TRIAL_PAIRS};
    Worker worker = new_worker(buffers, launch, trial->pairs, TRIAL_PAIRS, 1);
    PackedNet net = {written.nodes, written.pairs, written.root};
    if (!write_root_net(&worker, library->code.items + written.code, net)) {
        return SPENT;
    }
    launch.nodes = worker.next_node;
    kernel_solo(buffers, launch, 0);
    if (control->pairs) {
        return SPENT;
    }
    Port root = resolve(&worker, trial->slots[ROOT_SLOT]);
    if (port_kind(root) == LAM) {
        root = lift(&worker, &trial->desk, root);
    }
    const uint32_t *code = library->code.items;
    if (port_kind(root) != REF ||
        has_superposition(code + library->code.count, code + control->code_used)) {
        return SPENT;
    }
    library->templates.count = control->template_count;
    library->code.count = control->code_used;
    return root;
}

static LibraryEntry add_definition(Job *job, Library *library, Trial *trial, const Term *term,
                                   Net *net) {
    net->slots.count = net->levels.count = net->pairs.count = 0;
    LibraryEntry entry = {.deepest_level = net_compile_levels(job, library, term, net)};
    if (entry.deepest_level > MAX_LEVEL) {
        // Any REF will do: a term that uses it is too deep as well, and is never run.
        entry.ref = ref_port(0, 0);
        return entry;
    }
    Template written = {.code = (uint32_t)library->code.count,
                        .nodes = (uint32_t)net->levels.count,
                        .pairs = (uint32_t)net->pairs.count,
                        .root = net->root};
    net_append_code(job, net, &library->code);
    if (library->code.count > MAX_NODES) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    entry.ref = try_to_normalize(job, library, trial, written);
    entry.normal = entry.ref != SPENT;
    if (!entry.normal) {
        entry.normal = !written.pairs && written.root == node_port(LAM, 0) && !net->levels.items[0];
        entry.ref = ref_port((uint32_t)library->templates.count, 0);
        if (entry.normal) {
            template_seal(&written, library->code.items);
        }
        VECTOR_PUSH(job, library->templates, written);
    }
    return entry;
}

void library_build(Job *job, Library *library, const Book *book) {
    if (!book->compiled.count) {
        return;
    }
    library->entries = JOB_ARRAY(job, LibraryEntry, book->definitions.count);
    library->entry_count = (uint32_t)book->definitions.count;
    Trial *trial = job_alloc(job, sizeof *trial);
    Net net = {0};
    for (size_t i = 0; i < book->compiled.count && library->templates.count < MOST_DEFINITIONS;
         i++) {
        const Definition *definition = book->compiled.items[i];
        library->entries[definition->number] =
            add_definition(job, library, trial, definition->term, &net);
        job_poll(job);
    }
    job_release(job, trial, sizeof *trial);
    net_release(job, &net);
}
