#include "call.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    WAIT_NANOSECONDS = 20000000, // between looks at Python's signals
    NANOSECONDS = 1000000000,
    MOST_WAITING_BYTES = 32 << 20,
};

// A resumable call gives way if nobody has asked for its results in so long.
#define NEGLECT_SECONDS 0.5

// The library is given the empty string, and the message follows that.
const char term_with_nul[] = "\0the term holds a NUL character";
const char term_with_surrogate[] = "\0the term holds a lone surrogate, which is no character";

static void on_notice(void *user, const char *message) {
    (void)user;
    if (isatty(STDERR_FILENO)) {
        (void)fprintf(stderr, "eac_gpu: %s\n", message);
    }
}

static double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / NANOSECONDS;
}

bool shared_session_open(SharedSession *shared) {
    *shared = (SharedSession){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER,
                              .session = eac_session_new()};
    eac_set_notice_callback(shared->session, on_notice, NULL);
    return shared->session;
}

// With the lock held.
static void cancel(Call *call) {
    call->is_cancelled = true;
    if (call->shared->is_busy && call->shared->queue == call) {
        eac_cancel(call->shared->session);
    }
    pthread_cond_broadcast(&call->shared->turn_ended);
}

void shared_session_close(SharedSession *shared) {
    pthread_mutex_lock(&shared->lock);
    shared->is_closing = true;
    while (shared->queue) {
        cancel(shared->queue);
        pthread_cond_wait(&shared->turn_ended, &shared->lock);
    }
    eac_session *session = shared->session;
    shared->session = NULL;
    pthread_mutex_unlock(&shared->lock);
    eac_session_free(session);
}

static bool on_result(void *user, const eac_result *result) {
    Call *call = user;
    const char *term = call->terms ? call->terms[result->index] : NULL;
    eac_diagnostic fault;
    eac_result refusal;
    if (term == term_with_nul || term == term_with_surrogate) {
        fault = (eac_diagnostic){.message = term + 1, .heading = term + 1};
        refusal = (eac_result){EAC_SYNTAX, result->index, .text = "", .diagnostics = &fault,
                               .stats = result->stats};
        result = &refusal;
    }
    pthread_mutex_lock(&call->shared->lock);
    call->lacked_memory |= !outbox_add(&call->outbox, result);
    // To wait for room instead would lock out a caller who uses the session between results.
    call->ends_early |= call->is_resumable && call->outbox.length > MOST_WAITING_BYTES;
    bool goes_on = !call->lacked_memory && !call->ends_early;
    pthread_mutex_unlock(&call->shared->lock);
    if (!result->more) {
        pthread_cond_signal(&call->news);
    }
    return goes_on;
}

static eac_status use_device(eac_session *session, Call *call) {
    return eac_use_device(session, call->name, call->threads);
}

static eac_status add_definitions(eac_session *session, Call *call) {
    return eac_add_definitions(session, &call->options, call->name, call->sources, call->count);
}

static eac_status load(eac_session *session, Call *call) {
    return eac_load(session, &call->options, call->name, call->sources, call->count);
}

static void on_name(void *call, const char *name) {
    on_result(call,
              &(eac_result){.name = name, .text = "", .stats = &(eac_stats){0}, .more = true});
}

static eac_status list_definitions(eac_session *session, Call *call) {
    return eac_list_definitions(session, on_name, call);
}

static eac_status evaluate(eac_session *session, Call *call) {
    return eac_evaluate(session, &call->options, call->terms, call->count);
}

static eac_status evaluate_definitions(eac_session *session, Call *call) {
    return eac_evaluate_definitions(session, &call->options, call->name);
}

static eac_status check_proofs(eac_session *session, Call *call) {
    return eac_check_proofs(session, &call->options, call->sources, call->count);
}

