// A library call on a thread of its own, so that Python's thread can answer signals and use the
// first results meanwhile. The calls of a session take turns. Nothing here needs the interpreter.
#ifndef EAC_PYTHON_CALL_H
#define EAC_PYTHON_CALL_H

#include "outbox.h"

#include <pthread.h>

typedef struct Call Call;

typedef struct SharedSession {
    pthread_mutex_t lock; // for the rest, and for the second part of each call
    pthread_cond_t turn_ended;
    eac_session *session; // NULL once it is closed
    bool is_closing;
    Call *queue;  // in the order that they were started
    bool is_busy; // with the first of those
} SharedSession;

// Returns false if memory is short.
bool shared_session_open(SharedSession *shared);
// Cancels every call, and waits for the one that is running. It may be repeated.
void shared_session_close(SharedSession *shared);

typedef eac_status CallBody(eac_session *session, Call *call);

// Set the first part, and zero the rest.
struct Call {
    SharedSession *shared;
    CallBody *body;
    eac_options options;
    const char *name; // of a device, a language or a definition
    uint32_t threads;
    const char **terms;
    eac_source *sources;
    size_t count; // of those
    // The caller will ask again for the results that it lacks. So the call may end early and well,
    // if its results are not being taken and they pile up, or it holds up another call.
    bool is_resumable;

    pthread_t thread;
    bool has_thread;
    Call *next;
    double latest_take;
    pthread_cond_t news;
    Outbox outbox;
    bool is_cancelled;
    bool ends_early;
    bool lacked_memory;
    bool is_done;
    eac_status status;
    eac_diagnostic *diagnostics;
};

// NULL if there is none of that name.
CallBody *call_body_named(const char *name);

// Returns false if there is no thread for it. Call call_end either way.
bool call_start(Call *call);
// Waits briefly for results, and swaps them into an empty outbox. Returns false if there are none,
// and never will be.
bool call_take(Call *call, Outbox *outbox);
// Cancels it unless it is done, and waits for its thread. One thread calls this, once.
void call_end(Call *call);

// These stand in for terms that a C string cannot hold, and each gives a syntax error.
extern const char term_with_nul[], term_with_surrogate[];

#endif
