// The public calls that list, choose and test devices.
#include "api/session.h"
#include "run/self_test.h"

#include <stdio.h>

const char *eac_backends(void) {
    return device_backends_built();
}

void eac_set_notice_callback(eac_session *session,
                             void (*on_notice)(void *user, const char *message), void *user) {
    if (session) {
        session->devices.on_notice = (NoticeCallback){on_notice, user};
    }
}

typedef struct Listener {
    void (*on_device)(void *user, const eac_device *device);
    void *user;
} Listener;

static void list_devices(Job *job, eac_session *session, const Call *call, const void *arguments) {
    const Listener *listener = arguments;
    (void)call;
    DeviceList list = device_list(job, SIZE_MAX);
    for (size_t i = 0; i < list.count && listener->on_device; i++) {
        const DeviceInfo *info = &list.items[i];
        char label[DEVICE_LABEL_SIZE];
        device_label(info, label);
        listener->on_device(listener->user,
                            &(eac_device){label, info->name, info->is_gpu, info->compute_units,
                                          info->memory, info->driver});
    }
    for (size_t i = 0; i < list.left_out.count; i++) {
        list.left_out.items[i].exhausted = RESOURCE_NONE; // no option raises it
    }
    session_remark(session, list.left_out.items, list.left_out.count, EAC_NOTE);
}

eac_status eac_list_devices(eac_session *session,
                            void (*on_device)(void *user, const eac_device *device), void *user) {
    return session_call(session, NULL, list_devices, &(Listener){on_device, user});
}

typedef struct Choice {
    const char *selector;
    uint32_t threads;
} Choice;

static void use_device(Job *job, eac_session *session, const Call *call, const void *arguments) {
    const Choice *choice = arguments;
    (void)call;
    devices_choose(job, &session->devices, choice->selector ? choice->selector : "auto",
                   choice->threads);
}

eac_status eac_use_device(eac_session *session, const char *device, uint32_t threads) {
    return session_call(session, NULL, use_device, &(Choice){device, threads});
}

// Whoever asks for a number, or for "auto", hopes to test a GPU.
static void warn_of_no_gpu(Job *job, eac_session *session, const OpenDevice *tested) {
    DeviceList list = device_list(job, SIZE_MAX);
    VECTOR(Failure) warnings = {0};
    VECTOR_PUSH(job, warnings, (Failure){0});
    (void)snprintf(warnings.items->message, sizeof warnings.items->message,
                   "no GPU was tested: %s is not one%s", tested->label,
                   list.items[0].is_gpu ? "" : ", and none was found that can be used");
    Failure note;
    if (devices_take_note(&session->devices, &note)) {
        VECTOR_PUSH(job, warnings, note);
    }
    for (size_t i = 0; i < list.left_out.count; i++) {
        VECTOR_PUSH(job, warnings, list.left_out.items[i]);
        VECTOR_LAST(warnings).exhausted = RESOURCE_NONE;
    }
    session_remark(session, warnings.items, warnings.count, EAC_WARNING);
}

// Under "auto" the host needs no test, so it is the device that work would move to.
static void test_device(Job *job, eac_session *session, const Call *call, const void *arguments) {
    Devices *devices = &session->devices;
    (void)arguments;
    OpenDevice *open = devices_other(job, devices);
    open = open ? open : devices_host(job, devices);
    self_test(job, call, open);
    bool by_label = strchr(devices->selector, ':') || strcmp(devices->selector, "cpu") == 0;
    if (!open->device.info.is_gpu && !by_label) {
        warn_of_no_gpu(job, session, open);
    }
}

eac_status eac_self_test(eac_session *session, const eac_options *options) {
    return session_call(session, options, test_device, NULL);
}
