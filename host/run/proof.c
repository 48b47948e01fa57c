#include "run/proof.h"

#include "lang/elsa/elsa.h"
#include "net/compile.h"
#include "net/readback.h"
#include "run/diagnostic.h"
#include "run/guess.h"
#include "run/reduction.h"
#include "term/infer.h"

typedef struct Proof {
    Runner *runner;
    const eac_source *given;
    Answer *answer;
    Source source;
    ElsaFile file;
    bool failed; // as a whole, with the cause in the job

    Pack pack;
    VECTOR(uint32_t) packed; // the first requests' numbers in it, or NO_NET
    size_t request;
    Reduction reduction;
} Proof;

#define NO_NET UINT32_MAX

// Requests refer to no definitions.
static const Library no_library;

// The view has no nodes if there is no net.
static NetView compile_request(Job *job, const ElsaRequest *request, Net *net) {
    const Term *boxed = infer_boxes(job, request->term).boxed;
    NetView view = boxed && net_compile(job, &no_library, boxed, net) ? net_view(net, &no_library)
                                                                      : (NetView){0};
    // Calls wait only to keep a result small, and this one is written out in the file.
    view.state.permissions &= ~(uint32_t)MAY_WAIT;
    return view;
}

static void read_file(Job *job, void *context) {
    Proof *proof = context;
    job_poll(job);
    proof->source =
        encoding_decode(job, proof->answer->result.name, proof->given->bytes, proof->given->length);
    elsa_read(job, &proof->source, &proof->file);
}

static void pack_request(Job *scratch, void *context) {
    Proof *proof = context;
    Net net = {0};
    Job *job = &proof->runner->job;
    NetView view = compile_request(scratch, &proof->file.requests.items[proof->packed.count], &net);
    uint32_t number = view.nodes ? pack_add(job, &proof->pack, &view) : NO_NET;
    VECTOR_PUSH(job, proof->packed, number);
}

// On a device that was named, the file's nets start as one pack.
static void pack_requests(Job *job, void *context) {
    Proof *proof = context;
    const Call *call = proof->runner->call;
    proof->pack.library = &no_library;
    while (proof->packed.count < proof->file.requests.count) {
        job_with_scratch(job, pack_request, proof);
    }
    if (proof->pack.nets.count) {
        reduction_of_pack(job, call, &proof->pack, &proof->answer->stats);
        proof->answer->result.device = call->devices->other.label;
    }
}

static ReadingState reduce_request(Job *job, Proof *proof, const NetView *net, NetReader reader) {
    Answer *answer = proof->answer;
    answer->stats.interactions += net->state.steps;
    if (!net->state.pairs) {
        return reader.read(job, net, reader.context).state;
    }
    ReadingState state = READING_PENDING;
    reduction_start(&proof->reduction, proof->runner, job, net, reader);
    while (state == READING_PENDING) {
        state = reduction_advance(&proof->reduction);
    }
    return state;
}

// In a scratch job, so that nothing but the normal form is kept.
static void answer_request(Job *scratch, void *context) {
    Proof *proof = context;
    ElsaRequest *request = &proof->file.requests.items[proof->request];
    Net compiled = {0};
    NetView net = {0};
    if (proof->request >= proof->packed.count) {
        net = compile_request(scratch, request, &compiled);
    } else if (proof->packed.items[proof->request] != NO_NET) {
        net = pack_result(&proof->pack, proof->packed.items[proof->request]);
    }
    // A longer normal form is left to the checker, which compares it lazily.
    scratch->limits.output = request->longest * ELSA_MOST_BYTES_A_TOKEN;
    Form form = {0};
    if (net.nodes && reduce_request(scratch, proof, &net, readback_reader(&form)) == READING_DONE) {
        VECTOR_RESERVE(&proof->runner->job, request->normal_form, form.count);
        memcpy(request->normal_form.items, form.items, form.count * sizeof *form.items);
        request->normal_form.count = form.count;
        proof->answer->result.engine = EAC_ENGINE_NET;
    }
}

