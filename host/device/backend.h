// What a back end supplies: memory, copies and launches. All policy is above it, in the engine.
//
// A call that goes wrong fails its job: with job_exhausted(RESOURCE_MEMORY) if the device is out of
// memory, and otherwise with STATUS_DEVICE and a message that names the call and the cause.
// One thread uses a device at a time, though not always the same thread.
#ifndef EAC_DEVICE_BACKEND_H
#define EAC_DEVICE_BACKEND_H

#include "base/vector.h"
#include "kernels/launch.h"

typedef struct Backend Backend;

// Who is told that opening a device will be slow. It may be zero.
typedef struct NoticeCallback {
    void (*call)(void *user, const char *message);
    void *user;
} NoticeCallback;

typedef struct DeviceInfo {
    const Backend *backend;
    uint32_t index; // N in cuda:N or opencl:N
    char name[128];
    char driver[64]; // its version
    bool is_gpu;
    bool has_own_memory; // rather than a part of the host's
    uint32_t compute_units;
    uint32_t resident_items; // the work-items that fill the device
    uint64_t memory;         // the bytes that may be used
    uint64_t largest_buffer;
    NoticeCallback on_notice; // set by whoever opens it
} DeviceInfo;

typedef struct DeviceList {
    DeviceInfo *items; // a vector
    size_t count;
    size_t capacity;
    VECTOR(Failure) left_out; // why a card or a driver that is there is not among them
    bool has_driver;          // the latest back end found one, though it may have failed
} DeviceList;

typedef struct Buffer {
    union {
        void *pointer;
        uint64_t address;
    };
    size_t size; // 0 if there is no buffer
} Buffer;

typedef struct Device {
    DeviceInfo info;
    uint32_t threads;    // for the cpu back end
    bool gpu_shape;      // many small work-items in groups, rather than one large one for each core
    bool grows_in_place; // or else a buffer is grown by a copy, beside the old one
    void *state;         // the back end's own
} Device;

typedef struct KernelCall {
    enum Kernel kernel;
    uint32_t items;
    const void *arguments; // the kernel's own struct
    size_t size;
} KernelCall;

struct Backend {
    const char *name;
    bool host_memory; // whether Buffer.pointer may be read directly between launches

    // Appends the back end's devices. With none to give, it fails and says why.
    void (*list)(Job *job, DeviceList *devices);
    // The caller fills in all but the last two fields, and calls `close` even if this fails.
    void (*open)(Job *job, Device *device);
    void (*close)(Device *device);

    // Grows a buffer. It keeps the first `keep` bytes, and the rest is junk. On failure it is as it
    // was. An empty buffer is never released, and no copy is of 0 bytes.
    void (*resize)(Job *job, Device *device, Buffer *buffer, size_t size, size_t keep);
    void (*release)(Device *device, Buffer *buffer);

    // Copies and launches take effect in order. A copy is over when it returns; a launch need not
    // be.
    void (*write)(Job *job, Device *device, Buffer *buffer, size_t offset, const void *from,
                  size_t size);
    void (*read)(Job *job, Device *device, const Buffer *buffer, size_t offset, void *to,
                 size_t size);
    // Buffers that the kernel does not use may be empty.
    void (*launch)(Job *job, Device *device, const Buffer buffers[BUFFER_COUNT], KernelCall call);
};

// The kernels' view of buffers whose pointers are host addresses.
static inline Buffers buffers_in_host_memory(const Buffer buffers[BUFFER_COUNT]) {
#define HOST_POINTER(name, NAME, Type) buffers[BUFFER_##NAME].pointer,
    return (Buffers){EACH_BUFFER(HOST_POINTER)};
#undef HOST_POINTER
}

extern const Backend cpu_backend;
extern const Backend cuda_backend;
extern const Backend opencl_backend;

#endif
