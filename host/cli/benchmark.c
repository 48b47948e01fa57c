// Each workload starts small, and grows for as long as its next size should fit in its share of the
// time. Both devices run every size, so the last one is a fair comparison. A device that is much
// the faster then goes on alone, to a size that fills it.
#include "cli/benchmark.h"

#include "cli/interrupt.h"
#include "cli/trial.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define SECONDS_TOGETHER 6.0
#define SECONDS_ALONE 2.0
#define SPEEDUP_TO_GO_ON_ALONE 4.0
// A step doubles a workload's data, which costs a sort this much more.
#define GROWTH_A_STEP 2.3

enum { MOST_STEPS_AT_ONCE = 3, MOST_ENTRANTS = 2, NAME_SIZE = 32 };

static const char *const first_workloads[] = {"nots-10", "tree-10", "sort-5",   "chain-10",
                                              "sum-10",  "keys-5",  "rounds-16"};

// The device under test, and then "cpu" if that is another.
typedef struct Entrant {
    eac_session *session;
    char label[24];
} Entrant;

typedef struct Benchmark {
    Cli *cli;
    Output *results;
    Entrant entrants[MOST_ENTRANTS];
    size_t count;
    const char *described; // the label that describe_device looks for
} Benchmark;

typedef struct Round {
    Workload workload;
    size_t count; // of the entrants that run it
    Trial trials[MOST_ENTRANTS];
    int exit_code; // the highest
} Round;

static bool on_check(void *user, const eac_result *result) {
    Cli *cli = user;
    if (result->status == EAC_OK) {
        report_count(&cli->report, result);
    } else {
        report_result(&cli->report, result);
    }
    return true;
}

// The self-test also tells which device "auto" leads to. That one is then chosen by its label,
// since "auto" would move narrow work back to the host.
static bool prepare(Benchmark *benchmark) {
    Cli *cli = benchmark->cli;
    Report *report = &cli->report;
    // The limits on a term are for the workloads, and would only fail a sound device here.
    eac_options options = {sizeof options, .max_memory = cli->options->library.max_memory,
                           .on_result = on_check, .user = cli};
    if (!cli_use_device(cli) || !cli_finish_call(cli, eac_self_test(cli->session, &options))) {
        return false;
    }
    Entrant *entrant = &benchmark->entrants[benchmark->count++];
    entrant->session = cli->session;
    (void)snprintf(entrant->label, sizeof entrant->label, "%s", report->totals.device);
    if (strcmp(entrant->label, "cpu") != 0) {
        benchmark->entrants[benchmark->count++] = (Entrant){eac_session_new(), "cpu"};
    }
    for (size_t i = options_device_is_auto(cli->options) ? 0 : 1; i < benchmark->count; i++) {
        entrant = &benchmark->entrants[i];
        if (!entrant->session) {
            report_no_memory(report);
            return false;
        }
        eac_status status = eac_use_device(entrant->session, entrant->label, cli->options->threads);
        if (!report_call(report, entrant->session, status)) {
            return false;
        }
    }
    interrupt_install();
    return true;
}

// Leaves `name` as it is if the system does not say.
static void find_processor(char *name, size_t size) {
    FILE *file = fopen("/proc/cpuinfo", "re");
    char line[256];
    char model[128];
    while (file && fgets(line, sizeof line, file)) {
        if (sscanf(line, "model name : %127[^\n]", model) == 1) {
            (void)snprintf(name, size, "%s", model);
            break;
        }
    }
    if (file) {
        (void)fclose(file);
    }
}

