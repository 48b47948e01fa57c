#include "cli/trial.h"

#include "cli/progress.h"
#include "cli/report.h"

#include <stdlib.h>

typedef struct Grader {
    Trial trial;
    const char *answers;
    const char *next; // among those
    uint64_t right;
} Grader;

// After the last line comes the first again.
static const char *next_line(const char *lines, const char *line) {
    line = strchrnul(line, '\n');
    return *line && line[1] ? line + 1 : lines;
}

static void fail(Trial *trial, eac_status status, const char *problem, eac_limit limit) {
    trial->status = eac_status_name(status);
    trial->exit_code = report_exit_code_of(status);
    (void)snprintf(trial->problem, sizeof trial->problem, "%s%s", problem,
                   options_limit_advice(limit));
}

static void fail_as_wrong(Trial *trial, const char *problem) {
    fail(trial, EAC_DEVICE, problem, EAC_LIMIT_NONE);
    trial->status = "wrong";
}

static bool grade_result(void *user, const eac_result *result) {
    Grader *grader = user;
    Trial *trial = &grader->trial;
    size_t length = strcspn(grader->next, "\n");
    trial->interactions += result->stats->interactions;
    if (result->status == EAC_STUCK) {
        fail_as_wrong(trial, result->diagnostics->message);
    } else if (result->status != EAC_OK) {
        fail(trial, result->status, result->diagnostics->message, result->diagnostics->limit);
    } else if (result->length != length || memcmp(result->text, grader->next, length) != 0) {
        fail_as_wrong(trial, "the answer is not the known one");
    } else if (result->host_reason) {
        // The host took over, so the time is not the device's.
        fail(trial, EAC_LIMIT, result->host_reason->message, EAC_LIMIT_NONE);
    }
    grader->next = next_line(grader->answers, grader->next);
    grader->right += !trial->exit_code;
    return !trial->exit_code;
}

// Returns NULL if memory is short. The terms are in `lines`, which it cuts up.
static const char **list_terms(char *lines, size_t count) {
    const char **terms = lines ? calloc(count, sizeof *terms) : NULL;
    for (size_t i = 0; terms && i < count; i++) {
        terms[i] =
            i < WORKLOAD_DISTINCT_TERMS ? strsep(&lines, "\n") : terms[i - WORKLOAD_DISTINCT_TERMS];
    }
    return terms;
}

Trial trial_run(eac_session *session, eac_options limits, Workload workload,
                const WorkloadText *text) {
    Grader grader = {{.status = "ok"}, text->answers, text->answers, 0};
    bool is_batch = workload_is_batch(workload);
    size_t count = is_batch ? workload.size : 1;
    char *lines = strdup(is_batch ? text->terms : "main");
    const char **terms = list_terms(lines, count);
    eac_options options = limits;
    options.on_result = grade_result;
    options.user = &grader;

    double start = seconds_now();
    eac_source source = {workload.family->name, text->program, strlen(text->program)};
    eac_status status = eac_load(session, &options, workload.family->language, &source, 1);
    if (status == EAC_OK && terms) {
        status = is_batch ? eac_evaluate(session, &options, terms, count)
                          : eac_evaluate_definitions(session, &options, "main");
    }
    grader.trial.seconds = seconds_now() - start;

    if (grader.trial.exit_code) {
        // A result has said why.
    } else if (status != EAC_OK) {
        fail(&grader.trial, status, eac_diagnostics(session)->message,
             eac_diagnostics(session)->limit);
    } else if (!terms) {
        fail(&grader.trial, EAC_LIMIT, "out of memory", EAC_LIMIT_NONE);
    } else if (grader.right != count) {
        fail_as_wrong(&grader.trial, "some terms have no answer");
    }
    free((void *)terms);
    free(lines);
    return grader.trial;
}
