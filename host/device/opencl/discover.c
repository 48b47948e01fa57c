// Finding the OpenCL devices that can run the kernels. One broken platform hides no other.
#include "base/minmax.h"
#include "device/opencl/context.h"
#include "device/opencl/residency.h"

#include <CL/cl_ext.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef CL_DEVICE_NUM_THREADS_PER_EU_INTEL // only in headers since 2021
#define CL_DEVICE_NUM_THREADS_PER_EU_INTEL 0x4255
#endif

enum {
    MOST_PLATFORMS = 32,
    MOST_DEVICES = 64, // on one platform
};

typedef struct Candidate {
    cl_platform_id platform;
    cl_device_id id;
    DeviceInfo info;
} Candidate;

typedef struct Search {
    OpenCl *cl;
    DeviceList *devices;
    VECTOR(Candidate) found;
} Search;

const char *opencl_query_text(Job *job, const OpenCl *cl, cl_device_info which) {
    size_t size = 0;
    OPENCL_CALL(job, cl, clGetDeviceInfo, cl->id, which, 0, NULL, &size);
    char *text = JOB_ARRAY(job, char, size + 1);
    OPENCL_CALL(job, cl, clGetDeviceInfo, cl->id, which, size, text, NULL);
    return text;
}

static bool query_flag(Job *job, const OpenCl *cl, cl_device_info which) {
    cl_bool flag = CL_FALSE;
    OPENCL_QUERY(job, cl, which, &flag);
    return flag;
}

// Mesa's llvmpipe silently ends a work-item's loops after 65,535 turns in all, which spoils any
// long reduction. It is left to the tests, whose terms are short.
static bool cuts_loops_short(Job *job, const OpenCl *cl) {
    return strstr(opencl_query_text(job, cl, CL_DEVICE_NAME), "llvmpipe") &&
           !secure_getenv("EAC_GPU_SHAPE");
}

// Returns NULL, or why the device cannot run the kernels.
static const char *find_defect(Job *job, const OpenCl *cl) {
    const char *version = opencl_query_text(job, cl, CL_DEVICE_VERSION);
    bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    return strncmp(version, "OpenCL 1.2", strlen("OpenCL 1.2")) < 0 ? "it lacks OpenCL 1.2"
           : cuts_loops_short(job, cl)                          ? "its driver cuts long loops short"
           : !query_flag(job, cl, CL_DEVICE_AVAILABLE)          ? "it is in use or switched off"
           : !query_flag(job, cl, CL_DEVICE_COMPILER_AVAILABLE) ? "its driver has no compiler"
           : query_flag(job, cl, CL_DEVICE_ENDIAN_LITTLE) != little_endian
               ? "its byte order is not the host's"
               : NULL;
}

// A vendor's own query only improves a guess, so its failure gives 0 and does not lose the device.
static uint32_t query_hint(const OpenCl *cl, cl_device_info which) {
    cl_uint value = 0;
    cl_int error = cl->api.clGetDeviceInfo(cl->id, which, sizeof value, &value, NULL);
    return error == CL_SUCCESS ? value : 0;
}

static GpuTraits query_gpu(Job *job, const OpenCl *cl, uint32_t units) {
    GpuTraits gpu = {.units = units};
    size_t group = 0;
    OPENCL_QUERY(job, cl, CL_DEVICE_VENDOR_ID, &gpu.vendor);
    OPENCL_QUERY(job, cl, CL_DEVICE_MAX_WORK_GROUP_SIZE, &group);
    gpu.largest_group = group;
    const char *extensions = opencl_query_text(job, cl, CL_DEVICE_EXTENSIONS);
    if (strstr(extensions, "cl_amd_device_attribute_query")) {
        gpu.major = query_hint(cl, CL_DEVICE_GFXIP_MAJOR_AMD);
        gpu.minor = query_hint(cl, CL_DEVICE_GFXIP_MINOR_AMD);
        gpu.simds_per_unit = query_hint(cl, CL_DEVICE_SIMD_PER_COMPUTE_UNIT_AMD);
        gpu.wave_size = query_hint(cl, CL_DEVICE_WAVEFRONT_WIDTH_AMD);
    }
    if (strstr(extensions, "cl_nv_device_attribute_query")) {
        gpu.major = query_hint(cl, CL_DEVICE_COMPUTE_CAPABILITY_MAJOR_NV);
        gpu.minor = query_hint(cl, CL_DEVICE_COMPUTE_CAPABILITY_MINOR_NV);
    }
    if (strstr(extensions, "cl_intel_device_attribute_query")) {
        gpu.threads_per_unit = query_hint(cl, CL_DEVICE_NUM_THREADS_PER_EU_INTEL);
    }
    // Intel's own drivers had this extension long before the one above.
    gpu.units_are_eus = gpu.threads_per_unit || strstr(extensions, "cl_intel_subgroups");
    return gpu;
}

