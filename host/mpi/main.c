// eac-gpu-mpi: one batch over many processes.
//
// Only the root reads files and prints. Every rank opens a device and loads the definitions, and
// then works on blocks; the root does that in a second thread, so that its GPU is not left idle.
#include "cli/cli.h"
#include "cli/destination.h"
#include "cli/interrupt.h"
#include "mpi/channel.h"
#include "mpi/placement.h"
#include "mpi/protocol.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static const char usage[] =
    "Usage: mpirun -n RANKS eac-gpu-mpi [OPTION]... --batch FILE [FILE]...\n"
    "Evaluate each line of a batch, as eac-gpu does, on all the ranks of an MPI job.\n"
    "Only the first rank needs the files. Ranks on one host take different GPUs.\n"
    "Use --output FILE, since mpirun may not report that it could not write the results.\n"
    "The options are those of eac-gpu --batch, but for --trace; see eac-gpu --help.\n";

typedef struct Rank {
    Topology topology;
    Options options;
    Report report;
    eac_session *session;
    Operands operands; // the root's
    Stream batch;      // the root's
    Buffer batch_name;
    char *held_warnings; // on their way from the report to the worker
} Rank;

static bool is_root(const Rank *rank) {
    return rank->topology.rank == ROOT_RANK;
}

// Every rank calls this after each step, so that all go on or none does.
static bool none_has_failed(Rank *rank) {
    report_raise(&rank->report, channel_maximum(rank->report.exit_code));
    return !rank->report.exit_code;
}

// Ranks mostly fail for the same reason, so only the lowest that failed reports it. If none did,
// the root reports any warnings.
static bool all_calls_succeeded(Rank *rank, eac_status status) {
    const Topology *topology = &rank->topology;
    int from_end = channel_maximum(status == EAC_OK ? 0 : topology->ranks - topology->rank);
    if (topology->rank == (from_end ? topology->ranks - from_end : ROOT_RANK)) {
        Output *errors = rank->report.errors;
        if (!is_root(rank)) {
            output_format(errors, "eac-gpu-mpi: on rank %d:\n", topology->rank);
        }
        report_call(&rank->report, rank->session, status);
        output_flush(rank->report.results);
    }
    return none_has_failed(rank);
}

// Gives every rank a copy of the root's bytes.
static Buffer broadcast(const Rank *rank, const char *bytes, size_t length) {
    Buffer copy = {0};
    if (!is_root(rank)) {
        channel_receive_text(ROOT_RANK, TO_WORKER, &copy);
        return copy;
    }
    for (int other = ROOT_RANK + 1; other < rank->topology.ranks; other++) {
        channel_send_text(other, TO_WORKER, bytes, length);
    }
    buffer_add(&copy, bytes, length);
    return copy;
}

static Buffer broadcast_string(const Rank *rank, const char *string) {
    return is_root(rank) ? broadcast(rank, string, strlen(string)) : broadcast(rank, "", 0);
}

static eac_status load(Rank *rank) {
    size_t count = rank->options.operands.count;
    Operands copy = {.sources = channel_allocated(calloc(count + 1, sizeof(eac_source))),
                     .count = count};
    for (size_t i = 0; i < count; i++) {
        eac_source source = is_root(rank) ? rank->operands.sources[i] : (eac_source){"", "", 0};
        Buffer text = broadcast(rank, source.bytes, source.length);
        copy.sources[i] =
            (eac_source){broadcast_string(rank, source.name).bytes, text.bytes, text.length};
    }
    rank->batch_name = broadcast_string(rank, rank->batch.name);
    Buffer language = broadcast_string(rank, rank->operands.language);
    eac_status status =
        eac_load(rank->session, &rank->options.library, language.bytes, copy.sources, count);
    buffer_free(&language);
    operands_free(&copy);
    return status;
}

