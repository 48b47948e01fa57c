// A task takes one input to its text.
#ifndef EAC_API_TASK_H
#define EAC_API_TASK_H

#include "api/feed.h"

// Set the first part, and zero the rest. A `context` below is a task.
typedef struct Task {
    const Call *call;
    const Input *input;
    // A light task runs beside others, on a share of the memory. If it needs more than that, or the
    // session's engine, it fails with RESOURCE_MEMORY, and is to be run again by the holder of the
    // engine's lock.
    bool light;
    Station *own; // a light task's one-thread host device; may be NULL

    Subject subject;
    Net net;
    Form form;
    Text text;

    bool is_net; // whether `net` is filled
    eac_engine engine;
    const char *device;
    const char *host_reason; // NULL, or why the host took over
    eac_stats stats;
    double clock; // when the current stage began
} Task;

// Does what the call's options ask. It may reset the job.
void task_run(Job *job, void *context);

// For a pack: reads the term, and builds its net if it has one.
void task_compile(Job *job, void *context);

// Whether task_read_net can do with the subject's notation alone, and need not read the term again.
static inline bool task_is_plain(const Task *task) {
    return task->subject.term && !task->subject.free.count && !task->subject.warning;
}

// For a subject that is not plain: makes again as much as task_read_net needs.
void task_recall(Job *job, Task *task);

// Writes the text of a reduced net. Returns false if only the engine can.
bool task_read_net(Job *job, Task *task, const NetView *view);

// Whether a language's own reader has given up on the net, so that the host should try.
bool task_net_is_unreadable(const Task *task, const Failure *failure);

#endif
