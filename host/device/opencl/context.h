// What the files of the OpenCL back end share. Only OpenCL 1.2 is used, through the ICD loader.
#ifndef EAC_DEVICE_OPENCL_CONTEXT_H
#define EAC_DEVICE_OPENCL_CONTEXT_H

#include "device/driver.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

// clang-format off
#define EACH_OPENCL_CALL(X)                                                                        \
    X(clGetPlatformIDs) X(clGetDeviceIDs) X(clGetDeviceInfo)                                       \
    X(clCreateContext) X(clReleaseContext) X(clCreateCommandQueue) X(clReleaseCommandQueue)        \
    X(clCreateProgramWithSource) X(clCreateProgramWithBinary) X(clBuildProgram)                    \
    X(clGetProgramInfo) X(clGetProgramBuildInfo) X(clReleaseProgram)                               \
    X(clCreateKernel) X(clGetKernelWorkGroupInfo) X(clSetKernelArg) X(clReleaseKernel)             \
    X(clCreateBuffer) X(clReleaseMemObject) X(clEnqueueFillBuffer) X(clEnqueueCopyBuffer)          \
    X(clEnqueueReadBuffer) X(clEnqueueWriteBuffer) X(clEnqueueMapBuffer)                           \
    X(clEnqueueUnmapMemObject) X(clEnqueueNDRangeKernel)                                           \
    X(clFinish) X(clGetEventInfo) X(clReleaseEvent)
// clang-format on

enum { OPENCL_MOST_PENDING = 128 };

// A command that was queued, and is not yet known to have succeeded.
typedef struct Pending {
    cl_event event;
    const char *call;
} Pending;

typedef struct OpenCl {
    struct {
        EACH_OPENCL_CALL(DRIVER_FIELD)
    } api;
    cl_platform_id platform;
    cl_device_id id;
    cl_context context;
    cl_command_queue queue;
    cl_program program;
    cl_kernel kernels[KERNEL_COUNT];
    uint32_t group_sizes[KERNEL_COUNT];
    Pending pending[OPENCL_MOST_PENDING];
    uint32_t pending_count;
    Device host; // open if the buffers lie in pages that the cpu back end supplies
} OpenCl;

// calls.c

// Fails the job unless `error` is CL_SUCCESS.
void opencl_check(Job *job, const char *call, cl_int error);
#define OPENCL_CALL(job, cl, call, ...) opencl_check(job, #call, (cl)->api.call(__VA_ARGS__))

// Queues a command whose last three arguments are the usual ones for events.
#define OPENCL_ENQUEUE(job, cl, call, ...)                                                         \
    (opencl_make_room(job, cl),                                                                    \
     opencl_track(job, cl, #call,                                                                  \
                  (cl)->api.call((cl)->queue, __VA_ARGS__, 0, NULL,                                \
                                 &(cl)->pending[(cl)->pending_count].event)))
void opencl_make_room(Job *job, OpenCl *cl);
void opencl_track(Job *job, OpenCl *cl, const char *call, cl_int error);

// Waits for all that was queued, and fails if any of it did.
void opencl_finish(Job *job, OpenCl *cl);
// The same, but returns the first error and names its call.
cl_int opencl_drain(OpenCl *cl, const char **call);

// discover.c

// Loads the drivers, and appends their usable devices, GPUs first. If one is numbered `wanted`,
// leaves it in cl->id.
void opencl_discover(Job *job, OpenCl *cl, const Backend *backend, DeviceList *devices,
                     uint32_t wanted);
#define OPENCL_QUERY(job, cl, which, value)                                                        \
    OPENCL_CALL(job, cl, clGetDeviceInfo, (cl)->id, which, sizeof *(value), value, NULL)
const char *opencl_query_text(Job *job, const OpenCl *cl, cl_device_info which);

// program.c

// Makes cl->program and cl->kernels, from the cache if it can.
void opencl_build(Job *job, OpenCl *cl, NoticeCallback on_notice);
void opencl_release_program(OpenCl *cl);

// memory.c

// No copy is longer than this: NVIDIA's driver is reported to hang on a command of 2^31 bytes.
enum { OPENCL_PIECE = 1 << 28 };

static inline size_t opencl_piece(size_t bytes_left) {
    return bytes_left < OPENCL_PIECE ? bytes_left : OPENCL_PIECE;
}

// Whether `bytes` more of address space are left to the process.
bool opencl_has_room(size_t bytes);
// NULL for an empty buffer.
cl_mem opencl_handle(Job *job, OpenCl *cl, const Buffer *buffer);
void opencl_resize(Job *job, Device *device, Buffer *buffer, size_t size, size_t keep);
void opencl_release(Device *device, Buffer *buffer);

#endif
