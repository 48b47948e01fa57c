// A stand-in for libcuda.so.1. It runs the kernels, compiled as C, on memory that the caller cannot
// address, and aborts on any use of the driver that cuda.h forbids or leaves undefined.
//
//     STAND_IN_CARDS=86,61     the compute capability of each card; one of 86 by default
//     STAND_IN_VERSION=12040   the driver's CUDA version; by default that of cuda.h
//     STAND_IN_MEMORY=BYTES    each card's memory
#include "image.h"
#include "kernels/kernels.h"
#include "support/driver_fault.h"

#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

enum {
    MOST_CARDS = 8,
    MOST_ALLOCATIONS = 1024,
    MOST_NESTING = 8,
    MULTIPROCESSORS = 3,
    THREADS_A_MULTIPROCESSOR = 1024,
    BLOCKS_A_MULTIPROCESSOR = 6,
    THREADS_A_BLOCK = 96, // low, as for a kernel with many registers
    GUARD_SIZE = 1 << 16, // whole pages on any machine
    // A device address is 0xD, an allocation's number and an offset; no host pointer looks like it.
    OFFSET_BITS = 40,
};
#define ADDRESS_TAG 0xD000000000000000ULL

typedef struct Allocation {
    CUcontext owner; // NULL if this one is free
    char *mapping;
    size_t mapping_size;
    char *bytes; // they end where a guard begins
    size_t size;
} Allocation;

struct CUctx_st {
    unsigned capability;
    int retained;
    int modules;
    size_t used;
    bool launched; // since the last wait
};

struct CUfunc_st {
    CUcontext owner;
    enum Kernel kernel;
    Signature signature;
};

struct CUmod_st {
    CUcontext owner;
    Image image;
    struct CUfunc_st functions[KERNEL_COUNT];
};

static struct {
    pthread_mutex_t lock;
    bool started;
    bool may_leak;  // a fault kept the caller from giving something back
    CUresult fault; // a kernel's fault spoils every later call
    int card_count;
    struct CUctx_st cards[MOST_CARDS];
    Allocation allocations[MOST_ALLOCATIONS];
} driver = {.lock = PTHREAD_MUTEX_INITIALIZER};

static _Thread_local CUcontext contexts[MOST_NESTING];
static _Thread_local int context_count;

static _Noreturn void misuse(const char *call, const char *rule) {
    fprintf(stderr, "stand-in driver: %s: expected %s\n", call, rule);
    abort();
}

#define REQUIRE(rule) ((rule) ? (void)0 : misuse(__func__, #rule))

static unsigned long setting(const char *name, unsigned long otherwise) {
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : otherwise;
}

static size_t card_memory(void) {
    return setting("STAND_IN_MEMORY", 4UL << 30);
}

// What each call begins with

enum Needs { NOTHING, DRIVER, CONTEXT, CLEANING };

static int lock(void) {
    return pthread_mutex_lock(&driver.lock);
}

static void unlock(const int *unused) {
    (void)unused;
    pthread_mutex_unlock(&driver.lock);
}

static CUresult admit(const char *call, enum Needs needs) {
    if (needs != NOTHING && !driver.started) {
        misuse(call, "cuInit first");
    }
    if (needs == CONTEXT && !(context_count && contexts[context_count - 1]->retained)) {
        misuse(call, "a current context");
    }
    CUresult result = (CUresult)driver_fault(call);
    if (result == CUDA_ERROR_ILLEGAL_ADDRESS) {
        driver.fault = result;
    }
    result = driver.fault ? driver.fault : result;
    driver.may_leak |= driver.fault || (result && needs == CLEANING);
    return result;
}

#define BEGIN(needs)                                                                               \
    __attribute__((cleanup(unlock), unused)) const int locked = lock();                            \
    CUresult refusal = admit(__func__, needs);                                                     \
    if (refusal) {                                                                                 \
        return refusal;                                                                            \
    }

static CUcontext current(void) {
    REQUIRE(context_count > 0);
    return contexts[context_count - 1];
}

static CUcontext card(CUdevice device) {
    REQUIRE(device >= 0 && device < driver.card_count);
    return &driver.cards[device];
}

// The driver and its cards

