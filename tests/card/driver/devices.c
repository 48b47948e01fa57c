// The driver's calls for the cards and their primary contexts.
#include "driver/call.h"
#include "driver/report.h"
#include "machine/machine.h"
#include "memory.h"
#include "settings.h"

static struct CUctx_st primary_contexts[MOST_CARDS];

CUresult cuDriverGetVersion(int *version) {
    BEGIN(NEEDS_NOTHING);
    *version = settings.driver_version;
    return CUDA_SUCCESS;
}

CUresult cuInit(unsigned flags) {
    BEGIN(NEEDS_NOTHING);
    REQUIRE(!flags, "no flags");
    if (!settings.card_count) {
        return CUDA_ERROR_NO_DEVICE;
    }
    if (!driver.started) {
        timing_start();
        driver.started = memory_start();
    }
    return driver.started ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

// A process that never used the card, such as a shell around the program, says nothing.
__attribute__((destructor)) static void finish(void) {
    if (driver.started) {
        report_at_exit();
    }
    for (int i = 0; i < settings.card_count; i++) {
        REQUIRE(driver.may_leak || !primary_contexts[i].retained, "every context to be released");
    }
}

// Cards

static CUdevice existing(CUdevice device) {
    REQUIRE(device >= 0 && device < settings.card_count, "a card that exists, not %d", device);
    return device;
}

CUresult cuDeviceGetCount(int *count) {
    BEGIN(NEEDS_INIT);
    *count = settings.card_count;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    BEGIN(NEEDS_INIT);
    *device = existing(ordinal);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char *name, int size, CUdevice device) {
    BEGIN(NEEDS_INIT);
    snprintf(name, (size_t)size, "Model of an RTX 3070 (%u SMs, sm_%u)", spec.sms,
             settings.cards[existing(device)].capability);
    return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) {
    BEGIN(NEEDS_INIT);
    existing(device);
    *bytes = spec.memory;
    return CUDA_SUCCESS;
}

static uint32_t attribute(CUdevice device, CUdevice_attribute which) {
#define IS(name) case CU_DEVICE_ATTRIBUTE_##name
    // clang-format off
    switch (which) {
    IS(COMPUTE_CAPABILITY_MAJOR): return settings.cards[device].capability / 10;
    IS(COMPUTE_CAPABILITY_MINOR): return settings.cards[device].capability % 10;
    IS(COMPUTE_MODE):
        return settings.cards[device].prohibited ? CU_COMPUTEMODE_PROHIBITED
                                                 : CU_COMPUTEMODE_DEFAULT;
    IS(MULTIPROCESSOR_COUNT): return spec.sms;
    IS(WARP_SIZE): return LANES;
    IS(CLOCK_RATE): return (uint32_t)(spec.hertz / 1000);
    IS(MEMORY_CLOCK_RATE): return (uint32_t)(spec.dram_rate / 64 / 1000);
    IS(GLOBAL_MEMORY_BUS_WIDTH): return 256;
    IS(L2_CACHE_SIZE): return spec.l2_bytes;
    IS(MAX_THREADS_PER_MULTIPROCESSOR): return spec.threads_per_sm;
    IS(MAX_BLOCKS_PER_MULTIPROCESSOR): return MOST_BLOCKS;
    IS(MAX_THREADS_PER_BLOCK): IS(MAX_BLOCK_DIM_X): IS(MAX_BLOCK_DIM_Y):
        return spec.threads_per_block;
    IS(MAX_BLOCK_DIM_Z): return MOST_BLOCK_DEPTH;
    IS(MAX_GRID_DIM_X): return INT32_MAX;
    IS(MAX_GRID_DIM_Y): IS(MAX_GRID_DIM_Z): return UINT16_MAX;
    IS(MAX_REGISTERS_PER_BLOCK): IS(MAX_REGISTERS_PER_MULTIPROCESSOR): return spec.registers_per_sm;
    IS(MAX_SHARED_MEMORY_PER_BLOCK): return spec.shared_by_default;
    IS(MAX_SHARED_MEMORY_PER_BLOCK_OPTIN): return spec.shared_per_sm - spec.shared_reserved;
    IS(MAX_SHARED_MEMORY_PER_MULTIPROCESSOR): return spec.shared_per_sm;
    IS(RESERVED_SHARED_MEMORY_PER_BLOCK): return spec.shared_reserved;
    IS(TOTAL_CONSTANT_MEMORY): return 64 << 10;
    IS(ASYNC_ENGINE_COUNT): return 2;
    IS(UNIFIED_ADDRESSING): IS(CAN_MAP_HOST_MEMORY):
    IS(VIRTUAL_MEMORY_MANAGEMENT_SUPPORTED): return true;
    IS(INTEGRATED): IS(KERNEL_EXEC_TIMEOUT): IS(CONCURRENT_KERNELS): IS(MANAGED_MEMORY):
    IS(MEMORY_POOLS_SUPPORTED): IS(COOPERATIVE_LAUNCH): return false;
    default: misuse("an attribute that the model knows, not %d", (int)which);
    }
    // clang-format on
}

CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute which, CUdevice device) {
    BEGIN(NEEDS_INIT);
    *value = (int)attribute(existing(device), which);
    return CUDA_SUCCESS;
}

// Contexts

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    BEGIN(NEEDS_INIT);
    if (settings.cards[existing(device)].prohibited) {
        return CUDA_ERROR_DEVICE_UNAVAILABLE;
    }
    *context = &primary_contexts[device];
    (*context)->device = device;
    (*context)->retained++;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    BEGIN(NEEDS_INIT | CLEANS_UP);
    CUcontext context = &primary_contexts[existing(device)];
    REQUIRE(context->retained, "a context that was retained");
    context->retained--;
    REQUIRE(driver.may_leak || !contexts.count, "every context to be popped");
    REQUIRE(driver.may_leak || context->retained || !(context->objects || memory_is_held(context)),
            "all memory, modules, streams and events to be given back");
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxSetFlags(CUdevice device, unsigned flags) {
    BEGIN(NEEDS_INIT);
    (void)flags;
    existing(device);
    return CUDA_SUCCESS;
}

static void push(CUcontext context) {
    REQUIRE(context && context->retained, "a context that was retained");
    REQUIRE(contexts.count < MOST_NESTING, "contexts to be popped as they are pushed");
    contexts.at[contexts.count++] = context;
}

CUresult cuCtxPushCurrent(CUcontext context) {
    BEGIN(NEEDS_INIT | CLEANS_UP);
    push(context);
    return CUDA_SUCCESS;
}

// The context is popped even if the call is to fail, as when it reports a kernel's fault.
CUresult cuCtxPopCurrent(CUcontext *context) {
    CUcontext popped = contexts.count ? contexts.at[--contexts.count] : NULL;
    BEGIN(NEEDS_INIT);
    REQUIRE(popped, "a current context");
    if (context) {
        *context = popped;
    }
    return CUDA_SUCCESS;
}

CUresult cuCtxSetCurrent(CUcontext context) {
    BEGIN(NEEDS_INIT | CLEANS_UP);
    contexts.count -= contexts.count > 0;
    if (context) {
        push(context);
    }
    return CUDA_SUCCESS;
}

CUresult cuCtxGetCurrent(CUcontext *context) {
    BEGIN(NEEDS_INIT);
    *context = contexts.count ? contexts.at[contexts.count - 1] : NULL;
    return CUDA_SUCCESS;
}

CUresult cuCtxGetDevice(CUdevice *device) {
    BEGIN(NEEDS_CONTEXT);
    *device = current_context()->device;
    return CUDA_SUCCESS;
}
