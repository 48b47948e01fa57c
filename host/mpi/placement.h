// Shares a host's GPUs among its ranks.
#ifndef EAC_MPI_PLACEMENT_H
#define EAC_MPI_PLACEMENT_H

#include <eac/eac.h>

enum { PLACEMENT_MOST_GPUS = 64, PLACEMENT_LABEL_SIZE = 32 };

// The labels of the GPUs, in the order of the device list. It starts zeroed.
typedef struct Gpus {
    char labels[PLACEMENT_MOST_GPUS][PLACEMENT_LABEL_SIZE];
    size_t count;
} Gpus;

// A callback for eac_list_devices.
void placement_add_device(void *gpus, const eac_device *device);

// The device of the host's rank `host_rank`. The first rank gets what `selector` names, and the
// others get the GPUs after it, in turn. Only GPUs of one API count, since a card may be listed
// under both. Returns `selector` itself if that is no GPU, and otherwise `chosen`.
const char *placement_choose(const Gpus *gpus, const char *selector, int host_rank,
                             char chosen[PLACEMENT_LABEL_SIZE]);

#endif
