// The kernels as a driver sees them: eac_NAME(each buffer in turn, launch). The file that includes
// this defines ENTRY_POINT, which marks a kernel, GROUP_VARIABLE, which marks what a work-group
// shares, and THIS_ITEM, the number of the work-item.
#ifndef EAC_KERNELS_ENTRY_H
#define EAC_KERNELS_ENTRY_H

#include "kernels.h"

#define DEFINE_ENTRY(name)                                                                         \
    ENTRY_POINT eac_##name(                                                                        \
        GLOBAL uint32_t *slots, GLOBAL uint32_t *levels, GLOBAL uint32_t *pairs,                   \
        GLOBAL uint32_t *templates, GLOBAL uint32_t *code, GLOBAL uint32_t *control,               \
        GLOBAL uint32_t *strips, GLOBAL uint32_t *marks, GLOBAL uint32_t *spare, Launch launch) {  \
        GROUP_VARIABLE uint32_t tally[2];                                                          \
        Buffers buffers = {slots,   levels, pairs, templates, code,                                \
                           control, strips, marks, spare,     tally};                              \
        kernel_##name(buffers, launch, THIS_ITEM);                                                 \
    }

EACH_KERNEL(DEFINE_ENTRY)

#endif
