// elsa files, in three rounds: read each, reduce all the terms that they ask for as one pack, and
// check each. A file has a job of its own, and a clock that runs only while work is done for it.
#include "api/diagnostic.h"
#include "api/session.h"
#include "base/encoding.h"
#include "lang/elsa/elsa.h"
#include "net/readback.h"

#define DEFAULT_SECONDS 10.0

typedef struct Checking Checking;

typedef struct Proof {
    Checking *checking;
    const eac_source *given;
    Job job;
    bool failed; // as a whole, with the cause in `job`
    double seconds;
    Source source;
    ElsaFile file;
    Net *nets;         // one for each request; empty if there is none
    uint32_t *numbers; // in the pack
    eac_stats stats;
    eac_result result;
    bool ready; // under the lock
} Proof;

struct Checking {
    const Call *call;
    Limits limits;
    Proof *proofs;
    size_t count;
    Library library; // empty: requests refer to no definitions
    Pack pack;

    void (*round)(Proof *proof);
    atomic_size_t next;
    pthread_mutex_t lock;
    size_t delivered;
};

static void *take_proofs(void *context) {
    Checking *checking = context;
    for (size_t i; (i = atomic_fetch_add(&checking->next, 1)) < checking->count;) {
        checking->round(&checking->proofs[i]);
    }
    return NULL;
}

static void run_round(Checking *checking, pthread_t *helpers, void (*round)(Proof *proof)) {
    size_t threads = checking->call->session->devices.threads;
    checking->round = round;
    atomic_store(&checking->next, 0);
    size_t started = 0;
    while (started + 1 < threads && started + 1 < checking->count &&
           pthread_create(&helpers[started], NULL, take_proofs, checking) == 0) {
        started++;
    }
    take_proofs(checking);
    while (started) {
        pthread_join(helpers[--started], NULL);
    }
}

// Runs `body` with a part of the file's remaining time, and counts what it takes.
static bool spend(Proof *proof, Limits limits, double part, JobBody *body, void *context) {
    double start = clock_seconds();
    job_restart(&proof->job, limits);
    proof->job.deadline = start + (limits.seconds - proof->seconds) * part;
    bool done = job_try(&proof->job, body, context);
    proof->seconds += clock_seconds() - start;
    return done;
}

static void read_file(Job *job, void *context) {
    Proof *proof = context;
    const eac_source *given = proof->given;
    job_poll(job);
    proof->source = encoding_decode(job, proof->result.name, given->bytes, given->length);
    elsa_read(job, &proof->source, &proof->file);
    size_t count = proof->file.requests.count;
    proof->nets = JOB_ARRAY(job, Net, count);
    proof->numbers = JOB_ARRAY(job, uint32_t, count);
    for (size_t i = 0; i < count; i++) {
        const Term *boxed = proof->file.requests.items[i].boxed;
        if (!net_compile(job, &proof->checking->library, boxed, &proof->nets[i])) {
            proof->nets[i] = (Net){0};
        }
    }
}

static void first_round(Proof *proof) {
    proof->failed = !spend(proof, proof->checking->limits, 1, read_file, proof);
    proof->stats.parse_seconds = proof->seconds;
}

static void reduce_requests(Job *job, void *context) {
    Checking *checking = context;
    Devices *devices = &checking->call->session->devices;
    Proof *first = NULL;
    for (Proof *proof = checking->proofs; proof < checking->proofs + checking->count; proof++) {
        for (size_t i = 0; !proof->failed && i < proof->file.requests.count; i++) {
            if (proof->nets[i].stratified) {
                devices_first(job, devices);
                proof->numbers[i] = pack_add(job, &checking->pack, &proof->nets[i]);
                first = first ? first : proof;
            }
        }
    }
    if (first) {
        devices_reduce_pack(job, devices, &devices->first, &checking->pack, &checking->library,
                            &first->stats);
    }
}

typedef struct Request {
    Proof *proof;
    size_t index;
    Run run;
    bool answered;
} Request;

static void read_from_pack(Job *job, void *context) {
    Request *request = context;
    Proof *proof = request->proof;
    NetReader reader = request->run.reader;
    NetView view;
    uint64_t interactions = 0;
    if (pack_result(&proof->checking->pack, proof->numbers[request->index], &view, &interactions)) {
        request->run.stats.interactions = interactions;
        proof->result.device = proof->checking->call->session->devices.first.label;
        request->answered = reader.read(job, &view, reader.context).state == READING_DONE;
    }
}

static void run_engine(Job *job, void *context) {
    Request *request = context;
    request->run.stats = (RunStats){0};
    devices_run(job, request->proof->checking->call, &request->run, &request->proof->result.device);
    request->answered = true;
}

