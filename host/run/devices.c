#include "run/devices.h"

#include "base/machine.h"
#include "run/placement.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct Opening {
    OpenDevice *open;
    const DeviceInfo *info;
    uint32_t threads;
} Opening;

static void try_opening(Job *job, void *context) {
    const Opening *opening = context;
    device_open(job, &opening->open->device, opening->info, opening->threads);
}

void open_device(Job *job, OpenDevice *open, const DeviceInfo *info, uint32_t threads) {
    if (!job_try(job, try_opening, &(Opening){open, info, threads})) {
        close_device(open);
        job_throw(job);
    }
    open->for_engine.device = open->for_packs.device = &open->device;
    device_label(info, open->label);
}

static void rest_device(OpenDevice *open) {
    if (open->label[0]) {
        workspace_clear(&open->for_engine);
        workspace_clear(&open->for_packs);
    }
}

void close_device(OpenDevice *open) {
    rest_device(open);
    device_close(&open->device);
    *open = (OpenDevice){0};
}

void devices_init(Devices *devices) {
    *devices = (Devices){.threads = machine_threads(machine_cores()),
                         .host_memory = machine_memory(),
                         .claim = PTHREAD_MUTEX_INITIALIZER,
                         .lock = PTHREAD_MUTEX_INITIALIZER,
                         .turn_ended = PTHREAD_COND_INITIALIZER};
}

void devices_close(Devices *devices) {
    close_device(&devices->other);
    close_device(&devices->host);
}

void devices_rest(Devices *devices) {
    rest_device(&devices->other);
    rest_device(&devices->host);
}

void devices_choose(Job *job, Devices *devices, const char *selector, uint32_t threads) {
    devices_close(devices);
    devices->choice = CHOICE_AUTO;
    devices->host_only = false;
    devices->trouble.status = STATUS_OK;
    devices->threads = machine_threads(threads ? threads : machine_cores());
    const char *number =
        strncmp(selector, "auto:", strlen("auto:")) == 0 ? strchr(selector, ':') + 1 : "";
    bool numbered = *number && !number[strspn(number, "0123456789")];
    (void)snprintf(devices->selector, sizeof devices->selector, "%s", numbered ? number : selector);
    if (numbered) {
        devices->choice = CHOICE_AUTO_NUMBERED;
    } else if (strcmp(selector, "auto") != 0) {
        DeviceInfo info = device_find(job, selector);
        info.on_notice = devices->on_notice;
        bool host = info.backend == &cpu_backend;
        open_device(job, host ? &devices->host : &devices->other, &info, devices->threads);
        devices->choice = host ? CHOICE_HOST : CHOICE_OTHER;
    }
}

OpenDevice *devices_host(Job *job, Devices *devices) {
    if (!devices->host.label[0]) {
        DeviceInfo info = device_find(job, "cpu");
        open_device(job, &devices->host, &info, devices->threads);
    }
    return &devices->host;
}

static bool is_auto(const Devices *devices) {
    return devices->choice == CHOICE_AUTO || devices->choice == CHOICE_AUTO_NUMBERED;
}

bool devices_may_offer(Devices *devices, double *seconds) {
    if (!is_auto(devices)) {
        return false;
    }
    pthread_mutex_lock(&devices->lock);
    bool may = !devices->host_only;
    *seconds = devices->choice == CHOICE_AUTO_NUMBERED ? 0
               : devices->other.label[0]               ? SECONDS_WORTH_A_MOVE
                                                       : SECONDS_WORTH_A_DRIVER;
    pthread_mutex_unlock(&devices->lock);
    return may;
}

// With the lock held.
static void leave_note(Devices *devices, const Failure *failure) {
    Failure *note = &devices->trouble;
    if (!devices->host_only) {
        *note = (Failure){.status = STATUS_DEVICE};
        (void)snprintf(note->message, sizeof note->message, "carrying on without the GPU: %.300s",
                       failure->exhausted ? "it has too little memory free" : failure->message);
    }
    devices->host_only = true;
}

typedef struct Search {
    Devices *devices;
    bool found;
} Search;

static void open_other(Job *job, void *context) {
    Search *search = context;
    Devices *devices = search->devices;
    bool numbered = devices->choice == CHOICE_AUTO_NUMBERED;
    size_t index = numbered ? strtoull(devices->selector, NULL, 10) : 0;
    DeviceList list = device_list(job, index < SIZE_MAX ? index + 1 : index);
    // A full card is missing from the list, so its number may have gone to another device.
    bool is_gpu = index < list.count && list.items[index].is_gpu;
    for (size_t i = 0; !is_gpu && i < list.left_out.count; i++) {
        if (list.left_out.items[i].exhausted) {
            job_fail_with(job, &list.left_out.items[i]);
        }
    }
    DeviceInfo info = index < list.count ? list.items[index] : device_find(job, devices->selector);
    info.on_notice = devices->on_notice;
    search->found = true;
    if (numbered ? info.backend != &cpu_backend : is_gpu) {
        open_device(job, &devices->other, &info, devices->threads);
    }
}

OpenDevice *devices_other(Job *job, Devices *devices) {
    pthread_mutex_lock(&devices->lock);
    Search search = {devices, false};
    bool is_due = is_auto(devices) && !devices->host_only && !devices->other.label[0];
    bool fatal = false;
    if (is_due && !job_try(job, open_other, &search)) {
        // A number that names no device is the user's mistake. A card that will not open is not.
        fatal =
            job->failure.status == STATUS_CANCELLED || (!search.found && !job->failure.exhausted);
        if (!fatal) {
            leave_note(devices, &job->failure);
        }
    }
    devices->host_only |= !fatal && !devices->other.label[0];
    bool usable = !devices->host_only;
    pthread_mutex_unlock(&devices->lock);
    if (fatal) {
        job_throw(job);
    }
    return usable ? &devices->other : NULL;
}

bool devices_give_up(Devices *devices, const Failure *failure) {
    if (!is_auto(devices) || failure->exhausted != RESOURCE_MEMORY) {
        return false;
    }
    pthread_mutex_lock(&devices->lock);
    leave_note(devices, failure);
    pthread_mutex_unlock(&devices->lock);
    return true;
}

bool devices_take_note(Devices *devices, Failure *note) {
    pthread_mutex_lock(&devices->lock);
    bool has_note = devices->trouble.status != STATUS_OK;
    if (has_note) {
        *note = devices->trouble;
        devices->trouble.status = STATUS_OK;
    }
    pthread_mutex_unlock(&devices->lock);
    return has_note;
}

void devices_take_turn(Devices *devices, const OpenDevice *open) {
    if (open == &devices->other) {
        pthread_mutex_lock(&devices->lock);
        for (uint64_t mine = devices->turns_given++; devices->turn != mine;) {
            pthread_cond_wait(&devices->turn_ended, &devices->lock);
        }
        pthread_mutex_unlock(&devices->lock);
    }
}

void devices_end_turn(Devices *devices, const OpenDevice *open) {
    if (open == &devices->other) {
        pthread_mutex_lock(&devices->lock);
        devices->turn++;
        pthread_cond_broadcast(&devices->turn_ended);
        pthread_mutex_unlock(&devices->lock);
    }
}
