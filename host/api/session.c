// Sessions, and what all public calls share: reading the options, and reporting a failure.
#include "api/session.h"

#include "api/diagnostic.h"

#include <stdlib.h>

#define DEFAULT_OUTPUT ((uint64_t)1 << 30)

// The options as they were first published. No caller's are smaller.
#define LEAST_OPTIONS_SIZE (offsetof(eac_options, user) + sizeof(void *))

const char *eac_version(void) {
    return EAC_VERSION;
}

eac_session *eac_session_new(void) {
    eac_session *session = malloc(sizeof *session);
    if (session) {
        *session = (eac_session){.callback_lock = PTHREAD_MUTEX_INITIALIZER};
        devices_init(&session->devices);
        program_init(&session->program, &session->cancelled);
        job_init(&session->report_job, (Limits){0}, NULL);
    }
    return session;
}

void eac_session_free(eac_session *session) {
    if (session) {
        devices_close(&session->devices);
        job_destroy(&session->program.job);
        job_destroy(&session->report_job);
        free(session);
    }
}

const eac_diagnostic *eac_diagnostics(const eac_session *session) {
    return session ? session->diagnostics : NULL;
}

void eac_cancel(eac_session *session) {
    if (session) {
        atomic_store(&session->cancelled, true);
    }
}

// A caller built against a later header may pass more, as long as it leaves the rest zero.
static eac_options read_options(Job *job, const eac_options *given) {
    eac_options options = {.size = sizeof options};
    if (!given) {
        return options;
    }
    if (given->size < LEAST_OPTIONS_SIZE) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "eac_options.size must be sizeof(eac_options)");
    }
    memcpy(&options, given, given->size < sizeof options ? given->size : sizeof options);
    bool unknown = (unsigned)options.action > EAC_DRAW_NET || options.flags >= 2 * EAC_TIMED;
    for (size_t i = sizeof options; i < given->size; i++) {
        unknown |= ((const char *)given)[i] != 0;
    }
    if (unknown) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "libeac %s does not have one of these options",
                 EAC_VERSION);
    }
    if (!(options.timeout >= 0)) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "a timeout is a positive number of seconds");
    }
    return options;
}

typedef struct Frame {
    Call call;
    const eac_options *options;
    CallBody *body;
} Frame;

static void run_frame(Job *job, void *context) {
    Frame *frame = context;
    Call *call = &frame->call;
    call->options = read_options(job, frame->options);
    const eac_options *options = &call->options;
    call->limits = (Limits){
        .memory = options->max_memory ? options->max_memory
                                      : devices_default_memory(&call->session->devices),
        .steps = options->max_steps,
        .output = options->max_output ? options->max_output : DEFAULT_OUTPUT,
        .seconds = options->timeout,
    };
    job_restart(job, (Limits){.memory = call->limits.memory});
    job_poll(job);
    frame->body(job, call);
    job_poll(job);
}

eac_status session_call(eac_session *session, const eac_options *options, CallBody *body,
                        const void *arguments) {
    if (!session) {
        return EAC_USAGE;
    }
    session->diagnostics = NULL;
    job_reset(&session->report_job, (Limits){0});

    Job job;
    job_init(&job, (Limits){0}, &session->cancelled);
    Frame frame = {{.session = session, .arguments = arguments}, options, body};
    eac_status status = EAC_OK;
    if (!job_try(&job, run_frame, &frame)) {
        status = diagnostic_status(job.failure.status);
        Describer describer = {.job = &session->report_job};
        session->diagnostics = diagnostic_describe(&describer, &job.failure, 1, EAC_ERROR);
    }
    if (status != EAC_OK) {
        atomic_store(&session->cancelled, false);
    }
    devices_rest(&session->devices);
    job_destroy(&job);
    return status;
}

void session_deliver(const Call *call, const eac_result *result) {
    if (!call->options.on_result || call_is_cancelled(call)) {
        return;
    }
    pthread_mutex_lock(&call->session->callback_lock);
    bool wants_more = call->options.on_result(call->options.user, result);
    pthread_mutex_unlock(&call->session->callback_lock);
    if (!wants_more) {
        eac_cancel(call->session);
    }
}
