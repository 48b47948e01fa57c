// A session's devices: the one that it starts on, and under "auto" the one that wide work moves to.
//
// At most one of the two is not the host. A call's threads take turns at that one, in the order
// that they ask, and the engine gives up its turn after every phase so that packs keep flowing.
#ifndef EAC_API_DEVICES_H
#define EAC_API_DEVICES_H

#include "device/device.h"
#include "device/engine.h"
#include "device/pack.h"
#include "eac/eac.h"

#include <pthread.h>

typedef struct Call Call;

typedef struct Station {
    Device device;
    Workspace workspace; // the engine's
    Workspace pack_space;
    char label[DEVICE_LABEL_SIZE]; // empty while the device is closed
} Station;

typedef struct Turns {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    uint64_t given;
    uint64_t current;
} Turns;

typedef enum Move { MOVE_NOWHERE, MOVE_TO_ANY_GPU, MOVE_TO_NAMED } Move;

typedef struct Devices {
    uint32_t threads;
    uint64_t host_memory;
    Station first;
    Turns turns;
    pthread_mutex_t engine_lock; // for the engine's workspaces, and the right to all the memory

    pthread_mutex_t wider_lock; // for the rest
    Move move;                  // where `wider` is to be looked for, until that has been done
    char wider_selector[DEVICE_LABEL_SIZE];
    Station wider;
} Devices;

void devices_init(Devices *devices);
void devices_close(Devices *devices);
// Gives back the buffers that a call has left on the devices.
void devices_rest(Devices *devices);

uint64_t devices_default_memory(const Devices *devices);

// `station` is zeroed, and stays so if this fails.
void station_open(Job *job, Station *station, const char *selector, uint32_t threads);
void station_close(Station *station);

static inline bool station_is_host(const Station *station) {
    return station->device.info.backend == &cpu_backend;
}

// Opens the first device if no other was chosen. A call does this before it starts any thread.
Station *devices_first(Job *job, Devices *devices);
// Whether devices_wider would load the drivers on the chance of finding a GPU.
bool devices_would_search(Devices *devices);
// Opens the wider device on first use. NULL if there is none.
Station *devices_wider(Job *job, Devices *devices);

// pack_reduce, in this thread's turn if the station is not the host. The cost goes in `stats`.
void devices_reduce_pack(Job *job, Devices *devices, Station *station, Pack *pack,
                         const Library *library, eac_stats *stats);

// engine_run on the session's devices, for the holder of the engine's lock. It sets the run's
// callbacks, and `*label` names the device that the net was last on, after a failure too.
void devices_run(Job *job, const Call *call, Run *run, const char **label);

// Adds what a run has cost so far.
void devices_count(const RunStats *run, eac_stats *stats);

#endif
