// What a session holds, and the frame that every public call runs in.
#ifndef EAC_API_SESSION_H
#define EAC_API_SESSION_H

#include "api/devices.h"
#include "api/program.h"
#include "eac/eac.h"

struct eac_session {
    atomic_bool cancelled;
    Devices devices;
    Program program;
    pthread_mutex_t callback_lock;
    Job report_job; // holds the diagnostics
    const eac_diagnostic *diagnostics;
};

// One public call. Its threads only read it.
struct Call {
    eac_session *session;
    eac_options options; // whole, whatever size the caller knew
    Limits limits;       // with the defaults filled in
    const void *arguments;
};

typedef void CallBody(Job *job, const Call *call);

// Runs `body` in a job of its own, which has a memory limit and no other. A failure becomes the
// session's diagnostics. `options` may be NULL.
eac_status session_call(eac_session *session, const eac_options *options, CallBody *body,
                        const void *arguments);

// Gives a result to the caller, unless the call is cancelled. One thread does this at a time.
void session_deliver(const Call *call, const eac_result *result);

static inline bool call_is_cancelled(const Call *call) {
    return atomic_load_explicit(&call->session->cancelled, memory_order_relaxed);
}

// Fails `job` as another job failed.
static inline _Noreturn void call_rethrow(Job *job, const Failure *failure) {
    job->failure = *failure;
    job_throw(job);
}

#endif
