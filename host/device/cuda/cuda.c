// The CUDA back end, on the driver API alone.
//
// Everything goes to the default stream of the card's primary context, which keeps it in order. The
// context is pushed for each call and popped after it, so any thread may call, and a program that
// uses CUDA itself finds its own context still current.
#include "device/driver.h"

#include <cuda.h>
#include <stdio.h>
#include <stdlib.h>

// clang-format off
#define EACH_CALL(X)                                                                               \
    X(cuInit) X(cuDriverGetVersion) X(cuGetErrorName) X(cuGetErrorString)                          \
    X(cuDeviceGetCount) X(cuDeviceGet) X(cuDeviceGetName) X(cuDeviceGetAttribute)                  \
    X(cuDeviceTotalMem) X(cuDevicePrimaryCtxRetain) X(cuDevicePrimaryCtxRelease)                   \
    X(cuCtxPushCurrent) X(cuCtxPopCurrent) X(cuCtxSynchronize)                                     \
    X(cuModuleLoadData) X(cuModuleUnload) X(cuModuleGetFunction) X(cuFuncGetAttribute)             \
    X(cuOccupancyMaxActiveBlocksPerMultiprocessor) X(cuLaunchKernel)                               \
    X(cuMemGetInfo) X(cuMemAlloc) X(cuMemFree)                                                    \
    X(cuMemcpyHtoD) X(cuMemcpyDtoH) X(cuMemcpyDtoD)
// clang-format on

extern const char cuda_kernels[]; // the fat binary

enum {
    // Four warps: enough to fill a multiprocessor within its limit on blocks, and few enough that a
    // modest launch reaches all of them.
    BLOCK_SIZE = 128,
    BUILT_MAJOR = CUDA_VERSION / 1000,
    BUILT_MINOR = CUDA_VERSION % 1000 / 10,
};

typedef struct Cuda {
    struct {
        EACH_CALL(DRIVER_FIELD)
    } api;
    CUdevice card;
    CUcontext context;
    CUmodule module;
    CUfunction kernels[KERNEL_COUNT];
    uint32_t block_sizes[KERNEL_COUNT];
} Cuda;

static const char *advice_for(CUresult result) {
    switch (result) {
    case CUDA_ERROR_STUB_LIBRARY:
        return "; libcuda.so.1 is the toolkit's stub, so install the NVIDIA driver";
    case CUDA_ERROR_NO_DEVICE:
        return "; see that nvidia-smi shows a card and CUDA_VISIBLE_DEVICES does not hide it";
    case CUDA_ERROR_SYSTEM_DRIVER_MISMATCH:
        return "; restart the machine to finish updating the driver";
    case CUDA_ERROR_UNSUPPORTED_PTX_VERSION:
        return "; the NVIDIA driver is too old for this build: update it, or use --device opencl:0";
    case CUDA_ERROR_NO_BINARY_FOR_GPU:
    case CUDA_ERROR_JIT_COMPILER_NOT_FOUND:
        return "; add this card to EAC_CUDA_ARCHITECTURES and build again";
    case CUDA_ERROR_LAUNCH_TIMEOUT:
        return "; the display's watchdog stopped a kernel";
    default:
        return "";
    }
}

static void check(Job *job, const Cuda *cuda, const char *call, CUresult result) {
    if (result == CUDA_SUCCESS) {
        return;
    }
    if (result == CUDA_ERROR_OUT_OF_MEMORY) {
        job_failure(job, STATUS_LIMIT, NO_SPAN,
                    "out of memory on the card, in %s; see nvidia-smi for what else is using it",
                    call)
            ->exhausted = RESOURCE_MEMORY;
        job_throw(job);
    }
    const char *name = NULL;
    const char *meaning = NULL;
    if (cuda->api.cuGetErrorName(result, &name) != CUDA_SUCCESS ||
        cuda->api.cuGetErrorString(result, &meaning) != CUDA_SUCCESS) {
        job_fail(job, STATUS_DEVICE, NO_SPAN, "%s failed: CUDA error %d%s", call, (int)result,
                 advice_for(result));
    }
    job_fail(job, STATUS_DEVICE, NO_SPAN, "%s failed: %s (%s)%s", call, meaning, name,
             advice_for(result));
}

static void enter(Job *job, const Cuda *cuda) {
    check(job, cuda, "cuCtxPushCurrent", cuda->api.cuCtxPushCurrent(cuda->context));
}

static CUresult pop(const Cuda *cuda) {
    CUcontext popped = NULL;
    return cuda->api.cuCtxPopCurrent(&popped);
}

static void leave(Job *job, const Cuda *cuda, const char *call, CUresult result) {
    CUresult popped = pop(cuda);
    check(job, cuda, call, result);
    check(job, cuda, "cuCtxPopCurrent", popped);
}

