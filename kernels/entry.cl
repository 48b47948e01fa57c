// The kernels as OpenCL C 1.2. The build joins this file and its headers into one embedded text.
#ifdef __AMDGCN__
// Left alone, the compiler may spend a register or two more than lets a second wave hide latency.
#define ENTRY_POINT __kernel __attribute__((amdgpu_waves_per_eu(2))) void
#else
#define ENTRY_POINT __kernel void
#endif
#define THIS_ITEM ((uint32_t)get_global_id(0))

#include "entry.h"