CallBody *call_body_named(const char *name) {
    static const struct {
        const char *name;
        CallBody *body;
    } bodies[] = {
        {"evaluate", evaluate},
        {"evaluate_definitions", evaluate_definitions},
        {"check_proofs", check_proofs},
        {"load", load},
        {"add_definitions", add_definitions},
        {"list_definitions", list_definitions},
        {"use_device", use_device},
    };
    for (size_t i = 0; i < sizeof bodies / sizeof *bodies; i++) {
        if (strcmp(bodies[i].name, name) == 0) {
            return bodies[i].body;
        }
    }
    return NULL;
}

// With the lock held, and the session free.
static void take_turn(Call *call) {
    SharedSession *shared = call->shared;
    eac_session *session = shared->session;
    shared->is_busy = true;
    pthread_mutex_unlock(&shared->lock);
    eac_status status = call->body(session, call);
    pthread_mutex_lock(&shared->lock);
    call->status = status;
    call->lacked_memory |= status != EAC_CANCELLED &&
                           !diagnostics_prepend(&call->diagnostics, eac_diagnostics(session));
    if (call->is_cancelled) {
        // A cancellation that came too late would end the next call, so it is spent on this one.
        (void)eac_list_definitions(session, NULL, NULL);
    }
    shared->is_busy = false;
}

// With the lock held. For NULL, it is the end of the queue.
static Call **link_to(SharedSession *shared, const Call *call) {
    Call **link = &shared->queue;
    while (*link != call) {
        link = &(*link)->next;
    }
    return link;
}

static void *run(void *context) {
    Call *call = context;
    SharedSession *shared = call->shared;
    pthread_mutex_lock(&shared->lock);
    while (shared->queue != call && !call->is_cancelled && !shared->is_closing) {
        pthread_cond_wait(&shared->turn_ended, &shared->lock);
    }
    if (call->is_cancelled || shared->is_closing) {
        call->status = EAC_CANCELLED;
    } else {
        take_turn(call);
    }
    call->status = call->ends_early && call->status == EAC_CANCELLED ? EAC_OK : call->status;
    call->is_done = true;
    *link_to(shared, call) = call->next;
    pthread_cond_broadcast(&shared->turn_ended);
    pthread_mutex_unlock(&shared->lock);
    pthread_cond_signal(&call->news);
    return NULL;
}

bool call_start(Call *call) {
    call->options.size = sizeof call->options;
    call->options.on_result = on_result;
    call->options.user = call;
    call->news = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    call->latest_take = seconds_now();
    pthread_mutex_lock(&call->shared->lock);
    call->has_thread = pthread_create(&call->thread, NULL, run, call) == 0;
    *link_to(call->shared, NULL) = call->has_thread ? call : NULL;
    pthread_mutex_unlock(&call->shared->lock);
    return call->has_thread;
}

// With the lock held. An iterator that has been put aside may be working ahead on an endless term.
static void pass_neglected_calls(const Call *call) {
    for (Call *ahead = call->shared->queue; ahead != call; ahead = ahead->next) {
        if (ahead->is_resumable && call->latest_take - ahead->latest_take > NEGLECT_SECONDS) {
            ahead->ends_early = true;
            cancel(ahead);
        }
    }
}

bool call_take(Call *call, Outbox *outbox) {
    assert(!outbox->count);
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + WAIT_NANOSECONDS) / NANOSECONDS;
    until.tv_nsec = (until.tv_nsec + WAIT_NANOSECONDS) % NANOSECONDS;
    pthread_mutex_lock(&call->shared->lock);
    call->latest_take = seconds_now();
    if (!call->outbox.count && !call->is_done) {
        pass_neglected_calls(call);
        pthread_cond_timedwait(&call->news, &call->shared->lock, &until);
    }
    Outbox results = call->outbox;
    call->outbox = *outbox;
    *outbox = results;
    bool is_over = call->is_done && !results.count;
    pthread_mutex_unlock(&call->shared->lock);
    return !is_over;
}

void call_end(Call *call) {
    if (call->has_thread) {
        pthread_mutex_lock(&call->shared->lock);
        cancel(call);
        pthread_mutex_unlock(&call->shared->lock);
        pthread_join(call->thread, NULL);
    }
    outbox_free(&call->outbox);
    diagnostics_free(call->diagnostics);
}
