// See kernel_batch, and kernels/control.h for the layout of the nets and their results.
#include "device/pack.h"

#include "kernels/compact.h"

// What one net may use. A core takes many nets in turn; a GPU's work-item takes about one.
typedef struct Share {
    uint32_t nodes;
    uint32_t pairs;
    uint32_t steps;
} Share;

static const Share core_share = {1 << 14, 1 << 11, 1 << 15};
static const Share swarm_share = {1 << 11, 1 << 8, 1 << 13};

enum {
    // The results have room for this many words for each net, and one share more for the pack.
    RESULT_WORDS_A_NET = 512,
    MOST_RESULT_WORDS = 1 << 28,
    // The shares take no more than this part of a device's memory.
    MEMORY_PARTS = 8,
};

uint32_t pack_add(Job *job, Pack *pack, const Net *net) {
    VECTOR_PUSH(job, pack->offsets, (uint32_t)pack->words.count);
    // A net that could never fit travels as its header alone.
    VECTOR_PUSH(job, pack->words, (uint32_t)net->levels.count);
    VECTOR_PUSH(job, pack->words, (uint32_t)net->pairs.count);
    VECTOR_PUSH(job, pack->words, net->root);
    if (net->levels.count < core_share.nodes) {
        net_append_code(job, net, &pack->words);
    }
    return (uint32_t)pack->offsets.count - 1;
}

static void reserve_words(Job *job, Workspace *workspace, enum BufferRole role, size_t words) {
    size_t bytes = words * sizeof(uint32_t);
    if (bytes > workspace->buffers[role].size) {
        workspace_reserve(job, workspace, role, bytes + bytes / 4, 0);
    }
}

static void upload_library(Job *job, Workspace *workspace, const Library *library) {
    if (workspace->resident == library) {
        return;
    }
    size_t template_words = library->templates.count * WORDS_IN(Template);
    reserve_words(job, workspace, BUFFER_TEMPLATES, template_words);
    reserve_words(job, workspace, BUFFER_CODE, library->code.count);
    workspace_write(job, workspace, BUFFER_TEMPLATES, 0, library->templates.items,
                    template_words * sizeof(uint32_t));
    workspace_write(job, workspace, BUFFER_CODE, 0, library->code.items,
                    library->code.count * sizeof(uint32_t));
    workspace->resident = library;
}

static Launch plan_launch(const Job *job, const Device *device, uint32_t count) {
    Share share = device->gpu_shape ? swarm_share : core_share;
    uint64_t memory = device->info.memory;
    if (job->limits.memory && job->limits.memory < memory) {
        memory = job->limits.memory;
    }
    uint64_t share_bytes = heap_words(share.nodes + share.pairs) * sizeof(uint32_t);
    uint64_t affordable = memory / MEMORY_PARTS / share_bytes + 1;
    uint32_t items = device->gpu_shape ? device->info.resident_items : device->info.compute_units;
    items = lesser(lesser(items, count), MAX_NODES / share.nodes);
    uint64_t result_words = (uint64_t)count * RESULT_WORDS_A_NET + heap_words(share.nodes);
    return (Launch){.items = affordable < items ? (uint32_t)affordable : items,
                    .steps = share.steps,
                    .nodes = result_words < MOST_RESULT_WORDS ? (uint32_t)result_words
                                                              : MOST_RESULT_WORDS,
                    .quota = share.nodes,
                    .pairs = count,
                    .strip = share.pairs};
}

static void upload_nets(Job *job, Pack *pack, Workspace *workspace, const Launch *launch) {
    size_t nodes = (size_t)launch->items * launch->quota;
    reserve_words(job, workspace, BUFFER_SLOTS, nodes * WORDS_IN(Pair));
    reserve_words(job, workspace, BUFFER_LEVELS, nodes / 2);
    reserve_words(job, workspace, BUFFER_MARKS, nodes / MARK_NODES * WORDS_IN(Mark));
    reserve_words(job, workspace, BUFFER_STRIPS,
                  (size_t)launch->items * launch->strip * WORDS_IN(Pair));
    reserve_words(job, workspace, BUFFER_CONTROL, WORDS_IN(Control));
    reserve_words(job, workspace, BUFFER_PAIRS, launch->nodes);
    reserve_words(job, workspace, BUFFER_SPARE, launch->pairs + pack->words.count);
    size_t offset_bytes = launch->pairs * sizeof(uint32_t);
    Control control = {.nodes = launch->pairs * WORDS_IN(Outcome)};
    workspace_write(job, workspace, BUFFER_CONTROL, 0, &control, sizeof control);
    workspace_write(job, workspace, BUFFER_SPARE, 0, pack->offsets.items, offset_bytes);
    workspace_write(job, workspace, BUFFER_SPARE, offset_bytes, pack->words.items,
                    pack->words.count * sizeof(uint32_t));
}

void pack_reduce(Job *job, Pack *pack, Workspace *workspace, const Library *library) {
    pack->library = library;
    if (!pack->offsets.count) {
        return;
    }
    if (pack->offsets.count > MOST_RESULT_WORDS / WORDS_IN(Outcome) ||
        pack->words.count > MOST_RESULT_WORDS) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    double start = clock_seconds();
    Launch launch = plan_launch(job, workspace->device, (uint32_t)pack->offsets.count);
    upload_library(job, workspace, library);
    upload_nets(job, pack, workspace, &launch);

    double uploaded = clock_seconds();
    Control control;
    workspace_launch(job, workspace, KERNEL_BATCH, &launch);
    workspace_read(job, workspace, BUFFER_CONTROL, 0, &control, sizeof control);

    double reduced = clock_seconds();
    size_t bytes = lesser(control.nodes, launch.nodes) * sizeof(uint32_t);
    uint32_t *results = job_alloc(job, bytes);
    workspace_read(job, workspace, BUFFER_PAIRS, 0, results, bytes);
    pack->results = results;
    pack->transfer_seconds += uploaded - start + clock_seconds() - reduced;
    pack->reduce_seconds += reduced - uploaded;
}

bool pack_result(const Pack *pack, uint32_t number, NetView *view, uint64_t *interactions) {
    Outcome outcome = ((const Outcome *)pack->results)[number];
    if (!outcome.nodes) {
        return false;
    }
    const Port *slots = pack->results + outcome.offset;
    *view = (NetView){.slots = slots,
                      .levels = (const Level *)(slots + 2 * (size_t)outcome.nodes),
                      .node_count = outcome.nodes,
                      .root = slots[ROOT_SLOT],
                      .templates = pack->library->templates.items,
                      .template_count = (uint32_t)pack->library->templates.count,
                      .code = pack->library->code.items};
    *interactions = outcome.steps;
    return true;
}
