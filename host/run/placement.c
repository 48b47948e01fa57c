#include "run/placement.h"

static double rate_since(Milestone start, Milestone now) {
    return (double)(now.work - start.work) / (now.seconds - start.seconds + 1e-9);
}

bool placement_may_leave(const Placement *placement, double seconds, double worth) {
    return seconds - placement->started >= worth && seconds >= placement->not_before;
}

void placement_leave(Placement *placement, Milestone left, double arrived) {
    placement->away = true;
    placement->host_rate = rate_since(placement->window, left);
    placement->left_at = left.seconds;
    placement->window = (Milestone){arrived, left.work};
}

bool placement_should_return(Placement *placement, Milestone now) {
    if (now.seconds - placement->window.seconds < WINDOW_SECONDS) {
        return false;
    }
    if (rate_since(placement->window, now) < placement->host_rate) {
        return true;
    }
    placement->window = now;
    placement->left_at = now.seconds;
    return false;
}

void placement_return(Placement *placement, Milestone now) {
    placement->away = false;
    placement->window = now;
    placement->not_before = now.seconds + RETRY_FACTOR * (now.seconds - placement->left_at);
}
