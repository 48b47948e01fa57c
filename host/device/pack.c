// A launch gives each net a short run, so that it stays well under any watchdog. The nets that are
// not finished go into the next one as they stand, with more room if they need it.
#include "device/pack.h"

#include "device/tuning.h"
#include "kernels/batch.h"

_Static_assert(sizeof(NetState) == STATE_NODES * sizeof(Node), "an image starts with its state");
_Static_assert(sizeof(Template) == sizeof(Node) && 2 * sizeof(Pair) == sizeof(Node),
               "an image is counted in nodes");

static Node *append(Node *to, const void *from, size_t bytes) {
    if (bytes) {
        to[(bytes - 1) / sizeof(Node)] = (Node){0};
        memcpy(to, from, bytes);
    }
    return to + (bytes + sizeof(Node) - 1) / sizeof(Node);
}

static void write_image(Node *to, const NetView *net) {
    to = append(to, &net->state, sizeof net->state);
    to = append(to, net->nodes, net->state.nodes * sizeof(Node));
    to = append(to, net->templates, net->state.templates * sizeof(Template));
    to = append(to, net->code, net->state.code * sizeof(Node));
    append(to, net->pairs, net->state.pairs * sizeof(Pair));
}

static NetView view_of(const Pack *pack, const Node *image) {
    NetView view = {.nodes = image + STATE_NODES, .library = pack->library};
    memcpy(&view.state, image, sizeof view.state);
    view.templates = (const Template *)(view.nodes + view.state.nodes);
    view.code = view.nodes + view.state.nodes + view.state.templates;
    view.pairs = (const Pair *)(view.code + view.state.code);
    return view;
}

static const Node *image_of(const Pack *pack, uint32_t number) {
    PackedNet net = pack->nets.items[number];
    return net.image ? net.image : pack->images.items + net.offset;
}

static PackedNet add_image(Job *job, Nodes *images, const NetView *net) {
    size_t offset = images->count;
    if (offset + image_size(net->state) > MAX_NODES) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    VECTOR_RESERVE(job, *images, image_size(net->state));
    write_image(images->items + offset, net);
    images->count += image_size(net->state);
    return (PackedNet){NULL, (uint32_t)offset};
}

static PackedNet set_aside(Job *job, const NetView *net) {
    Node *image = job_alloc(job, image_size(net->state) * sizeof(Node));
    write_image(image, net);
    return (PackedNet){image, 0};
}

uint32_t pack_add(Job *job, Pack *pack, const NetView *net) {
    assert(net->state.nodes);
    VECTOR_PUSH(job, pack->nets,
                net->state.nodes <= MOST_PACKED_NODES ? add_image(job, &pack->images, net)
                                                      : set_aside(job, net));
    return (uint32_t)pack->nets.count - 1;
}

NetView pack_result(const Pack *pack, uint32_t number) {
    NetView view = view_of(pack, image_of(pack, number));
    view.disposable = !view.state.pairs;
    return view;
}

static void reserve(Job *job, Workspace *workspace, enum BufferRole role, size_t bytes) {
    if (bytes > workspace->buffers[role].size) {
        workspace_reserve(job, workspace, role, bytes + bytes / 64 * sizeof(Node), 0);
    }
}

static uint32_t affordable_workers(const Job *job, const Workspace *workspace, Room room) {
    const Device *device = workspace->device;
    uint64_t memory = workspace_budget(job, workspace);
    uint64_t nodes = nodes_in_room(room) + room.templates + room.code + room.pairs + LIFT_NODES;
    uint64_t bytes = memory / BATCH_MEMORY_PARTS;
    bytes = bytes < device->info.largest_buffer ? bytes : device->info.largest_buffer;
    uint64_t workers = bytes / (nodes * sizeof(Node)) + 1;
    return workers < UINT32_MAX ? (uint32_t)workers : UINT32_MAX;
}

