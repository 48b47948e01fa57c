// Building the embedded kernel source for a device, or loading what an earlier run built.
#include "device/opencl/cache.h"
#include "device/opencl/context.h"

extern const char opencl_kernels[];

// With -w, no driver prints warnings of its own on the user's terminal.
static const char *build_options(const OpenCl *cl) {
    return cl->host.info.backend ? "-cl-std=CL1.2 -w -DEAC_CPU_DEVICE" : "-cl-std=CL1.2 -w";
}

static uint64_t add_text(uint64_t key, const char *text) {
    return cache_hash(key, text, strlen(text));
}

static uint64_t program_key(Job *job, const OpenCl *cl) {
    static const cl_device_info identity[] = {CL_DEVICE_VENDOR, CL_DEVICE_NAME, CL_DEVICE_VERSION,
                                              CL_DRIVER_VERSION};
    uint64_t key = add_text(add_text(0, opencl_kernels), build_options(cl));
    for (size_t i = 0; i < COUNT_OF(identity); i++) {
        key = add_text(key, opencl_query_text(job, cl, identity[i]));
    }
    return key;
}

static cl_int create_kernels(OpenCl *cl) {
    cl_int error = CL_SUCCESS;
    for (int kernel = 0; kernel < KERNEL_COUNT && error == CL_SUCCESS; kernel++) {
        cl->kernels[kernel] =
            cl->api.clCreateKernel(cl->program, driver_kernel_name(kernel), &error);
    }
    return error;
}

void opencl_release_program(OpenCl *cl) {
    for (int kernel = 0; kernel < KERNEL_COUNT; kernel++) {
        if (cl->kernels[kernel]) {
            (void)cl->api.clReleaseKernel(cl->kernels[kernel]);
        }
        cl->kernels[kernel] = NULL;
    }
    if (cl->program) {
        (void)cl->api.clReleaseProgram(cl->program);
    }
    cl->program = NULL;
}

static bool build_from_cache(Job *job, OpenCl *cl, uint64_t key) {
    Binary binary = cache_load(job, key);
    if (!binary.size) {
        return false;
    }
    const unsigned char *bytes = binary.bytes;
    cl_int error = CL_SUCCESS;
    cl->program = cl->api.clCreateProgramWithBinary(cl->context, 1, &cl->id, &binary.size, &bytes,
                                                    NULL, &error);
    bool built = error == CL_SUCCESS &&
                 cl->api.clBuildProgram(cl->program, 1, &cl->id, build_options(cl), NULL, NULL) ==
                     CL_SUCCESS &&
                 create_kernels(cl) == CL_SUCCESS;
    job_release(job, binary.bytes, binary.size);
    if (!built) {
        opencl_release_program(cl);
    }
    return built;
}

// The compiler's log, or NULL.
static const char *build_log(Job *job, const OpenCl *cl) {
    size_t size = 0;
    if (cl->api.clGetProgramBuildInfo(cl->program, cl->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size) !=
        CL_SUCCESS) {
        return NULL;
    }
    char *log = JOB_ARRAY(job, char, size + 1);
    (void)cl->api.clGetProgramBuildInfo(cl->program, cl->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
    return *log ? log : NULL;
}

static void build_from_source(Job *job, OpenCl *cl) {
    const char *source = opencl_kernels;
    cl_int error = CL_SUCCESS;
    cl->program = cl->api.clCreateProgramWithSource(cl->context, 1, &source, NULL, &error);
    opencl_check(job, "clCreateProgramWithSource", error);
    error = cl->api.clBuildProgram(cl->program, 1, &cl->id, build_options(cl), NULL, NULL);
    if (error == CL_BUILD_PROGRAM_FAILURE) {
        const char *log = build_log(job, cl);
        job_failure(job, STATUS_DEVICE, NO_SPAN,
                    "clBuildProgram failed: the driver could not compile the kernels")
            ->hint = log;
        job_throw(job);
    }
    opencl_check(job, "clBuildProgram", error);
    opencl_check(job, "clCreateKernel", create_kernels(cl));
}

static void save_to_cache(Job *job, const OpenCl *cl, uint64_t key) {
    Binary binary = {0};
    if (cl->api.clGetProgramInfo(cl->program, CL_PROGRAM_BINARY_SIZES, sizeof binary.size,
                                 &binary.size, NULL) != CL_SUCCESS ||
        !binary.size) {
        return;
    }
    binary.bytes = job_alloc_zeroed(job, binary.size, 1);
    if (cl->api.clGetProgramInfo(cl->program, CL_PROGRAM_BINARIES, sizeof binary.bytes,
                                 &binary.bytes, NULL) == CL_SUCCESS) {
        cache_store(key, binary);
    }
    job_release(job, binary.bytes, binary.size);
}

void opencl_build(Job *job, OpenCl *cl, NoticeCallback on_notice) {
    uint64_t key = program_key(job, cl);
    if (!build_from_cache(job, cl, key)) {
        if (on_notice.call) {
            on_notice.call(on_notice.user,
                           "compiling the OpenCL kernels, which is slow only the first time");
        }
        build_from_source(job, cl);
        save_to_cache(job, cl, key);
    }
}
