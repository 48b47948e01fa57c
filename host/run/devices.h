// A session's devices: the host's threads, and at most one other, which is either named or found
// under "auto". Each is opened when it is first needed.
#ifndef EAC_RUN_DEVICES_H
#define EAC_RUN_DEVICES_H

#include "device/device.h"
#include "device/workspace.h"

#include <pthread.h>

// Zeroed while it is closed.
typedef struct OpenDevice {
    Device device;
    Workspace for_engine;
    Workspace for_packs;
    char label[DEVICE_LABEL_SIZE];
} OpenDevice;

void open_device(Job *job, OpenDevice *open, const DeviceInfo *info, uint32_t threads);
void close_device(OpenDevice *open);

static inline bool is_host(const OpenDevice *open) {
    return open->device.info.backend == &cpu_backend;
}

typedef enum DeviceChoice {
    CHOICE_AUTO,          // the host, and the first GPU for the work that it does faster
    CHOICE_AUTO_NUMBERED, // the same, with the device in `selector`
    CHOICE_HOST,
    CHOICE_OTHER,
} DeviceChoice;

typedef struct Devices {
    uint32_t threads;
    uint64_t host_memory;
    DeviceChoice choice;
    char selector[DEVICE_LABEL_SIZE];
    OpenDevice host;
    OpenDevice other;
    NoticeCallback on_notice;

    // Its holder may use the engine's workspaces on these two, and all of a call's memory.
    pthread_mutex_t claim;

    pthread_mutex_t lock; // for the rest, and for opening `other`
    bool host_only;       // under "auto": there is no other device, or it has been given up
    Failure trouble;      // why it was given up, until a result has said so
    pthread_cond_t turn_ended;
    uint64_t turns_given;
    uint64_t turn;
} Devices;

void devices_init(Devices *devices);
void devices_close(Devices *devices);
// `selector` is as eac_use_device takes it. A device that it names is opened at once.
void devices_choose(Job *job, Devices *devices, const char *selector, uint32_t threads);
// Gives back the buffers that a call has left on the devices.
void devices_rest(Devices *devices);

// For the holder of the claim.
OpenDevice *devices_host(Job *job, Devices *devices);

// Whether "auto" may yet have another device to offer, and if so, how long a piece of work must
// have run to be worth the cost of trying that.
bool devices_may_offer(Devices *devices, double *seconds);
// The other device, opened if need be; NULL if there is none. Under "auto", one that is full or
// busy is given up.
OpenDevice *devices_other(Job *job, Devices *devices);

// Under "auto", gives up the other device if the failure is that it has no room. Returns whether
// the work is to carry on on the host.
bool devices_give_up(Devices *devices, const Failure *failure);
// Moves the note on that, which is given once, to `note`. Returns false if there is none.
bool devices_take_note(Devices *devices, Failure *note);

// A call's threads take turns at the other device, in the order that they ask. The engine gives up
// its turn every few milliseconds, so that packs keep flowing. The host needs no turns.
void devices_take_turn(Devices *devices, const OpenDevice *open);
void devices_end_turn(Devices *devices, const OpenDevice *open);

#endif