static void upload(Job *job, Pack *pack, Workspace *workspace, const BatchLaunch *launch,
                   const uint32_t *offsets) {
    size_t workers = launch->workers;
    Room room = launch->room;
    size_t directory = directory_size(launch->nets) * sizeof(Node);
    workspace_load_library(job, workspace, pack->library);
    reserve(job, workspace, BUFFER_NODES, workers * nodes_in_room(room) * sizeof(Node));
    reserve(job, workspace, BUFFER_MARKS,
            workers * marks_for(nodes_in_room(room)) * sizeof(LiveMark));
    reserve(job, workspace, BUFFER_QUEUE, workers * room.pairs * sizeof(Pair));
    reserve(job, workspace, BUFFER_MEMBERS, workers * LIFT_NODES * sizeof(Member));
    reserve(job, workspace, BUFFER_LIFTED, workers * (room.templates + room.code) * sizeof(Node));
    reserve(job, workspace, BUFFER_CONTROL, sizeof(Control));
    reserve(job, workspace, BUFFER_IMAGES, directory + pack->images.count * sizeof(Node));
    reserve(job, workspace, BUFFER_RESULTS, launch->result_room * sizeof(Node));
    Control control = {.result_nodes = directory_size(launch->nets)};
    workspace_write(job, workspace, BUFFER_CONTROL, 0, &control, sizeof control);
    workspace_write(job, workspace, BUFFER_IMAGES, 0, offsets, launch->nets * sizeof(uint32_t));
    workspace_write(job, workspace, BUFFER_IMAGES, directory, pack->images.items,
                    pack->images.count * sizeof(Node));
}

// Returns the results, and their size.
static Nodes launch_once(Job *job, Pack *pack, Workspace *workspace, const BatchLaunch *launch,
                         const uint32_t *offsets) {
    double start = clock_seconds();
    upload(job, pack, workspace, launch, offsets);
    double uploaded = clock_seconds();
    Control control;
    WORKSPACE_LAUNCH(job, workspace, KERNEL_BATCH, *launch);
    workspace_read(job, workspace, BUFFER_CONTROL, 0, &control, sizeof control);
    double reduced = clock_seconds();
    Nodes results = {.capacity = lesser(control.result_nodes, launch->result_room)};
    results.items = job_alloc(job, results.capacity * sizeof(Node));
    workspace_read(job, workspace, BUFFER_RESULTS, 0, results.items,
                   results.capacity * sizeof(Node));
    pack->transfer_seconds += uploaded - start + clock_seconds() - reduced;
    pack->reduce_seconds += reduced - uploaded;
    pack->launches++;
    return results;
}

static bool is_cramped(NetState net, Room room) {
    return !fits_in_room(net, room) || net.nodes > room.heap / 2 || net.wanted_nodes ||
           net.pairs > room.pairs / 2;
}

static Room grown(Room room) {
    return (Room){room.heap * ROOM_GROWTH,
                  room.nursery_start * ROOM_GROWTH,
                  room.nursery * ROOM_GROWTH,
                  room.pairs * ROOM_GROWTH,
                  room.templates * ROOM_GROWTH,
                  room.code * ROOM_GROWTH,
                  0};
}

// Whether another launch is better for a net than the engine, which would take the nets in turn.
static bool stays_in_pack(NetState net, const BatchLaunch *launch, uint64_t most_steps) {
    bool seems_wide = net.pairs - net.parked >= SIGN_OF_WIDTH &&
                      net.steps >= (uint64_t)launch->nets * ENGINE_START_STEPS;
    return net.pairs && net.steps < most_steps && launch->nets > 1 && !seems_wide &&
           (!is_cramped(net, launch->room) || launch->room.heap * ROOM_GROWTH <= MOST_PACKED_NODES);
}