static void describe_device(void *user, const eac_device *device) {
    const Benchmark *benchmark = user;
    const Options *options = benchmark->cli->options;
    Output *output = benchmark->results;
    if (strcmp(device->label, benchmark->described) != 0) {
        return;
    }
    char name[128];
    (void)snprintf(name, sizeof name, "%s", device->name);
    uint32_t units = device->compute_units;
    if (strcmp(device->label, "cpu") == 0) {
        find_processor(name, sizeof name);
        units = options->threads ? options->threads : eac_share_host(NULL, 1);
    }
    if (options->json) {
        output_format(output, "{\"type\":\"device\",\"device\":\"%s\",\"name\":", device->label);
        output_json(output, name, strlen(name));
        output_json_field(output, ",\"driver\":", device->driver);
        output_format(output, ",\"gpu\":%s,\"units\":%" PRIu32 ",\"memory\":%" PRIu64 "}\n",
                      device->is_gpu ? "true" : "false", units, device->memory);
        return;
    }
    output_format(output, "%s: ", device->label);
    output_add_visible(output, name);
    output_format(
        output, " (%s, %" PRIu32 " %s%s, %.1f GiB)%s", device->is_gpu ? "GPU" : "not a GPU", units,
        strcmp(device->label, "cpu") == 0 ? "thread" : "compute unit", units == 1 ? "" : "s",
        (double)device->memory / 0x1p30, *device->driver ? ", driver " : "");
    output_add_visible(output, device->driver);
    output_add(output, "\n");
}

static void print_heading(Benchmark *benchmark) {
    Cli *cli = benchmark->cli;
    Output *output = benchmark->results;
    const char *label = benchmark->entrants[0].label;
    bool passed = !cli->report.exit_code;
    if (cli->options->json) {
        output_format(output, "{\"type\":\"version\",\"version\":\"%s\",\"backends\":\"%s\"}\n",
                      eac_version(), eac_backends());
    } else {
        options_print_version(output);
    }
    for (size_t i = 0; i < benchmark->count; i++) {
        benchmark->described = benchmark->entrants[i].label;
        (void)eac_list_devices(cli->session, describe_device, benchmark);
    }
    if (cli->options->json) {
        output_format(output, "{\"type\":\"self-test\",\"device\":\"%s\",\"status\":\"%s\"}\n",
                      label, passed ? "ok" : "failed");
        return;
    }
    output_format(output, "%s %s the self-test\n", label, passed ? "passed" : "failed");
    if (passed) {
        output_format(output, "\n%-15s %-8s %-9s %8s %14s %8s %7s  %s\n", "workload", "kind",
                      "device", "seconds", "interactions/s", "terms/s", "vs cpu", "answer");
    }
}

// `speedup` is 0 if there is none to give.
static void print_row(Output *output, Workload workload, const char *name, const char *label,
                      const Trial *trial, double speedup) {
    output_format(output, "%-15s %-8s %-9s ", name, workload.family->kind, label);
    if (trial->exit_code) {
        output_format(output, "%s: ", trial->status);
        output_add_visible(output, trial->problem);
        output_add(output, "\n");
        return;
    }
    char texts[3][AMOUNT_SIZE] = {"", "-", "-"};
    short_amount((double)trial->interactions / trial->seconds, texts[0]);
    if (workload_is_batch(workload)) {
        short_amount(workload.size / trial->seconds, texts[1]);
    }
    if (speedup > 0) {
        (void)snprintf(texts[2], AMOUNT_SIZE, "%.*fx", speedup < 0.1 ? 3 : 2, speedup);
    }
    output_format(output, "%8.3f %14s %8s %7s  ok\n", trial->seconds, texts[0], texts[1], texts[2]);
}

static void print_object(Output *output, Workload workload, const char *name, const char *label,
                         const Trial *trial, double speedup) {
    output_format(output,
                  "{\"type\":\"workload\",\"workload\":\"%s\",\"kind\":\"%s\",\"device\":\"%s\","
                  "\"status\":\"%s\"",
                  name, workload.family->kind, label, trial->status);
    if (trial->exit_code) {
        output_json_field(output, ",\"error\":{\"message\":", trial->problem);
        output_add(output, "}}\n");
        return;
    }
    output_format(
        output, ",\"seconds\":%.6f,\"interactions\":%" PRIu64 ",\"interactions_per_second\":%.0f",
        trial->seconds, trial->interactions, (double)trial->interactions / trial->seconds);
    if (workload_is_batch(workload)) {
        output_format(output, ",\"terms_per_second\":%.1f", workload.size / trial->seconds);
    }
    if (speedup > 0) {
        output_format(output, ",\"speedup\":%.4g", speedup);
    }
    output_add(output, "}\n");
}

