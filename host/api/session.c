// Sessions, and what all public calls share: reading the options, and reporting a failure.
#include "api/session.h"

#include "run/diagnostic.h"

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
    bool unknown = (unsigned)options.action > EAC_DRAW_NET || options.flags >= 2 * EAC_INTERACTIVE;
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
    eac_session *session;
    const eac_options *options;
    CallBody *body;
    const void *arguments;
} Frame;

static void run_frame(Job *job, void *context) {
    Frame *frame = context;
    eac_session *session = frame->session;
    eac_options options = read_options(job, frame->options);
    // The default is the host's share, and a card has its own beside that. A caller's covers both.
    Limits limits = {.memory =
                         options.max_memory ? options.max_memory : session->devices.host_memory,
                     .host_only = !options.max_memory,
                     .steps = options.max_steps,
                     .output = options.max_output ? options.max_output : DEFAULT_OUTPUT,
                     .seconds = options.timeout};
    Call call = {options,
                 limits,
                 &session->program,
                 &session->devices,
                 &session->cancelled,
                 &session->callback_lock};
    job_restart(job, (Limits){.memory = limits.memory});
    job_poll(job);
    frame->body(job, session, &call, frame->arguments);
    job_poll(job);
}

void session_remark(eac_session *session, const Failure *remarks, size_t count,
                    eac_severity severity) {
    session->diagnostics =
        diagnostic_describe(&(Describer){.job = &session->report_job}, remarks, count, severity);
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
    Frame frame = {session, options, body, arguments};
    eac_status status = EAC_OK;
    if (!job_try(&job, run_frame, &frame)) {
        status = diagnostic_status(job.failure.status);
        session_remark(session, &job.failure, 1, EAC_ERROR);
        atomic_store(&session->cancelled, false);
    } else if (!session->diagnostics && devices_take_note(&session->devices, &job.failure)) {
        session_remark(session, &job.failure, 1, EAC_NOTE);
    }
    devices_rest(&session->devices);
    job_destroy(&job);
    return status;
}