// A request that meets a limit is left to the host, with at least half of the time.
static void answer(Proof *proof, size_t index) {
    Checking *checking = proof->checking;
    pthread_mutex_t *engine_lock = &checking->call->session->devices.engine_lock;
    Limits limits = checking->limits;
    // A longer normal form is left to the checker, which compares it lazily.
    limits.output = proof->file.requests.items[index].longest * ELSA_MOST_BYTES_A_TOKEN;
    double part = 0.5;
    Form form = {0};
    Request request = {proof, index,
                       .run = {.library = &checking->library,
                               .net = &proof->nets[index],
                               .reader = readback_reader(&form)}};
    bool sound = !checking->pack.results || spend(proof, limits, part, read_from_pack, &request);
    if (sound && !request.answered && proof->seconds < limits.seconds * part) {
        pthread_mutex_lock(engine_lock);
        sound = spend(proof, limits, part, run_engine, &request);
        pthread_mutex_unlock(engine_lock);
    }
    devices_count(&request.run.stats, &proof->stats);
    if (request.answered) {
        proof->file.requests.items[index].normal_form = form;
        proof->result.engine = EAC_ENGINE_NET;
    }
    proof->failed = !sound && proof->job.failure.status != STATUS_LIMIT;
}

static void check_file(Job *job, void *context) {
    Proof *proof = context;
    elsa_check(job, &proof->file);
}

static void write_text(Job *job, void *context) {
    Proof *proof = context;
    ElsaFile *file = &proof->file;
    if (proof->failed) {
        Failure cause = job->failure;
        VECTOR_PUSH(job, file->faults, cause);
    }
    Text text = {0};
    if (proof->checking->call->options.flags & EAC_ELSA_JSON) {
        elsa_print_json(job, file, &text);
    } else if (!file->faults.count) {
        text = file->success;
    }
    while (text.count && VECTOR_LAST(text) == '\n') {
        text.count--;
    }
    proof->result.text = text_string(job, &text);
    proof->result.length = text.count;
}

static void write_result(Proof *proof) {
    Job *job = &proof->job;
    eac_result *result = &proof->result;
    Failure cause = job->failure;
    proof->stats.peak_bytes =
        job->peak_bytes > proof->stats.peak_bytes ? job->peak_bytes : proof->stats.peak_bytes;
    job->limits = (Limits){0};
    Describer describer = {.job = job, .print_heading = elsa_print_heading};
    Failure *faults = NULL;
    size_t count = 0;
    if (job_try(job, write_text, proof)) {
        faults = proof->file.faults.items;
        count = proof->file.faults.count;
    } else {
        cause = job->failure;
        faults = &cause;
        count = 1;
    }
    if (count) {
        // What ended the whole file comes last, and outranks its faults.
        result->status = diagnostic_status(faults[count - 1].status);
        program_suggest_language(&faults[0], NULL, &proof->source, proof->source.text ? 1 : 0);
        result->diagnostics = diagnostic_describe(&describer, faults, count, EAC_ERROR);
    }
}

static void last_round(Proof *proof) {
    Checking *checking = proof->checking;
    for (size_t i = 0; !proof->failed && i < proof->file.requests.count; i++) {
        if (proof->nets[i].stratified) {
            answer(proof, i);
        }
    }
    double before = proof->seconds;
    proof->failed = proof->failed || !spend(proof, checking->limits, 1, check_file, proof);
    proof->stats.reduce_seconds += proof->seconds - before;
    write_result(proof);

    pthread_mutex_lock(&checking->lock);
    proof->ready = true;
    while (checking->delivered < checking->count && checking->proofs[checking->delivered].ready) {
        Proof *next = &checking->proofs[checking->delivered++];
        session_deliver(checking->call, &next->result);
        job_destroy(&next->job);
    }
    pthread_mutex_unlock(&checking->lock);
}

typedef struct Files {
    const eac_source *items;
    size_t count;
} Files;

static void check_proofs(Job *job, const Call *call) {
    const Files *files = call->arguments;
    if (files->count && !files->items) {
        job_fail(job, STATUS_USAGE, NO_SPAN, "there are no files to read");
    }
    Devices *devices = &call->session->devices;
    Checking checking = {.call = call,
                         .limits = call->limits,
                         .proofs = JOB_ARRAY(job, Proof, files->count),
                         .count = files->count,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    pthread_t *helpers = JOB_ARRAY(job, pthread_t, devices->threads);
    checking.limits.seconds = call->limits.seconds > 0 ? call->limits.seconds : DEFAULT_SECONDS;
    for (size_t i = 0; i < files->count; i++) {
        Proof *proof = &checking.proofs[i];
        proof->checking = &checking;
        proof->given = &files->items[i];
        proof->result = (eac_result){.index = i,
                                     .name = proof->given->name ? proof->given->name : "<source>",
                                     .text = "",
                                     .engine = EAC_ENGINE_HOST,
                                     .device = "cpu",
                                     .stats = &proof->stats};
        job_init(&proof->job, checking.limits, &call->session->cancelled);
    }
    run_round(&checking, helpers, first_round);
    bool packed = job_try(job, reduce_requests, &checking);
    if (!packed) {
        checking.pack.results = NULL;
    }
    // With no memory for a pack, the requests go to the engine one by one.
    bool usable = packed || (job->failure.status == STATUS_LIMIT && devices->first.label[0]);
    if (usable) {
        run_round(&checking, helpers, last_round);
    }
    for (size_t i = 0; i < files->count; i++) {
        job_destroy(&checking.proofs[i].job);
    }
    if (!usable) {
        job_throw(job);
    }
}

eac_status eac_check_proofs(eac_session *session, const eac_options *options,
                            const eac_source *files, size_t count) {
    return session_call(session, options, check_proofs, &(Files){files, count});
}
