// The OpenCL back end: one context and one in-order queue for a device.
#include "device/device.h"
#include "device/opencl/context.h"

#include <stdlib.h>
#include <unistd.h>

// A whole number of warps or wavefronts on every current GPU, and small enough that a modest launch
// reaches all its compute units.
enum { GPU_GROUP_SIZE = 64, MOST_DIMENSIONS = 16 };

// Drivers abort if they run out of address space. Each holds a compiler, and may start a thread,
// with its stack and heap, for every core.
enum { DRIVER_ROOM = 1 << 30, THREAD_ROOM = 80 << 20 };

static void opencl_list(Job *job, DeviceList *devices) {
    if (!opencl_has_room(DRIVER_ROOM + (size_t)sysconf(_SC_NPROCESSORS_ONLN) * THREAD_ROOM)) {
        devices->has_driver = true;
        job_fail(job, STATUS_LIMIT, NO_SPAN,
                 "out of memory: too little address space is left to start OpenCL; raise "
                 "ulimit -v, or use --device cpu");
    }
    OpenCl cl = {0};
    opencl_discover(job, &cl, &opencl_backend, devices, UINT32_MAX);
}

static size_t query_kernel(Job *job, const OpenCl *cl, int kernel,
                           cl_kernel_work_group_info which) {
    size_t value = 0;
    OPENCL_CALL(job, cl, clGetKernelWorkGroupInfo, cl->kernels[kernel], cl->id, which, sizeof value,
                &value, NULL);
    return value;
}

static uint32_t gpu_group_size(Job *job, const OpenCl *cl, int kernel) {
    size_t extents[MOST_DIMENSIONS] = {0};
    OPENCL_QUERY(job, cl, CL_DEVICE_MAX_WORK_ITEM_SIZES, &extents);
    size_t most = query_kernel(job, cl, kernel, CL_KERNEL_WORK_GROUP_SIZE);
    size_t multiple = query_kernel(job, cl, kernel, CL_KERNEL_PREFERRED_WORK_GROUP_SIZE_MULTIPLE);
    size_t size = multiple > GPU_GROUP_SIZE ? multiple : GPU_GROUP_SIZE;
    size = size < most ? size : most;
    size = size < extents[0] ? size : extents[0];
    return size ? (uint32_t)size : 1;
}

static void create_queue(Job *job, OpenCl *cl) {
    const cl_context_properties properties[] = {CL_CONTEXT_PLATFORM,
                                                (cl_context_properties)cl->platform, 0};
    cl_int error = CL_SUCCESS;
    cl->context = cl->api.clCreateContext(properties, 1, &cl->id, NULL, NULL, &error);
    opencl_check(job, "clCreateContext", error);
    cl->queue = cl->api.clCreateCommandQueue(cl->context, cl->id, 0, &error);
    opencl_check(job, "clCreateCommandQueue", error);
}

static void opencl_open(Job *job, Device *device) {
    OpenCl *cl = device->state = calloc(1, sizeof *cl);
    if (!cl) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    DeviceList devices = {0};
    opencl_discover(job, cl, &opencl_backend, &devices, device->info.index);
    if (!cl->id || strcmp(devices.items[device->info.index].name, device->info.name) != 0) {
        job_fail(job, STATUS_DEVICE, NO_SPAN, "opencl:%u is no longer there", device->info.index);
    }
    create_queue(job, cl);
    cl_device_type type = 0;
    OPENCL_QUERY(job, cl, CL_DEVICE_TYPE, &type);
    device->grows_in_place = (type & CL_DEVICE_TYPE_CPU) && !device->gpu_shape;
    if (device->grows_in_place) {
        DeviceInfo host = device_find(job, "cpu");
        device_open(job, &cl->host, &host, 1);
    }
    opencl_build(job, cl, device->info.on_notice);

    // A CPU driver gives each core whole groups, so there each work-item is a group of its own.
    for (int kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        cl->group_sizes[kernel] = device->gpu_shape ? gpu_group_size(job, cl, kernel) : 1;
    }
}

static void opencl_close(Device *device) {
    OpenCl *cl = device->state;
    if (!cl) {
        return;
    }
    if (cl->queue) {
        const char *call = NULL;
        (void)opencl_drain(cl, &call);
        (void)cl->api.clReleaseCommandQueue(cl->queue);
    }
    opencl_release_program(cl);
    if (cl->context) {
        (void)cl->api.clReleaseContext(cl->context);
    }
    device_close(&cl->host);
    free(cl);
    device->state = NULL;
}

static void opencl_write(Job *job, Device *device, Buffer *buffer, size_t offset, const void *from,
                         size_t size) {
    OpenCl *cl = device->state;
    cl_mem handle = opencl_handle(job, cl, buffer);
    for (size_t done = 0; done < size; done += OPENCL_PIECE) {
        OPENCL_ENQUEUE(job, cl, clEnqueueWriteBuffer, handle, CL_TRUE, offset + done,
                       opencl_piece(size - done), (const char *)from + done);
    }
}

static void opencl_read(Job *job, Device *device, const Buffer *buffer, size_t offset, void *to,
                        size_t size) {
    OpenCl *cl = device->state;
    cl_mem handle = opencl_handle(job, cl, buffer);
    for (size_t done = 0; done < size; done += OPENCL_PIECE) {
        OPENCL_ENQUEUE(job, cl, clEnqueueReadBuffer, handle, CL_TRUE, offset + done,
                       opencl_piece(size - done), (char *)to + done);
    }
    opencl_finish(job, cl);
}

static void opencl_launch(Job *job, Device *device, const Buffer buffers[BUFFER_COUNT],
                          KernelCall call) {
    OpenCl *cl = device->state;
    cl_kernel kernel = cl->kernels[call.kernel];
    for (cl_uint role = 0; role < BUFFER_COUNT; role++) {
        cl_mem handle = opencl_handle(job, cl, &buffers[role]);
        OPENCL_CALL(job, cl, clSetKernelArg, kernel, role, sizeof(cl_mem), handle ? &handle : NULL);
    }
    OPENCL_CALL(job, cl, clSetKernelArg, kernel, BUFFER_COUNT, call.size, call.arguments);
    uint32_t group_size = call.items == 1 ? 1 : cl->group_sizes[call.kernel];
    size_t local = group_size;
    size_t global = local * parts_for(call.items, group_size);
    OPENCL_ENQUEUE(job, cl, clEnqueueNDRangeKernel, kernel, 1, NULL, &global, &local);
}

const Backend opencl_backend = {
    .name = "opencl",
    .list = opencl_list,
    .open = opencl_open,
    .close = opencl_close,
    .resize = opencl_resize,
    .release = opencl_release,
    .write = opencl_write,
    .read = opencl_read,
    .launch = opencl_launch,
};