CUresult cuGetErrorName(CUresult error, const char **pStr) {
    *pStr = error == CUDA_ERROR_UNKNOWN           ? "CUDA_ERROR_UNKNOWN"
            : error == CUDA_ERROR_ILLEGAL_ADDRESS ? "CUDA_ERROR_ILLEGAL_ADDRESS"
                                                  : NULL;
    return *pStr ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuGetErrorString(CUresult error, const char **pStr) {
    (void)error;
    *pStr = "a fault for the test";
    return CUDA_SUCCESS;
}

CUresult cuDriverGetVersion(int *driverVersion) {
    BEGIN(NOTHING);
    *driverVersion = (int)setting("STAND_IN_VERSION", CUDA_VERSION);
    return CUDA_SUCCESS;
}

CUresult cuInit(unsigned Flags) {
    BEGIN(NOTHING);
    REQUIRE(Flags == 0);
    const char *cards = getenv("STAND_IN_CARDS");
    driver.card_count = 0;
    for (cards = cards ? cards : "86"; *cards && driver.card_count < MOST_CARDS;) {
        char *end = NULL;
        driver.cards[driver.card_count++].capability = (unsigned)strtoul(cards, &end, 10);
        cards = end + (*end == ',');
    }
    driver.started = driver.card_count > 0;
    return driver.started ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDeviceGetCount(int *count) {
    BEGIN(DRIVER);
    *count = driver.card_count;
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    BEGIN(DRIVER);
    *device = (CUdevice)(card(ordinal) - driver.cards);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetName(char *name, int len, CUdevice dev) {
    BEGIN(DRIVER);
    snprintf(name, (size_t)len, "Stand-in sm_%u", card(dev)->capability);
    return CUDA_SUCCESS;
}

CUresult cuDeviceGetAttribute(int *pi, CUdevice_attribute attrib, CUdevice dev) {
    BEGIN(DRIVER);
    switch (attrib) {
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
        *pi = (int)card(dev)->capability / 10;
        break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
        *pi = (int)card(dev)->capability % 10;
        break;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_MODE:
        *pi = CU_COMPUTEMODE_DEFAULT;
        break;
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
        *pi = MULTIPROCESSORS;
        break;
    case CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_MULTIPROCESSOR:
        *pi = THREADS_A_MULTIPROCESSOR;
        break;
    default:
        misuse(__func__, "an attribute that the stand-in knows");
    }
    return CUDA_SUCCESS;
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice dev) {
    BEGIN(DRIVER);
    card(dev);
    *bytes = card_memory();
    return CUDA_SUCCESS;
}

// Contexts

CUresult cuDevicePrimaryCtxRetain(CUcontext *pctx, CUdevice dev) {
    BEGIN(DRIVER);
    *pctx = card(dev);
    (*pctx)->retained++;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice dev) {
    BEGIN(CLEANING);
    CUcontext context = card(dev);
    REQUIRE(context->retained > 0);
    context->retained--;
    REQUIRE(driver.may_leak || context_count == 0);
    REQUIRE(driver.may_leak || context->retained || (!context->used && !context->modules));
    return CUDA_SUCCESS;
}

__attribute__((destructor)) static void at_exit(void) {
    for (int i = 0; i < driver.card_count; i++) {
        REQUIRE(driver.may_leak || !driver.cards[i].retained);
    }
}

CUresult cuCtxPushCurrent(CUcontext ctx) {
    BEGIN(CLEANING);
    REQUIRE(ctx && ctx->retained && context_count < MOST_NESTING);
    contexts[context_count++] = ctx;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *pctx) {
    *pctx = current();
    context_count--;
    BEGIN(DRIVER);
    return CUDA_SUCCESS;
}

CUresult cuCtxSynchronize(void) {
    BEGIN(CLEANING);
    current()->launched = false;
    return CUDA_SUCCESS;
}

// Memory

static Allocation *allocation_at(CUdeviceptr address) {
    CUdeviceptr number = (address - ADDRESS_TAG) >> OFFSET_BITS;
    REQUIRE(number < MOST_ALLOCATIONS && driver.allocations[number].owner == current());
    return &driver.allocations[number];
}

static char *bytes_at(CUdeviceptr address, size_t size) {
    const Allocation *allocation = allocation_at(address);
    size_t offset = address & ((1ULL << OFFSET_BITS) - 1);
    REQUIRE(size <= allocation->size && offset <= allocation->size - size);
    return allocation->bytes + offset;
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
    BEGIN(CONTEXT);
    *total = card_memory();
    *free = *total - current()->used;
    return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *dptr, size_t bytesize) {
    BEGIN(CONTEXT);
    REQUIRE(bytesize > 0);
    if (bytesize > card_memory() - current()->used) {
        return CUDA_ERROR_OUT_OF_MEMORY;
    }
    CUdeviceptr number = 0;
    while (driver.allocations[number].owner) {
        number++;
        REQUIRE(number < MOST_ALLOCATIONS);
    }
    size_t body = (bytesize + GUARD_SIZE - 1) / GUARD_SIZE * GUARD_SIZE;
    size_t whole = GUARD_SIZE + body + GUARD_SIZE;
    char *mapping = mmap(NULL, whole, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(mapping != MAP_FAILED);
    REQUIRE(mprotect(mapping + GUARD_SIZE, body, PROT_READ | PROT_WRITE) == 0);
    char *bytes = mapping + GUARD_SIZE + (body - bytesize) / 8 * 8;
    memset(bytes, 0xA5, bytesize); // new memory is not cleared
    driver.allocations[number] = (Allocation){current(), mapping, whole, bytes, bytesize};
    current()->used += bytesize;
    *dptr = ADDRESS_TAG + (number << OFFSET_BITS);
    return CUDA_SUCCESS;
}

CUresult cuMemFree(CUdeviceptr dptr) {
    BEGIN(CLEANING);
    Allocation *allocation = allocation_at(dptr);
    REQUIRE(bytes_at(dptr, 0) == allocation->bytes);
    REQUIRE(driver.may_leak || !current()->launched);
    munmap(allocation->mapping, allocation->mapping_size);
    current()->used -= allocation->size;
    allocation->owner = NULL;
    return CUDA_SUCCESS;
}

CUresult cuMemsetD8(CUdeviceptr dstDevice, unsigned char uc, size_t N) {
    BEGIN(CONTEXT);
    memset(bytes_at(dstDevice, N), uc, N);
    return CUDA_SUCCESS;
}

CUresult cuMemcpyHtoD(CUdeviceptr dstDevice, const void *srcHost, size_t ByteCount) {
    BEGIN(CONTEXT);
    memcpy(bytes_at(dstDevice, ByteCount), srcHost, ByteCount);
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoH(void *dstHost, CUdeviceptr srcDevice, size_t ByteCount) {
    BEGIN(CONTEXT);
    memcpy(dstHost, bytes_at(srcDevice, ByteCount), ByteCount);
    current()->launched = false;
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoD(CUdeviceptr dstDevice, CUdeviceptr srcDevice, size_t ByteCount) {
    BEGIN(CONTEXT);
    REQUIRE(allocation_at(dstDevice) != allocation_at(srcDevice));
    memcpy(bytes_at(dstDevice, ByteCount), bytes_at(srcDevice, ByteCount), ByteCount);
    current()->launched = true;
    return CUDA_SUCCESS;
}

// Modules and launches

#define KERNEL_ENTRY(name) {"eac_" #name, kernel_##name},
static const struct {
    const char *name;
    void (*run)(Buffers buffers, Launch launch, uint32_t item);
} kernels[KERNEL_COUNT] = {EACH_KERNEL(KERNEL_ENTRY)};

// Modules are not on the heap, so that one which a fault strands is no leak to a sanitizer.
CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    static struct CUmod_st modules[MOST_CARDS * 4];
    BEGIN(CONTEXT);
    Image contents = image_read(image, current()->capability);
    REQUIRE(contents.ptx);
    if (!contents.has_machine_code && !contents.has_usable_ptx) {
        return CUDA_ERROR_NO_BINARY_FOR_GPU;
    }
    if (!contents.has_machine_code && setting("STAND_IN_VERSION", CUDA_VERSION) < CUDA_VERSION) {
        return CUDA_ERROR_UNSUPPORTED_PTX_VERSION;
    }
    for (*module = modules; (*module)->owner; ++*module) {
        REQUIRE(*module + 1 < modules + sizeof modules / sizeof *modules);
    }
    **module = (struct CUmod_st){.owner = current(), .image = contents};
    current()->modules++;
    return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule hmod) {
    BEGIN(CLEANING);
    REQUIRE(hmod->owner == current());
    memset(hmod, 0, sizeof *hmod);
    current()->modules--;
    return CUDA_SUCCESS;
}

CUresult cuModuleGetFunction(CUfunction *hfunc, CUmodule hmod, const char *name) {
    BEGIN(CONTEXT);
    REQUIRE(hmod->owner == current());
    Signature signature = image_signature(&hmod->image, name);
    for (int kernel = 0; signature.count && kernel < KERNEL_COUNT; kernel++) {
        if (strcmp(kernels[kernel].name, name) == 0) {
            *hfunc = &hmod->functions[kernel];
            **hfunc = (struct CUfunc_st){current(), kernel, signature};
            return CUDA_SUCCESS;
        }
    }
    return CUDA_ERROR_NOT_FOUND;
}

CUresult cuFuncGetAttribute(int *pi, CUfunction_attribute attrib, CUfunction hfunc) {
    BEGIN(CONTEXT);
    REQUIRE(hfunc->owner == current() && attrib == CU_FUNC_ATTRIBUTE_MAX_THREADS_PER_BLOCK);
    *pi = THREADS_A_BLOCK;
    return CUDA_SUCCESS;
}

CUresult cuOccupancyMaxActiveBlocksPerMultiprocessor(int *numBlocks, CUfunction func, int blockSize,
                                                     size_t dynamicSMemSize) {
    BEGIN(CONTEXT);
    REQUIRE(func->owner == current() && blockSize > 0 && dynamicSMemSize == 0);
    *numBlocks = blockSize <= THREADS_A_BLOCK ? BLOCKS_A_MULTIPROCESSOR : 0;
    return CUDA_SUCCESS;
}

// Takes the arguments from where nvcc's kernel would look for them.
static void unpack(const Signature *signature, void **extra, Buffers *buffers, Launch *launch) {
    REQUIRE(extra && extra[0] == CU_LAUNCH_PARAM_BUFFER_POINTER &&
            extra[2] == CU_LAUNCH_PARAM_BUFFER_SIZE && extra[4] == CU_LAUNCH_PARAM_END);
    REQUIRE(*(const size_t *)extra[3] == signature->total_size);
    REQUIRE(signature->count == BUFFER_COUNT + 1);
    const char *arguments = extra[1];
    void *pointers[BUFFER_COUNT];
    for (int role = 0; role < BUFFER_COUNT; role++) {
        CUdeviceptr address = 0;
        REQUIRE(signature->sizes[role] == sizeof address);
        memcpy(&address, arguments + signature->offsets[role], sizeof address);
        pointers[role] = address ? bytes_at(address, 1) : NULL;
    }
    memcpy(buffers, pointers, sizeof *buffers);
    REQUIRE(signature->sizes[BUFFER_COUNT] == sizeof *launch);
    memcpy(launch, arguments + signature->offsets[BUFFER_COUNT], sizeof *launch);
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned gridDimY, unsigned gridDimZ,
                        unsigned blockDimX, unsigned blockDimY, unsigned blockDimZ,
                        unsigned sharedMemBytes, CUstream hStream, void **kernelParams,
                        void **extra) {
    BEGIN(CONTEXT);
    REQUIRE(f->owner == current() && !hStream && !kernelParams && !sharedMemBytes);
    REQUIRE(gridDimX >= 1 && gridDimX <= INT32_MAX && gridDimY == 1 && gridDimZ == 1);
    REQUIRE(blockDimX >= 1 && blockDimX <= THREADS_A_BLOCK && blockDimY == 1 && blockDimZ == 1);
    Buffers buffers;
    Launch launch;
    unpack(&f->signature, extra, &buffers, &launch);
    REQUIRE((uint64_t)gridDimX * blockDimX >= launch.items);
    // Blocks run in no promised order, so here the last goes first.
    for (unsigned block = gridDimX; block--;) {
        for (unsigned thread = 0; thread < blockDimX; thread++) {
            kernels[f->kernel].run(buffers, launch, block * blockDimX + thread);
        }
    }
    current()->launched = true;
    return CUDA_SUCCESS;
}

// The real driver still exports the first versions of these, with other arguments or meanings.
#define OBSOLETE(call)                                                                             \
    __attribute__((visibility("default"))) void obsolete_##call(void) __asm__(#call);              \
    void obsolete_##call(void) {                                                                   \
        misuse(#call, "the _v2 symbol");                                                           \
    }
OBSOLETE(cuDeviceTotalMem)
OBSOLETE(cuDevicePrimaryCtxRelease)
OBSOLETE(cuCtxPushCurrent)
OBSOLETE(cuCtxPopCurrent)
OBSOLETE(cuMemGetInfo)
OBSOLETE(cuMemAlloc)
OBSOLETE(cuMemFree)
OBSOLETE(cuMemsetD8)
OBSOLETE(cuMemcpyHtoD)
OBSOLETE(cuMemcpyDtoH)
OBSOLETE(cuMemcpyDtoD)
