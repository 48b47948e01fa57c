// What the host has to give this process.
#ifndef EAC_API_MACHINE_H
#define EAC_API_MACHINE_H

#include <stdint.h>

// The cores that the process may use, by its affinity mask and its cgroup's quota. At least 1.
uint32_t machine_cores(void);

// As many of the `wanted` threads as a limit on the address space leaves room for. At least 1.
uint32_t machine_threads(uint32_t wanted);

// Most of the memory that is free, within the process's rlimits and its cgroup's limit.
uint64_t machine_memory(void);

#endif
