// How many work-items a GPU holds at once. OpenCL has no query for it, and each vendor means
// something else by a compute unit.
#ifndef EAC_DEVICE_OPENCL_RESIDENCY_H
#define EAC_DEVICE_OPENCL_RESIDENCY_H

#include <stdbool.h>
#include <stdint.h>

enum { VENDOR_AMD = 0x1002, VENDOR_NVIDIA = 0x10DE, VENDOR_INTEL = 0x8086 };

// What a driver says of a GPU. What it does not say is 0.
typedef struct GpuTraits {
    uint32_t vendor;
    uint32_t units;
    uint64_t largest_group;
    uint32_t major, minor;     // AMD's graphics IP, or NVIDIA's compute capability
    uint32_t simds_per_unit;   // AMD
    uint32_t wave_size;        // AMD
    bool units_are_eus;        // Intel; Mesa's driver counts subslices instead
    uint32_t threads_per_unit; // Intel
} GpuTraits;

static inline uint32_t amd_waves_per_simd(uint32_t major, uint32_t minor) {
    if (major < 10) {
        return major == 9 && minor >= 4 ? 8 : 10; // CDNA 3 and later; GCN
    }
    return major == 10 && minor < 3 ? 20 : 16; // RDNA 1; the later ones
}

// On RDNA a unit may be a pair of compute units, and its count of SIMDs then shows it.
static inline uint32_t amd_items_per_unit(const GpuTraits *gpu) {
    enum { USUAL = 2048 }; // an RDNA pair holds this many, and a GCN unit a quarter more
    uint32_t lanes = gpu->simds_per_unit * gpu->wave_size;
    return lanes ? lanes * amd_waves_per_simd(gpu->major, gpu->minor) : USUAL;
}

// A thread of an EU runs 8, 16 or 32 work-items, as the compiler chooses for each kernel.
static inline uint32_t intel_items_per_eu(const GpuTraits *gpu) {
    enum { USUAL_THREADS = 7, USUAL_WIDTH = 16 };
    return (gpu->threads_per_unit ? gpu->threads_per_unit : USUAL_THREADS) * USUAL_WIDTH;
}

static inline uint32_t nvidia_items_per_unit(uint32_t major, uint32_t minor) {
    if (major == 7 && minor == 5) {
        return 1024;
    }
    return major < 3 || (major == 8 && minor > 0) || major > 10 ? 1536 : 2048;
}

static inline uint32_t gpu_items_per_unit(const GpuTraits *gpu) {
    if (gpu->vendor == VENDOR_AMD) {
        return amd_items_per_unit(gpu);
    }
    if (gpu->vendor == VENDOR_INTEL && gpu->units_are_eus) {
        return intel_items_per_eu(gpu);
    }
    if (gpu->vendor == VENDOR_NVIDIA && gpu->major) {
        return nvidia_items_per_unit(gpu->major, gpu->minor);
    }
    // Any other unit holds at least the largest group, unless that is a simulator's boast.
    enum { LARGEST_REAL_GROUP = 1024 };
    return gpu->largest_group < LARGEST_REAL_GROUP ? (uint32_t)gpu->largest_group
                                                   : LARGEST_REAL_GROUP;
}

// The hardware's limit. A kernel with many registers gets fewer.
static inline uint32_t gpu_resident_items(const GpuTraits *gpu) {
    return gpu->units * gpu_items_per_unit(gpu);
}

#endif
