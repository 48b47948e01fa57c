// Under "auto", whether a piece of work belongs on the host or on the other device. The answer is
// measured: the work tries the other device, and comes back if it runs more slowly there.
#ifndef EAC_RUN_PLACEMENT_H
#define EAC_RUN_PLACEMENT_H

#include <stdbool.h>
#include <stdint.h>

// Loading a GPU's driver and making a context takes about a quarter of a second. Work that has run
// for twice that is slowed by half at the worst, if it was about to end.
#define SECONDS_WORTH_A_DRIVER 0.5
// And moving to a GPU that is open takes about a millisecond.
#define SECONDS_WORTH_A_MOVE 0.01
// Long enough for a net to spread over a GPU, and to ride out a narrow moment.
#define WINDOW_SECONDS 0.02

enum {
    // After a trial that fails, the host runs for this many times what the trial cost.
    RETRY_FACTOR = 16,
    // A batch is worth a trial after this many inputs; or after one block, if they take this many
    // steps each, since the host does the rest of their work in any case.
    INPUTS_WORTH_A_TRIAL = 100000,
    STEPS_WORTH_A_TRIAL = 256,
    // What an input costs apart from its steps, counted in steps.
    STEPS_AN_INPUT = 256,
};

// How far the work has come, in any unit, and when.
typedef struct Milestone {
    double seconds;
    uint64_t work;
} Milestone;

typedef struct Placement {
    bool away;
    double started;
    Milestone window; // where the present measurement began
    double host_rate;
    double left_at;    // when it last left the host, or last did better than it would have there
    double not_before; // the next trial
} Placement;

static inline Placement placement_start(Milestone now) {
    return (Placement){.started = now.seconds, .window = now};
}

// On the host: whether the work has run for `worth` seconds, and for long enough since its last
// trial.
bool placement_may_leave(const Placement *placement, double seconds, double worth);
// It has moved: it set out at `left`, and was ready to go on at `arrived`.
void placement_leave(Placement *placement, Milestone left, double arrived);

// Away: whether it is doing worse than on the host.
bool placement_should_return(Placement *placement, Milestone now);
void placement_return(Placement *placement, Milestone now);

#endif
