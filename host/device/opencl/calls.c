// OpenCL's errors. A command can fail after it was queued, and the specification lets the commands
// behind it run regardless, so each one's event is kept and examined before any result is trusted.
#include "device/opencl/context.h"

#define ERROR(code, meaning)                                                                       \
    { code, #code, meaning }

static const struct {
    cl_int code;
    const char *name;
    const char *meaning;
} errors[] = {
    ERROR(CL_DEVICE_NOT_AVAILABLE, "the device is in use or switched off"),
    ERROR(CL_COMPILER_NOT_AVAILABLE, "the driver has no compiler"),
    ERROR(CL_OUT_OF_RESOURCES, "the device ran out of resources, faulted, or was reset"),
    ERROR(CL_MAP_FAILURE, "the driver could not map a buffer"),
    ERROR(CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST, "an earlier command failed"),
    ERROR(CL_INVALID_VALUE, "the driver refused an argument"),
    ERROR(CL_INVALID_PLATFORM, "the driver has gone"),
    ERROR(CL_INVALID_DEVICE, "the device has gone"),
    ERROR(CL_INVALID_CONTEXT, "the device's context was lost"),
    ERROR(CL_INVALID_COMMAND_QUEUE, "the device's queue was lost, as after a fault or a reset"),
    ERROR(CL_INVALID_MEM_OBJECT, "the driver refused a buffer"),
    ERROR(CL_INVALID_BUILD_OPTIONS, "the driver does not take OpenCL C 1.2"),
    ERROR(CL_INVALID_PROGRAM_EXECUTABLE, "the driver could not finish compiling a kernel"),
    ERROR(CL_INVALID_ARG_SIZE, "the device lays out a kernel's arguments in another way"),
    ERROR(CL_INVALID_KERNEL_ARGS, "the driver refused a kernel's arguments"),
    ERROR(CL_INVALID_WORK_GROUP_SIZE, "the driver refused the size of a work-group"),
    ERROR(CL_INVALID_OPERATION, "the driver refused the operation"),
};

void opencl_check(Job *job, const char *call, cl_int error) {
    if (error == CL_SUCCESS) {
        return;
    }
    if (error == CL_MEM_OBJECT_ALLOCATION_FAILURE || error == CL_OUT_OF_HOST_MEMORY ||
        error == CL_INVALID_BUFFER_SIZE) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        if (errors[i].code == error) {
            job_fail(job, STATUS_DEVICE, NO_SPAN, "%s failed: %s (%s)", call, errors[i].meaning,
                     errors[i].name);
        }
    }
    job_fail(job, STATUS_DEVICE, NO_SPAN, "%s failed: OpenCL error %d", call, (int)error);
}

cl_int opencl_drain(OpenCl *cl, const char **call) {
    cl_int first = cl->api.clFinish(cl->queue);
    *call = "clFinish";
    for (uint32_t i = 0; i < cl->pending_count; i++) {
        Pending pending = cl->pending[i];
        cl_int status = CL_COMPLETE;
        cl_int error = cl->api.clGetEventInfo(pending.event, CL_EVENT_COMMAND_EXECUTION_STATUS,
                                              sizeof status, &status, NULL);
        if (first == CL_SUCCESS && (error != CL_SUCCESS || status < 0)) {
            first = error != CL_SUCCESS ? error : status;
            *call = error != CL_SUCCESS ? "clGetEventInfo" : pending.call;
        }
        (void)cl->api.clReleaseEvent(pending.event);
    }
    cl->pending_count = 0;
    return first;
}

void opencl_finish(Job *job, OpenCl *cl) {
    const char *call = NULL;
    cl_int error = opencl_drain(cl, &call);
    opencl_check(job, call, error);
}

void opencl_make_room(Job *job, OpenCl *cl) {
    if (cl->pending_count == OPENCL_MOST_PENDING) {
        opencl_finish(job, cl);
    }
}

void opencl_track(Job *job, OpenCl *cl, const char *call, cl_int error) {
    opencl_check(job, call, error);
    cl->pending[cl->pending_count++].call = call;
}
