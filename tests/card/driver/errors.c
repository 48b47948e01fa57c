// The names and meanings of errors. These two calls need no cuInit, and never fail for a test.
#include "support.h"

typedef struct Error {
    CUresult code;
    const char *name, *meaning;
} Error;

// clang-format off
#define ERROR(name, meaning) {CUDA_##name, "CUDA_" #name, meaning}
// clang-format on

static const Error errors[] = {
    ERROR(SUCCESS, "success"),
    ERROR(ERROR_INVALID_VALUE, "an argument is out of range"),
    ERROR(ERROR_OUT_OF_MEMORY, "the card's memory is full"),
    ERROR(ERROR_DEVICE_UNAVAILABLE, "the card is closed to computing"),
    ERROR(ERROR_NO_DEVICE, "there is no card"),
    ERROR(ERROR_INVALID_IMAGE, "the module is in no known format"),
    ERROR(ERROR_NO_BINARY_FOR_GPU, "the module has no code for this card"),
    ERROR(ERROR_INVALID_PTX, "the model cannot run this PTX"),
    ERROR(ERROR_UNSUPPORTED_PTX_VERSION, "the PTX is newer than the driver"),
    ERROR(ERROR_NOT_FOUND, "the module has no such name"),
    ERROR(ERROR_NOT_READY, "the work is still under way"),
    ERROR(ERROR_ILLEGAL_ADDRESS, "a kernel went out of bounds"),
    ERROR(ERROR_MISALIGNED_ADDRESS, "a kernel used a misaligned address"),
    ERROR(ERROR_ILLEGAL_INSTRUCTION, "a kernel misused an instruction"),
    ERROR(ERROR_LAUNCH_TIMEOUT, "a kernel ran for too long"),
    ERROR(ERROR_LAUNCH_FAILED, "a kernel trapped or deadlocked"),
    ERROR(ERROR_UNKNOWN, "a failure for the test"),
};

static Error find_error(CUresult code) {
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        if (errors[i].code == code) {
            return errors[i];
        }
    }
    return (Error){code, NULL, NULL};
}

CUresult cuGetErrorName(CUresult error, const char **name) {
    *name = find_error(error).name;
    return *name ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuGetErrorString(CUresult error, const char **meaning) {
    *meaning = find_error(error).meaning;
    return *meaning ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}
