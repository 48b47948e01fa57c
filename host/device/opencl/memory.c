// Buffers, of two sorts.
//
// A GPU's are the driver's own. A driver may put off allocating one until its first use, so a new
// buffer is touched, and that waited for, before the old one is let go.
//
// A CPU device's lie in pages from the cpu back end. Those grow without being copied,
// and run out as a clean failure, where PoCL's own allocator would abort.
#include "device/opencl/context.h"

#include <stdlib.h>
#include <sys/mman.h>

typedef struct Memory {
    cl_mem handle; // over `pages`, it is made at first use
    Buffer pages;
} Memory;

// Left free for a CPU driver, which may compile a kernel at its first launch.
enum { COMPILER_ROOM = 256 << 20 };

typedef struct Resize {
    OpenCl *cl;
    Memory *memory;
    size_t old_size;
    size_t size;
    size_t keep;
    cl_mem fresh;
} Resize;

bool opencl_has_room(size_t bytes) {
    void *room = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return room != MAP_FAILED && munmap(room, bytes) == 0;
}

static cl_mem create(Job *job, const OpenCl *cl, size_t size, void *pages) {
    cl_int error = CL_SUCCESS;
    cl_mem_flags flags = CL_MEM_READ_WRITE | (pages ? CL_MEM_USE_HOST_PTR : 0);
    cl_mem handle = cl->api.clCreateBuffer(cl->context, flags, size, pages, &error);
    opencl_check(job, "clCreateBuffer",
                 error == CL_OUT_OF_RESOURCES ? CL_MEM_OBJECT_ALLOCATION_FAILURE : error);
    return handle;
}

static void drop(const OpenCl *cl, cl_mem *handle) {
    if (*handle) {
        (void)cl->api.clReleaseMemObject(*handle);
    }
    *handle = NULL;
}

cl_mem opencl_handle(Job *job, OpenCl *cl, const Buffer *buffer) {
    if (!buffer->size) {
        return NULL;
    }
    Memory *memory = buffer->pointer;
    if (!memory->handle) {
        memory->handle = create(job, cl, buffer->size, memory->pages.pointer);
    }
    return memory->handle;
}

// A driver may work on a copy of the pages. Mapping them brings them up to date.
static void take_pages_back(Job *job, OpenCl *cl, Memory *memory, size_t size) {
    cl_int error = CL_SUCCESS;
    void *mapped = cl->api.clEnqueueMapBuffer(cl->queue, memory->handle, CL_TRUE, CL_MAP_READ, 0,
                                              size, 0, NULL, NULL, &error);
    opencl_check(job, "clEnqueueMapBuffer", error);
    OPENCL_ENQUEUE(job, cl, clEnqueueUnmapMemObject, memory->handle, mapped);
    opencl_finish(job, cl);
    drop(cl, &memory->handle);
}

static void resize_pages(Job *job, void *context) {
    const Resize *resize = context;
    OpenCl *cl = resize->cl;
    if (!opencl_has_room(resize->size - resize->old_size + COMPILER_ROOM)) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    if (resize->memory->handle) {
        take_pages_back(job, cl, resize->memory, resize->old_size);
    }
    cpu_backend.resize(job, &cl->host, &resize->memory->pages, resize->size, resize->keep);
}

static void resize_on_device(Job *job, void *context) {
    Resize *resize = context;
    OpenCl *cl = resize->cl;
    // Settled first, so that a kernel's fault is not taken for a lack of memory.
    opencl_finish(job, cl);

    const cl_uint zero = 0;
    resize->fresh = create(job, cl, resize->size, NULL);
    const char *call = "clEnqueueFillBuffer";
    cl_int error = cl->api.clEnqueueFillBuffer(cl->queue, resize->fresh, &zero, sizeof zero, 0,
                                               sizeof zero, 0, NULL, &cl->pending[0].event);
    if (error == CL_SUCCESS) {
        opencl_track(job, cl, call, error);
        error = opencl_drain(cl, &call);
    }
    opencl_check(job, call,
                 error == CL_OUT_OF_RESOURCES ? CL_MEM_OBJECT_ALLOCATION_FAILURE : error);

    for (size_t done = 0; done < resize->keep; done += OPENCL_PIECE) {
        OPENCL_ENQUEUE(job, cl, clEnqueueCopyBuffer, resize->memory->handle, resize->fresh, done,
                       done, opencl_piece(resize->keep - done));
    }
    opencl_finish(job, cl);
    drop(cl, &resize->memory->handle);
    resize->memory->handle = resize->fresh;
}

void opencl_resize(Job *job, Device *device, Buffer *buffer, size_t size, size_t keep) {
    OpenCl *cl = device->state;
    Memory *memory = buffer->size ? buffer->pointer : calloc(1, sizeof *memory);
    if (!memory) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    Resize resize = {cl, memory, buffer->size, size, keep, NULL};
    if (!job_try(job, cl->host.info.backend ? resize_pages : resize_on_device, &resize)) {
        drop(cl, &resize.fresh);
        if (!buffer->size) {
            free(memory);
        }
        job_throw(job);
    }
    *buffer = (Buffer){.pointer = memory, .size = size};
}

void opencl_release(Device *device, Buffer *buffer) {
    OpenCl *cl = device->state;
    Memory *memory = buffer->pointer;
    // The driver keeps its own memory for the commands that use it, but cannot keep our pages.
    (void)cl->api.clFinish(cl->queue);
    drop(cl, &memory->handle);
    if (memory->pages.size) {
        cpu_backend.release(&cl->host, &memory->pages);
    }
    free(memory);
}
