// The driver's calls that launch a kernel.
#include "driver/call.h"
#include "driver/modules.h"
#include "driver/report.h"
#include "machine/machine.h"
#include "memory.h"

enum { MOST_PARAMETER_BYTES = 32768 };

static void check_shape(const Launch *launch) {
    const Kernel *kernel = launch->kernel;
    REQUIRE(volume(launch->grid) && launch->grid[0] <= INT32_MAX &&
                MAX(launch->grid[1], launch->grid[2]) <= UINT16_MAX,
            "a grid within the card's limits for %s", kernel->name);
    uint64_t threads = volume(launch->block);
    REQUIRE(threads && threads <= most_threads(kernel) && launch->block[2] <= MOST_BLOCK_DEPTH,
            "a block of 1 to %u threads for %s", most_threads(kernel), kernel->name);
    REQUIRE(launch->dynamic_shared <= kernel->most_dynamic_shared,
            "at most %u bytes of dynamic shared memory for %s", kernel->most_dynamic_shared,
            kernel->name);
}

// Arguments

static void copy_each(const Kernel *kernel, uint8_t *bytes, void *const *each) {
    for (uint32_t i = 0; i < kernel->parameters.count; i++) {
        memcpy(bytes + kernel->parameters.at[i].offset, each[i], kernel->parameters.at[i].size);
    }
}

static void copy_packed(const Kernel *kernel, uint8_t *bytes, void *const *extra) {
    const void *buffer = "";
    size_t size = 0;
    for (; extra && extra[0] != CU_LAUNCH_PARAM_END; extra += 2) {
        if (extra[0] == CU_LAUNCH_PARAM_BUFFER_POINTER) {
            buffer = extra[1];
        } else {
            REQUIRE(extra[0] == CU_LAUNCH_PARAM_BUFFER_SIZE, "a buffer and its size in `extra`");
            size = *(const size_t *)extra[1];
        }
    }
    REQUIRE(size == kernel->parameter_bytes, "%u bytes of arguments for %s, not %zu",
            kernel->parameter_bytes, kernel->name, size);
    memcpy(bytes, buffer, size);
}

// PTX does not say which parameters are pointers, so they are known by their values.
static void check_pointers(const Kernel *kernel, const uint8_t *bytes) {
    for (uint32_t i = 0; i < kernel->parameters.count; i++) {
        uint64_t value = 0;
        if (kernel->parameters.at[i].size == sizeof value) {
            memcpy(&value, bytes + kernel->parameters.at[i].offset, sizeof value);
        }
        REQUIRE(!memory_is_address(value) || memory_find(value).owner == current_context(),
                "argument %u of %s to point into live memory of this context", i, kernel->name);
    }
}

static uint8_t *gather_arguments(const Kernel *kernel, void *const *each, void *const *extra) {
    static uint8_t bytes[MOST_PARAMETER_BYTES];
    REQUIRE(kernel->parameter_bytes <= sizeof bytes, "fewer parameters in %s", kernel->name);
    REQUIRE(!each || !extra, "arguments in one form only");
    if (each) {
        copy_each(kernel, bytes, each);
    } else {
        copy_packed(kernel, bytes, extra);
    }
    check_pointers(kernel, bytes);
    return bytes;
}

// Running

static CUresult run_guarded(const Launch *launch, uint64_t *cycles) {
    if (setjmp(recovery)) {
        return spoil(failure);
    }
    *cycles = run_launch(launch);
    return CUDA_SUCCESS;
}

static CUresult run(const Launch *launch, CUstream stream) {
    uint64_t cycles = 0;
    CUresult result = run_guarded(launch, &cycles);
    report_launch(launch, cycles);
    spend(spec.launch);
    submit(stream, ENGINE_KERNELS, (double)cycles / spec.hertz);
    return result;
}

CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                        unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared,
                        CUstream stream, void **arguments, void **extra) {
    BEGIN(NEEDS_CONTEXT);
    Launch launch = {.kernel = own_kernel(function),
                     .grid = {grid_x, grid_y, grid_z},
                     .block = {block_x, block_y, block_z},
                     .dynamic_shared = shared};
    check_shape(&launch);
    launch.parameters = gather_arguments(launch.kernel, arguments, extra);
    return run(&launch, stream);
}