static void print_round(Benchmark *benchmark, const Round *round) {
    char name[NAME_SIZE];
    (void)snprintf(name, sizeof name, "%s-%u", round->workload.family->name, round->workload.size);
    for (size_t i = 0; i < round->count; i++) {
        const Trial *trial = &round->trials[i];
        bool compares = i + 1 < round->count && !round->exit_code;
        (benchmark->cli->options->json ? print_object : print_row)(
            benchmark->results, round->workload, name, benchmark->entrants[i].label, trial,
            compares ? trial[1].seconds / trial->seconds : 0);
    }
    report_raise(&benchmark->cli->report, round->exit_code);
}

static Round run_round(const Benchmark *benchmark, Workload workload, size_t count) {
    Round round = {workload, .count = count};
    int worst = 0;
    WorkloadText text;
    bool written = workload_write(&text, workload);
    for (size_t i = 0; i < count; i++) {
        Trial *trial = &round.trials[i];
        *trial = written ? trial_run(benchmark->entrants[i].session,
                                     benchmark->cli->options->library, workload, &text)
                         : (Trial){"limit", EXIT_LIMIT, .problem = "out of memory"};
        worst = trial->exit_code > worst ? trial->exit_code : worst;
    }
    round.exit_code = worst;
    workload_free(&text);
    return round;
}

// Returns false if there is neither the time nor a size for it.
static bool grow(Workload *workload, double seconds_taken, double seconds_left) {
    int steps = 0;
    for (; steps < MOST_STEPS_AT_ONCE &&
           seconds_taken * pow(GROWTH_A_STEP, steps + 1) <= seconds_left;
         steps++) {
        unsigned size = workload_is_batch(*workload) ? 2 * workload->size : workload->size + 1;
        if (size > workload->family->most) {
            break;
        }
        workload->size = size;
    }
    return steps > 0;
}

// A size that meets a limit gives way to the one before it. No other failure is passed over.
static Round find_largest_round(const Benchmark *benchmark, Round best, double seconds) {
    double deadline = seconds_now() + seconds;
    Workload workload = best.workload;
    while (!best.exit_code) {
        double taken = 0;
        for (size_t i = 0; i < best.count; i++) {
            taken += best.trials[i].seconds;
        }
        if (!grow(&workload, taken, deadline - seconds_now())) {
            break;
        }
        Round round = run_round(benchmark, workload, best.count);
        if (round.exit_code == EXIT_LIMIT) {
            break;
        }
        best = round;
    }
    return best;
}

static void run_workload(Benchmark *benchmark, Workload workload, bool grows) {
    Round round = run_round(benchmark, workload, benchmark->count);
    round = grows ? find_largest_round(benchmark, round, SECONDS_TOGETHER) : round;
    print_round(benchmark, &round);
    if (grows && round.trials[1].seconds > SPEEDUP_TO_GO_ON_ALONE * round.trials[0].seconds) {
        round.count = 1;
        Round alone = find_largest_round(benchmark, round, SECONDS_ALONE);
        if (alone.workload.size > round.workload.size) {
            print_round(benchmark, &alone);
        }
    }
}

void benchmark_run(Cli *cli) {
    Report *report = &cli->report;
    Benchmark benchmark = {cli, .results = report->results};
    Strings names = cli->options->operands;
    bool chooses = !names.count;
    if (chooses) {
        names = (Strings){(const char **)first_workloads, sizeof first_workloads / sizeof(char *)};
    }
    Workload workload;
    for (size_t i = 0; i < names.count && !report->exit_code; i++) {
        report_raise(report, workload_find(&workload, names.items[i], report->errors));
    }
    if (!report->exit_code && prepare(&benchmark)) {
        print_heading(&benchmark);
        names.count = report->exit_code ? 0 : names.count;
        for (size_t i = 0; i < names.count && report_flush(report); i++) {
            (void)workload_find(&workload, names.items[i], report->errors);
            run_workload(&benchmark, workload, chooses);
        }
    }
    eac_session_free(benchmark.entrants[1].session);
}