#define CALL(job, cuda, call, ...) check(job, cuda, #call, (cuda)->api.call(__VA_ARGS__))
#define CALL_IN_CONTEXT(job, cuda, call, ...)                                                      \
    (enter(job, cuda), leave(job, cuda, #call, (cuda)->api.call(__VA_ARGS__)))

// Finding cards

static void start_driver(Job *job, Cuda *cuda, DeviceList *devices) {
    static const char *const symbols[] = {EACH_CALL(DRIVER_SYMBOL)};
    static const Driver driver = {"libcuda.so.1", "NVIDIA driver",
                                  "install a current one, or see --list-devices", symbols,
                                  COUNT_OF(symbols)};
    driver_load(job, &driver, &cuda->api, devices);

    // Machine code loads on any driver of the toolkit's major version.
    int version = 0;
    CALL(job, cuda, cuDriverGetVersion, &version);
    if (version / 1000 < BUILT_MAJOR) {
        job_fail(job, STATUS_DEVICE, NO_SPAN,
                 "the NVIDIA driver is too old: it runs CUDA %d.%d, and this build is for CUDA "
                 "%d.%d; update it, or use --device opencl:0",
                 version / 1000, version % 1000 / 10, BUILT_MAJOR, BUILT_MINOR);
    }
    CALL(job, cuda, cuInit, 0);
}

static uint32_t attribute(Job *job, const Cuda *cuda, CUdevice_attribute which) {
    int value = 0;
    CALL(job, cuda, cuDeviceGetAttribute, &value, which, cuda->card);
    return (uint32_t)value;
}

// The driver needs some for itself: the kernels' stacks, and rounding to its pages.
static void set_memory(DeviceInfo *info, size_t bytes) {
    info->memory = bytes - bytes / 16;
    info->largest_buffer = info->memory;
}

// Returns false, with the reason in job->failure, if the kernels cannot run on cuda->card.
static bool describe_card(Job *job, const Cuda *cuda, DeviceInfo *info) {
    *info = (DeviceInfo){.backend = &cuda_backend, .is_gpu = true};
    CALL(job, cuda, cuDeviceGetName, info->name, (int)sizeof info->name - 1, cuda->card);
    int version = 0;
    CALL(job, cuda, cuDriverGetVersion, &version);
    (void)snprintf(info->driver, sizeof info->driver, "CUDA %d.%d", version / 1000,
                   version % 1000 / 10);
    uint32_t major = attribute(job, cuda, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR);
    uint32_t minor = attribute(job, cuda, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR);
    if (major * 10 + minor < EAC_CUDA_OLDEST) {
        job_failure(job, STATUS_DEVICE, NO_SPAN,
                    "%s is not supported through CUDA: it has compute capability %u.%u, and this "
                    "build needs %d.%d; use --device opencl:0",
                    info->name, major, minor, EAC_CUDA_OLDEST / 10, EAC_CUDA_OLDEST % 10);
        return false;
    }
    if (attribute(job, cuda, CU_DEVICE_ATTRIBUTE_COMPUTE_MODE) == CU_COMPUTEMODE_PROHIBITED) {
        job_failure(job, STATUS_DEVICE, NO_SPAN,
                    "%s is closed to computing; see nvidia-smi --compute-mode", info->name);
        return false;
    }
    info->compute_units = attribute(job, cuda, CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT);
    info->resident_items = info->compute_units *
                           attribute(job, cuda, CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR);
    info->has_own_memory = !attribute(job, cuda, CU_DEVICE_ATTRIBUTE_INTEGRATED);
    size_t total = 0;
    CALL(job, cuda, cuDeviceTotalMem, &total, cuda->card);
    set_memory(info, total);
    return true;
}

// Appends the usable cards, stopping after number `last`, which it leaves in cuda->card.
static void find_cards(Job *job, Cuda *cuda, DeviceList *devices, uint32_t last) {
    start_driver(job, cuda, devices);
    int count = 0;
    CALL(job, cuda, cuDeviceGetCount, &count);
    check(job, cuda, "cuDeviceGetCount", count ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE);
    uint32_t usable = 0;
    for (int ordinal = 0; ordinal < count && usable <= last; ordinal++) {
        DeviceInfo info;
        CALL(job, cuda, cuDeviceGet, &cuda->card, ordinal);
        if (describe_card(job, cuda, &info)) {
            info.index = usable++;
            VECTOR_PUSH(job, *devices, info);
        } else {
            driver_leave_out(job, devices, "a CUDA card");
        }
    }
    if (!usable) {
        job_throw(job);
    }
    job->failure.status = STATUS_OK;
}

static void cuda_list(Job *job, DeviceList *devices) {
    Cuda cuda = {0};
    find_cards(job, &cuda, devices, UINT32_MAX);
}

// Opening and closing

static void load_kernels(Job *job, Cuda *cuda) {
    CALL_IN_CONTEXT(job, cuda, cuModuleLoadData, &cuda->module, cuda_kernels);
    for (int kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        CALL_IN_CONTEXT(job, cuda, cuModuleGetFunction, &cuda->kernels[kernel], cuda->module,
                        driver_kernel_name(kernel));
        int most = 0;
        CALL_IN_CONTEXT(job, cuda, cuFuncGetAttribute, &most,
                        CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK, cuda->kernels[kernel]);
        cuda->block_sizes[kernel] = most < BLOCK_SIZE ? (uint32_t)most : BLOCK_SIZE;
    }
}

static void cuda_open(Job *job, Device *device) {
    Cuda *cuda = device->state = calloc(1, sizeof *cuda);
    if (!cuda) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    DeviceInfo *info = &device->info;
    DeviceList cards = {0};
    find_cards(job, cuda, &cards, info->index);
    if (cards.count <= info->index) {
        job_fail(job, STATUS_DEVICE, NO_SPAN, "cuda:%u is no longer there", info->index);
    }
    CUcontext context = NULL;
    CALL(job, cuda, cuDevicePrimaryCtxRetain, &context, cuda->card);
    cuda->context = context;
    load_kernels(job, cuda);

    // Only now can the driver say how many work-items fit, and how much memory is left.
    int blocks = 0;
    uint32_t block_size = cuda->block_sizes[KERNEL_WIDE];
    CALL_IN_CONTEXT(job, cuda, cuOccupancyMaxActiveBlocksPerMultiprocessor, &blocks,
                    cuda->kernels[KERNEL_WIDE], (int)block_size, 0);
    uint32_t resident = (uint32_t)blocks * block_size * info->compute_units;
    if (resident && resident < info->resident_items) {
        info->resident_items = resident;
    }
    size_t available = 0;
    size_t total = 0;
    CALL_IN_CONTEXT(job, cuda, cuMemGetInfo, &available, &total);
    set_memory(info, available);
}

static void cuda_close(Device *device) {
    Cuda *cuda = device->state;
    if (cuda && cuda->context) {
        if (cuda->module && cuda->api.cuCtxPushCurrent(cuda->context) == CUDA_SUCCESS) {
            (void)cuda->api.cuCtxSynchronize();
            (void)cuda->api.cuModuleUnload(cuda->module);
            (void)pop(cuda);
        }
        (void)cuda->api.cuDevicePrimaryCtxRelease(cuda->card);
    }
    free(cuda);
    device->state = NULL;
}

// Memory and launches

// In the context. cuMemFree does not promise to wait for the launches that use the memory.
static void free_memory(const Cuda *cuda, CUdeviceptr address) {
    (void)cuda->api.cuCtxSynchronize();
    (void)cuda->api.cuMemFree(address);
}

static void cuda_release(Device *device, Buffer *buffer) {
    const Cuda *cuda = device->state;
    if (cuda->api.cuCtxPushCurrent(cuda->context) == CUDA_SUCCESS) {
        free_memory(cuda, buffer->address);
        (void)pop(cuda);
    }
}

static void cuda_resize(Job *job, Device *device, Buffer *buffer, size_t size, size_t keep) {
    const Cuda *cuda = device->state;
    enter(job, cuda);
    CUdeviceptr address = 0;
    const char *call = "cuMemAlloc";
    CUresult result = cuda->api.cuMemAlloc(&address, size);
    bool allocated = result == CUDA_SUCCESS;
    if (result == CUDA_SUCCESS && keep) {
        call = "cuMemcpyDtoD";
        result = cuda->api.cuMemcpyDtoD(address, buffer->address, keep);
    }
    if (result == CUDA_SUCCESS) {
        if (buffer->size) {
            free_memory(cuda, buffer->address);
        }
        *buffer = (Buffer){.address = address, .size = size};
    } else if (allocated) {
        free_memory(cuda, address);
    }
    leave(job, cuda, call, result);
}

static void cuda_write(Job *job, Device *device, Buffer *buffer, size_t offset, const void *from,
                       size_t size) {
    const Cuda *cuda = device->state;
    CALL_IN_CONTEXT(job, cuda, cuMemcpyHtoD, buffer->address + offset, from, size);
}

// This waits for earlier launches, so it is also where a fault in one of them comes to light.
static void cuda_read(Job *job, Device *device, const Buffer *buffer, size_t offset, void *to,
                      size_t size) {
    const Cuda *cuda = device->state;
    CALL_IN_CONTEXT(job, cuda, cuMemcpyDtoH, to, buffer->address + offset, size);
}

static void cuda_launch(Job *job, Device *device, const Buffer buffers[BUFFER_COUNT],
                        KernelCall call) {
    const Cuda *cuda = device->state;
    CUdeviceptr addresses[BUFFER_COUNT];
    void *arguments[BUFFER_COUNT + 1];
    for (int role = 0; role < BUFFER_COUNT; role++) {
        addresses[role] = buffers[role].size ? buffers[role].address : 0;
        arguments[role] = &addresses[role];
    }
    arguments[BUFFER_COUNT] = (void *)call.arguments;
    uint32_t block_size = lesser(call.items, cuda->block_sizes[call.kernel]);
    CALL_IN_CONTEXT(job, cuda, cuLaunchKernel, cuda->kernels[call.kernel],
                    parts_for(call.items, block_size), 1, 1, block_size, 1, 1, 0, NULL, arguments,
                    NULL);
}

const Backend cuda_backend = {
    .name = "cuda",
    .list = cuda_list,
    .open = cuda_open,
    .close = cuda_close,
    .resize = cuda_resize,
    .release = cuda_release,
    .write = cuda_write,
    .read = cuda_read,
    .launch = cuda_launch,
};