static DeviceInfo describe(Job *job, const OpenCl *cl) {
    cl_device_type type = 0;
    cl_uint units = 0;
    cl_ulong memory = 0;
    cl_ulong largest = 0;
    OPENCL_QUERY(job, cl, CL_DEVICE_TYPE, &type);
    OPENCL_QUERY(job, cl, CL_DEVICE_MAX_COMPUTE_UNITS, &units);
    OPENCL_QUERY(job, cl, CL_DEVICE_GLOBAL_MEM_SIZE, &memory);
    OPENCL_QUERY(job, cl, CL_DEVICE_MAX_MEM_ALLOC_SIZE, &largest);

    DeviceInfo info = {
        // A simulator may claim to be of every type.
        .is_gpu = (type & CL_DEVICE_TYPE_GPU) && !(type & CL_DEVICE_TYPE_CPU),
        .compute_units = units,
        .resident_items = units,
        .memory = memory - memory / 8, // OpenCL cannot tell how much is free
    };
    if (info.is_gpu) {
        GpuTraits gpu = query_gpu(job, cl, units);
        info.has_own_memory = !query_flag(job, cl, CL_DEVICE_HOST_UNIFIED_MEMORY);
        info.resident_items = gpu_resident_items(&gpu);
    }
    info.largest_buffer = smaller(largest, info.memory);
    const char *name = opencl_query_text(job, cl, CL_DEVICE_NAME);
    (void)snprintf(info.name, sizeof info.name, "%s", name + strspn(name, " "));
    (void)snprintf(info.driver, sizeof info.driver, "%s",
                   opencl_query_text(job, cl, CL_DRIVER_VERSION));
    return info;
}

static void search_platform(Job *job, void *context) {
    Search *search = context;
    OpenCl *cl = search->cl;
    cl_device_id ids[MOST_DEVICES];
    cl_uint count = 0;
    cl_int error =
        cl->api.clGetDeviceIDs(cl->platform, CL_DEVICE_TYPE_ALL, MOST_DEVICES, ids, &count);
    if (error == CL_DEVICE_NOT_FOUND) {
        return;
    }
    opencl_check(job, "clGetDeviceIDs", error);
    for (cl_uint i = 0; i < count && i < MOST_DEVICES; i++) {
        cl->id = ids[i];
        const char *defect = find_defect(job, cl);
        if (defect) {
            Failure if_none = job->failure;
            job_failure(job, STATUS_DEVICE, NO_SPAN, "%s", defect);
            driver_leave_out(job, search->devices, opencl_query_text(job, cl, CL_DEVICE_NAME));
            job->failure = if_none;
        } else {
            Candidate candidate = {cl->platform, cl->id, describe(job, cl)};
            VECTOR_PUSH(job, search->found, candidate);
        }
    }
}

static void search_platforms(Job *job, Search *search) {
    OpenCl *cl = search->cl;
    cl_platform_id platforms[MOST_PLATFORMS];
    cl_uint count = 0;
    cl_int error = cl->api.clGetPlatformIDs(MOST_PLATFORMS, platforms, &count);
    if (error == CL_PLATFORM_NOT_FOUND_KHR || (error == CL_SUCCESS && !count)) {
        search->devices->has_driver = false;
        job_fail(job, STATUS_DEVICE, NO_SPAN,
                 "no OpenCL driver is installed; install your GPU's, or pocl-opencl-icd to run on "
                 "the CPU");
    }
    opencl_check(job, "clGetPlatformIDs", error);

    // If nothing is found, the last platform to fail says why.
    job_failure(job, STATUS_DEVICE, NO_SPAN,
                "no OpenCL driver has a usable device with OpenCL 1.2 and a compiler; see clinfo");
    for (cl_uint i = 0; i < count && i < MOST_PLATFORMS; i++) {
        cl->platform = platforms[i];
        if (!job_try(job, search_platform, search)) {
            driver_leave_out(job, search->devices, "an OpenCL driver");
        }
    }
    if (!search->found.count) {
        job_throw(job);
    }
    job->failure.status = STATUS_OK;
}

void opencl_discover(Job *job, OpenCl *cl, const Backend *backend, DeviceList *devices,
                     uint32_t wanted) {
    static const char *const symbols[] = {EACH_OPENCL_CALL(DRIVER_SYMBOL)};
    static const Driver driver = {"libOpenCL.so.1", "OpenCL loader",
                                  "install ocl-icd-libopencl1 and a driver", symbols,
                                  COUNT_OF(symbols)};
    driver_load(job, &driver, &cl->api, devices);
    Search search = {.cl = cl, .devices = devices};
    search_platforms(job, &search);

    cl->id = NULL;
    uint32_t index = 0;
    for (int gpus = 1; gpus >= 0; gpus--) {
        for (size_t i = 0; i < search.found.count; i++) {
            Candidate *candidate = &search.found.items[i];
            if (candidate->info.is_gpu != gpus) {
                continue;
            }
            if (index == wanted) {
                cl->platform = candidate->platform;
                cl->id = candidate->id;
            }
            candidate->info.backend = backend;
            candidate->info.index = index++;
            VECTOR_PUSH(job, *devices, candidate->info);
        }
    }
}