static void answer_in_scratch(Job *job, void *proof) {
    job_with_scratch(job, answer_request, proof);
}

// Returns false if something other than a limit went wrong.
static bool try_within_limits(Proof *proof, JobBody *body) {
    Job *job = &proof->runner->job;
    proof->reduction.runner = NULL;
    bool sound = job_try(job, body, proof) || job->failure.status == STATUS_LIMIT;
    if (proof->reduction.runner) {
        proof->answer->result.device = reduction_account(&proof->reduction, &proof->answer->stats);
    }
    return sound;
}

// A request that meets a limit is left to the host, with at least half of the time.
static bool answer_requests(Proof *proof) {
    Job *job = &proof->runner->job;
    size_t count = proof->file.requests.count;
    double spare_seconds = (job->deadline - clock_seconds()) / 2;
    job->deadline -= spare_seconds;
    bool sound = !count || proof->runner->call->devices->choice != CHOICE_OTHER ||
                 try_within_limits(proof, pack_requests);
    for (; sound && proof->request < count && clock_seconds() < job->deadline; proof->request++) {
        sound = try_within_limits(proof, answer_in_scratch);
    }
    job->deadline += spare_seconds;
    return sound;
}

static void check_file(Job *job, void *context) {
    elsa_check(job, &((Proof *)context)->file);
}

static void write_text(Job *job, void *context) {
    Proof *proof = context;
    ElsaFile *file = &proof->file;
    if (proof->failed) {
        Failure cause = job->failure;
        VECTOR_PUSH(job, file->faults, cause);
    }
    Text text = {0};
    if (proof->runner->call->options.flags & EAC_ELSA_JSON) {
        elsa_print_json(job, file, &text);
    } else if (!file->faults.count) {
        text = file->success;
    }
    while (text.count && VECTOR_LAST(text) == '\n') {
        text.count--;
    }
    proof->answer->result.text = text_string(job, &text);
    proof->answer->result.length = text.count;
}

static void write_answer(Proof *proof, Job *output_job) {
    Job *job = &proof->runner->job;
    eac_result *result = &proof->answer->result;
    job->limits = (Limits){0};
    bool written = job_try(job, write_text, proof);
    Failure *faults = written ? proof->file.faults.items : &job->failure;
    size_t count = written ? proof->file.faults.count : 1;
    const Failures *warnings = &proof->file.warnings;
    result->diagnostics = diagnostic_describe(&(Describer){.job = output_job}, warnings->items,
                                              warnings->count, EAC_WARNING);
    if (count) {
        // What ended the whole file comes last, and outranks its faults.
        result->status = diagnostic_status(faults[count - 1].status);
        guess_language(&faults[0], NULL, &proof->source, proof->source.text ? 1 : 0);
        Describer describer = {output_job, elsa_print_heading, result->diagnostics};
        result->diagnostics = diagnostic_describe(&describer, faults, count, EAC_ERROR);
    }
}

void proof_check(Runner *runner, const Input *input, Job *output_job, Answer *answer) {
    Job *job = &runner->job;
    *answer = (Answer){.result = {.index = input->index,
                                  .name = input->proof->name ? input->proof->name : "<source>",
                                  .text = "",
                                  .engine = EAC_ENGINE_HOST,
                                  .device = "cpu"}};
    Proof proof = {runner, input->proof, answer, .failed = false};
    job->limits.seconds = job->limits.seconds > 0 ? job->limits.seconds : PROOF_DEFAULT_SECONDS;
    job_restart_clock(job);

    double start = clock_seconds();
    proof.failed = !job_try(job, read_file, &proof);
    answer->stats.parse_seconds = clock_seconds() - start;
    proof.failed = proof.failed || !answer_requests(&proof);
    start = clock_seconds();
    job->steps = 0;
    proof.failed = proof.failed || !job_try(job, check_file, &proof);
    answer->stats.reduce_seconds += clock_seconds() - start;
    write_answer(&proof, output_job);
}
