// Terms of known value, each reduced in three ways that between them reach every kernel.
#include "api/diagnostic.h"
#include "api/session.h"
#include "net/readback.h"

static const char definitions[] =
    "true = [t] [f] t\n"
    "not = [b] [t] [f] (b f t)\n"
    "two = [s] [S = s] |[z] (S (S z))\n"
    "three = [s] [S = s] |[z] (S (S (S z)))\n"
    "add = [m] [n] [s] [S = s] [M = (m |S)] [N = (n |S)] |[z] (M (N z))\n"
    "mul = [m] [n] [s] (m (n s))\n"
    "grow = [t] [T = t] |[p] (p T T)\n"
    "grow4 = [t] (grow (grow (grow (grow t))))\n"
    "xor = [a] [b] (a not [x] x b)\n"
    "fold = [f] [F = f] |[t] (t [l] [r] (xor (F l) (F r)))\n"
    "fold4 = [f] (fold (fold (fold (fold f))))\n";

typedef struct Sample {
    const char *name;
    const char *term;
    const char *value;
    bool too_large_to_pack;
} Sample;

static const Sample samples[] = {
    {"application", "([x] [y] (y x) [z] z)", "[a] (a [b] b)", false},
    {"erasure", "([x] [y] y (mul two three))", "[a] a", false},
    {"duplication", "(add two three)", "[a] [b] (a (a (a (a (a b)))))", false},
    {"copying", "(grow (grow |not))",
     "[a] (a [b] (b [c] [d] [e] (c e d) [c] [d] [e] (c e d)) "
     "[b] (b [c] [d] [e] (c e d) [c] [d] [e] (c e d)))",
     false},
    {"two levels", "[E = (three |two)] |(E |[x] x)", "[a] a", false},
    {"parity", "[N = (mul three (mul three three) |not)] |(N true)", "[a] [b] b", false},
    // A tree of 4,096 leaves, so that many work-items meet on the same wires.
    {"contention", "[T = (grow4 (grow4 (grow4 |true)))] [F = (fold4 (fold4 (fold4 |not)))] |(F T)",
     "[a] [b] b", true},
};

typedef enum Way { WAY_PACKED, WAY_NARROW, WAY_WIDE, WAY_COUNT } Way;

static const char *const way_names[] = {"in a batch", "on one work-item", "on many work-items"};

typedef struct Trial {
    Station *station;
    Book book;
    Library library;
    const Sample *sample;
    Way way;
    eac_stats stats;
    Text text;
} Trial;

static Source source_from(const char *text) {
    return (Source){"<self-test>", text, (uint32_t)strlen(text), 1, NULL};
}

static void reduce_packed(Job *job, Trial *trial, const Net *net, NetReader reader) {
    Pack pack = {0};
    uint32_t number = pack_add(job, &pack, net);
    pack_reduce(job, &pack, &trial->station->workspace, &trial->library);
    NetView view;
    if (!pack_result(&pack, number, &view, &trial->stats.interactions) ||
        reader.read(job, &view, reader.context).state != READING_DONE) {
        job_fail(job, STATUS_DEVICE, NO_SPAN, "the batch kernel did not finish a small term");
    }
}

static void run_trial(Job *job, void *context) {
    Trial *trial = context;
    Source *source = JOB_NEW(job, Source);
    *source = source_from(trial->sample->term);
    Subject subject = {0};
    eac_language.read(job, &trial->book, source, &subject);
    Net net = {0};
    net_compile(job, &trial->library, subject.term, &net);
    Form form = {0};
    if (trial->way == WAY_PACKED) {
        reduce_packed(job, trial, &net, readback_reader(&form));
    } else {
        Run run = {.library = &trial->library,
                   .net = &net,
                   .reader = readback_reader(&form),
                   .force_wide = trial->way == WAY_WIDE};
        engine_run(job, &trial->station->workspace, &run);
        devices_count(&run.stats, &trial->stats);
    }
    print_form(job, &form, (PrintStyle){.notation = NOTATION_EAC}, &trial->text);
    if (strcmp(text_string(job, &trial->text), trial->sample->value) != 0) {
        job_fail(job, STATUS_DEVICE, NO_SPAN, "%s gave %.100s, not %s", trial->sample->term,
                 trial->text.items, trial->sample->value);
    }
}

// Under "auto" the host needs no test, so it is the device that work would move to.
static Station *station_to_test(Job *job, Devices *devices) {
    Station *wider = devices_wider(job, devices);
    return wider ? wider : devices_first(job, devices);
}

static void self_test(Job *job, const Call *call) {
    enum { MOST_STEPS = 1000000 };
    Trial trial = {.station = station_to_test(job, &call->session->devices)};
    Source *source = JOB_NEW(job, Source);
    *source = source_from(definitions);
    eac_language.load(job, &trial.book, source, 1, false);
    library_build(job, &trial.library, &trial.book);

    Limits limits = call->limits;
    limits.steps = MOST_STEPS;
    size_t delivered = 0;
    for (size_t i = 0; i < COUNT_OF(samples) * WAY_COUNT; i++) {
        trial.sample = &samples[i / WAY_COUNT];
        trial.way = (Way)(i % WAY_COUNT);
        if (trial.way == WAY_PACKED && trial.sample->too_large_to_pack) {
            continue;
        }
        trial.stats = (eac_stats){0};
        trial.text = (Text){0};
        Text name = {0};
        text_format(job, &name, "%s, %s", trial.sample->name, way_names[trial.way]);
        eac_result result = {.index = delivered++,
                             .name = text_string(job, &name),
                             .text = "ok",
                             .engine = EAC_ENGINE_NET,
                             .device = trial.station->label,
                             .stats = &trial.stats};
        job_restart(job, limits);
        if (!job_try(job, run_trial, &trial)) {
            Failure failure = job->failure;
            // A sound device neither gets stuck on these terms nor runs on.
            bool wrong = failure.status == STATUS_STUCK || failure.exhausted == RESOURCE_STEPS;
            result.status = wrong ? EAC_DEVICE : diagnostic_status(failure.status);
            result.diagnostics =
                diagnostic_describe(&(Describer){.job = job}, &failure, 1, EAC_ERROR);
            result.text = "";
        }
        workspace_clear(&trial.station->workspace);
        result.length = strlen(result.text);
        session_deliver(call, &result);
        job_restart(job, (Limits){.memory = limits.memory});
        job_poll(job);
    }
}

eac_status eac_self_test(eac_session *session, const eac_options *options) {
    return session_call(session, options, self_test, NULL);
}
