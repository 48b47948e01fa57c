// eac-gpu-mpi: one batch over many processes.
//
// Only the root reads files and prints. Every rank opens a device and loads the definitions, and
// then works on blocks; the root does that in a second thread, so that its GPU is not left idle.
#include "cli/command.h"
#include "cli/interrupt.h"
#include "mpi/placement.h"
#include "mpi/protocol.h"

#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

static const char usage[] =
    "Usage: mpirun -n RANKS eac-gpu-mpi [OPTION]... --batch FILE [FILE]...\n"
    "Evaluate each line of a batch, as eac-gpu does, on all the ranks of an MPI job.\n"
    "Only the first rank needs the files. Ranks on one host take different GPUs.\n"
    "The options are those of eac-gpu --batch, but for --trace; see eac-gpu --help.\n";

typedef struct Rank {
    Channel channel;
    Options options;
    Report report;
    eac_session *session;
    Operands operands; // the root's
    Stream batch;      // the root's
    const char *batch_name;
} Rank;

static bool is_root(const Rank *rank) {
    return rank->channel.rank == ROOT_RANK;
}

// Every rank calls this after each step, so that all go on or none does.
static bool all_are_well(Rank *rank) {
    report_raise(&rank->report, channel_highest(rank->report.exit_code));
    return !rank->report.exit_code;
}

// Ranks mostly fail alike, so only the first that failed reports it. The root gives the warnings.
static bool all_succeeded(Rank *rank, eac_status status) {
    const Channel *channel = &rank->channel;
    int from_end = channel_highest(status == EAC_OK ? 0 : channel->ranks - channel->rank);
    if (channel->rank == (from_end ? channel->ranks - from_end : ROOT_RANK)) {
        Output *errors = rank->report.errors;
        if (!is_root(rank)) {
            output_format(errors, "eac-gpu-mpi: on rank %d:\n", channel->rank);
        }
        report_call(&rank->report, rank->session, status);
        output_flush(rank->report.results);
    }
    return all_are_well(rank);
}

// Gives every rank the root's bytes.
static const char *share(Job *job, const Rank *rank, const char *bytes, size_t *length) {
    if (is_root(rank)) {
        for (int other = ROOT_RANK + 1; other < rank->channel.ranks; other++) {
            channel_send_text(other, TO_WORKER, bytes, *length);
        }
        return bytes;
    }
    Text text = {0};
    channel_receive_text(job, ROOT_RANK, TO_WORKER, &text);
    *length = text.count;
    return text.items;
}

static const char *share_string(Job *job, const Rank *rank, const char *string) {
    return share(job, rank, string, &(size_t){string ? strlen(string) : 0});
}

static eac_status load(Job *job, Rank *rank) {
    const Operands *operands = &rank->operands;
    const char *language = share_string(job, rank, operands->language);
    size_t count = rank->options.operands.count;
    eac_source *sources = JOB_ARRAY(job, eac_source, count);
    for (size_t i = 0; i < count; i++) {
        eac_source source = is_root(rank) ? operands->sources[i] : (eac_source){0};
        source.name = share_string(job, rank, source.name);
        source.bytes = share(job, rank, source.bytes, &source.length);
        sources[i] = source;
    }
    rank->batch_name = share_string(job, rank, rank->batch.name);
    return eac_load(rank->session, &rank->options.library, language, sources, count);
}

// An equal share of the host's cores, unless mpirun has bound the rank to fewer.
static uint32_t default_threads(const Channel *channel) {
    long threads = sysconf(_SC_NPROCESSORS_ONLN) / channel->host_ranks;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) < threads) {
        threads = CPU_COUNT(&allowed);
    }
    return threads > 1 ? (uint32_t)threads : 1;
}

static eac_status use_device(const Rank *rank) {
    const Options *options = &rank->options;
    Gpus gpus = {0};
    if (rank->channel.host_rank > 0 && strcmp(options->device, "cpu") != 0) {
        eac_status status = eac_list_devices(rank->session, placement_add_device, &gpus);
        if (status != EAC_OK) {
            return status;
        }
    }
    char chosen[PLACEMENT_LABEL_SIZE];
    return eac_use_device(rank->session,
                          placement_choose(&gpus, options->device, rank->channel.host_rank, chosen),
                          options->threads ? options->threads : default_threads(&rank->channel));
}

static void *work(void *context) {
    Rank *rank = context;
    worker_serve(rank->session, &rank->options, rank->batch_name);
    return NULL;
}

static void lead(Job *job, Rank *rank) {
    // mpirun ends the survivors of a failure by a signal, which must not cut a line short.
    interrupt_install();
    pthread_t worker;
    if (pthread_create(&worker, NULL, work, rank) != 0) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    dispatcher_run(job, &rank->channel, &rank->batch, rank->operands.language, &rank->report);
    pthread_join(worker, NULL);
    report_raise(&rank->report, stream_close(&rank->batch, rank->report.errors));
}

static void run_batch(Job *job, void *context) {
    Rank *rank = context;
    Report *report = &rank->report;
    if (is_root(rank)) {
        report_raise(report, operands_read(&rank->operands, &rank->options, report->errors));
        if (!report->exit_code) {
            report_raise(report, stream_open(&rank->batch, rank->options.batch, report->errors));
        }
    }
    rank->session = eac_session_new();
    if (!rank->session) {
        job_exhausted(job, RESOURCE_MEMORY);
    }
    if (all_are_well(rank) && all_succeeded(rank, use_device(rank)) &&
        all_succeeded(rank, load(job, rank))) {
        if (is_root(rank)) {
            lead(job, rank);
        } else {
            work(rank);
        }
    }
    eac_session_free(rank->session);
    operands_free(&rank->operands);
}

// Returns whether there is a batch to run. Every rank comes to the same view, and the root says it.
static bool read_options(Rank *rank, int argc, char **argv) {
    const Options *options = &rank->options;
    Report *report = &rank->report;
    Output silence = {.error = -1};
    Output *results = is_root(rank) ? report->results : &silence;
    Output *errors = is_root(rank) ? report->errors : &silence;
    report->exit_code = options_parse(&rank->options, argc, argv, errors);
    if (report->exit_code) {
        return false;
    }
    if (options->command == COMMAND_HELP) {
        output_add(results, usage);
    } else if (options->command == COMMAND_VERSION) {
        options_print_version(results);
    } else if (options->command != COMMAND_EVALUATE || !options->batch || options->trace) {
        report->exit_code =
            complain(errors, EXIT_USAGE, "eac-gpu-mpi runs a --batch, without --trace; ",
                     "for anything else, use eac-gpu", NULL);
    } else {
        return true;
    }
    output_flush(results);
    return false;
}

int main(int argc, char **argv) {
    (void)setlocale(LC_CTYPE, "C.UTF-8");
    Output results;
    Output errors;
    output_open(&results, STDOUT_FILENO);
    output_open(&errors, STDERR_FILENO);
    Rank rank = {.channel = channel_open(&argc, &argv)};
    rank.report = (Report){.options = &rank.options, .results = &results, .errors = &errors};

    if (read_options(&rank, argc, argv)) {
        Job job;
        job_init(&job, (Limits){0}, NULL);
        protocol_run(&job, run_batch, &rank);
        job_destroy(&job);
    }
    options_free(&rank.options);
    channel_close();
    // mpirun kills every rank when one exits with a failure, so only the root does.
    return is_root(&rank) ? rank.report.exit_code : 0;
}