// Sorts the nets into those that are done with and those for the next launch. Each is whole at
// every moment, in case memory runs out. Returns whether any of the latter needs more room.
static bool sort_results(Job *job, Pack *pack, Nodes results, const BatchLaunch *launch,
                         uint64_t most_steps) {
    const uint32_t *offsets = (const uint32_t *)results.items;
    size_t count = pack->nets.count;
    Nodes next = {0};
    PackedNet *sorted = job_alloc(job, count * sizeof *sorted);
    bool cramped = false;
    for (uint32_t number = 0; number < count; number++) {
        sorted[number] = pack->nets.items[number];
        if (sorted[number].image) {
            continue;
        }
        uint32_t offset = *offsets++;
        const Node *image = offset == NO_IMAGE ? image_of(pack, number) : results.items + offset;
        NetView net = view_of(pack, image);
        if (stays_in_pack(net.state, launch, most_steps)) {
            sorted[number] = add_image(job, &next, &net);
            cramped |= is_cramped(net.state, launch->room);
        } else {
            // Most nets finish in the first launch, whose results are kept.
            bool is_kept = offset != NO_IMAGE && pack->launches == 1;
            sorted[number] = is_kept ? (PackedNet){image, 0} : set_aside(job, &net);
        }
    }
    memcpy(pack->nets.items, sorted, count * sizeof *sorted);
    job_release(job, sorted, count * sizeof *sorted);
    VECTOR_RELEASE(job, pack->images);
    pack->images = next;
    if (pack->launches > 1) {
        VECTOR_RELEASE(job, results);
    }
    return cramped;
}

static BatchLaunch plan_launch(const Job *job, const Pack *pack, const Workspace *workspace,
                               BatchLaunch launch) {
    Tuning tuning = tuning_for(workspace->device);
    launch.workers = lesser(lesser(launch.nets, tuning.wide.workers),
                            affordable_workers(job, workspace, launch.room));
    assert(launch.workers > 0);
    launch.items = launch.workers;
    launch.upkeep = tuning.batch_steps;
    if (workspace->device->gpu_shape) {
        // A worker that takes several nets shares its time out among them.
        uint32_t turns = parts_for(launch.nets, launch.workers);
        assert(turns > 0);
        launch.upkeep = parts_for(launch.upkeep, turns);
        launch.items = tuning.wide.workers;
    }
    launch.steps = lesser(launch.steps, launch.upkeep);
    // There is always room for one result of the largest size, so each launch gets somewhere.
    uint64_t room = directory_size(launch.nets) + 2 * pack->images.count +
                    (uint64_t)launch.nets * SPARE_RESULT_NODES + 3ULL * nodes_in_room(launch.room);
    launch.result_room = room < MAX_NODES ? (uint32_t)room : MAX_NODES;
    return launch;
}

void pack_reduce(Job *job, Pack *pack, Workspace *workspace, Limits limits) {
    Tuning tuning = tuning_for(workspace->device);
    uint32_t most_steps = limits.steps && limits.steps < tuning.most_batch_steps
                              ? (uint32_t)limits.steps
                              : tuning.most_batch_steps;
    uint32_t *offsets = job_alloc(job, pack->nets.count * sizeof *offsets);
    for (Room room = tuning.batch_room; pack->images.count; job_poll(job)) {
        BatchLaunch launch = {.library_templates = (uint32_t)pack->library->templates.count,
                              .room = room,
                              .steps = most_steps};
        for (size_t i = 0; i < pack->nets.count; i++) {
            if (!pack->nets.items[i].image) {
                offsets[launch.nets++] = pack->nets.items[i].offset;
            }
        }
        launch = plan_launch(job, pack, workspace, launch);
        Nodes results = launch_once(job, pack, workspace, &launch, offsets);
        bool out_of_time = limits.seconds > 0 && pack->reduce_seconds > limits.seconds;
        room = sort_results(job, pack, results, &launch, out_of_time ? 0 : most_steps) ? grown(room)
                                                                                       : room;
    }
}
