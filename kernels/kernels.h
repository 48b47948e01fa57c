// All the kernels, for a back end to wrap. See launch.h.
#ifndef EAC_KERNELS_KERNELS_H
#define EAC_KERNELS_KERNELS_H

#include "compact.h"
#include "launch.h"
#include "phases.h"

#endif
