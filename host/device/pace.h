// Which kind of phase comes next, and how long it is.
#ifndef EAC_DEVICE_PACE_H
#define EAC_DEVICE_PACE_H

#include "device/phase.h"

typedef enum Gait {
    GAIT_SOLO,
    GAIT_CORES,  // one large work-item for each core
    GAIT_SWARM,  // many small ones, as a GPU likes
    GAIT_SURVEY, // a swarm on a CPU, for just long enough to see how wide the net can get
} Gait;

typedef struct Pace {
    Gait gait;
    uint32_t flags;
    bool force_wide;
    bool may_survey;
    bool urgent;            // the last pair is one that the result needs
    bool still_lifting;     // the last phase lifted some copies, and left others
    uint32_t put_aside;     // how many it left, at the end of the list
    uint32_t largest_nodes; // of the library's templates, if a work-item can be expected to fit it
    uint32_t largest_pairs;

    uint32_t solo_steps;
    uint32_t core_nodes;
    uint32_t patience; // the wide phases that may yet be poor
    uint64_t steps;
    uint64_t next_survey;
} Pace;

Pace pace_start(const NetView *net, uint32_t flags, bool force_wide);

// For a wide net that has just been moved.
void pace_change_device(Pace *pace, const Device *device);

// Runs one phase of at most about `most_steps`, and returns the steps taken.
uint32_t pace_advance(Pace *pace, Heap *heap, uint64_t most_steps);

#endif