static eac_status use_device(const Rank *rank) {
    const Options *options = &rank->options;
    const Topology *topology = &rank->topology;
    Gpus gpus = {0};
    if (topology->host_rank > 0 && strcmp(options->device, "cpu") != 0) {
        eac_status status = eac_list_devices(rank->session, placement_add_device, &gpus);
        // "auto" can do without a GPU.
        if (status != EAC_OK && !options_device_is_auto(options)) {
            return status;
        }
    }
    char chosen[PLACEMENT_LABEL_SIZE];
    const char *device = placement_choose(&gpus, options->device, topology->host_rank, chosen);
    uint32_t by_quota = eac_share_host(rank->session, (uint32_t)topology->host_ranks);
    uint32_t by_affinity = placement_cores(&topology->allowed_cores, topology->ranks_on_core);
    uint32_t threads = by_quota < by_affinity ? by_quota : by_affinity;
    return eac_use_device(rank->session, device, options->threads ? options->threads : threads);
}

static void *run_worker(void *context) {
    Rank *rank = context;
    worker_serve(rank->session, &rank->options, rank->batch_name.bytes, rank->held_warnings);
    return NULL;
}

static void run_root(Rank *rank) {
    // mpirun ends the survivors of a failure by a signal, which must not cut a line short.
    interrupt_install();
    pthread_t worker;
    if (pthread_create(&worker, NULL, run_worker, rank) != 0) {
        channel_abort(EXIT_LIMIT, "cannot start a thread");
    }
    output_truncate(rank->report.results);
    dispatcher_run(rank->topology.ranks, &rank->batch, rank->operands.language, &rank->report);
    pthread_join(worker, NULL);
    report_raise(&rank->report, stream_close(&rank->batch, rank->report.errors));
}

// Returns 0, or the exit code after saying why.
static int open_files(Rank *rank) {
    const Options *options = &rank->options;
    Output *errors = rank->report.errors;
    int failure = operands_read(&rank->operands, options, errors);
    failure = failure ? failure : stream_open(&rank->batch, options->batch, errors);
    return failure ? failure : results_open(rank->report.results, options, &rank->operands, errors);
}

static void run_batch(Rank *rank) {
    report_raise(&rank->report, is_root(rank) ? open_files(rank) : 0);
    rank->session = channel_allocated(eac_session_new());
    if (none_has_failed(rank) && all_calls_succeeded(rank, use_device(rank)) &&
        all_calls_succeeded(rank, load(rank))) {
        rank->held_warnings = rank->report.held_warnings;
        rank->report.held_warnings = NULL;
        if (is_root(rank)) {
            run_root(rank);
        } else {
            run_worker(rank);
        }
    }
    eac_session_free(rank->session);
    operands_free(&rank->operands);
    buffer_free(&rank->batch_name);
}

// A rank's standard error is a pipe to the process that started it. On mpirun's own host that is
// mpirun, which passes it on to its own standard error.
static bool launcher_has_terminal(void) {
    bool launched = getenv("PMIX_RANK") || getenv("PMI_RANK");
    char link[64];
    char target[64] = "";
    (void)snprintf(link, sizeof link, "/proc/%d/fd/%d", (int)getppid(), STDERR_FILENO);
    return launched && readlink(link, target, sizeof target - 1) > 0 &&
           (strstr(target, "/dev/pts/") == target || strstr(target, "/dev/tty") == target);
}

// Returns whether there is a batch to run. Every rank parses the options, but only the root prints.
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
    Output results;
    Output errors;
    cli_start_process(&results, &errors);
    // Before MPI starts, since that may set the variables by which a launcher is known.
    errors.is_terminal |= launcher_has_terminal();
    Rank rank = {0};
    channel_open(&rank.topology, &argc, &argv);
    rank.report = (Report){.options = &rank.options, .results = &results, .errors = &errors};

    if (read_options(&rank, argc, argv)) {
        run_batch(&rank);
    }
    int exit_code = report_finish(&rank.report);
    options_free(&rank.options);
    channel_close();
    // mpirun kills every rank when one exits with a failure, so only the root does.
    return is_root(&rank) ? exit_code : 0;
}
